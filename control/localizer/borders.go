package localizer

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// coarsest is the largest cell, in metres, that is taken for a sample of some finer
	// shape. Larger ones are blocks.
	coarsest = 0.1
	// cornerTilt is the doubt, in radians, about the bearing of a corner made of cells.
	cornerTilt = 0.15
	// longest is the most cells along one face, which keeps the boxes round faces small.
	longest = 32
	// speckPerimeter is the length of border, in metres, below which a thing is clutter.
	speckPerimeter = 1
)

// trend is the straight wall that a run of cell borders stands for. A slanted wall is
// a staircase on a grid, and its steps must not pass for landmarks.
type trend struct {
	geom.Segment
	normal r2.Vec
	tilt   float64 // rad, by which the normal may be wrong
	slack  float64 // m, by which the borders may be off it
}

func (t *trend) endsNear(p r2.Vec) bool {
	return min(r2.Norm2(r2.Sub(p, t.A)), r2.Norm2(r2.Sub(p, t.B))) <= t.slack*t.slack
}

// sides lists the steps along the four sides of a cell, counter-clockwise, and the
// corner that each starts from.
var sides = [4]struct{ dx, dy, x, y int }{{1, 0, 0, 0}, {0, 1, 1, 0}, {-1, 0, 1, 1}, {0, -1, 0, 1}}

// freeBorders returns the faces between free and blocked cells.
func freeBorders(g *world.Grid) []face {
	return tracer{g, g.Blocked, func(col, row, dx, dy int) bool { return g.At(col+dx, row+dy) == world.Unknown }}.borders()
}

// seenBorders returns the faces of occupied cells that have known space in front of them.
// The back of a wall is left out, as the map does not tell how thick the wall is.
func seenBorders(g *world.Grid) []face {
	taken := func(col, row int) bool { return g.At(col, row) > likelyTaken }
	unseen := func(col, row, dx, dy int) bool {
		for k := 0; float64(k)*g.Resolution <= fringe && !taken(col-k*dx, row-k*dy); k++ {
			if g.At(col-k*dx, row-k*dy) != world.Unknown {
				return false
			}
		}
		return true
	}
	solid := func(col, row int) bool {
		return taken(col, row) || uint(col) >= uint(g.Width) || uint(row) >= uint(g.Height)
	}
	hidden := func(col, row, dx, dy int) bool { return !taken(col+dx, row+dy) || unseen(col, row, dx, dy) }
	return slices.DeleteFunc(tracer{g, solid, hidden}.borders(), func(f face) bool { return f.frontier })
}

// tracer follows the borders of some cells of a grid.
type tracer struct {
	*world.Grid
	solid func(col, row int) bool
	// frontier tells that of the face between a cell and its solid neighbour, a step away.
	frontier func(col, row, dx, dy int) bool
}

func (g tracer) borders() (faces []face) {
	seen := make([]uint8, len(g.Cells)) // a bit for each side
	for row := range g.Height {
		for col := range g.Width {
			if g.solid(col, row) {
				continue
			}
			for side, s := range sides {
				if seen[row*g.Width+col]>>side&1 == 0 && g.solid(col+s.dy, row-s.dx) {
					start := len(faces)
					faces = g.appendLoop(faces, seen, col, row, side)
					straighten(faces[start:], 1.5*min(g.Resolution, coarsest))
					markSpeck(faces[start:])
				}
			}
		}
	}
	return faces
}

// appendLoop follows a border, with the solid cells on its right, until it closes.
func (g tracer) appendLoop(faces []face, seen []uint8, col, row, side int) []face {
	corner := func(x, y int) r2.Vec {
		return g.Origin.Apply(r2.Vec{X: float64(col+x) * g.Resolution, Y: float64(row+y) * g.Resolution})
	}
	for run, before := 0, -1; seen[row*g.Width+col]>>side&1 == 0; run++ {
		seen[row*g.Width+col] |= 1 << side
		s := sides[side]
		frontier := g.frontier(col, row, s.dy, -s.dx)
		if side != before || run == longest || frontier != faces[len(faces)-1].frontier {
			faces = append(faces, face{Segment: geom.Segment{A: corner(s.x, s.y)}, frontier: frontier})
			run = 0
		}
		faces[len(faces)-1].B, before = corner(s.x+s.dx, s.y+s.dy), side
		switch {
		case g.solid(col+s.dx, row+s.dy):
			side = (side + 1) % 4
		case g.solid(col+s.dx+s.dy, row+s.dy-s.dx):
			col, row = col+s.dx, row+s.dy
		default:
			col, row, side = col+s.dx+s.dy, row+s.dy-s.dx, (side+3)%4
		}
	}
	return faces
}

func markSpeck(loop []face) {
	perimeter := 0.0
	for i := range loop {
		perimeter += geom.Distance(loop[i].A, loop[i].B)
	}
	for i := range loop {
		loop[i].speck = perimeter < speckPerimeter
	}
}

// straighten gives each face of a chain its trend, by Douglas and Peucker's method.
func straighten(chain []face, slack float64) {
	chord := geom.Segment{A: chain[0].A, B: chain[len(chain)-1].B}
	farthest, most := 0, slack
	for i := 1; i < len(chain); i++ {
		if d := chord.DistanceTo(chain[i].A); d > most {
			farthest, most = i, d
		}
	}
	length := geom.Distance(chord.A, chord.B)
	if farthest == 0 && length < slack/2 {
		farthest = len(chain) / 2 // a speck has no one direction
	}
	if farthest > 0 {
		straighten(chain[:farthest], slack)
		straighten(chain[farthest:], slack)
		return
	}
	normal := r2.Vec{X: (chord.A.Y - chord.B.Y) / length, Y: (chord.B.X - chord.A.X) / length}
	t := &trend{Segment: chord, normal: normal, tilt: min(slack/length/1.5, mostTilt), slack: slack}
	for i := range chain {
		chain[i].trend = t
	}
}
