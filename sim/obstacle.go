package sim

import (
	"errors"
	"fmt"
	"math"
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ShortestLoop bounds the corners that an obstacle can turn in a step.
const ShortestLoop = 100 * time.Millisecond

// Obstacle is a thing that is on no map, and is blind to everything. It is a disc if it
// has a radius, and otherwise a box, of which one without width is a wall.
type Obstacle struct {
	Name string
	// Pose places its centre at first. Its length lies along the heading, which never changes.
	Pose                  geom.Pose
	Length, Width, Radius float64 // m

	// Path has the points to which its centre moves in turn, from the time Start on.
	Path  []r2.Vec
	Speed float64 // m/s
	Start time.Duration
	// Loop leads from the last point back to its first place, and round for ever.
	Loop bool
}

// Edges returns the obstacle's outline at its first place, less its radius. That of a
// disc is one point.
func (o *Obstacle) Edges() []geom.Segment {
	corner := func(x, y float64) r2.Vec { return o.Pose.Apply(r2.Vec{X: x * o.Length / 2, Y: y * o.Width / 2}) }
	a, b, c, d := corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)
	if o.Width == 0 {
		return []geom.Segment{{A: a, B: b}}
	}
	return []geom.Segment{{A: a, B: b}, {A: b, B: c}, {A: c, B: d}, {A: d, B: a}}
}

// DistanceTo returns the distance from the obstacle, at its first place, to p. It is
// zero inside.
func (o *Obstacle) DistanceTo(p r2.Vec) float64 {
	p = o.Pose.Inverse().Apply(p)
	return max(0, math.Hypot(max(0, math.Abs(p.X)-o.Length/2), max(0, math.Abs(p.Y)-o.Width/2))-o.Radius)
}

// Waypoint is how far an obstacle is from its first place, at a share of a span of time.
// It is an alias so that the referee can take it without importing this package.
type Waypoint = struct {
	Share  float64
	Offset r2.Vec
}

// Script tells where an obstacle is at any time.
type Script struct {
	offsets []r2.Vec
	times   []float64 // in seconds from start, at which it reaches each
	start   time.Duration
	loop    bool
}

// Script checks the obstacle, and returns its motion.
func (o *Obstacle) Script() (*Script, error) {
	within := func(least float64, values ...float64) bool {
		for _, v := range values {
			if !(v >= least && v <= 4*world.MaxCoordinate) {
				return false
			}
		}
		return true
	}
	switch {
	case !within(-world.MaxCoordinate, o.Pose.X, o.Pose.Y, o.Pose.Heading) || !within(0, o.Length, o.Width, o.Radius):
		return nil, errors.New("its place and its size must be finite, and its size not negative")
	case o.Radius > 0 && o.Length+o.Width > 0:
		return nil, errors.New("it has a radius, so it can have no length or width")
	case len(o.Path) > 0 && (!positive(o.Speed) || o.Start < 0):
		return nil, errors.New("it has a path, so it needs a positive speed, and a start that is not negative")
	}
	s := &Script{offsets: []r2.Vec{{}}, times: []float64{0}, start: o.Start}
	add := func(offset r2.Vec) {
		if last := len(s.times) - 1; offset != s.offsets[last] {
			s.offsets, s.times = append(s.offsets, offset), append(s.times, s.times[last]+geom.Distance(offset, s.offsets[last])/o.Speed)
		}
	}
	for i, p := range o.Path {
		if !within(-world.MaxCoordinate, p.X, p.Y) {
			return nil, fmt.Errorf("point %d of its path is on no floor", i+1)
		}
		add(r2.Sub(p, o.Pose.Point()))
	}
	s.loop = o.Loop && s.Moves()
	if s.loop {
		add(r2.Vec{})
		if s.round() < ShortestLoop.Seconds() {
			return nil, fmt.Errorf("its loop takes %.3g s; it must take at least %g s", s.round(), ShortestLoop.Seconds())
		}
	}
	return s, nil
}

// Moves reports whether the obstacle ever leaves its place.
func (s *Script) Moves() bool { return len(s.times) > 1 }

func (s *Script) round() float64 { return s.times[len(s.times)-1] }

// Played returns the time, in seconds, by which the obstacle has been all along its path.
func (s *Script) Played() float64 { return s.start.Seconds() + s.round() }

// locate returns the time at which the round of a time began, and the first point that
// is reached after that time.
func (s *Script) locate(t float64) (began float64, next int) {
	if s.loop && t > 0 {
		began = t - math.Mod(t, s.round())
	}
	return began, sort.Search(len(s.times), func(i int) bool { return began+s.times[i] > t })
}

// Offset returns how far the obstacle is from its first place at a time.
func (s *Script) Offset(at time.Duration) r2.Vec {
	t := (at - s.start).Seconds()
	began, i := s.locate(t)
	if i == 0 || i == len(s.times) {
		return s.offsets[max(0, i-1)]
	}
	return geom.Lerp(s.offsets[i-1], s.offsets[i], (t-began-s.times[i-1])/(s.times[i]-s.times[i-1]))
}

// Way appends the obstacle's motion between two times: both ends, and each point at
// which it starts, turns or stops. Between those it moves steadily.
func (s *Script) Way(way []Waypoint, from, to time.Duration) []Waypoint {
	way = append(way, Waypoint{0, s.Offset(from)})
	first, last := (from - s.start).Seconds(), (to - s.start).Seconds()
	for began, i := s.locate(first); ; i++ {
		if s.loop && i == len(s.times) {
			began, i = began+s.round(), 1
		}
		if i == len(s.times) || began+s.times[i] >= last {
			return append(way, Waypoint{1, s.Offset(to)})
		}
		way = append(way, Waypoint{(began + s.times[i] - first) / (last - first), s.offsets[i]})
	}
}
