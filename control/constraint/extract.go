package constraint

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxConstraints is the most that a world may give.
const MaxConstraints = 100_000

// Extract returns the constraints of a world, which may be nil.
//
// Walls and pillars are numbered as the world lists them, and corners as the walls end.
// Those of a grid follow, outline by outline from its bottom row. They cover every blocked
// cell, and depend only on the grid, the robot's radius and the tolerance.
func Extract(w *world.World, c *Config) (*Set, error) {
	if w == nil {
		w = new(world.World)
	}
	found := shapes{walls: slices.Clone(w.Walls), pillars: slices.Clone(w.Pillars)}
	for _, wall := range w.Walls {
		found.corners = append(found.corners, wall.A, wall.B)
	}
	if w.Grid != nil {
		if err := found.addGrid(w.Grid, c.Radius, c.Tolerance); err != nil {
			return nil, err
		}
	}

	var all []Constraint
	for i, wall := range found.walls {
		if wall.A == wall.B {
			wall.B.X += 1e-6 // so that it has a direction
		}
		all = append(all, Constraint{Kind: Wall, Number: i + 1, Segment: wall})
	}
	for i, p := range found.pillars {
		all = append(all, Constraint{Kind: Pillar, Number: i + 1, Segment: geom.Segment{A: p.Centre, B: p.Centre}, Radius: p.Radius})
	}
	seen := map[r2.Vec]bool{}
	for _, p := range found.corners {
		if !seen[p] {
			seen[p] = true
			all = append(all, Constraint{Kind: Corner, Number: len(seen), Segment: geom.Segment{A: p, B: p}})
		}
	}
	if len(all) > MaxConstraints {
		return nil, fmt.Errorf("the map gives %d constraints, over the limit of %d: clean it, or raise map_tolerance", len(all), MaxConstraints)
	}
	return newSet(all), nil
}

type shapes struct {
	walls   []geom.Segment
	pillars []geom.Disc
	corners []r2.Vec
}

func (s *shapes) addGrid(g *world.Grid, radius, tolerance float64) error {
	loops, err := trace(g, radius)
	if err != nil {
		return err
	}
	var edges []Constraint
	for _, loop := range loops {
		for i, p := range loop {
			edges = append(edges, Constraint{Segment: geom.Segment{A: p, B: loop[(i+1)%len(loop)]}})
		}
	}
	// A resolution may have come through a float32.
	c := cover{edges: newSet(edges), width: 2 * radius, tolerance: tolerance * (1 + 1e-6), rounding: 1e-6 * g.Resolution}
	for _, loop := range loops {
		if disc, ok := c.disc(loop); ok {
			s.pillars = append(s.pillars, geom.Disc{Centre: g.Origin.Apply(disc.Centre), Radius: disc.Radius})
			continue
		}
		points := c.polygon(loop)
		for i, p := range points {
			before, after := points[(i+len(points)-1)%len(points)], points[(i+1)%len(points)]
			s.walls = append(s.walls, geom.Segment{A: g.Origin.Apply(p), B: g.Origin.Apply(after)})
			if r2.Cross(r2.Sub(p, before), r2.Sub(after, p)) < 0 {
				s.corners = append(s.corners, g.Origin.Apply(p))
			}
		}
	}
	return nil
}

// trace returns the turning points of each outline of a grid's blocked cells, in the
// grid's frame and with free space on the left. It leaves out what is sealed off in
// pockets of free cells that are too small for the robot.
func trace(g *world.Grid, radius float64) ([][]r2.Vec, error) {
	const maxPoints = 10 * MaxConstraints
	// From a lattice point, an edge in each direction has this cell on its left, and on
	// its right the one that the direction before has on its left.
	steps, left := [4][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}, [4][2]int{{0, 0}, {-1, 0}, {-1, -1}, {0, -1}}
	edge := func(x, y, d int) bool {
		l, r := left[d], left[(d+3)%4]
		return g.Blocked(x+r[0], y+r[1]) && !g.Blocked(x+l[0], y+l[1])
	}
	var loops [][]r2.Vec
	traced, total := make([]bool, len(g.Cells)), 0 // of the edges that go east
	for start := range g.Cells {
		x, y, d := start%g.Width, start/g.Width, 0
		if traced[start] || !edge(x, y, 0) {
			continue
		}
		var loop []r2.Vec
		for d != 0 || !traced[y*g.Width+x] {
			if d == 0 {
				traced[y*g.Width+x] = true
			}
			x, y = x+steps[d][0], y+steps[d][1]
			// Turning left first joins cells that touch only at a corner.
			for _, turn := range [...]int{1, 0, 3} {
				if edge(x, y, (d+turn)%4) {
					d = (d + turn) % 4
					if turn != 0 {
						loop = append(loop, r2.Vec{X: float64(x) * g.Resolution, Y: float64(y) * g.Resolution})
					}
					break
				}
			}
		}
		if size := bounds(loop).Size(); area(loop) > 0 && min(size.X, size.Y) < 2*radius {
			continue
		}
		total += len(loop)
		if total > maxPoints {
			return nil, fmt.Errorf("the map is too speckled for constraints: its outlines turn more than %d times", maxPoints)
		}
		loops = append(loops, loop)
	}
	return loops, nil
}

func bounds(points []r2.Vec) r2.Box {
	b := r2.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		b = r2.Box{Min: r2.Vec{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y)}, Max: r2.Vec{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y)}}
	}
	return b
}

// area is positive for a loop round free space, and negative for one round an island.
func area(loop []r2.Vec) float64 {
	sum := 0.0
	for i, p := range loop {
		sum += r2.Cross(p, loop[(i+1)%len(loop)])
	}
	return sum / 2
}
