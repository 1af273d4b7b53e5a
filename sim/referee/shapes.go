package referee

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// span is the part of a move during which a point is inside something convex,
// in shares of the move.
type span struct {
	enter, exit float64
}

var (
	always = span{math.Inf(-1), math.Inf(1)}
	never  = span{math.Inf(1), math.Inf(-1)}
)

func (s span) empty() bool { return s.enter >= s.exit }

func (s span) within(t span) span {
	s = (span{max(s.enter, t.enter), min(s.exit, t.exit)})
	if s.empty() {
		return never
	}
	return s
}

// hull returns the shortest span that covers both.
func (s span) hull(t span) span { return span{min(s.enter, t.enter), max(s.exit, t.exit)} }

// inSlab returns when p + t·d is between low and high.
func inSlab(p, d, low, high float64) span {
	switch {
	case low >= high:
		return never
	case d > 0:
		return span{(low - p) / d, (high - p) / d}
	case d < 0:
		return span{(high - p) / d, (low - p) / d}
	case p > low && p < high:
		return always
	}
	return never
}

// inDisc returns when p + t·d is within radius of the origin.
func inDisc(p, d r2.Vec, radius float64) span {
	length2 := r2.Norm2(d)
	if length2 == 0 {
		if r2.Norm2(p) < radius*radius {
			return always
		}
		return never
	}
	miss := r2.Cross(p, d)
	room := radius*radius*length2 - miss*miss
	if room <= 0 {
		return never
	}
	middle, half := -r2.Dot(p, d)/length2, math.Sqrt(room)/length2
	return span{middle - half, middle + half}
}

// box is a rectangle along the axes, which may be a line or a point.
type box struct {
	low, high r2.Vec
}

// around returns the smallest box that holds all within pad of a and of b.
func around(a, b r2.Vec, pad float64) box {
	return box{r2.Vec{X: min(a.X, b.X) - pad, Y: min(a.Y, b.Y) - pad}, r2.Vec{X: max(a.X, b.X) + pad, Y: max(a.Y, b.Y) + pad}}
}

func (b box) union(c box) box {
	return box{r2.Vec{X: min(b.low.X, c.low.X), Y: min(b.low.Y, c.low.Y)}, r2.Vec{X: max(b.high.X, c.high.X), Y: max(b.high.Y, c.high.Y)}}
}

func (b box) overlaps(c box) bool {
	return b.low.X <= c.high.X && c.low.X <= b.high.X && b.low.Y <= c.high.Y && c.low.Y <= b.high.Y
}

func (b box) holds(c box) bool {
	return b.low.X <= c.low.X && c.high.X <= b.high.X && b.low.Y <= c.low.Y && c.high.Y <= b.high.Y
}

func (b box) nearest(p r2.Vec) r2.Vec {
	return r2.Vec{X: max(b.low.X, min(p.X, b.high.X)), Y: max(b.low.Y, min(p.Y, b.high.Y))}
}

func (b box) distance(p r2.Vec) float64 { return math.Sqrt(r2.Norm2(r2.Sub(p, b.nearest(p)))) }

// near returns when p + t·d, for t from 0 to 1, is within radius of b. The box
// with rounded corners that this describes is two rectangles and four discs.
func (b box) near(p, d r2.Vec, radius float64) span {
	wide := inSlab(p.X, d.X, b.low.X-radius, b.high.X+radius).within(inSlab(p.Y, d.Y, b.low.Y, b.high.Y))
	tall := inSlab(p.Y, d.Y, b.low.Y-radius, b.high.Y+radius).within(inSlab(p.X, d.X, b.low.X, b.high.X))
	s := wide.hull(tall)
	for _, corner := range [...]r2.Vec{b.low, b.high, {X: b.low.X, Y: b.high.Y}, {X: b.high.X, Y: b.low.Y}} {
		s = s.hull(inDisc(r2.Sub(p, corner), d, radius))
	}
	return s.within(span{0, 1})
}

// frame is a pair of axes placed in the map.
type frame struct {
	origin r2.Vec
	x      r2.Vec // a unit vector
}

func (f frame) fromMap(p r2.Vec) r2.Vec {
	p = r2.Sub(p, f.origin)
	return r2.Vec{X: r2.Dot(f.x, p), Y: r2.Cross(f.x, p)}
}

func (f frame) toMap(p r2.Vec) r2.Vec {
	return r2.Add(f.origin, r2.Vec{X: f.x.X*p.X - f.x.Y*p.Y, Y: f.x.Y*p.X + f.x.X*p.Y})
}

func between(a, b r2.Vec, share float64) r2.Vec { return r2.Add(a, r2.Scale(share, r2.Sub(b, a))) }
