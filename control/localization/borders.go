package localization

import (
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

// appendBorders adds the faces between free and blocked cells.
func appendBorders(faces []face, g *world.Grid) []face {
	seen := make([]uint8, len(g.Cells)) // a bit for each side
	for row := range g.Height {
		for col := range g.Width {
			if g.Blocked(col, row) {
				continue
			}
			for side, s := range sides {
				if seen[row*g.Width+col]>>side&1 == 0 && g.Blocked(col+s.dy, row-s.dx) {
					start := len(faces)
					faces = appendLoop(faces, g, seen, col, row, side)
					straighten(faces[start:], 1.5*min(g.Resolution, coarsest))
				}
			}
		}
	}
	return faces
}

// appendLoop follows a border, with the free cells on its left, until it closes.
func appendLoop(faces []face, g *world.Grid, seen []uint8, col, row, side int) []face {
	corner := func(x, y int) r2.Vec {
		return g.Origin.Apply(r2.Vec{X: float64(col+x) * g.Resolution, Y: float64(row+y) * g.Resolution})
	}
	for run, before := 0, -1; seen[row*g.Width+col]>>side&1 == 0; run++ {
		seen[row*g.Width+col] |= 1 << side
		s := sides[side]
		frontier := g.At(col+s.dy, row-s.dx) == world.Unknown
		if side != before || run == longest || frontier != faces[len(faces)-1].frontier {
			faces, run = append(faces, face{Segment: geom.Segment{A: corner(s.x, s.y)}, frontier: frontier}), 0
		}
		faces[len(faces)-1].B, before = corner(s.x+s.dx, s.y+s.dy), side
		switch {
		case g.Blocked(col+s.dx, row+s.dy):
			side = (side + 1) % 4
		case g.Blocked(col+s.dx+s.dy, row+s.dy-s.dx):
			col, row = col+s.dx, row+s.dy
		default:
			col, row, side = col+s.dx+s.dy, row+s.dy-s.dx, (side+3)%4
		}
	}
	return faces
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
	t := &trend{Segment: chord, normal: normal, tilt: min(slack/length/1.5, 0.3), slack: slack}
	for i := range chain {
		chain[i].trend = t
	}
}
