package envelope

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxScanners is the most laser scanners that an envelope takes.
const MaxScanners = 16

const spacing = 0.02 // m between the points that stand for the arc of a cone

// senses is what the sensors have found.
type senses struct {
	scanners []*scanner
	cones    *sensing.Field
	coned    bool    // whether it has any
	driven   float64 // m
	last     r2.Vec  // where the robot was at the latest scan
	lastAt   time.Duration

	// Of the call of Limit that is under way.
	view    sensing.View
	outline sensing.Outline
	near    []echo
	nearest float64 // the least distance of those
}

// echo is a point that the robot might reach.
type echo struct {
	at       r2.Vec
	pad      float64
	distance float64 // from where the command will find the robot, less the pad
	doubt    float64 // m: a mapped thing this near may be what was found; 0 once it is not
}

func newSenses(c *Config) senses {
	return senses{cones: sensing.NewField(c.SensorTimeout, c.EchoMemory)}
}

// Sense takes a sweep, or says what is wrong with it. It does not keep s.Ranges.
func (e *Envelope) Sense(s *sensing.Sweep) error {
	c, all := &e.cfg, &e.senses
	if len(s.Ranges) == 1 {
		err := all.cones.Add(s)
		all.coned = all.coned || err == nil
		return err
	}
	if err := s.Check(); err != nil {
		return err
	}
	i := slices.IndexFunc(all.scanners, func(sc *scanner) bool { return sc.name == s.Source })
	switch {
	case i < 0 && len(all.scanners) == MaxScanners:
		return fmt.Errorf("there are more than %d scanners", MaxScanners)
	case i < 0:
		i, all.scanners = len(all.scanners), append(all.scanners, &scanner{name: s.Source})
	case s.Taken < all.scanners[i].taken:
		return nil // A newer one has overtaken it.
	}
	if s.Taken >= all.lastAt {
		all.driven += length(r2.Sub(s.Robot.Point(), all.last))
		all.last, all.lastAt = s.Robot.Point(), s.Taken
	}
	keep := max(c.Memory, 2*c.Radius+c.stopping(max(e.pace, c.MaxSpeed), seconds(c.Delay+c.Period+c.SensorTimeout)))
	all.scanners[i].take(c, s, keep, all.driven)
	return nil
}

// Senses reports whether any sensor has been heard.
func (e *Envelope) Senses() bool { return e.senses.coned || len(e.senses.scanners) > 0 }

// Silent returns a sensor whose latest reading is too old to drive by, if there is one.
func (e *Envelope) Silent(now time.Duration) (name string, found bool) {
	for _, sc := range e.senses.scanners {
		if now-sc.taken > e.cfg.SensorTimeout {
			return sc.name, true
		}
	}
	if names := e.senses.cones.Silent(now); len(names) > 0 {
		return names[0], true
	}
	return "", false
}

// gather collects the echoes within reach of any share of the command.
func (e *Envelope) gather() {
	c, all, from := &e.cfg, &e.senses, e.ahead.Point()
	way := c.stopping(e.pace, seconds(c.Period))
	reach := c.Radius + 2*c.Margin + way + c.Slack*(e.committed+way)
	all.near, all.nearest = all.near[:0], math.Inf(1)
	note := func(at r2.Vec, pad, doubt float64) {
		if away := r2.Norm2(r2.Sub(at, from)); away < (reach+pad)*(reach+pad) {
			d := math.Sqrt(away) - pad
			if all.near = append(all.near, echo{at, pad, d, doubt}); d < all.nearest {
				all.nearest = d
			}
		}
	}
	for _, sc := range all.scanners {
		for i := range sc.marks {
			m := &sc.marks[i]
			drift := slip * (all.driven - m.driven)
			if drift > mostSlip {
				drift = mostSlip
			}
			note(m.at, float64(m.pad)+drift, grain+4*sc.noise+drift)
		}
	}
	if !all.coned {
		return
	}
	all.view = all.cones.View(e.Now, e.Robot.Pose)
	reach += e.committed
	if e.Map != nil {
		e.leaveToMap(reach)
	}
	robot := newFrame(e.Robot.Pose)
	all.outline = all.view.Outline(all.outline[:0], reach, spacing)
	for _, at := range all.outline {
		if length(at) >= c.SelfRadius {
			note(robot.apply(at), 0, 0)
		}
	}
}

