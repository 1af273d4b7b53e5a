package spec

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// TrueWorld returns what robots sense and touch. World is the map of it that they are given.
func (s *Scenario) TrueWorld() *world.World { return cmp.Or(s.Truth, s.World) }

// readThickWalls makes World a map that draws every surface some way in front of the
// true one, as mappers do.
func (l *loader) readThickWalls(v yamlfile.Value) {
	by := v.Number(yamlfile.Range{Min: 0, Max: 0.2, Unit: "m"}, 0)
	if by == 0 || v.Err() != nil {
		return
	}
	drawn := new(world.World)
	for _, p := range l.World.Pillars {
		drawn.Pillars = append(drawn.Pillars, geom.Disc{Centre: p.Centre, Radius: p.Radius + by})
	}
	rounded := map[r2.Vec]bool{}
	for _, w := range l.World.Walls {
		left := r2.Scale(by, geom.Direction(geom.Bearing(w.A, w.B)+math.Pi/2))
		drawn.Walls = append(drawn.Walls,
			geom.Segment{A: r2.Add(w.A, left), B: r2.Add(w.B, left)},
			geom.Segment{A: r2.Sub(w.A, left), B: r2.Sub(w.B, left)})
		for _, end := range []r2.Vec{w.A, w.B} {
			if !rounded[end] {
				rounded[end] = true
				drawn.Pillars = append(drawn.Pillars, geom.Disc{Centre: end, Radius: by})
			}
		}
	}
	if g := l.World.Grid; g != nil {
		// Cells are split until a whole number of them comes near the thickness.
		split := math.Ceil(g.Resolution / by)
		if split*split*float64(len(g.Cells)) > world.MaxCells || split*float64(max(g.Width, g.Height)) > world.MaxSide {
			v.Failf("the map's cells of %g m would be too many if they were split to draw %g m", g.Resolution, by)
			return
		}
		drawn.Grid = dilate(g, int(split), by)
	}
	l.Truth, l.World = l.World, drawn
}

// dilate splits each cell of a grid both ways, and fills the free cells whose middles are
// within a distance of a blocked one.
func dilate(g *world.Grid, split int, by float64) *world.Grid {
	fine := &world.Grid{Width: g.Width * split, Height: g.Height * split, Resolution: g.Resolution / float64(split), Origin: g.Origin}
	fine.Cells = make([]int8, fine.Width*fine.Height)
	index := world.NewIndex(&world.World{Grid: g})
	for i := range fine.Cells {
		col, row := i%fine.Width, i/fine.Width
		fine.Cells[i] = g.At(col/split, row/split)
		if !fine.Blocked(col, row) && index.Clearance(fine.Centre(col, row), by) < by {
			fine.Cells[i] = world.Occupied
		}
	}
	return fine
}
