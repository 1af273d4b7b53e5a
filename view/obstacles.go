package view

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

// knownOutline returns points whose hull holds the known cells. Maps from SLAM
// often have wide borders of unknown space, which are not worth showing.
func knownOutline(g *world.Grid) []r2.Vec {
	var outline []r2.Vec
	for row := range g.Height {
		cells := g.Cells[row*g.Width:][:g.Width]
		first := slices.IndexFunc(cells, func(c int8) bool { return c != world.Unknown })
		if first < 0 {
			continue
		}
		end := len(cells)
		for cells[end-1] == world.Unknown {
			end--
		}
		for _, corner := range [...][2]int{{first, row}, {first, row + 1}, {end, row}, {end, row + 1}} {
			outline = append(outline, g.Origin.Apply(r2.Scale(g.Resolution, r2.Vec{X: float64(corner[0]), Y: float64(corner[1])})))
		}
	}
	return outline
}

func (p *floorPanel) drawWorld(w *world.World) {
	if w == nil {
		return
	}
	if w.Grid != nil {
		p.drawGrid(w.Grid)
	}
	for _, wall := range w.Walls {
		a, b := p.at(wall.A), p.at(wall.B)
		p.stroke(obstacle, 3, a, b)
		p.disc(obstacle, a, 1.5)
		p.disc(obstacle, b, 1.5)
	}
	for _, pillar := range w.Pillars {
		p.disc(obstacle, p.at(pillar.Centre), max(pillar.Radius*p.scale, 1.5))
	}
}

// drawGrid samples each pixel at least as finely as the cells, so that a wall one
// cell thick shows however large the map.
func (p *floorPanel) drawGrid(g *world.Grid) {
	cellsPerPixel := 1 / (p.scale * g.Resolution)
	n := int(clamp(math.Ceil(cellsPerPixel), 2, 64))
	// From here on, places are in cells along the grid's own axes.
	across, up := polar(cellsPerPixel, -g.Origin.Heading), polar(cellsPerPixel, math.Pi/2-g.Origin.Heading)
	corner := r2.Scale(1/g.Resolution, g.Origin.Inverse().Apply(p.data.Min))
	offsets := make([]r2.Vec, 0, n*n)
	for i := range n * n {
		x, y := (float64(i%n)+0.5)/float64(n), (float64(i/n)+0.5)/float64(n)
		offsets = append(offsets, r2.Add(r2.Scale(x, across), r2.Scale(y, up)))
	}
	reach := 2 * cellsPerPixel
	near := r2.NewBox(-reach, -reach, float64(g.Width)+reach, float64(g.Height)+reach)

	size := p.page.Size()
	for y := range int(size.Y) {
		for x := range int(size.X) {
			colour := unknown
			if at := r2.Add(corner, r2.Add(r2.Scale(float64(x), across), r2.Scale(float64(y), up))); near.Contains(at) {
				unseen, blocked := shares(g, at, offsets)
				if cellsPerPixel > 1 {
					blocked = math.Sqrt(blocked) // or thin walls would fade away
				}
				colour = mix(mix(paper, unknown, unseen), obstacle, blocked)
			}
			p.set(int(p.page.Min.X)+x, int(p.page.Min.Y)+y, colour)
		}
	}
}

// shares returns how much of a sample of the grid is unknown, and how much occupied.
func shares(g *world.Grid, at r2.Vec, offsets []r2.Vec) (unseen, occupied float64) {
	for _, o := range offsets {
		col, row := int(math.Floor(at.X+o.X)), int(math.Floor(at.Y+o.Y))
		if g.At(col, row) == world.Unknown {
			unseen++
		} else if g.Blocked(col, row) {
			occupied++
		}
	}
	return unseen / float64(len(offsets)), occupied / float64(len(offsets))
}
