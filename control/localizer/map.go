package localizer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A mapper has seen nothing in a cell up to the first of these occupancies, and something
// in one above the second.
const (
	surelyFree  = 25
	likelyTaken = 50
)

// fringe is the depth, in metres, of the unknown cells that a mapper may leave in front of a wall.
const fringe = 0.1

// Map tells what a beam should find. It never changes, so filters may share one.
type Map struct {
	outline tree // of the space in which a robot may drive
	walls   tree // the sides from which a mapper has seen occupied cells, and all walls and pillars
	grid    *world.Grid
	rough   float64   // m: standard deviation of a surface's place, for the size of the cells
	extent  geom.Disc // that covers every surface
}

// NewMap prepares a valid world.
func NewMap(w *world.World) *Map {
	m := &Map{grid: w.Grid}
	var outline []face
	for _, s := range w.Walls {
		outline = append(outline, face{Segment: s})
	}
	for _, p := range w.Pillars {
		outline = append(outline, face{Segment: geom.Segment{A: p.Centre, B: p.Centre}, radius: p.Radius})
	}
	walls := slices.Clone(outline)
	if g := w.Grid; g != nil {
		m.rough = min(g.Resolution, coarsest) / math.Sqrt(12)
		outline = append(outline, freeBorders(g)...)
		walls = append(walls, seenBorders(g)...)
	}
	m.outline.plant(outline)
	m.walls.plant(walls)
	if len(outline) > 0 {
		m.extent = geom.Disc{Centre: m.outline.boxes[0].centre, Radius: m.outline.boxes[0].radius}
	}
	return m
}

// blank reports whether the map has nothing to say of a surface at a point. Mappers wear
// away a wall that they see at a slant, so that goes for one just short of unknown space too.
func (m *Map) blank(point, normal r2.Vec) bool {
	if m.grid == nil {
		return false
	}
	at := func(p r2.Vec) int8 {
		col, row, _ := m.grid.Cell(p)
		return m.grid.At(col, row)
	}
	return uint8(at(point)) > surelyFree || at(r2.Add(point, r2.Scale(catchment, normal))) == world.Unknown
}
