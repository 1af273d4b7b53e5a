// Package world is the floor that robots drive on, and the files that describe
// it.
//
// A [World] is plain data: an occupancy [Grid], walls and pillars, any of which
// may be absent. [Load] reads one from a map_server YAML file or a Moving AI
// map. An [Index] built from it tells exactly how far a point or a segment is
// from the nearest obstacle.
//
// Unknown space and all that lies off a grid are obstacles. A world without a
// grid has no edge.
package world

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxCoordinate is the farthest, in metres along either axis, that a file may
// place anything from the origin. It leaves room for UTM coordinates.
const MaxCoordinate = 1e7

// World holds the fixed obstacles, in the map frame. The zero value is an open
// plane.
type World struct {
	Grid *Grid
	// Walls have no thickness.
	Walls   []geom.Segment
	Pillars []geom.Disc
	// SDF is the absolute path of the Gazebo world on disk that this was read from, if any.
	SDF string
}

// Bounds returns the smallest box that holds the grid, the walls and the
// pillars, or false for an open plane.
func (w *World) Bounds() (r2.Box, bool) {
	var box r2.Box
	found := false
	add := func(b r2.Box) {
		if found {
			b = union(box, b)
		}
		box, found = b, true
	}
	if g := w.Grid; g != nil {
		width, height := float64(g.Width)*g.Resolution, float64(g.Height)*g.Resolution
		for _, y := range []float64{0, height} {
			add(geom.Segment{A: g.Origin.Apply(r2.Vec{Y: y}), B: g.Origin.Apply(r2.Vec{X: width, Y: y})}.Bounds(0))
		}
	}
	for _, wall := range w.Walls {
		add(wall.Bounds(0))
	}
	for _, pillar := range w.Pillars {
		add(geom.Segment{A: pillar.Centre, B: pillar.Centre}.Bounds(pillar.Radius))
	}
	return box, found
}

// union differs from r2.Box.Union in keeping boxes that have no area, such as
// that of a level wall.
func union(a, b r2.Box) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: min(a.Min.X, b.Min.X), Y: min(a.Min.Y, b.Min.Y)},
		Max: r2.Vec{X: max(a.Max.X, b.Max.X), Y: max(a.Max.Y, b.Max.Y)},
	}
}

// Place is what lies at a point. It reads as the end of "the goal is …".
type Place string

// The places that a point can be in.
const (
	InFreeSpace    Place = "in free space"
	InWall         Place = "in a wall"
	InPillar       Place = "in a pillar"
	InUnknownSpace Place = "in unknown space"
	OffMap         Place = "off the map"
)

// Describe tells what lies at p. It looks at every wall and pillar, so it is
// for messages; an [Index] is for searches.
func (w *World) Describe(p r2.Vec) Place {
	if g := w.Grid; g != nil {
		switch col, row, ok := g.Cell(p); {
		case !ok:
			return OffMap
		case g.At(col, row) < 0:
			return InUnknownSpace
		case g.Blocked(col, row):
			return InWall
		}
	}
	for _, wall := range w.Walls {
		const rounding = 1e-9
		if wall.DistanceTo(p) < rounding {
			return InWall
		}
	}
	for _, pillar := range w.Pillars {
		if geom.Distance(p, pillar.Centre) <= pillar.Radius {
			return InPillar
		}
	}
	return InFreeSpace
}
