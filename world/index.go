package world

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Index tells how far things are from a world's obstacles. Its answers are
// exact: a blocked cell counts as a full square. Queries allocate nothing and
// may run concurrently.
type Index struct {
	outline *outline // nil without a grid
	shapes  shapeTree
}

// NewIndex indexes w, which must not change while the index is in use.
func NewIndex(w *World) *Index {
	x := &Index{shapes: newShapeTree(w.Walls, w.Pillars)}
	if w.Grid != nil {
		x.outline = newOutline(w.Grid)
	}
	return x
}

// Clearance returns the distance from p to the nearest obstacle, or limit itself
// if none is nearer. The limit may be infinite. The distance is zero inside an
// obstacle, off the grid, and for a point that is not finite.
func (x *Index) Clearance(p r2.Vec, limit float64) float64 {
	if limit <= 0 || !finite(p) {
		return min(0, limit)
	}
	if x.outline != nil {
		limit = x.outline.clearance(p, limit)
	}
	if len(x.shapes.nodes) > 0 {
		limit = x.shapes.clearance(0, p, limit)
	}
	return limit
}

// SegmentClearance returns the least [Index.Clearance] of any point of s.
func (x *Index) SegmentClearance(s geom.Segment, limit float64) float64 {
	if limit <= 0 || !finite(s.A) || !finite(s.B) {
		return min(0, limit)
	}
	if x.outline != nil {
		limit = x.outline.segmentClearance(s, limit)
	}
	if len(x.shapes.nodes) > 0 {
		probe := newProbe(s)
		limit = x.shapes.segmentClearance(0, &probe, limit)
	}
	return limit
}

func finite(p r2.Vec) bool {
	return math.Abs(p.X) <= math.MaxFloat64 && math.Abs(p.Y) <= math.MaxFloat64
}

// positive is max(x, 0) without a branch to mispredict.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// gap returns the distance between the intervals [a0, a1] and [b0, b1].
func gap(a0, a1, b0, b1 float64) float64 { return positive(a0-b1) + positive(b0-a1) }
