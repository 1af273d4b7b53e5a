package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// rounding is the length or angle below which a difference is no difference.
const rounding = 1e-9

// Arc is a piece of a circle, or of a line if its curvature is zero. Arcs have
// closed forms for length, projection and distance from the chord, so the
// margins that safety rests on are exact and not sampled.
type Arc struct {
	From      geom.Pose // where it starts, and its direction there
	Curvature float64   // 1/m, positive to the left
	Length    float64   // m
}

// Line returns the straight arc from a to b.
func Line(a, b r2.Vec) Arc {
	return Arc{From: geom.Pose{X: a.X, Y: a.Y, Heading: geom.Bearing(a, b)}, Length: geom.Distance(a, b)}
}

// At returns the pose s metres along a.
func (a Arc) At(s float64) geom.Pose {
	half, chord := a.Curvature*s/2, s
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	sin, cos := math.Sincos(a.From.Heading + half)
	return geom.Pose{
		X:       a.From.X + chord*cos,
		Y:       a.From.Y + chord*sin,
		Heading: geom.WrapAngle(a.From.Heading + 2*half),
	}
}

// End returns the pose at the end of a.
func (a Arc) End() geom.Pose { return a.At(a.Length) }

// Chord returns the straight line between the ends of a.
func (a Arc) Chord() geom.Segment { return geom.Segment{A: a.From.Point(), B: a.End().Point()} }

// Bulge returns the greatest distance of a from its chord. It holds for arcs of
// up to half a turn.
func (a Arc) Bulge() float64 {
	if a.Curvature == 0 {
		return 0
	}
	sin := math.Sin(a.Curvature * a.Length / 4)
	return 2 * sin * sin / math.Abs(a.Curvature)
}

// Part returns the piece of a between two distances along it.
func (a Arc) Part(from, to float64) Arc {
	return Arc{From: a.At(from), Curvature: a.Curvature, Length: to - from}
}

// Project returns the Frenet coordinates of p: the distance s along a of the
// nearest point, and the distance l to the left of that point. The arc counts
// as its whole line or circle, so s may lie outside [0, Length]; on a circle it
// lies within half a turn of the arc's middle.
func (a Arc) Project(p r2.Vec) (s, l float64) {
	sin, cos := math.Sincos(a.From.Heading)
	dx, dy := p.X-a.From.X, p.Y-a.From.Y
	x, y := cos*dx+sin*dy, cos*dy-sin*dx
	c := a.Curvature
	if c == 0 {
		return x, y
	}
	u, v := c*x, 1-c*y
	angle, middle := math.Atan2(u, v), c*a.Length/2
	if math.Abs(angle-middle) > math.Pi {
		angle = middle + geom.WrapAngle(angle-middle)
	}
	// This is (1 − √(u²+v²))/c, in a form that stays exact as c nears zero.
	return angle / c, (2*y - c*(x*x+y*y)) / (1 + math.Sqrt(u*u+v*v))
}

// DistanceTo returns the distance from a to p.
func (a Arc) DistanceTo(p r2.Vec) float64 {
	s, l := a.Project(p)
	switch {
	case s < 0:
		return geom.Distance(a.From.Point(), p)
	case s > a.Length:
		return geom.Distance(a.End().Point(), p)
	}
	return math.Abs(l)
}

// Fillet returns the arc of the given radius that rounds the corner at b: it
// starts on ab and ends on bc, tangent to both. It reports false if the arc
// would reach past a or c. Where there is no corner the arc has no length.
func Fillet(a, b, c r2.Vec, radius float64) (Arc, bool) {
	in, out := Line(a, b), Line(b, c)
	turn := geom.WrapAngle(out.From.Heading - in.From.Heading)
	setback, room := radius*math.Tan(math.Abs(turn)/2), min(in.Length, out.Length)
	if fits := radius > 0 && room > 0 && setback <= room+rounding; !fits {
		return Arc{}, false
	}
	return Arc{
		From:      in.At(in.Length - setback),
		Curvature: math.Copysign(1/radius, turn),
		Length:    radius * math.Abs(turn),
	}, true
}
