package roadmap

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Style is a way of choosing sites.
type Style int

const (
	// Regular has them in straight rows with room to spare, and fills the gaps that leaves.
	Regular Style = iota
	// Centred packs them along the middle of passages, from the junctions out.
	Centred
	// Packed has as many abreast as fit.
	Packed
)

// Roadmap is a graph whose vertices are sites.
type Roadmap struct {
	Graph
	// Pitch is the usual distance between neighbouring sites.
	Pitch   float64
	lattice *Lattice
	sites   map[int32]int32 // by node
	nodes   []int32         // by site
}

// New draws a roadmap for robots of the given inflated radii, the largest first. Seeds become
// sites before all others, as far as they leave each other room.
func New(l *Lattice, style Style, radii []float64, seeds []r2.Vec) *Roadmap {
	m := &Roadmap{lattice: l, sites: map[int32]int32{}, Pitch: float64(l.period) * l.spacing}
	for _, inflated := range radii {
		apart := 2 * radii[0]
		if style == Packed {
			apart = 2 * inflated
		}
		if style != Regular {
			m.Pitch = max(apart, 2*l.spacing)
			apart = m.Pitch
		} else {
			// Nor then does the path between two of three sites touch the third.
			apart = max(apart, min(1.17*apart, m.Pitch), 0.75*m.Pitch)
		}
		m.settle(style, inflated, apart, seeds)
		m.connect(style, inflated)
	}
	return m
}

// settle adds sites wherever a robot fits that is far enough from all others.
func (m *Roadmap) settle(style Style, inflated, apart float64, seeds []r2.Vec) {
	l := m.lattice
	taken := make([]bool, l.Nodes())
	take := func(p r2.Vec) {
		l.around(p, apart-Rounding, func(n int32, offset r2.Vec) {
			// Square plots line up in rows.
			taken[n] = taken[n] || style == Packed || r2.Norm2(offset) < apart*apart-Rounding
		})
	}
	add := func(n int32, p r2.Vec) {
		m.sites[n], m.nodes = m.Add(p), append(m.nodes, n)
		take(p)
	}
	for _, p := range m.Points {
		take(p)
	}
	for _, p := range seeds {
		crowds := func(q r2.Vec) bool { return geom.Distance(p, q) < apart-Rounding }
		if n, ok := l.nearest(p, inflated, inflated, 1.5*l.spacing); ok && !slices.ContainsFunc(m.Points, crowds) {
			if _, used := m.sites[n]; !used {
				add(n, p)
			}
		}
	}
	for n := range int32(l.Nodes()) {
		if !taken[n] && (style == Packed || style == Regular && l.regular(n)) && l.free(n, inflated) {
			add(n, l.point(n))
		}
	}
	var rest []int32
	for n := range int32(l.Nodes()) {
		if !taken[n] && l.free(n, inflated) {
			rest = append(rest, n)
		}
	}
	slices.SortFunc(rest, func(a, b int32) int { return cmp.Or(cmp.Compare(l.clearance[b], l.clearance[a]), cmp.Compare(a, b)) })
	for _, n := range rest {
		if !taken[n] {
			add(n, l.point(n))
		}
	}
}

// nearest returns the nearest node that a robot fits on, and that it gets to from p with
// a given clearance.
func (l *Lattice) nearest(p r2.Vec, inflated, need, within float64) (node int32, ok bool) {
	least := math.Inf(1)
	l.around(p, within, func(n int32, offset r2.Vec) {
		if d := r2.Norm2(offset); d < least && l.free(n, inflated) && l.clear(p, l.point(n), need) {
			node, least, ok = n, d, true
		}
	})
	return node, ok
}

// A border is where the regions of two sites meet: two neighbouring nodes.
type border struct {
	sites, nodes [2]int32
	length       float64 // of the way from site to site through it
}

