package referee

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

// floor holds all the obstacles.
type floor struct {
	grid     *grid // or nil
	capsules []capsule
	tree     tree // of capsules
}

// capsule is all within radius of a line along the x axis of a frame. A wall has
// no radius, and a pillar no length.
type capsule struct {
	frame
	line   box
	radius float64
}

// touch is the part of a move during which a robot overlaps one convex obstacle,
// and the obstacle's nearest point as that begins.
type touch struct {
	span
	place r2.Vec
}

func newFloor(w *world.World) (*floor, error) {
	f := new(floor)
	if w == nil {
		return f, nil
	}
	for i, wall := range w.Walls {
		if !inRange(wall.A) || !inRange(wall.B) {
			return nil, fmt.Errorf("wall %d has an end that is on no floor", i+1)
		}
		f.add(wall.A, wall.B, 0)
	}
	for i, p := range w.Pillars {
		if !inRange(p.Centre) || !(p.Radius >= 0 && p.Radius <= farthest) {
			return nil, fmt.Errorf("pillar %d needs a finite centre and a radius that is not negative", i+1)
		}
		f.add(p.Centre, p.Centre, p.Radius)
	}
	f.tree.arrange()
	var err error
	if w.Grid != nil {
		f.grid, err = newGrid(w.Grid)
	}
	return f, err
}

func (f *floor) add(a, b r2.Vec, radius float64) {
	c := capsule{frame: frame{origin: a, x: r2.Vec{X: 1}}, radius: radius}
	along := r2.Sub(b, a)
	if length := r2.Norm(along); length > 0 {
		c.x, c.line.high.X = r2.Vec{X: along.X / length, Y: along.Y / length}, length
	}
	f.tree = append(f.tree, node{item: int32(len(f.capsules)), own: around(a, b, radius)})
	f.capsules = append(f.capsules, c)
}

// clearance returns the distance from p to the nearest obstacle, which is zero
// or less inside one.
func (f *floor) clearance(p r2.Vec) float64 {
	limit := math.Inf(1)
	if f.grid != nil {
		limit = f.grid.clearance(p)
	}
	return f.tree.least(p, limit, func(i int32) float64 {
		c := &f.capsules[i]
		return c.line.distance(c.fromMap(p)) - c.radius
	})
}

// sweep appends what a disc touches on its way between two points.
func (f *floor) sweep(touches []touch, from, to r2.Vec, radius float64) []touch {
	if f.grid != nil {
		touches = f.grid.sweep(touches, from, to, radius)
	}
	f.tree.search(around(from, to, radius), func(i int32) {
		c := &f.capsules[i]
		a, b := c.fromMap(from), c.fromMap(to)
		if s := c.line.near(a, r2.Sub(b, a), radius+c.radius); !s.empty() {
			centre := between(a, b, s.enter)
			place := between(c.line.nearest(centre), centre, c.radius/(c.radius+radius))
			touches = append(touches, touch{s, c.toMap(place)})
		}
	})
	return touches
}
