package view

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// canvas is a page measured in pixels from its bottom left corner. Shapes go
// through the vector canvas; dense data goes straight into the pixels.
type canvas struct {
	vector *vgimg.Canvas
	pixels *image.RGBA
}

func newCanvas(width, height float64) *canvas {
	// At 72 dots an inch a point is a pixel.
	v := vgimg.NewWith(vgimg.UseWH(vg.Length(width), vg.Length(height)), vgimg.UseDPI(72))
	return &canvas{vector: v, pixels: v.Image().(*image.RGBA)}
}

func point(p r2.Vec) vg.Point { return vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)} }

func polyline(points []r2.Vec) vg.Path {
	path := make(vg.Path, 0, len(points)+1)
	path.Move(point(points[0]))
	for _, p := range points[1:] {
		path.Line(point(p))
	}
	return path
}

func (c *canvas) stroke(colour color.RGBA, width float64, points ...r2.Vec) {
	c.vector.SetColor(colour)
	c.vector.SetLineWidth(vg.Length(width))
	c.vector.Stroke(polyline(points))
}

func (c *canvas) dashes(colour color.RGBA, from, to r2.Vec) {
	c.vector.SetLineDash([]vg.Length{7, 5}, 0)
	c.stroke(colour, 1.4, from, to)
	c.vector.SetLineDash(nil, 0)
}

func (c *canvas) polygon(colour color.RGBA, points ...r2.Vec) {
	c.vector.SetColor(colour)
	c.vector.Fill(polyline(points))
}

func (c *canvas) disc(colour color.RGBA, centre r2.Vec, radius float64) {
	c.polygon(colour, circle(centre, radius)...)
}

func (c *canvas) ring(colour color.RGBA, width float64, centre r2.Vec, radius float64) {
	c.stroke(colour, width, circle(centre, radius)...)
}

func circle(centre r2.Vec, radius float64) []r2.Vec {
	sides := 12 + int(6*math.Sqrt(radius))
	points := make([]r2.Vec, sides+1)
	for i := range points {
		points[i] = r2.Add(centre, polar(radius, 2*math.Pi*float64(i)/float64(sides)))
	}
	return points
}

func polar(length, angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: length * cos, Y: length * sin}
}

func (c *canvas) set(x, y int, colour color.RGBA) {
	c.pixels.SetRGBA(x, c.pixels.Rect.Max.Y-1-y, colour)
}

// blend lays a colour over one pixel.
func (c *canvas) blend(x, y int, colour color.RGBA, opacity float64) {
	y = c.pixels.Rect.Max.Y - 1 - y
	c.pixels.SetRGBA(x, y, mix(c.pixels.RGBAAt(x, y), colour, opacity))
}

// column paints a column of pixels between two heights, with soft ends.
func (c *canvas) column(x int, low, high float64, colour color.RGBA, opacity float64) {
	for y := math.Floor(low); y < high; y++ {
		c.blend(x, int(y), colour, opacity*(min(high, y+1)-max(low, y)))
	}
}

// block paints whole columns, so that thin lines are crisp.
func (c *canvas) block(colour color.RGBA, left, bottom, width, height float64) {
	for x := math.Floor(left); x < math.Floor(left)+width; x++ {
		c.column(int(x), math.Floor(bottom), math.Floor(bottom)+height, colour, 1)
	}
}
