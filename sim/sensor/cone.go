package sensor

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// cone is a search for the nearest point between two rays that are less than half
// a turn apart. They may be the same ray.
type cone struct {
	origin                        r2.Vec
	axis, left, right             r2.Vec // unit vectors
	axisSize, leftSize, rightSize r2.Vec // the same, without signs
	self                          int    // the body that it does not see

	best2 float64 // the squared distance to the nearest point so far
	// facing is the cosine of the angle from the surface's normal at which that point
	// is hit. The end of a wall scatters every way, and so has 1.
	facing float64
}

// seam widens a cone, in metres, so that no ray slips between two walls that meet.
const seam = 1e-9

// atLeast2 returns a lower bound on the squared distance to the part of a node's box
// that is in the cone. Most of a sensor's time is spent here.
func (c *cone) atLeast2(n *node) float64 {
	x, y := n.centre.X-c.origin.X, n.centre.Y-c.origin.Y
	if c.left.Y*x-c.left.X*y+c.leftSize.Y*n.half.X+c.leftSize.X*n.half.Y < 0 ||
		c.right.X*y-c.right.Y*x+c.rightSize.Y*n.half.X+c.rightSize.X*n.half.Y < 0 ||
		c.axis.X*x+c.axis.Y*y+c.axisSize.X*n.half.X+c.axisSize.Y*n.half.Y < 0 {
		return math.MaxFloat64
	}
	x, y = math.Abs(x)-n.half.X, math.Abs(y)-n.half.Y
	x, y = x+math.Abs(x), y+math.Abs(y) // twice the part above zero
	return (x*x + y*y) / 4
}

// aim points the cone along a unit vector. Half is the direction of half its width.
func (c *cone) aim(axis, half r2.Vec) {
	c.axis, c.left, c.right = axis, turn(axis, half), turn(axis, r2.Vec{X: half.X, Y: -half.Y})
	c.axisSize, c.leftSize, c.rightSize = abs(c.axis), abs(c.left), abs(c.right)
}

func abs(v r2.Vec) r2.Vec { return r2.Vec{X: math.Abs(v.X), Y: math.Abs(v.Y)} }

func (c *cone) meet(s *shape) {
	switch {
	case s.body == c.self:
	case s.radius > 0:
		c.meetDisc(r2.Sub(s.B, c.origin), s.radius)
	default:
		c.meetWall(geom.Segment{A: r2.Sub(s.A, c.origin), B: r2.Sub(s.B, c.origin)})
	}
}

// meetWall and meetDisc take places relative to the origin.
func (c *cone) meetWall(w geom.Segment) {
	from, to := 0.0, 1.0 // the shares of the wall between which it is in the cone
	keep := func(a, b float64) bool {
		a, b = a+seam, b+seam
		switch {
		case a < 0 && b < 0:
			return false
		case a < 0:
			from = max(from, a/(a-b))
		case b < 0:
			to = min(to, a/(a-b))
		}
		return from <= to
	}
	if !keep(r2.Cross(w.A, c.left), r2.Cross(w.B, c.left)) || !keep(r2.Cross(c.right, w.A), r2.Cross(c.right, w.B)) ||
		!keep(r2.Dot(c.axis, w.A), r2.Dot(c.axis, w.B)) {
		return
	}
	along, share := r2.Sub(w.B, w.A), 0.0
	length2 := r2.Norm2(along)
	if length2 > 0 {
		share = max(from, min(-r2.Dot(w.A, along)/length2, to))
	}
	p := geom.Lerp(w.A, w.B, share)
	if d2 := r2.Norm2(p); d2 < c.best2 {
		c.best2, c.facing = d2, 1
		if share > 0 && share < 1 && d2 > 0 {
			c.facing = math.Abs(r2.Cross(p, along)) / math.Sqrt(d2*length2)
		}
	}
}

func (c *cone) meetDisc(centre r2.Vec, radius float64) {
	hit := func(distance, facing float64) {
		if distance*distance < c.best2 {
			c.best2, c.facing = distance*distance, facing
		}
	}
	away2 := r2.Norm2(centre)
	if away2 <= radius*radius || r2.Cross(centre, c.left) > 0 && r2.Cross(c.right, centre) > 0 {
		hit(max(0, math.Sqrt(away2)-radius), 1)
		return
	}
	edge := c.right
	if r2.Cross(c.axis, centre) > 0 {
		edge = c.left
	}
	if ahead, aside := r2.Dot(edge, centre), r2.Cross(edge, centre); ahead > 0 && math.Abs(aside) < radius {
		chord := math.Sqrt(radius*radius - aside*aside)
		hit(ahead-chord, chord/radius)
	}
}
