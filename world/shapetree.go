package world

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// shapeTree is a hierarchy of bounding boxes over walls and pillars. Unlike
// buckets, its size does not depend on how long or how far apart they are.
type shapeTree struct {
	nodes []shapeNode // the root first, and a left child right after its parent
}

type shapeNode struct {
	box    r2.Box
	right  int
	shapes []capsule // only in a leaf
}

// capsule is all within radius of a segment. A wall has no radius, and a pillar
// no length.
type capsule struct {
	core   geom.Segment
	radius float64
}

func newShapeTree(walls []geom.Segment, pillars []geom.Disc) shapeTree {
	shapes := make([]capsule, 0, len(walls)+len(pillars))
	for _, wall := range walls {
		shapes = append(shapes, capsule{core: wall})
	}
	for _, pillar := range pillars {
		shapes = append(shapes, capsule{geom.Segment{A: pillar.Centre, B: pillar.Centre}, pillar.Radius})
	}
	var t shapeTree
	if len(shapes) > 0 {
		t.add(shapes)
	}
	return t
}

// add appends the subtree of shapes, halving them across the axis along which
// their middles spread the most.
func (t *shapeTree) add(shapes []capsule) {
	const leafSize = 4
	middle := func(c capsule) r2.Vec { return geom.Lerp(c.core.A, c.core.B, 0.5) }
	box := shapes[0].core.Bounds(0)
	middles := r2.Box{Min: middle(shapes[0]), Max: middle(shapes[0])}
	for _, c := range shapes {
		box = union(box, c.core.Bounds(c.radius))
		middles = union(middles, r2.Box{Min: middle(c), Max: middle(c)})
	}
	at := len(t.nodes)
	t.nodes = append(t.nodes, shapeNode{box: box})
	if len(shapes) <= leafSize {
		t.nodes[at].shapes = shapes
		return
	}
	axis := r2.Vec{X: 1}
	if spread := middles.Size(); spread.Y > spread.X {
		axis = r2.Vec{Y: 1}
	}
	slices.SortFunc(shapes, func(a, b capsule) int {
		return cmp.Compare(r2.Dot(middle(a), axis), r2.Dot(middle(b), axis))
	})
	t.add(shapes[:len(shapes)/2])
	t.nodes[at].right = len(t.nodes)
	t.add(shapes[len(shapes)/2:])
}

// clearance returns the least of best and the distances from p to the shapes
// under a node.
func (t *shapeTree) clearance(node int, p r2.Vec, best float64) float64 {
	n := &t.nodes[node]
	if n.shapes != nil {
		for _, c := range n.shapes {
			if d := c.core.DistanceTo(p) - c.radius; d < best {
				best = max(0, d)
			}
		}
		return best
	}
	point := r2.Box{Min: p, Max: p}
	near, far := node+1, n.right
	toNear, toFar := boxGap2(&t.nodes[near].box, &point), boxGap2(&t.nodes[far].box, &point)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear < best*best {
		best = t.clearance(near, p, best)
	}
	if toFar < best*best {
		best = t.clearance(far, p, best)
	}
	return best
}

// segmentClearance is clearance for a segment.
func (t *shapeTree) segmentClearance(node int, s *probe, best float64) float64 {
	n := &t.nodes[node]
	if n.shapes != nil {
		for _, c := range n.shapes {
			if d := c.core.Separation(s.Segment) - c.radius; d < best {
				best = max(0, d)
			}
		}
		return best
	}
	near, far := node+1, n.right
	toNear, toFar := s.atLeast2(&t.nodes[near].box), s.atLeast2(&t.nodes[far].box)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear < best*best {
		best = t.segmentClearance(near, s, best)
	}
	if toFar < best*best {
		best = t.segmentClearance(far, s, best)
	}
	return best
}

// probe is a segment made ready for comparing with many boxes.
type probe struct {
	geom.Segment
	box    r2.Box
	normal r2.Vec // of unit length, or zero for a point
}

func newProbe(s geom.Segment) probe {
	p := probe{Segment: s, box: s.Bounds(0)}
	if length := geom.Distance(s.A, s.B); length > 1e-9 {
		p.normal = r2.Vec{X: (s.A.Y - s.B.Y) / length, Y: (s.B.X - s.A.X) / length}
	}
	return p
}

// atLeast2 returns a lower bound on the squared distance to box. The distance
// from the segment's line matters for a long slanted segment, whose own box
// covers much that it never comes near.
func (s *probe) atLeast2(box *r2.Box) float64 {
	half := r2.Scale(0.5, box.Size())
	offset := r2.Dot(s.normal, r2.Add(r2.Sub(box.Min, s.A), half))
	aside := positive(math.Abs(offset) - math.Abs(s.normal.X)*half.X - math.Abs(s.normal.Y)*half.Y)
	return max(aside*aside, boxGap2(box, &s.box))
}

// boxGap2 returns the squared distance between two boxes.
func boxGap2(a, b *r2.Box) float64 {
	x, y := gap(a.Min.X, a.Max.X, b.Min.X, b.Max.X), gap(a.Min.Y, a.Max.Y, b.Min.Y, b.Max.Y)
	return x*x + y*y
}
