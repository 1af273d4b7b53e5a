package world

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// The values of a cell. Those between Free and Occupied are percentages.
const (
	Unknown  = -1
	Free     = 0
	Occupied = 100
)

// blockedFrom is the least occupancy that a robot must keep out of.
const blockedFrom = 65

// Limits on a grid.
const (
	MaxCells      = 1 << 26 // 8192 × 8192
	MaxSide       = 1 << 16 // cells
	MinResolution = 1e-4    // m
	MaxResolution = 1e3     // m
	// MaxBorder is the most sides that free cells may share with blocked ones.
	// It bounds the size of an [Index]; only noise or a photograph comes near.
	MaxBorder = 1 << 23
)

// Grid is an occupancy grid, laid out as nav_msgs/OccupancyGrid is.
type Grid struct {
	Width, Height int
	// Resolution is the side of a cell, in metres.
	Resolution float64
	// Origin is the outer corner of cell (0, 0). Columns count along its
	// heading, and rows to the left of it.
	Origin geom.Pose
	// Cells holds row after row, from the bottom: 0 to 100, or Unknown.
	Cells []int8
}

// Validate reports what is wrong with a grid that came from outside. The other
// methods, and [NewIndex], need a valid grid.
func (g *Grid) Validate() error {
	if err := checkSize(g.Width, g.Height); err != nil {
		return err
	}
	switch o := g.Origin; {
	case len(g.Cells) != g.Width*g.Height:
		return fmt.Errorf("a map of %d × %d needs %d cells, but has %d", g.Width, g.Height, g.Width*g.Height, len(g.Cells))
	case !(g.Resolution >= MinResolution && g.Resolution <= MaxResolution):
		return fmt.Errorf("the map's resolution must be from %g to %g m, not %g", MinResolution, MaxResolution, g.Resolution)
	case !(math.Abs(o.X) <= MaxCoordinate && math.Abs(o.Y) <= MaxCoordinate && math.Abs(o.Heading) <= math.MaxFloat64):
		return fmt.Errorf("the map's origin (%g, %g, %g) must be finite and within %.0f m of zero", o.X, o.Y, o.Heading, MaxCoordinate)
	}
	border := 0
	for row := range g.Height {
		for col, c := range g.Cells[row*g.Width : (row+1)*g.Width] {
			if c < Unknown || c > Occupied {
				return fmt.Errorf("the cell in column %d, row %d is %d; it must be from 0 to 100, or -1 for unknown", col, row, c)
			}
			if blocks(c) != g.Blocked(col-1, row) {
				border++
			}
			if blocks(c) != g.Blocked(col, row-1) {
				border++
			}
		}
		if border > MaxBorder {
			return fmt.Errorf("the map is too speckled: free and blocked cells meet in more than %d places", MaxBorder)
		}
	}
	return nil
}

func checkSize(width, height int) error {
	switch {
	case width < 1 || height < 1:
		return fmt.Errorf("a map of %d × %d has no cells", width, height)
	case max(width, height) > MaxSide:
		return fmt.Errorf("a map of %d × %d is over the limit of %d cells a side", width, height, MaxSide)
	case width > MaxCells/height:
		return fmt.Errorf("a map of %d × %d is over the limit of %d cells", width, height, MaxCells)
	}
	return nil
}

// At returns the value of a cell, which is Unknown off the grid.
func (g *Grid) At(col, row int) int8 {
	if uint(col) >= uint(g.Width) || uint(row) >= uint(g.Height) {
		return Unknown
	}
	return g.Cells[row*g.Width+col]
}

// Blocked reports whether a cell is unknown, has an occupancy of 65 or more, or
// lies off the grid.
func (g *Grid) Blocked(col, row int) bool { return blocks(g.At(col, row)) }

// blocks relies on Unknown being 255 as a byte.
func blocks(cell int8) bool { return uint8(cell) >= blockedFrom }

// Cell returns the cell that holds p, a point in the map frame, or false if p
// is off the grid.
func (g *Grid) Cell(p r2.Vec) (col, row int, ok bool) {
	turnBack := geom.Pose{Heading: -g.Origin.Heading}
	q := turnBack.Apply(r2.Sub(p, g.Origin.Point()))
	x, y := q.X/g.Resolution, q.Y/g.Resolution
	if x >= 0 && y >= 0 && x < float64(g.Width) && y < float64(g.Height) {
		return int(x), int(y), true
	}
	return -1, -1, false
}

// Centre returns the middle of a cell, in the map frame.
func (g *Grid) Centre(col, row int) r2.Vec {
	return g.Origin.Apply(r2.Vec{X: (float64(col) + 0.5) * g.Resolution, Y: (float64(row) + 0.5) * g.Resolution})
}
