package unmapped

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Obstacles are marks with an index. They never change, so any goroutine may read them.
type Obstacles struct {
	*world.Index
	Marks []geom.Disc // of no radius
	Box   r2.Box
}

func newObstacles(marks []geom.Disc) *Obstacles {
	w := &world.World{Pillars: marks}
	box, some := w.Bounds()
	if !some {
		return nil
	}
	return &Obstacles{Index: world.NewIndex(w), Marks: marks, Box: box}
}

// Near returns the marks within a distance of any of some places, or nil.
func (o *Obstacles) Near(places []r2.Vec, distance float64) *Obstacles {
	return newObstacles(slices.DeleteFunc(slices.Clone(o.Marks), func(k geom.Disc) bool {
		return !slices.ContainsFunc(places, func(p r2.Vec) bool { return geom.Distance(p, k.Centre) < distance })
	}))
}

// Along yields the poses on an arc that are within a distance of a mark, with their clearances.
func (o *Obstacles) Along(arc route.Arc, distance float64) iter.Seq2[geom.Pose, float64] {
	const step = 0.05 // m
	return func(yield func(geom.Pose, float64) bool) {
		if reach := distance + arc.Bulge(); o.SegmentClearance(arc.Chord(), reach) >= reach {
			return
		}
		for i, n := 1.0, math.Ceil(arc.Length/step); i <= n; i++ {
			at := arc.At(arc.Length * i / n)
			if clearance := o.Clearance(at.Point(), distance); clearance < distance && !yield(at, clearance) {
				return
			}
		}
	}
}