// leaveToMap drops the echoes of cones that the map accounts for. It knows where on their
// arcs the thing is, and whole arcs would keep the robot from every wall and door.
func (e *Envelope) leaveToMap(reach float64) {
	robot := newFrame(e.onMap(e.Robot.Pose))
	for i := range e.senses.view {
		r := &e.senses.view[i]
		if !r.Hit() || r.Range-r.Tolerance > reach+length(r.Origin) {
			continue
		}
		const steps = 8
		distance, within := r.Range, 2*r.Tolerance
		if r.Kind == sensing.TooClose {
			distance, within = r.Range+r.Tolerance, spacing
		}
		within += e.Error + distance*r.Spread/steps + grain
		along, by := turned(r.Direction, unit(-r.Spread)), unit(2*r.Spread/steps)
		for range steps + 1 {
			end := robot.apply(r2.Add(r.Origin, r2.Scale(distance, along)))
			if r.Kind == sensing.Echo && e.Map.Clearance(end, within) < within {
				r.Kind = sensing.Clear // up to its range, as it still tells the other cones
				break
			}
			if r.Kind == sensing.TooClose && e.Map.SegmentClearance(geom.Segment{A: robot.apply(r.Origin), B: end}, within) < within {
				r.Kind = sensing.Invalid
				break
			}
			along = turned(along, by)
		}
	}
}

// sightSpeed returns the speed in a direction from which the robot stops within what its
// sensors saw when they last looked.
func (e *Envelope) sightSpeed(direction r2.Vec, rails bool) float64 {
	c, all := &e.cfg, &e.senses
	along, sight, looks := r2.Scale(1/length(direction), direction), 0.0, false
	for _, sc := range all.scanners {
		if seen := sc.sees(along); seen > 0 {
			sight, looks = max(sight, seen-length(r2.Sub(e.ahead.Point(), sc.from))), true
		}
	}
	if seen, age := all.view.Sight(math.Atan2(along.Y, along.X)); seen > 0 {
		sight, looks = max(sight, seen-e.committed-length(e.ahead.Linear)*seconds(age)), true
	}
	if !looks && (rails || !e.Senses()) {
		return math.Inf(1)
	}
	lost := c.MaxAccel * seconds(c.Period)
	speed := math.Sqrt(lost*lost+2*c.MaxAccel*max(0, sight-c.Radius-c.Margin)/(1+c.Slack)) - lost
	if looks {
		return speed
	}
	return c.BlindSpeed
}

// clearOfEchoes is clearOfMap for what is sensed.
func (e *Envelope) clearOfEchoes(p *path, rails bool) bool {
	all, radius := &e.senses, e.cfg.Radius
	keep := radius + e.margin
	level := max(radius, min(all.nearest, keep))
	chord, bulge := p.chord()
	overrun := p.overrun(keep - level)
	reach := keep + e.slack*(e.committed+p.length()) + bulge
	for i := range all.near {
		t := &all.near[i]
		if gap2(chord.A, chord.B, t.at) >= (reach+t.pad)*(reach+t.pad) || math.IsInf(t.distance, -1) {
			continue
		}
		need, base := min(level, t.distance)+t.pad-rounding, min(radius, t.distance)+t.pad+e.slack*e.committed-rounding
		hit := gap2(overrun.A, overrun.B, t.at) < need*need
		for j := 1; j < len(p.points) && !hit; j++ {
			room := base + e.slack*p.along[j]
			hit = r2.Norm2(r2.Sub(p.points[j], t.at)) < room*room || gap2(p.points[j-1], p.points[j], t.at) < need*need
		}
		if !hit {
			continue
		}
		// The follower docks nearer to a wall than a scanner's noise.
		if within := t.doubt + e.Error; rails && e.Map != nil && t.doubt > 0 && e.Map.Clearance(e.origin.apply(t.at), within) < within {
			t.distance = math.Inf(-1)
			continue
		}
		// It is likely to bar the next share too.
		t.doubt = 0
		*t, all.near[0] = all.near[0], *t
		return false
	}
	return true
}
