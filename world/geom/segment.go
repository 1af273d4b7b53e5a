package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Segment is the straight line from A to B, which may be one point.
type Segment struct {
	A, B r2.Vec
}

// Nearest returns the point of s that is nearest to p.
func (s Segment) Nearest(p r2.Vec) r2.Vec {
	d := r2.Sub(s.B, s.A)
	along, length2 := r2.Dot(r2.Sub(p, s.A), d), r2.Norm2(d)
	switch {
	case along <= 0:
		return s.A
	case along >= length2:
		return s.B
	}
	return r2.Add(s.A, r2.Scale(along/length2, d))
}

// DistanceTo returns the distance from s to p.
func (s Segment) DistanceTo(p r2.Vec) float64 { return math.Sqrt(s.distance2(p)) }

func (s Segment) distance2(p r2.Vec) float64 { return r2.Norm2(r2.Sub(p, s.Nearest(p))) }

// Separation returns the distance between two segments: zero if they cross,
// and otherwise the least of the four distances from an end to the other
// segment. Eq. 3 of Roszkowska (2018) skips the distances between ends whenever
// one end projects onto the other segment, and so misses conflicts.
func (s Segment) Separation(t Segment) float64 {
	if s.straddles(t) && t.straddles(s) && s.boxMeets(t) {
		return 0
	}
	return math.Sqrt(min(s.distance2(t.A), s.distance2(t.B), t.distance2(s.A), t.distance2(s.B)))
}

// straddles reports whether the ends of t lie on opposite sides of the line
// through s. An end within rounding of the line counts as on it, or segments
// far apart on one slanted line could seem to cross.
func (s Segment) straddles(t Segment) bool {
	const rounding = 1e-12
	d := r2.Sub(s.B, s.A)
	a, b := r2.Cross(d, r2.Sub(t.A, s.A)), r2.Cross(d, r2.Sub(t.B, s.A))
	return a > rounding && b < -rounding || a < -rounding && b > rounding
}

// boxMeets reports whether the bounding boxes of two segments meet. It overrules
// straddles for long segments, where rounding outgrows any fixed allowance.
func (s Segment) boxMeets(t Segment) bool {
	a, b := s.Bounds(0), t.Bounds(0)
	return a.Min.X <= b.Max.X && b.Min.X <= a.Max.X && a.Min.Y <= b.Max.Y && b.Min.Y <= a.Max.Y
}

// Bounds returns the smallest box that holds s and all within pad of it.
func (s Segment) Bounds(pad float64) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: min(s.A.X, s.B.X) - pad, Y: min(s.A.Y, s.B.Y) - pad},
		Max: r2.Vec{X: max(s.A.X, s.B.X) + pad, Y: max(s.A.Y, s.B.Y) + pad},
	}
}

// Disc is a filled circle.
type Disc struct {
	Centre r2.Vec
	Radius float64
}
