package referee

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

// grid is an occupancy grid as a quadtree: a cell of each level sums up four of
// the level below, so open space and solid blocks are passed over whole.
type grid struct {
	frame
	resolution float64
	size       r2.Vec  // in metres
	levels     []level // from the map's own cells up to a single one
}

type level struct {
	width, height int
	cells         []content
}

type content uint8

const (
	free content = 1 << iota
	solid
)

// cell names a square of the quadtree.
type cell struct {
	level, col, row int
}

func newGrid(m *world.Grid) (*grid, error) {
	g := &grid{resolution: m.Resolution, size: r2.Vec{X: float64(m.Width) * m.Resolution, Y: float64(m.Height) * m.Resolution}}
	g.origin = r2.Vec{X: m.Origin.X, Y: m.Origin.Y}
	g.x.Y, g.x.X = math.Sincos(m.Origin.Heading)
	switch {
	case m.Width < 1 || m.Height < 1 || len(m.Cells)/m.Width != m.Height || len(m.Cells)%m.Width != 0:
		return nil, fmt.Errorf("the map is %d × %d, and has %d cells", m.Width, m.Height, len(m.Cells))
	case m.Resolution <= 0 || !inRange(g.size) || !inRange(g.origin) || !inRange(g.x):
		return nil, fmt.Errorf("the map has the resolution %g and the origin (%g, %g, %g), which place it on no floor",
			m.Resolution, m.Origin.X, m.Origin.Y, m.Origin.Heading)
	}
	l := level{m.Width, m.Height, make([]content, len(m.Cells))}
	for i, occupancy := range m.Cells {
		l.cells[i] = free
		if occupancy < 0 || occupancy >= 65 {
			l.cells[i] = solid
		}
	}
	for g.levels = []level{l}; len(l.cells) > 1; g.levels = append(g.levels, l) {
		l = l.halved()
	}
	return g, nil
}

func (l level) halved() level {
	up := level{width: (l.width + 1) / 2, height: (l.height + 1) / 2}
	up.cells = make([]content, up.width*up.height)
	for row := range l.height {
		for col, c := range l.cells[row*l.width:][:l.width] {
			up.cells[row/2*up.width+col/2] |= c
		}
	}
	return up
}

func (g *grid) root() cell { return cell{level: len(g.levels) - 1} }

// content is nothing off the grid, which edges sees to.
func (g *grid) content(c cell) content {
	if l := &g.levels[c.level]; c.col < l.width && c.row < l.height {
		return l.cells[c.row*l.width+c.col]
	}
	return 0
}

func (g *grid) box(c cell) box {
	corner := func(col, row int) r2.Vec {
		return r2.Vec{X: float64(col<<c.level) * g.resolution, Y: float64(row<<c.level) * g.resolution}
	}
	return box{corner(c.col, c.row), corner(c.col+1, c.row+1)}
}

// quarter returns one of the four cells below c.
func (c cell) quarter(i int) cell { return cell{c.level - 1, 2*c.col + i&1, 2*c.row + i>>1} }

// edges returns all that is off the grid, as four boxes.
func (g *grid) edges() [4]box {
	const far = 8 * farthest
	low, high := r2.Vec{X: -far, Y: -far}, r2.Vec{X: far, Y: far}
	return [4]box{
		{low, r2.Vec{Y: far}}, {low, r2.Vec{X: far}},
		{r2.Vec{X: g.size.X, Y: -far}, high}, {r2.Vec{X: -far, Y: g.size.Y}, high},
	}
}

func (g *grid) clearance(p r2.Vec) float64 {
	p = g.fromMap(p)
	return g.least(g.root(), p, min(p.X, p.Y, g.size.X-p.X, g.size.Y-p.Y))
}

// least returns the distance from p to the solid part of c, or limit if that is less.
func (g *grid) least(c cell, p r2.Vec, limit float64) float64 {
	holds := g.content(c)
	if holds&solid == 0 {
		return limit
	}
	b := g.box(c)
	if d := b.distance(p); d >= limit || holds == solid {
		return min(d, limit)
	}
	// The nearest quarter goes first, to rule out the others.
	nearest := 0
	if 2*p.X > b.low.X+b.high.X {
		nearest |= 1
	}
	if 2*p.Y > b.low.Y+b.high.Y {
		nearest |= 2
	}
	for i := range 4 {
		limit = g.least(c.quarter(nearest^i), p, limit)
	}
	return limit
}

func (g *grid) sweep(touches []touch, from, to r2.Vec, radius float64) []touch {
	from, to = g.fromMap(from), g.fromMap(to)
	reach := around(from, to, radius)
	try := func(b box) {
		if s := b.near(from, r2.Sub(to, from), radius); !s.empty() {
			touches = append(touches, touch{s, g.toMap(b.nearest(between(from, to, s.enter)))})
		}
	}
	for _, b := range g.edges() {
		if b.overlaps(reach) {
			try(b)
		}
	}
	g.search(g.root(), reach, try)
	return touches
}

// search visits the solid squares of c that overlap b.
func (g *grid) search(c cell, b box, visit func(box)) {
	switch holds := g.content(c); {
	case holds&solid == 0 || !g.box(c).overlaps(b):
	case holds == solid:
		visit(g.box(c))
	default:
		for i := range 4 {
			g.search(c.quarter(i), b, visit)
		}
	}
}