// connect joins the sites whose regions meet, unless a short path joins them already. A
// site's region is the nodes that a flood from all sites reaches from it first.
func (m *Roadmap) connect(style Style, inflated float64) {
	l := m.lattice
	owner, parent := make([]int32, l.Nodes()), make([]int32, l.Nodes()) // owner counts from 1
	var queue []int32
	for site, n := range m.nodes {
		if l.free(n, inflated) {
			owner[n], parent[n], queue = int32(site)+1, n, append(queue, n)
		}
	}
	var borders []border
	known := map[[2]int32]int{}
	for i := 0; i < len(queue); i++ {
		a := queue[i]
		for _, b := range l.neighbours(a) {
			if owner[b] == 0 && l.passable(a, b, inflated) {
				owner[b], parent[b], queue = owner[a], a, append(queue, b)
			}
		}
	}
	for _, a := range queue {
		for _, b := range l.neighbours(a) {
			if owner[b] <= owner[a] {
				continue
			}
			sites := [2]int32{owner[a] - 1, owner[b] - 1}
			length := geom.Distance(m.Points[sites[0]], l.point(a)) + geom.Distance(l.point(a), l.point(b)) + geom.Distance(l.point(b), m.Points[sites[1]])
			k, seen := known[sites]
			if seen && borders[k].length <= length || !l.passable(a, b, inflated) {
				continue
			}
			if !seen {
				k, known[sites], borders = len(borders), len(borders), append(borders, border{})
			}
			borders[k] = border{sites, [2]int32{a, b}, length}
		}
	}
	inRow := func(b border) bool {
		a, c := m.nodes[b.sites[0]], m.nodes[b.sites[1]]
		return style == Regular && l.regular(a) && l.regular(c) && (max(a-c, c-a) == l.period || max(a-c, c-a) == l.period*l.width)
	}
	for i, b := range borders {
		if inRow(b) {
			borders[i].length = 0
		}
	}
	slices.SortStableFunc(borders, func(a, b border) int { return cmp.Compare(a.length, b.length) })
	for _, b := range borders {
		from, to := b.sites[0], b.sites[1]
		line := Line{m.Points[from], m.Points[to]}
		if !l.clear(line[0], line[1], inflated) {
			line = m.trace(b.nodes[0], parent)
			slices.Reverse(line)
			line = l.taut(append(line, m.trace(b.nodes[1], parent)...), inflated)
		}
		// This leaves out the diagonals of a square, and more of the paths that pass too close to a site.
		stretch := 1.6
		if m.brushes(from, to, line, inflated) {
			stretch = 2.5
		}
		if !m.within(from, to, stretch*line.Length(), inflated, 4) {
			m.Join(from, to, line, l.widthOf(line))
		}
	}
}

// AddDiagonals joins the sites that are round a corner from each other, wherever a robot of an inflated
// radius can cut across. That shortens paths, but robots can no longer be moved like pebbles.
func (m *Roadmap) AddDiagonals(inflated float64) {
	out := slices.Clone(m.Out)
	for from := range int32(len(out)) {
		for _, first := range out[from] {
			for _, second := range out[m.Edges[first].To] {
				to := m.Edges[second].To
				line := Line{m.Points[from], m.Points[to]}
				joined := slices.ContainsFunc(m.Out[from], func(e int32) bool { return m.Edges[e].To == to })
				cuts := line.Length() < min(0.75*(m.Edges[first].Length+m.Edges[second].Length), 1.5*m.Pitch)
				if to > from && !joined && cuts && m.lattice.clear(line[0], line[1], inflated) {
					m.Join(from, to, line, m.lattice.widthOf(line))
				}
			}
		}
	}
}

// brushes reports whether a robot on a line between two sites would touch one on a neighbouring site.
func (m *Roadmap) brushes(from, to int32, line Line, inflated float64) bool {
	return slices.ContainsFunc(slices.Concat(m.Out[from], m.Out[to]), func(e int32) bool {
		site := m.Edges[e].To
		return site != from && site != to && line.DistanceTo(m.Points[site]) < 2*inflated-Rounding
	})
}

// trace returns the path from a node to the site of its region.
func (m *Roadmap) trace(n int32, parent []int32) Line {
	line := Line{m.lattice.point(n)}
	for ; parent[n] != n; n = parent[n] {
		line = append(line, m.lattice.point(parent[n]))
	}
	return append(line, m.Points[m.sites[n]])
}

// within reports whether a path of a few edges and at most a given length joins two sites.
func (m *Roadmap) within(from, to int32, length, inflated float64, edges int) bool {
	if from == to || edges == 0 || geom.Distance(m.Points[from], m.Points[to]) > length {
		return from == to && length >= 0
	}
	return slices.ContainsFunc(m.Out[from], func(e int32) bool {
		edge := &m.Edges[e]
		return edge.Width >= inflated-Rounding && m.within(edge.To, to, length-edge.Length, inflated, edges-1)
	})
}
