package roadmap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

// Extent is what a lattice is made for.
type Extent struct {
	// Radii are up to three inflated ones, from the largest to the least.
	Radii []float64
	// Box is zero on a grid, whose free cells are all covered.
	Box r2.Box
}

// ExtentOf returns one that suits robots of some inflated radii, which have to get to some points.
func ExtentOf(w *world.World, radii []float64, points Line) Extent {
	radii = slices.Compact(slices.Sorted(slices.Values(radii)))
	slices.Reverse(radii)
	if len(radii) > 3 {
		radii = []float64{radii[0], radii[len(radii)/2], radii[len(radii)-1]}
	}
	if w.Grid != nil {
		return Extent{Radii: radii}
	}
	if bounds, ok := w.Bounds(); ok {
		points = append(points, bounds.Min, bounds.Max)
	}
	// With no edge to the world, there is room to go round everything.
	return Extent{radii, outward(points.Bounds(8*radii[0]), 4*radii[0])}
}

// outward rounds a box out to multiples of a step, so that it changes seldom.
func outward(box r2.Box, step float64) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: step * math.Floor(box.Min.X/step), Y: step * math.Floor(box.Min.Y/step)},
		Max: r2.Vec{X: step * math.Ceil(box.Max.X/step), Y: step * math.Ceil(box.Max.Y/step)},
	}
}

// Serves reports whether a lattice for e covers another extent too, and is not needlessly coarse for it.
func (e Extent) Serves(other Extent) bool {
	a, b := e.Box, other.Box
	return slices.Equal(e.Radii, other.Radii) && r2.Norm(a.Size()) <= 3*r2.Norm(b.Size()) &&
		a.Min.X <= b.Min.X && a.Min.Y <= b.Min.Y && a.Max.X >= b.Max.X && a.Max.Y >= b.Max.Y
}
