package sdf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// shadow is what a surface's part between Low and High covers of the floor.
type shadow struct {
	// faces has the outlines of the faces, and section those of the solids where Low cuts
	// them. Each covers the points that it winds round anticlockwise.
	faces, section []edge
	// upright has the faces that cover no area.
	upright []edge
}

// cast returns the shadow of a surface whose vertices are at points.
func (r *reader) cast(e *element, s *surface, points []r3.Vec, mirrored bool) shadow {
	const touching = 1e-6 // m
	cuts := r.cuts(e, s, points)
	// A surface that is open above the cut has no inside: it may be the walls of a room.
	open := make([]bool, s.components)
	for _, ends := range s.boundary {
		if c := s.component[ends[0]]; max(points[ends[0]].Z, points[ends[1]].Z) > cuts[c]+touching {
			open[c] = true
		}
	}
	var result shadow
	faces := chain{}
	var above, between []r3.Vec
	for _, face := range s.faces {
		corners := [3]r3.Vec{points[face[0]], points[face[1]], points[face[2]]}
		if mirrored {
			corners[0], corners[1] = corners[1], corners[0]
		}
		c := s.component[face[0]]
		low := cuts[c] + touching
		above = clip(above[:0], corners[:], low, 1)
		between = clip(between[:0], above, High-touching, -1)
		area := projectedArea(corners)
		for i, a := range between {
			b := between[(i+1)%len(between)]
			side := geom.Segment{A: flatten(a), B: flatten(b)}
			if a.Z == low && b.Z == low && !open[c] {
				result.section = append(result.section, edge{side, 1})
			}
			switch {
			case math.Abs(area) < 1e-12:
				result.upright = append(result.upright, edge{Segment: side})
			case area > 0:
				faces.add(side, 1)
			default:
				faces.add(side, -1)
			}
		}
	}
	result.faces = faces.edges()
	return result
}

// cuts returns the height from which each component counts: Low, or the top of its floor.
func (r *reader) cuts(e *element, s *surface, points []r3.Vec) []float64 {
	type slab struct {
		corners   []r2.Vec
		top, area float64
	}
	slabs, tops := make([]slab, s.components), make([]float64, s.components)
	for _, face := range s.faces {
		t, c := [3]r3.Vec{points[face[0]], points[face[1]], points[face[2]]}, s.component[face[0]]
		top := max(t[0].Z, t[1].Z, t[2].Z)
		tops[c] = max(tops[c], top)
		if top > Low && top <= floorTop {
			slabs[c].corners = append(slabs[c].corners, flatten(t[0]), flatten(t[1]), flatten(t[2]))
			slabs[c].top = max(slabs[c].top, top)
			slabs[c].area += math.Abs(projectedArea(t))
		}
	}
	cuts := slices.Repeat([]float64{Low}, s.components)
	for c, slab := range slabs {
		// A kerb round a yard is as wide as a floor, but has not its area.
		if slab.area < floorWidth*floorWidth {
			continue
		}
		// Beneath something taller the slab may be its underside, which deserves no warning.
		if width := widthOf(slab.corners); r.isFloor(e, tops[c], width) || width >= floorWidth {
			cuts[c] = slab.top
		}
	}
	return cuts
}

// widthOf returns the least extent of points, along bearings a degree apart.
func widthOf(points []r2.Vec) float64 {
	least := math.Inf(1)
	for degrees := range 180 {
		along := geom.Direction(float64(degrees) * math.Pi / 180)
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range points {
			low, high = min(low, r2.Dot(p, along)), max(high, r2.Dot(p, along))
		}
		least = min(least, high-low)
	}
	return least
}

// projectedArea is positive for a triangle that faces up.
func projectedArea(t r3.Triangle) float64 { return t.Normal().Z / 2 }

// clip appends the part of a convex polygon above a height, or below it if side is -1
// (Sutherland–Hodgman).
func clip(kept, polygon []r3.Vec, height, side float64) []r3.Vec {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		keepA, keepB := side*(a.Z-height) > 0, side*(b.Z-height) > 0
		if keepA {
			kept = append(kept, a)
		}
		if keepA != keepB {
			// From the same end, so that both faces of an edge get the same point.
			if keepA {
				a, b = b, a
			}
			p := r3.Add(a, r3.Scale((height-a.Z)/(b.Z-a.Z), r3.Sub(b, a)))
			kept = append(kept, r3.Vec{X: p.X, Y: p.Y, Z: height})
		}
	}
	return kept
}

// chain is a sum of directed edges. An edge between two faces that lie side by side cancels,
// so only the silhouette stays.
type chain map[geom.Segment]int

func comparePoints(a, b r2.Vec) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) }

func (c chain) add(s geom.Segment, times int) {
	if comparePoints(s.A, s.B) > 0 {
		s.A, s.B, times = s.B, s.A, -times
	}
	c[s] += times
	if c[s] == 0 {
		delete(c, s)
	}
}

// edges returns the sum, always in the same order.
func (c chain) edges() (edges []edge) {
	for s, times := range c {
		edges = append(edges, edge{s, times})
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(comparePoints(a.A, b.A), comparePoints(a.B, b.B)) })
	return edges
}
