// Package doorfinder finds open doors in the walls that a robot passes, and takes it through
// them. It keeps the robot straight in the hallway, but leaves driving along it, and
// avoiding collisions, to others.
package doorfinder

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// remembered is how many doors a finder keeps, so as not to take them again.
const remembered = 64

// Config describes a finder. A distance of 0 stands for its default.
type Config struct {
	steering.Body
	// MinWidth and MaxWidth bound a door: by default, 2.3 radii, and 6 radii or 2 m.
	MinWidth, MaxWidth float64
	// Reach is how far from the robot's centre a wall may be: by default, 5 radii or 2 m.
	Reach float64
	// ComeBack has the robot return through each door, and go on as it was going.
	ComeBack bool
}

// Phase is what a finder is doing.
type Phase uint8

// The phases. While it is Searching a finder wants nothing.
const (
	Searching Phase = iota
	Aligning        // with the hallway, and searching still
	Approaching
	Entering
	Returning
	Resuming
)

// Finder is the state machine. Call Step once a [steering.Period].
type Finder struct {
	Config
	// Passed counts the doors that the robot has gone in by, and Missed those given up.
	Passed, Missed int

	hallway hallway
	known   []Door
	outline sensing.Outline

	phase    Phase
	deadline time.Duration
	door     geom.Pose // its middle, facing in
	before   float64   // how far in front of it the robot lines up
	heading  float64   // of the hallway
}

// New returns a finder that is searching.
func New(c Config) *Finder {
	c.MinWidth, c.MaxWidth = cmp.Or(c.MinWidth, 2.3*c.Radius), cmp.Or(c.MaxWidth, max(6*c.Radius, 2))
	c.Reach = cmp.Or(c.Reach, max(5*c.Radius, 2))
	return &Finder{Config: c, hallway: hallway{left: watch{side: 1}, right: watch{side: -1}}}
}

// Step returns what to ask for.
func (f *Finder) Step(s steering.Situation) (geom.Twist, Phase) {
	if f.phase <= Aligning && !f.search(s) {
		return f.align(s), f.phase
	}
	// In the door's frame, x leads in and y is off its axis.
	at := f.door.Inverse().Compose(s.Pose)
	var twist geom.Twist
	done := false
	switch f.phase {
	case Approaching:
		to := r2.Vec{X: -f.before}
		distance := geom.Distance(at.Point(), to)
		twist = f.Toward(geom.WrapAngle(geom.Bearing(at.Point(), to)-at.Heading), min(f.Cruise(), f.SpeedFor(distance)))
		done = distance < f.Radius/4
	case Entering:
		twist, done = f.cross(s, at, 2*f.Radius)
	case Returning:
		twist, done = f.cross(s, geom.Pose{Heading: math.Pi}.Compose(at), f.before)
	default:
		off := geom.WrapAngle(f.heading - s.Pose.Heading)
		twist, done = geom.Twist{TurnRate: f.TurnFor(off)}, math.Abs(off) < 0.02
	}
	if done || s.Now > f.deadline {
		f.advance(s.Now, done)
	}
	return twist, f.phase
}

// align corrects a robot that drives along a hallway askew, as it would otherwise bounce
// from wall to wall and miss doors.
func (f *Finder) align(s steering.Situation) geom.Twist {
	off, limit := geom.WrapAngle(f.hallway.course(f.Radius)-s.Pose.Heading), 0.08
	if f.phase == Aligning {
		limit /= 3
	}
	f.phase = Searching
	if !f.hallway.known || math.Abs(off) < limit || s.Twist.Speed < -f.Cruise()/10 {
		return geom.Twist{}
	}
	f.phase = Aligning
	return f.Toward(off, f.Cruise())
}

// search reports whether it has found a new door, and started toward it.
func (f *Finder) search(s steering.Situation) bool {
	h := &f.hallway
	h.orient(s.Pose.Heading, f.Radius)
	for _, w := range []*watch{&h.left, &h.right} {
		door, found := w.step(s, h.heading, &f.Config)
		middle := door.Middle()
		if !found || slices.ContainsFunc(f.known, func(d Door) bool { return geom.Distance(d.Middle(), middle) < d.Width()/2+f.Radius/2 }) {
			continue
		}
		f.known = append(f.known[max(0, len(f.known)-remembered+1):], door)
		f.door = geom.Pose{X: middle.X, Y: middle.Y, Heading: geom.Bearing(door.First, door.Second) + w.side*math.Pi/2}
		f.before, f.heading = max(1.5*f.Radius, -f.door.Inverse().Apply(s.Pose.Point()).X), h.heading
		f.enter(Approaching, s.Now)
		return true
	}
	return false
}

// advance ends a phase, which is done or has taken too long.
func (f *Finder) advance(now time.Duration, done bool) {
	next := (f.phase + 1) % (Resuming + 1)
	switch {
	case !done && f.phase <= Entering:
		f.Missed++
		next = Resuming
	case f.phase == Entering:
		f.Passed++
		if !f.ComeBack {
			next = Searching
		}
	}
	f.enter(next, now)
}

// enter starts a phase, and allows it three times what its drive and a full turn take.
func (f *Finder) enter(p Phase, now time.Duration) {
	seconds := (f.before+f.MaxWidth)/f.Cruise() + 2*math.Pi/f.TurnFor(math.Pi/2)
	f.phase, f.deadline = p, now+time.Duration(3*seconds*float64(time.Second))
	f.hallway.left.forget()
	f.hallway.right.forget()
}

// cross drives along the x axis of a door's frame, in which the robot is at a pose,
// until it is a distance past the door or can go no further beyond it.
func (f *Finder) cross(s steering.Situation, at geom.Pose, past float64) (twist geom.Twist, done bool) {
	tight, look := 1.15*f.Radius, 1.5*f.Radius
	f.outline = s.Outline(f.outline[:0], 2*tight+look, f.Radius/8)
	bearing := geom.WrapAngle(math.Atan2(-at.Y, look) - at.Heading)
	free := f.outline.Free(bearing, tight)
	if at.X > past-f.Radius/8 || at.X > f.Radius && free < f.Radius {
		return twist, true
	}
	// The posts were measured from afar. What the sensors find now counts for more.
	look = min(look, past-at.X)
	if free < look {
		bearing, _ = steering.Dodge(f.outline, bearing, math.Pi/4, tight, 1.3*f.Radius, look)
	}
	return f.Toward(bearing, min(f.Cruise()/2, f.SpeedFor(past-at.X))), false
}
