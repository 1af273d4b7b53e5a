// Package roadmap lays a sparse graph over the free space of a world. Its sites are
// far enough apart for a robot to stand on each, and it joins what the free space
// joins, so that moving robots on it is much like moving pebbles.
package roadmap

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Rounding keeps a path that lies exactly at a limit from being lost.
const Rounding = 1e-10

// Graph is places and the paths between them.
type Graph struct {
	Points []r2.Vec
	Out    [][]int32 // by vertex, the edges that leave it
	// Edges come in pairs: e^1 is the reverse of e.
	Edges []Edge
}

// Edge is a path from one vertex to another.
type Edge struct {
	From, To int32
	// Line has both ends, and the bends between them.
	Line   Line
	Length float64
	// Width is the largest inflated radius of a robot that fits.
	Width float64
	// Leaving and Arriving are its headings at the two ends.
	Leaving, Arriving float64
}

// Line is two points or more, joined by straight pieces.
type Line []r2.Vec

// Piece returns the straight piece that ends at point i.
func (l Line) Piece(i int) geom.Segment { return geom.Segment{A: l[i-1], B: l[i]} }

// DistanceTo returns the distance from l to p.
func (l Line) DistanceTo(p r2.Vec) float64 {
	least := l.Piece(1).DistanceTo(p)
	for i := 2; i < len(l); i++ {
		least = min(least, l.Piece(i).DistanceTo(p))
	}
	return least
}

// Bounds returns the box that holds all within pad of l.
func (l Line) Bounds(pad float64) r2.Box {
	lo, hi := l[0], l[0]
	for _, p := range l[1:] {
		lo, hi = r2.Vec{X: min(lo.X, p.X), Y: min(lo.Y, p.Y)}, r2.Vec{X: max(hi.X, p.X), Y: max(hi.Y, p.Y)}
	}
	return r2.Box{Min: r2.Vec{X: lo.X - pad, Y: lo.Y - pad}, Max: r2.Vec{X: hi.X + pad, Y: hi.Y + pad}}
}

// Length returns the length of l.
func (l Line) Length() (metres float64) {
	for i := 1; i < len(l); i++ {
		metres += geom.Distance(l[i-1], l[i])
	}
	return metres
}

// Add returns a new vertex.
func (g *Graph) Add(p r2.Vec) int32 {
	g.Points, g.Out = append(g.Points, p), append(g.Out, nil)
	return int32(len(g.Points) - 1)
}

// Join adds the edges both ways along a line from a to b.
func (g *Graph) Join(a, b int32, line Line, width float64) {
	back := slices.Clone(line)
	slices.Reverse(back)
	for _, l := range []Line{line, back} {
		last := len(l) - 1
		g.Out[a] = append(slices.Clip(g.Out[a]), int32(len(g.Edges)))
		g.Edges = append(g.Edges, Edge{a, b, l, l.Length(), width, geom.Bearing(l[0], l[1]), geom.Bearing(l[last-1], l[last])})
		a, b = b, a
	}
}

// Truncate takes away the vertices and edges that were added after there were so many.
func (g *Graph) Truncate(vertices, edges int) {
	for _, e := range slices.Backward(g.Edges[edges:]) {
		g.Out[e.From] = g.Out[e.From][:len(g.Out[e.From])-1]
	}
	g.Points, g.Out, g.Edges = g.Points[:vertices], g.Out[:vertices], g.Edges[:edges]
}

// Clone returns a graph that can be added to, and its widths changed, without changing g.
func (g *Graph) Clone(spareVertices int) Graph {
	return Graph{
		Points: append(make([]r2.Vec, 0, len(g.Points)+spareVertices), g.Points...),
		Out:    append(make([][]int32, 0, len(g.Out)+spareVertices), g.Out...),
		Edges:  append(make([]Edge, 0, len(g.Edges)+2*mostLinks*spareVertices), g.Edges...),
	}
}
