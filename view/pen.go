package view

import (
	"image/color"

	"gonum.org/v1/gonum/spatial/r2"
)

// pen draws lines of any length at a cost bounded by the ink on the page: it
// passes over steps too short to see, and those that it has drawn before, as a
// patrol's are on every lap but the first.
type pen struct {
	canvas *canvas
	colour color.RGBA
	width  float64

	line  []r2.Vec // not yet stroked; the pen is down if there is any
	tip   r2.Vec
	drawn map[[4]int16]bool // steps, by the pixels of their ends
}

func (c *canvas) newPen(colour color.RGBA, width float64) *pen {
	return &pen{canvas: c, colour: colour, width: width, drawn: make(map[[4]int16]bool)}
}

func (p *pen) lineTo(to r2.Vec) {
	const shortest = 3 // pixels
	p.tip = to
	if len(p.line) == 0 {
		p.line = append(p.line, to)
		return
	}
	from := p.line[len(p.line)-1]
	if r2.Norm2(r2.Sub(to, from)) < shortest*shortest {
		return
	}
	step := [4]int16{int16(from.X), int16(from.Y), int16(to.X), int16(to.Y)}
	if p.drawn[step] {
		p.flush()
	}
	p.drawn[step] = true
	p.line = append(p.line, to)
	// The rasteriser slows down on long paths. Pieces overlap to hide the joint.
	if n := len(p.line); n > 256 {
		p.flush()
		p.line = append(p.line, from, to)
	}
}

// lift ends a line.
func (p *pen) lift() {
	if n := len(p.line); n > 0 && p.line[n-1] != p.tip {
		p.line = append(p.line, p.tip)
	}
	p.flush()
}

func (p *pen) flush() {
	if len(p.line) > 1 {
		p.canvas.stroke(p.colour, p.width, p.line...)
	}
	p.line = p.line[:0]
}
