package envelope

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/ramp"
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
	close    closeRange
	coned    bool    // whether it has any
	driven   float64 // m
	last     r2.Vec  // where the robot was at the latest scan
	lastAt   time.Duration

	// Of the call of Limit that is under way.
	view    sensing.View
	outline sensing.Outline
	echoes
}

func newSenses(c *Config) senses {
	return senses{cones: sensing.NewField(c.SensorTimeout, c.EchoMemory), close: newCloseRange()}
}

// Sense takes a sweep, or says what is wrong with it. It does not keep s.Ranges.
func (e *Envelope) Sense(s *sensing.Sweep) error {
	c, all := &e.cfg, &e.senses
	if len(s.Ranges) == 1 {
		err := all.cones.Add(s)
		all.coned = all.coned || err == nil
		if err == nil {
			all.close.take(c, s)
		}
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
		i = len(all.scanners)
		all.scanners = append(all.scanners, &scanner{name: s.Source})
	case s.Taken < all.scanners[i].taken:
		return nil // A newer one has overtaken it.
	}
	if s.Taken >= all.lastAt {
		all.driven += geom.Length(r2.Sub(s.Robot.Point(), all.last))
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

// leaveToMap drops the echoes of cones that the map accounts for. It knows where on their
// arcs the thing is, and whole arcs would keep the robot from every wall and door.
func (e *Envelope) leaveToMap(reach float64) {
	robot := newFrame(e.onMap(e.Robot.Pose))
	for i := range e.senses.view {
		r := &e.senses.view[i]
		if !r.Hit() || r.Range-r.Tolerance > reach+geom.Length(r.Origin) {
			continue
		}
		const steps = 8
		distance, within := r.Range, 2*r.Tolerance
		if r.Kind == sensing.TooClose {
			distance, within = r.Range+r.Tolerance, spacing
		}
		within += e.Error + distance*r.Spread/steps + grain
		along, by := turned(r.Direction, geom.Direction(-r.Spread)), geom.Direction(2*r.Spread/steps)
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
	along, sight, looks := r2.Scale(1/geom.Length(direction), direction), 0.0, false
	for _, sc := range all.scanners {
		if seen := sc.sees(along); seen > 0 {
			sight, looks = max(sight, seen-geom.Length(r2.Sub(e.ahead.Point(), sc.oldest))), true
		}
	}
	if seen, age := all.view.Sight(math.Atan2(along.Y, along.X)); seen > 0 {
		sight, looks = max(sight, seen-e.committed-geom.Length(e.ahead.Linear)*seconds(age)), true
	}
	switch {
	case !looks && (rails || !e.Senses()):
		return math.Inf(1)
	case !looks:
		return c.BlindSpeed
	}
	return ramp.StoppingSpeed((sight-c.Radius-c.Margin)/(1+c.Slack), c.MaxAccel, seconds(c.Period))
}
