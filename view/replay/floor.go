package replay

import (
	"bytes"
	"image"
	"image/color"
	"image/png"

	"github.com/switchyard-ros/switchyard/world"
)

// largestSide is the most pixels that a side of the grid's image has. Graphics cards take no more than about this.
const largestSide = 4096

// floor is the world as the page draws it.
type floor struct {
	Grid    *grid   `json:"grid"`
	Walls   []int64 `json:"walls"`   // x, y, x, y
	Pillars []int64 `json:"pillars"` // x, y, radius
}

// grid is an image with its first row at the origin. Lengths are in metres.
type grid struct {
	PNG     []byte  `json:"png"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Heading float64 `json:"heading"`
	Pixel   float64 `json:"pixel"`
	// Known is the box of pixels that are not unknown: left, bottom, right, top.
	Known [4]int `json:"known"`
}

// The shades of a grid. Where cells share a pixel the last of these wins, so that thin walls stay.
const (
	unknown = iota
	free
	occupied
)

var shades = color.Palette{
	color.RGBA{R: 0xd9, G: 0xdc, B: 0xe1, A: 0xff}, color.White, color.RGBA{R: 0x45, G: 0x4b, B: 0x54, A: 0xff},
}

func newFloor(w *world.World) (f floor, err error) {
	if w == nil {
		return f, nil
	}
	for _, wall := range w.Walls {
		f.Walls = append(f.Walls, milli(wall.A.X), milli(wall.A.Y), milli(wall.B.X), milli(wall.B.Y))
	}
	for _, p := range w.Pillars {
		f.Pillars = append(f.Pillars, milli(p.Centre.X), milli(p.Centre.Y), milli(p.Radius))
	}
	if w.Grid != nil {
		f.Grid, err = newGrid(w.Grid)
	}
	return f, err
}

func newGrid(g *world.Grid) (*grid, error) {
	cells := (max(g.Width, g.Height) + largestSide - 1) / largestSide // along a pixel
	picture := image.NewPaletted(image.Rect(0, 0, (g.Width+cells-1)/cells, (g.Height+cells-1)/cells), shades)
	var known image.Rectangle
	for row := range g.Height {
		for col := range g.Width {
			if g.At(col, row) == world.Unknown {
				continue
			}
			shade, x, y := uint8(free), col/cells, row/cells
			if g.Blocked(col, row) {
				shade = occupied
			}
			picture.SetColorIndex(x, y, max(shade, picture.ColorIndexAt(x, y)))
			known = known.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	var encoded bytes.Buffer
	err := png.Encode(&encoded, picture)
	return &grid{
		PNG: encoded.Bytes(), X: g.Origin.X, Y: g.Origin.Y, Heading: g.Origin.Heading, Pixel: g.Resolution * float64(cells),
		Known: [4]int{known.Min.X, known.Min.Y, known.Max.X, known.Max.Y},
	}, err
}
