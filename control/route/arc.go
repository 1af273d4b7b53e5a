package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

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
