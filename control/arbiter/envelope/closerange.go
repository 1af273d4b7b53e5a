package envelope

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	closeBy = 0.25 // m from the robot's rim, within which echoes leave marks
	pitch   = 0.01 // m between marks

	// How long a mark stays that no cone clears, unless an echo renews it.
	shortMemory = 400 * time.Millisecond // short of the range, where the thing is only if that was long
	longMemory  = 20 * time.Second       // beyond the range
)

// closeRange is what cones have found near the robot. There a whole arc would shut a door
// that the robot fits, and a post may stand between two cones. So an echo marks the places
// that it may have come from and that no cones have seen empty, and a mark stays until they do.
type closeRange struct {
	transducers map[string]*transducer
	free        *sensing.FreeSpace
	trail       trail
	marks       []coneMark
	cells       map[cell]int // the index of the mark in each

	// Scratch.
	points    []r2.Vec
	witnesses sensing.Cones
}

type coneMark struct {
	at    r2.Vec // in the frame of odometry
	until time.Duration
	empty evidence
	doubt float64 // as of an echo
}

type cell struct{ x, y int32 }

func cellOf(p r2.Vec) cell {
	return cell{int32(math.Floor(p.X / pitch)), int32(math.Floor(p.Y / pitch))}
}

func newCloseRange() closeRange {
	return closeRange{transducers: map[string]*transducer{}, free: sensing.NewFreeSpace(pitch), cells: map[cell]int{}}
}

// take notes what a valid reading of a cone shows to be empty.
func (cr *closeRange) take(c *Config, s *sensing.Sweep) {
	t := cr.transducers[s.Source]
	if t == nil {
		t = &transducer{marked: math.MinInt64}
		cr.transducers[s.Source] = t
	} else if s.Taken <= t.taken {
		return
	}
	t.inset = max(0, c.Radius-geom.Length(s.Mount.Point()))
	if t.take(s) {
		// Some of its marks are between the cones, where nothing would clear them.
		for i := range cr.marks {
			if m := &cr.marks[i]; geom.Distance(m.at, t.nearAt) < 2*closeBy {
				m.until = min(m.until, s.Taken+c.EchoMemory)
			}
		}
	}
	cone, found := t.cone(s.Cone / 2)
	if !found {
		return
	}
	for i := len(cr.marks) - 1; i >= 0; i-- {
		if m := &cr.marks[i]; cone.Inside(m.at) > 0 && m.empty.add(&cone, m.at) {
			cr.drop(i)
		}
	}
	// By the time that the robot has come to a point of the cone, odometry has slipped.
	cone.Edge, cone.Free = turned(cone.Edge, geom.Direction(-slip)), cone.Free*(1-slip)
	cr.free.Add(s.Source, cone)
}

// gather appends the marks within reach of a place.
func (cr *closeRange) gather(near []echo, from r2.Vec, reach float64) []echo {
	for i := range cr.marks {
		m := &cr.marks[i]
		if away := r2.Norm2(r2.Sub(m.at, from)); away < reach*reach {
			near = append(near, echo{at: m.at, distance: math.Sqrt(away), doubt: m.doubt, likely: m.at})
		}
	}
	return near
}

func (cr *closeRange) drop(i int) {
	last := len(cr.marks) - 1
	cr.cells[cellOf(cr.marks[last].at)] = i
	delete(cr.cells, cellOf(cr.marks[i].at))
	cr.marks[i] = cr.marks[last]
	cr.marks = cr.marks[:last]
}

// mark takes the close echoes out of a view, and leaves marks for those that are new.
func (cr *closeRange) mark(c *Config, now time.Duration, robot *frame, view sensing.View) {
	cr.trail.note(robot.Point())
	keep := c.Radius + 2*closeBy
	for i := len(cr.marks) - 1; i >= 0; i-- {
		if m := &cr.marks[i]; now > m.until || r2.Norm2(r2.Sub(m.at, robot.Point())) > keep*keep {
			cr.drop(i)
		}
	}
	// Held echoes come last in a view, and are the older.
	for i := range slices.Backward(view) {
		r := &view[i]
		t := cr.transducers[r.Source]
		if t == nil || !t.leavesMarks(r) {
			continue
		}
		if taken := now - r.Age; taken > t.marked {
			t.marked = taken
			cr.lay(c, now, robot, r, t)
		}
		if r.Kind == sensing.Echo {
			r.Kind = sensing.Clear // up to its range, as it still tells the other cones
		} else {
			r.Kind = sensing.Invalid
		}
	}
}

