package sensor

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// What a shape may belong to, in place of a body.
const (
	noBody   = -1 // something that stands
	scripted = -2 // an obstacle that moves
)

// shape is a wall from A to B or, if it has a radius, a disc at B that has come
// from A.
type shape struct {
	geom.Segment
	radius float64
	body   int // into Scene.Bodies, or one of the above
}

// tree is a hierarchy of bounding boxes.
type tree struct {
	shapes []shape
	nodes  []node // the root first, and a left child right after its parent
}

type node struct {
	centre, half r2.Vec // of its box
	from, to     int32  // its shapes
	right        int32  // zero in a leaf
}

func (t *tree) build() {
	t.nodes = t.nodes[:0]
	if len(t.shapes) > 0 {
		t.add(0, len(t.shapes))
	}
}

// add appends the subtree of some shapes, and parts them at the mean of their
// middles, along the axis on which those spread the most.
func (t *tree) add(from, to int) {
	const (
		leafSize = 4
		slack    = 1e-6 // m, more than the seam of a cone and any rounding
	)
	shapes := t.shapes[from:to]
	box, sum := shapes[0].Bounds(0), r2.Vec{}
	middles := r2.Box{Min: shapes[0].middle(), Max: shapes[0].middle()}
	for i := range shapes {
		middle := shapes[i].middle()
		box, middles, sum = union(box, shapes[i].Bounds(shapes[i].radius)), union(middles, r2.Box{Min: middle, Max: middle}), r2.Add(sum, middle)
	}
	at := len(t.nodes)
	t.nodes = append(t.nodes, node{centre: box.Center(), half: r2.Add(r2.Scale(0.5, box.Size()), r2.Vec{X: slack, Y: slack}), from: int32(from), to: int32(to)})
	if len(shapes) <= leafSize {
		return
	}
	axis := r2.Vec{X: 1}
	if spread := middles.Size(); spread.Y > spread.X {
		axis = r2.Vec{Y: 1}
	}
	mean, left := r2.Dot(sum, axis)/float64(len(shapes)), 0
	for i := range shapes {
		if r2.Dot(shapes[i].middle(), axis) < mean {
			shapes[i], shapes[left] = shapes[left], shapes[i]
			left++
		}
	}
	if left == 0 || left == len(shapes) {
		left = len(shapes) / 2
	}
	t.add(from, from+left)
	t.nodes[at].right = int32(len(t.nodes))
	t.add(from+left, to)
}

func (s *shape) middle() r2.Vec { return geom.Lerp(s.A, s.B, 0.5) }

// union differs from r2.Box.Union in keeping boxes that have no area.
func union(a, b r2.Box) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: min(a.Min.X, b.Min.X), Y: min(a.Min.Y, b.Min.Y)},
		Max: r2.Vec{X: max(a.Max.X, b.Max.X), Y: max(a.Max.Y, b.Max.Y)},
	}
}

// search visits at least the shapes under a node that reach into a box.
func (t *tree) search(at int32, b *r2.Box, visit func(*shape)) {
	if len(t.nodes) == 0 {
		return
	}
	switch n := &t.nodes[at]; {
	case n.centre.X-n.half.X > b.Max.X || b.Min.X > n.centre.X+n.half.X || n.centre.Y-n.half.Y > b.Max.Y || b.Min.Y > n.centre.Y+n.half.Y:
	case n.right == 0:
		for i := n.from; i < n.to; i++ {
			visit(&t.shapes[i])
		}
	default:
		t.search(at+1, b, visit)
		t.search(n.right, b, visit)
	}
}

// look offers a cone the shapes under a node that may be its nearest.
func (t *tree) look(at int32, c *cone) {
	if len(t.nodes) == 0 {
		return
	}
	n := &t.nodes[at]
	if n.right == 0 {
		for i := n.from; i < n.to; i++ {
			c.meet(&t.shapes[i])
		}
		return
	}
	near, far := at+1, n.right
	toNear, toFar := c.atLeast2(&t.nodes[near]), c.atLeast2(&t.nodes[far])
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear < c.best2 {
		t.look(near, c)
	}
	if toFar < c.best2 {
		t.look(far, c)
	}
}
