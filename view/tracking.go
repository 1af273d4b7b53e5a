package view

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

func (f *figure) drawTracking(c *canvas, letter rune) {
	const cm = 100
	worst, who := -1.0, 0
	var margins []float64
	for i, b := range f.Robots {
		for _, s := range b.Errors {
			if math.Abs(s.Lateral) > worst {
				worst, who = math.Abs(s.Lateral), i
			}
		}
		if b.Margin > 0 && len(b.Errors) > 0 {
			margins = append(margins, b.Margin)
		}
	}
	slices.Sort(margins)
	margins = slices.Compact(margins)
	if len(margins) > 2 {
		margins = []float64{margins[0], margins[len(margins)-1]}
	}
	reach := 1.15 * slices.Max(append([]float64{worst, 0.001}, margins...))

	p := &panel{c, f.tracking, r2.NewBox(0, -reach, f.duration, reach)}
	p.timeAxis()
	marks := ticks(-reach*cm, reach*cm, reach*cm/5)
	for i := range marks {
		marks[i].value /= cm
		p.block(rule, p.page.Min.X, p.y(marks[i].value), p.page.Size().X, 1)
	}
	p.leftAxis("left of the path (cm)", marks)
	for i := range f.Robots {
		p.trace(f.Robots[i].Errors, robotColour(i), clamp(2-float64(len(f.Robots))/40, 1, 2))
	}

	var key []keyEntry
	for _, margin := range margins {
		for _, y := range []float64{p.y(margin), p.y(-margin)} {
			p.dashes(ink, r2.Vec{X: p.page.Min.X, Y: y}, r2.Vec{X: p.page.Max.X, Y: y})
		}
	}
	if len(margins) > 0 {
		label := fmt.Sprintf("margin, %.4g cm", margins[0]*cm)
		if len(margins) > 1 {
			label = fmt.Sprintf("margins, %.4g to %.4g cm", margins[0]*cm, margins[1]*cm)
		}
		key = append(key, keyEntry{label, func(at r2.Vec) { p.dashes(ink, r2.Sub(at, r2.Vec{X: 9}), r2.Add(at, r2.Vec{X: 10})) }})
	}
	p.border()
	p.heading(letter, "Tracking error", append(key, keyEntry{label: fmt.Sprintf("largest: %.2f cm, by %s", worst*cm, f.names[who])}))
}

// trace draws a line through the samples as the range that it covers in each
// column of pixels.
func (p *panel) trace(samples []ErrorSample, colour color.RGBA, width float64) {
	if len(samples) == 0 {
		return
	}
	place := func(s ErrorSample) r2.Vec {
		return r2.Vec{X: min(p.x(s.Time), p.page.Max.X-0.5), Y: p.y(s.Lateral)}
	}
	from := place(samples[0])
	column, low, high := math.Floor(from.X), from.Y, from.Y
	paint := func() {
		p.column(int(column), low-width/2, high+width/2, colour, 0.85)
		if high-low > width { // A steep line needs its width across.
			p.column(int(min(column+1, p.page.Max.X-1)), low, high, colour, 0.85*(width-1))
		}
	}
	for _, s := range samples[1:] {
		to := place(s)
		for to.X >= column+1 {
			edge := from.Y + (to.Y-from.Y)*(column+1-from.X)/(to.X-from.X)
			low, high = min(low, edge), max(high, edge)
			paint()
			column, low, high = column+1, edge, edge
		}
		from, low, high = to, min(low, to.Y), max(high, to.Y)
	}
	paint()
}