func (t *transducer) leavesMarks(r *sensing.Return) bool {
	if !r.Hit() || r.Range > t.inset+closeBy || r.Spread == 0 {
		return false
	}
	// An on/off sensor cannot tell what has stepped into its cone from what stood beyond.
	onOff := r.Kind == sensing.TooClose && 2*r.Range >= r.Reach
	return !onOff
}

// lay marks where an echo may have come from.
func (cr *closeRange) lay(c *Config, now time.Duration, robot *frame, r *sensing.Return, t *transducer) {
	origin := robot.apply(r.Origin)
	centre, radius := cr.sample(origin, turned(r.Direction, robot.axis), r, t)
	cr.witnesses = cr.free.Near(cr.witnesses[:0], now, centre, radius)
	markAt := func(p r2.Vec) coneMark {
		return coneMark{at: p, until: now + lifetime(c, r, geom.Distance(p, origin)), doubt: 3 * t.noise}
	}
	placed := false
	for _, p := range cr.points {
		m := markAt(p)
		if cr.renew(m) {
			placed = true
		} else if !m.empty.addAll(cr.witnesses, p) && cr.offTrail(c, &m) {
			cr.put(m)
			placed = true
		}
	}
	if placed {
		return
	}
	// All of it was empty, so this has come since, and may be anywhere on the arc.
	for _, p := range cr.points {
		cr.put(markAt(p))
	}
}

// offTrail reports whether a mark is off the floor that the robot itself has covered. It moves
// one that is just off it out of the margin, so that the robot can leave the way that it came.
func (cr *closeRange) offTrail(c *Config, m *coneMark) bool {
	foot, beside := cr.trail.beside(m.at)
	away, room := geom.Distance(m.at, foot), c.Radius+c.Margin+pitch/2
	if beside && away >= c.Radius && away < room {
		m.at = geom.Lerp(foot, m.at, room/away)
	}
	return away >= c.Radius
}

// sample fills cr.points with the places that an echo may have come from, wherever the cone
// was when it measured. It returns a disc that holds them.
func (cr *closeRange) sample(origin, direction r2.Vec, r *sensing.Return, t *transducer) (centre r2.Vec, radius float64) {
	// The marks of several echoes stand at once, so each needs only half of its tolerance.
	near, far := r.Range-r.Tolerance/2, r.Range+r.Tolerance
	if r.Kind == sensing.TooClose {
		near, far = 0, far+2*t.noise
	}
	near = max(near-max(t.shift.X, 0), pitch/2)
	far = max(near, min(far, t.inset+2*closeBy))
	// A hair inside the cone, so that it can clear its own marks.
	spread, aside := 0.98*r.Spread+math.Abs(t.turn), math.Abs(t.shift.Y)
	layers := math.Ceil((far - near) / pitch)
	cr.points = cr.points[:0]
	for layer := range int(layers) + 1 {
		distance := near + (far-near)*float64(layer)/max(layers, 1)
		half := min(spread+min(aside/distance, 1), math.Pi)
		steps := math.Ceil(2 * half * distance / pitch)
		along, by := turned(direction, geom.Direction(-half)), geom.Direction(2*half/steps)
		for range int(steps) + 1 {
			cr.points = append(cr.points, r2.Add(origin, r2.Scale(distance, along)))
			along = turned(along, by)
		}
	}
	return r2.Add(origin, r2.Scale((near+far)/2, direction)), (far-near)/2 + far*spread + aside
}

// lifetime returns how long a mark stays at a distance along the cone of r. Were all to stay
// long, the shortest of many noisy echoes would wall the robot in.
func lifetime(c *Config, r *sensing.Return, distance float64) time.Duration {
	beyond := distance + pitch/2 - r.Range
	switch {
	case r.Kind == sensing.TooClose || beyond >= r.Tolerance/2:
		return max(longMemory, c.EchoMemory)
	case beyond >= 0:
		return max(shortMemory, c.EchoMemory)
	}
	return shortMemory
}

// renew lets the mark that is in the place of m, if there is one, stay as long as m would.
func (cr *closeRange) renew(m coneMark) bool {
	i, found := cr.cells[cellOf(m.at)]
	if found {
		cr.marks[i].until = max(cr.marks[i].until, m.until)
	}
	return found
}

func (cr *closeRange) put(m coneMark) {
	if !cr.renew(m) {
		cr.cells[cellOf(m.at)] = len(cr.marks)
		cr.marks = append(cr.marks, m)
	}
}
