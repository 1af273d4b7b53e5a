package envelope

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// late is how much older than its stamp a reading may be, as a share of the time since the
// one before: a ring fires in turn, and is read in one go.
const late = 0.5

// transducer is the latest reading of one cone, in the frame of odometry.
type transducer struct {
	kind              sensing.Kind
	origin, direction r2.Vec
	distance, noise   float64
	inset             float64 // how far inside the rim it is mounted
	taken             time.Duration
	lost              bool // whether it found nothing, just after it had found something

	// How far the cone may have moved since it measured, in its own frame, and turned.
	shift r2.Vec
	turn  float64

	near   bool          // whether it has found something close, and not moved since
	nearAt r2.Vec        // where
	marked time.Duration // when the latest reading that has been marked was taken
}

// take replaces the reading. It reports whether something close has gone from before a cone
// that stood still.
func (t *transducer) take(s *sensing.Sweep) (left bool) {
	const still = 0.002 // m
	last, sensor := *t, s.Robot.Compose(s.Mount)
	t.origin, t.direction, t.taken = sensor.Point(), geom.Direction(sensor.Heading+s.First), s.Taken
	t.kind, t.distance, _ = s.Read(s.Ranges[0])
	t.noise = max(s.Noise, grain)
	t.lost = t.kind == sensing.Clear && (last.kind == sensing.Echo || last.kind == sensing.TooClose)
	if last.direction != (r2.Vec{}) {
		moved := r2.Scale(late, r2.Sub(t.origin, last.origin))
		t.shift = r2.Vec{X: r2.Dot(moved, t.direction), Y: r2.Cross(t.direction, moved)}
		t.turn = late * math.Atan2(r2.Cross(last.direction, t.direction), r2.Dot(last.direction, t.direction))
	}
	switch {
	case geom.Length(t.shift)+(t.inset+closeBy)*math.Abs(t.turn) > still:
		t.near = false
	case t.kind == sensing.Invalid || t.lost:
	case t.kind != sensing.Clear && t.distance <= t.inset+closeBy:
		t.near, t.nearAt = true, r2.Add(t.origin, r2.Scale(t.distance, t.direction))
	case t.near && t.distance > geom.Distance(t.nearAt, t.origin)+8*t.noise:
		t.near = false
		return true
	}
	return false
}

// cone returns the floor that the reading has gone past. Its Free is the range itself, and
// its Slack the standard deviation of that.
func (t *transducer) cone(spread float64) (c sensing.Cone, found bool) {
	c = sensing.Cone{
		Origin: t.origin, Direction: t.direction, Edge: geom.Direction(min(spread, 1.5)),
		Free: t.distance - max(t.shift.X, 0), Slack: t.noise, Taken: t.taken,
	}
	return c, t.kind == sensing.Echo || t.kind == sensing.Clear && !t.lost
}

// evidence is a cumulative sum (Page's CUSUM test) of the standard deviations by which
// ranges have gone past a point. One range cannot tell a gap of a few centimetres from none,
// and a robot that trusted each would creep on at every long one.
type evidence float64

const (
	allowance = 1   // taken off each range, for its noise
	strongest = 3.5 // that one range counts for, as its echo may have been lost
	hidden    = 2   // a range that is this much short is of something in front of the point
	proof     = 4.5 // that the point is empty
)

// add weighs a cone, and reports whether the point is then known to be empty.
func (e *evidence) add(c *sensing.Cone, p r2.Vec) bool {
	if c.Inside(p) <= 0 {
		return false
	}
	if past := (c.Free - geom.Distance(p, c.Origin)) / c.Slack; past > -hidden {
		*e = max(0, *e+evidence(min(past, strongest)-allowance))
	}
	return *e >= proof
}

// addAll is add for each of some cones, oldest first.
func (e *evidence) addAll(cones sensing.Cones, p r2.Vec) bool {
	for i := range cones {
		if e.add(&cones[i], p) {
			return true
		}
	}
	return false
}
