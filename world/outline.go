package world

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// outline indexes the border between a grid's free and blocked cells, merged
// into straight edges. The grid is cut into square buckets, and each lists the
// few edges that can be the nearest to some point in it, however far away they
// are. So a point needs only its own bucket, and a segment those that it
// crosses.
//
// Lengths are in cells and in the grid's own frame, where every edge is level
// or upright and has whole coordinates.
type outline struct {
	grid     *Grid
	sin, cos float64 // of the grid's heading
	shift    int     // a bucket is 1<<shift cells wide
	columns  int     // of buckets
	buckets  []bucket
	edges    []edge // the buckets' lists, end to end
}

type bucket struct {
	from, to int32
	// atLeast2 is a lower bound on the squared distance to any edge.
	atLeast2 int32
}

// span is a closed interval along one axis.
type span struct{ lo, hi int32 }

// edge is a box with no width or no height.
type edge struct{ x, y span }

func (e edge) segment() geom.Segment {
	return geom.Segment{
		A: r2.Vec{X: float64(e.x.lo), Y: float64(e.y.lo)},
		B: r2.Vec{X: float64(e.x.hi), Y: float64(e.y.hi)},
	}
}

// locate takes p to the grid's frame, and reports whether it is in a free cell.
func (o *outline) locate(p r2.Vec) (q r2.Vec, free bool) {
	g := o.grid
	x, y := p.X-g.Origin.X, p.Y-g.Origin.Y
	q = r2.Vec{X: (o.cos*x + o.sin*y) / g.Resolution, Y: (o.cos*y - o.sin*x) / g.Resolution}
	return q, q.X >= 0 && q.Y >= 0 && q.X < float64(g.Width) && q.Y < float64(g.Height) &&
		!blocks(g.Cells[int(q.Y)*g.Width+int(q.X)])
}

func (o *outline) clearance(p r2.Vec, limit float64) float64 {
	q, free := o.locate(p)
	if !free {
		return 0
	}
	b := o.buckets[int(q.Y)>>o.shift*o.columns+int(q.X)>>o.shift]
	if reach := limit / o.grid.Resolution; float64(b.atLeast2) > reach*reach {
		return limit
	}
	best2 := math.Inf(1)
	for _, e := range o.edges[b.from:b.to] {
		x, y := gap(float64(e.x.lo), float64(e.x.hi), q.X, q.X), gap(float64(e.y.lo), float64(e.y.hi), q.Y, q.Y)
		if d := x*x + y*y; d < best2 {
			best2 = d
		}
	}
	return min(limit, math.Sqrt(best2)*o.grid.Resolution)
}

func (o *outline) segmentClearance(s geom.Segment, limit float64) float64 {
	a, aFree := o.locate(s.A)
	b, bFree := o.locate(s.B)
	if !aFree || !bFree {
		return 0
	}
	s = geom.Segment{A: a, B: b}
	along := r2.Sub(b, a)
	extent, length := r2.Vec{X: math.Abs(along.X), Y: math.Abs(along.Y)}, geom.Distance(a, b)
	reach := limit / o.grid.Resolution
	best := reach
	across, up := o.newWalk(a.X, b.X), o.newWalk(a.Y, b.Y)
	var measured edge // a long edge is listed by bucket after bucket
	for enter := 0.0; ; {
		leave := min(across.next, up.next, 1)
		if in := o.buckets[up.at*o.columns+across.at]; float64(in.atLeast2) < best*best {
			middle := geom.Lerp(a, b, (enter+leave)/2)
			half := r2.Scale((leave-enter)/2, extent)
			piece := r2.Box{Min: r2.Sub(middle, half), Max: r2.Add(middle, half)}
			for _, e := range o.edges[in.from:in.to] {
				x := gap(float64(e.x.lo), float64(e.x.hi), piece.Min.X, piece.Max.X)
				y := gap(float64(e.y.lo), float64(e.y.hi), piece.Min.Y, piece.Max.Y)
				if x*x+y*y >= best*best || e == measured {
					continue
				}
				// An edge that stays to one side of the segment's line, and no nearer
				// to it than best, needs no exact measuring.
				side := e.segment()
				from, to := r2.Cross(along, r2.Sub(side.A, a)), r2.Cross(along, r2.Sub(side.B, a))
				if margin := best * length; from > margin && to > margin || from < -margin && to < -margin {
					continue
				}
				best, measured = min(best, side.Separation(s)), e
			}
		}
		if best == 0 || across.at == across.last && up.at == up.last {
			break
		}
		enter = leave
		if across.next < up.next {
			across.advance()
		} else {
			up.advance()
		}
	}
	if best == reach {
		return limit
	}
	return min(limit, best*o.grid.Resolution)
}

// walk counts off the buckets that a segment passes along one axis.
type walk struct {
	at, last, step int
	// next is the share of the segment at which it leaves this bucket, and
	// stride the share that it spends in a whole one.
	next, stride float64
}

func (o *outline) newWalk(from, to float64) walk {
	w := walk{at: int(from) >> o.shift, last: int(to) >> o.shift, next: math.Inf(1)}
	if w.at == w.last {
		return w
	}
	border := w.at
	w.step = -1
	if w.last > w.at {
		w.step, border = 1, w.at+1
	}
	w.next = (float64(border<<o.shift) - from) / (to - from)
	w.stride = float64(int(1)<<o.shift) / math.Abs(to-from)
	return w
}

func (w *walk) advance() {
	w.at += w.step
	w.next += w.stride
	if w.at == w.last {
		w.next = math.Inf(1)
	}
}
