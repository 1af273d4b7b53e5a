package view

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"
)

// panel is a box of the page that shows a box of data.
type panel struct {
	*canvas
	page, data r2.Box
}

func (p *panel) x(x float64) float64 {
	return p.page.Min.X + (x-p.data.Min.X)/(p.data.Max.X-p.data.Min.X)*(p.page.Max.X-p.page.Min.X)
}

func (p *panel) y(y float64) float64 {
	return p.page.Min.Y + (y-p.data.Min.Y)/(p.data.Max.Y-p.data.Min.Y)*(p.page.Max.Y-p.page.Min.Y)
}

func (p *panel) at(v r2.Vec) r2.Vec { return r2.Vec{X: p.x(v.X), Y: p.y(v.Y)} }

type tick struct {
	value float64
	label string
}

// ticks returns round numbers from low to high, at least the given step apart.
func ticks(low, high, least float64) []tick {
	power := math.Floor(math.Log10(least))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	var all []tick
	for i := int64(math.Ceil(low/step - 1e-9)); float64(i) <= high/step+1e-9; i++ {
		value := float64(i) * step
		label := strconv.FormatFloat(math.Abs(value), 'f', decimals, 64)
		if i < 0 {
			label = "−" + label
		}
		all = append(all, tick{value, label})
	}
	return all
}

// tickGutter returns the room that a vertical axis over a range needs.
func tickGutter(low, high float64) float64 {
	widest := 0.0
	for _, t := range ticks(low, high, (high-low)/20) {
		widest = max(widest, tickFont.width(t.label))
	}
	return math.Ceil(widest) + 40
}

func (p *panel) bottomAxis(label string, ticks []tick) {
	bottom := p.page.Min.Y
	for _, t := range ticks {
		p.block(faintInk, p.x(t.value), bottom-6, 1, 6)
		p.write(tickFont, faintInk, r2.Vec{X: p.x(t.value), Y: bottom - 17}, alignCentre, t.label)
	}
	p.write(labelFont, ink, r2.Vec{X: p.page.Center().X, Y: bottom - 40}, alignCentre, label)
}

func (p *panel) leftAxis(label string, ticks []tick) {
	left, widest := p.page.Min.X, 0.0
	for _, t := range ticks {
		p.block(faintInk, left-6, p.y(t.value), 6, 1)
		p.write(tickFont, faintInk, r2.Vec{X: left - 10, Y: p.y(t.value)}, alignRight, t.label)
		widest = max(widest, tickFont.width(t.label))
	}
	p.writeUpward(labelFont, ink, r2.Vec{X: left - widest - 28, Y: p.page.Center().Y}, label)
}

// timeAxis also rules the panel, so it comes before the data.
func (p *panel) timeAxis() {
	unit, seconds := timeUnit(p.data.Max.X)
	end := p.data.Max.X / seconds
	marks := ticks(0, end, end*70/p.page.Size().X)
	for i := range marks {
		marks[i].value *= seconds
		p.block(rule, p.x(marks[i].value), p.page.Min.Y, 1, p.page.Size().Y)
	}
	p.bottomAxis("time ("+unit+")", marks)
}

func timeUnit(duration float64) (name string, seconds float64) {
	switch {
	case duration > 4*3600:
		return "h", 3600
	case duration > 1200:
		return "min", 60
	}
	return "s", 1
}

func (p *panel) border() {
	low, high, size := p.page.Min, p.page.Max, p.page.Size()
	p.block(faintInk, low.X-1, low.Y-1, size.X+2, 1)
	p.block(faintInk, low.X-1, high.Y, size.X+2, 1)
	p.block(faintInk, low.X-1, low.Y, 1, size.Y)
	p.block(faintInk, high.X, low.Y, 1, size.Y)
}

// keyEntry explains a symbol, which draw puts around a centre.
type keyEntry struct {
	label string
	draw  func(centre r2.Vec)
}

// lineKey explains a line.
func (c *canvas) lineKey(label string, colour color.RGBA, width float64) keyEntry {
	half := r2.Vec{X: 9}
	return keyEntry{label, func(at r2.Vec) { c.stroke(colour, width, r2.Sub(at, half), r2.Add(at, half)) }}
}

func (e keyEntry) width() float64 {
	if e.draw == nil {
		return tickFont.width(e.label) + 14
	}
	return 23 + tickFont.width(e.label) + 14
}

// wrapKey breaks a key into lines of a width. There is always one.
func wrapKey(key []keyEntry, width float64) (lines [][]keyEntry) {
	first, used := 0, 0.0
	for i, entry := range key {
		used += entry.width()
		if used > width+pageMargin && i > first {
			lines, first, used = append(lines, key[first:i]), i, entry.width()
		}
	}
	return append(lines, key[first:])
}

// heading writes the panel's name above it, and its key below that.
func (p *panel) heading(letter rune, name string, key []keyEntry) {
	lines := wrapKey(key, p.page.Size().X)
	top := p.page.Max.Y + keyLine*float64(len(lines)-1)
	p.write(headingFont, ink, r2.Vec{X: p.page.Min.X, Y: top + 46}, alignLeft, fmt.Sprintf("(%c) %s", letter, name))
	for i, line := range lines {
		at := r2.Vec{X: p.page.Min.X, Y: top + 18 - keyLine*float64(i)}
		for _, entry := range line {
			text := at
			if entry.draw != nil {
				entry.draw(r2.Add(at, r2.Vec{X: 9}))
				text.X += 23
			}
			p.write(tickFont, faintInk, text, alignLeft, entry.label)
			at.X += entry.width()
		}
	}
}
