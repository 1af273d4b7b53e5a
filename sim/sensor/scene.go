// Package sensor simulates sonar, infrared, lidar and bumpers.
//
// A [Scene] is what there is to see: a world, and the robots and obstacles on it. A
// [Ranger] turns exact distances in it into readings, with seeded noise and lost
// echoes. All is flat, so every sensor sees every obstacle, whatever its height.
//
// Package referee uses none of this, and nothing here uses it.
package sensor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Body is a robot in a scene, and the straight move that it has just made.
type Body struct {
	From, To r2.Vec
	Radius   float64
	OffFloor bool
}

// Scene holds what sensors see. It is for one goroutine.
type Scene struct {
	// Bodies are the robots. Call [Scene.Moved] after changing them.
	Bodies []Body

	movers []mover
	now    time.Duration

	fixed, robots tree
	current       bool // whether robots holds Bodies and movers as they are
}

// NewScene returns the scene of a valid world, with no robots. Nil is an open plane.
// Unknown cells, and the edge of a grid, are as solid as walls.
func NewScene(w *world.World) *Scene {
	s := new(Scene)
	if w == nil {
		return s
	}
	for _, wall := range w.Walls {
		s.fixed.shapes = append(s.fixed.shapes, shape{Segment: wall, body: noBody})
	}
	for _, p := range w.Pillars {
		s.fixed.shapes = append(s.fixed.shapes, shape{geom.Segment{A: p.Centre, B: p.Centre}, p.Radius, noBody})
	}
	if w.Grid != nil {
		s.fixed.shapes = appendOutline(s.fixed.shapes, w.Grid)
	}
	s.fixed.build()
	return s
}

// Moved tells the scene that its bodies have changed.
func (s *Scene) Moved() { s.current = false }

// fleet returns the tree of all that moves, which is built only if someone looks.
func (s *Scene) fleet() *tree {
	if !s.current {
		s.robots.shapes, s.current = s.robots.shapes[:0], true
		for i, b := range s.Bodies {
			if !b.OffFloor {
				s.robots.shapes = append(s.robots.shapes, shape{geom.Segment{A: b.From, B: b.To}, b.Radius, i})
			}
		}
		for i := range s.movers {
			s.robots.shapes = s.movers[i].appendShapes(s.robots.shapes)
		}
		s.robots.build()
	}
	return &s.robots
}

// appendOutline adds the borders between free and blocked cells, as long straight walls.
func appendOutline(shapes []shape, g *world.Grid) []shape {
	add := func(col0, row0, col1, row1 int) {
		corner := func(col, row int) r2.Vec {
			return g.Origin.Apply(r2.Vec{X: float64(col) * g.Resolution, Y: float64(row) * g.Resolution})
		}
		shapes = append(shapes, shape{Segment: geom.Segment{A: corner(col0, row0), B: corner(col1, row1)}, body: noBody})
	}
	upright := make([]int, g.Width+1) // the length so far of the wall to the left of each column
	for row := range g.Height + 1 {
		level := 0
		for col := range g.Width + 1 {
			blocked := g.Blocked(col, row)
			if blocked != g.Blocked(col, row-1) {
				level++
			} else if level > 0 {
				add(col-level, row, col, row)
				level = 0
			}
			if blocked != g.Blocked(col-1, row) {
				upright[col]++
			} else if upright[col] > 0 {
				add(col, row-upright[col], col, row)
				upright[col] = 0
			}
		}
	}
	return shapes
}

// Touches appends the directions, in the map frame, in which a body has touched
// anything during its move, however briefly. Those that are nearly the same, or
// already in the list, count as one.
func (s *Scene) Touches(directions []float64, body int) []float64 {
	const same = 0.05 // rad
	b := s.Bodies[body]
	if b.OffFloor {
		return directions
	}
	move := geom.Segment{A: b.From, B: b.To}
	note := func(gap, along r2.Vec, radius float64) {
		// The slack keeps rounding from deciding about a robot placed against something.
		if reach := (b.Radius + radius) * (1 - 1e-7); r2.Norm2(gap) >= reach*reach {
			return
		}
		if gap == (r2.Vec{}) {
			gap = along
		}
		direction := math.Atan2(gap.Y, gap.X)
		for _, known := range directions {
			if math.Abs(geom.WrapAngle(known-direction)) < same {
				return
			}
		}
		directions = append(directions, direction)
	}
	meet := func(leg, edge geom.Segment, radius float64) {
		note(shortestGap(leg, edge), r2.Sub(leg.B, leg.A), radius)
	}
	try := func(c *shape) {
		switch c.body {
		case body, scripted:
		case noBody:
			meet(move, c.Segment, c.radius)
		default: // Both move at once.
			note(geom.Segment{A: r2.Sub(c.A, b.From), B: r2.Sub(c.B, b.To)}.Nearest(r2.Vec{}), r2.Sub(b.To, b.From), c.radius)
		}
	}
	for i := range s.movers {
		s.movers[i].sweep(&b, meet)
	}
	box := move.Bounds(b.Radius)
	s.fixed.search(0, &box, try)
	s.fleet().search(0, &box, try)
	return directions
}

// shortestGap returns the shortest step from a point of a to a point of b.
func shortestGap(a, b geom.Segment) r2.Vec {
	if a.Separation(b) == 0 {
		return r2.Vec{}
	}
	best := r2.Sub(b.Nearest(a.A), a.A)
	for _, gap := range [...]r2.Vec{r2.Sub(b.Nearest(a.B), a.B), r2.Sub(b.A, a.Nearest(b.A)), r2.Sub(b.B, a.Nearest(b.B))} {
		if r2.Norm2(gap) < r2.Norm2(best) {
			best = gap
		}
	}
	return best
}
