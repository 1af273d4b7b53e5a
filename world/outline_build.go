package world

import (
	"math"
	"math/bits"
)

const (
	// bucketSide is the most, in metres, that a bucket of several cells should
	// measure. Smaller ones have shorter lists and take longer to build.
	bucketSide = 0.3
	maxShift   = 3
	maxBuckets = 1 << 20
	// openFrom is the clearance, in metres, past which a square is so seldom
	// searched that its buckets may share one long list.
	openFrom = 2.0
)

func newOutline(g *Grid) *outline {
	o := &outline{grid: g}
	o.sin, o.cos = math.Sincos(g.Origin.Heading)
	for o.shift < maxShift && float64(int(2)<<o.shift)*g.Resolution <= bucketSide ||
		g.Width*g.Height>>(2*o.shift) > maxBuckets {
		o.shift++
	}
	o.columns = (g.Width-1)>>o.shift + 1
	o.buckets = make([]bucket, o.columns*((g.Height-1)>>o.shift+1))

	top := max(o.shift, bits.Len(uint(max(g.Width, g.Height)-1)))
	o.divide(0, 0, top, traceEdges(g), make([][]edge, top+1))
	return o
}

// traceEdges returns the longest straight pieces of the border between free and
// blocked cells.
func traceEdges(g *Grid) []edge {
	const none = -1
	var edges []edge
	// Rows are padded with a blocked cell at each end, so that a row's x is the
	// cell to the left of grid line x.
	below, above := make([]bool, g.Width+2), make([]bool, g.Width+2)
	uprightFrom := make([]int32, g.Width+1)
	for x := range uprightFrom {
		uprightFrom[x] = none
	}
	for y := range int32(g.Height + 1) {
		below, above = above, below
		clear(above)
		if row := int(y); row < g.Height {
			for col, cell := range g.Cells[row*g.Width : (row+1)*g.Width] {
				above[col+1] = !blocks(cell)
			}
		}
		levelFrom := int32(none)
		for x := range int32(g.Width + 1) {
			switch border := above[x+1] != below[x+1]; {
			case border && levelFrom == none:
				levelFrom = x
			case !border && levelFrom != none:
				edges = append(edges, edge{span{levelFrom, x}, span{y, y}})
				levelFrom = none
			}
			switch border := above[x] != above[x+1]; {
			case border && uprightFrom[x] == none:
				uprightFrom[x] = y
			case !border && uprightFrom[x] != none:
				edges = append(edges, edge{span{x, x}, span{uprightFrom[x], y}})
				uprightFrom[x] = none
			}
		}
	}
	return edges
}

// divide fills the buckets of the square that has its corner at a cell and is
// 1<<level cells wide. The nearest edge to each of its points is among
// candidates. It has scratch[level] to itself.
func (o *outline) divide(col, row, level int, candidates []edge, scratch [][]edge) {
	g, side := o.grid, 1<<level
	if col >= g.Width || row >= g.Height {
		return
	}
	x := span{int32(col), int32(min(col+side, g.Width))}
	y := span{int32(row), int32(min(row+side, g.Height))}
	kept, least2 := contenders(scratch[level][:0], candidates, x, y)
	scratch[level] = kept
	if least2 > 0 && g.Blocked(col, row) {
		return // blocked throughout: no query gets this far
	}
	open := max(openFrom/g.Resolution, float64(side)/2)
	if level > o.shift && float64(least2) < open*open {
		for quarter := range 4 {
			o.divide(col+quarter%2*side/2, row+quarter/2*side/2, level-1, kept, scratch)
		}
		return
	}
	b := bucket{from: int32(len(o.edges)), to: int32(len(o.edges) + len(kept)), atLeast2: int32(min(least2, math.MaxInt32))}
	o.edges = append(o.edges, kept...)
	for r := row >> o.shift; r <= int(y.hi-1)>>o.shift; r++ {
		for c := col >> o.shift; c <= int(x.hi-1)>>o.shift; c++ {
			o.buckets[r*o.columns+c] = b
		}
	}
}

// contenders appends to kept the edge that is nearest to the middle of the box
// x × y, and every other that is nearer than it somewhere in the box. It also
// returns the least squared distance from the box to an edge.
func contenders(kept, candidates []edge, x, y span) (_ []edge, least2 int64) {
	if len(candidates) == 0 {
		return kept, math.MaxInt64
	}
	var champion edge
	least2 = math.MaxInt64
	for _, e := range candidates {
		if d := e.x.twice().distance2(x.lo+x.hi) + e.y.twice().distance2(y.lo+y.hi); d < least2 {
			champion, least2 = e, d
		}
	}
	kept = append(kept, champion)
	for _, e := range candidates {
		if x.leastExcess(e.x, champion.x)+y.leastExcess(e.y, champion.y) < 0 {
			kept = append(kept, e)
		}
	}
	least2 = math.MaxInt64
	for _, e := range kept {
		least2 = min(least2, x.gap2(e.x)+y.gap2(e.y))
	}
	return kept, least2
}

func (s span) twice() span { return span{2 * s.lo, 2 * s.hi} }

func (s span) distance2(at int32) int64 { return s.gap2(span{at, at}) }

func (s span) gap2(t span) int64 {
	d := int64(max(0, s.lo-t.hi, t.lo-s.hi))
	return d * d
}

// leastExcess returns the least, over the points of s, by which the squared
// distance to a exceeds that to b. The excess turns only where it is zero, at a
// point that a and b share, so the least is there or at an end of s.
func (s span) leastExcess(a, b span) int64 {
	least := min(a.distance2(s.lo)-b.distance2(s.lo), a.distance2(s.hi)-b.distance2(s.hi))
	if max(s.lo, a.lo, b.lo) <= min(s.hi, a.hi, b.hi) {
		return min(least, 0)
	}
	return least
}
