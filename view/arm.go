package view

import (
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// ArmRun is what [ArmPicture] draws.
type ArmRun struct {
	Title, Summary  string
	OnBase, Surface bool
	Events          []ArmEvent

	samples       []ArmSample
	seen, thinned int // one sample in 1<<thinned is kept
}

// ArmEvent is an instant to point out.
type ArmEvent struct {
	Time float64
	Name string
}

// ArmSample is the arm at an instant.
type ArmSample struct {
	Time          float64
	Law           string
	Angle, Torque [6]float64
	Factors       [3]float64 // rad from the shoulder's, the elbow's and the wrist's singularity
	Force, Wanted float64    // N; Wanted is NaN if no law asks for a force
	Joints        [5]r3.Vec  // from the shoulder to the tip
}

// Add records a sample. A long run is thinned out, so that its memory is bounded.
func (r *ArmRun) Add(s ArmSample) {
	const most = 1 << 15
	r.seen++
	if (r.seen-1)%(1<<r.thinned) != 0 {
		return
	}
	r.samples = append(r.samples, s)
	if len(r.samples) == most {
		for i := range most / 2 {
			r.samples[i] = r.samples[2*i]
		}
		r.samples, r.thinned = r.samples[:most/2], r.thinned+1
	}
}

var armLaws = []string{"CPA", "CPARC", "CHP", "CHE", "CIMP", "coupled"}

func lawColour(law string) color.RGBA {
	if i := slices.Index(armLaws, law); i > 0 {
		return robotColour(i - 1)
	} else if i == 0 {
		return faintInk
	}
	return alarm // on the brakes
}

// curve is one line of a plot over time.
type curve struct {
	label string
	value func(*ArmSample) float64
}

type armPlot struct {
	name, unit string
	curves     []curve
}

func (r *ArmRun) plots() (plots []armPlot) {
	each := func(value func(*ArmSample, int) float64, labels ...string) (curves []curve) {
		for i, label := range labels {
			curves = append(curves, curve{label, func(s *ArmSample) float64 { return value(s, i) }})
		}
		return curves
	}
	joints := []string{"joint 1", "2", "3", "4", "5", "6"}
	if r.Surface {
		plots = append(plots, armPlot{"Force on the surface", "N", []curve{
			{"true, friction included", func(s *ArmSample) float64 { return s.Force }}, {"wanted", func(s *ArmSample) float64 { return s.Wanted }},
		}})
	}
	return append(plots,
		armPlot{"Distance from the singularities", "rad", each(func(s *ArmSample, i int) float64 { return s.Factors[i] }, "shoulder", "elbow", "wrist")},
		armPlot{"Motor torques", "N·m", each(func(s *ArmSample, i int) float64 { return s.Torque[i] }, joints...)},
		armPlot{"Joint angles", "rad", each(func(s *ArmSample, i int) float64 { return s.Angle[i] }, joints...)})
}

// ArmPicture draws a run of the arm as a PNG image: where the tool went, and plots over time
// on the colours of the control laws.
func ArmPicture(w io.Writer, r *ArmRun) error {
	const plotHeight, sideWidth, gutter = 170, 440, 80
	if len(r.samples) < 2 {
		return errors.New("cannot draw a run that took no time")
	}
	plots := r.plots()
	rows := float64(len(plots)) * (headingSpace + plotHeight + axisSpace)
	c := newCanvas(pageWidth, titleHeight+rows)
	title, _ := titleFont.fit(r.Title, pageWidth-2*pageMargin-420)
	c.write(titleFont, ink, r2.Vec{X: pageMargin, Y: rows + 28}, alignLeft, title)
	c.write(labelFont, faintInk, r2.Vec{X: pageWidth - pageMargin, Y: rows + 28}, alignRight, r.Summary)

	side := func(row float64) r2.Box {
		return r2.NewBox(pageMargin+gutter, row*rows/2+axisSpace, pageMargin+gutter+sideWidth, (row+1)*rows/2-headingSpace)
	}
	r.drawSpace(c, side(1), 'a', "From above", "y (m)", func(v r3.Vec) r2.Vec { return r2.Vec{X: v.X, Y: v.Y} })
	r.drawSpace(c, side(0), 'b', "From the side", "z (m)", func(v r3.Vec) r2.Vec { return r2.Vec{X: v.X, Y: v.Z} })
	for i, plot := range plots {
		top := rows - float64(i)*(headingSpace+plotHeight+axisSpace) - headingSpace
		r.drawPlot(c, r2.NewBox(2*pageMargin+2*gutter+sideWidth, top-plotHeight, pageWidth-pageMargin, top), 'c'+rune(i), plot)
	}
	return png.Encode(w, c.pixels)
}

func lineKey(c *canvas, label string, colour color.RGBA) keyEntry {
	return keyEntry{label, func(at r2.Vec) { c.block(colour, at.X-9, at.Y-2, 18, 4) }}
}

// spans calls f with each run of samples under one law, and the first sample of the next.
func (r *ArmRun) spans(f func(law string, samples []ArmSample)) {
	first := 0
	for i, s := range r.samples {
		if s.Law != r.samples[first].Law || i == len(r.samples)-1 {
			f(r.samples[first].Law, r.samples[first:i+1])
			first = i
		}
	}
}

func (r *ArmRun) drawPlot(c *canvas, page r2.Box, letter rune, plot armPlot) {
	low, high := 0.0, 1e-3
	for i := range r.samples {
		for _, line := range plot.curves {
			if v := line.value(&r.samples[i]); !math.IsNaN(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	low, high = low-0.05*(high-low), high+0.2*(high-low)
	p := &panel{c, page, r2.NewBox(0, low, r.samples[len(r.samples)-1].Time, high)}
	r.spans(func(law string, s []ArmSample) {
		left, right := p.x(s[0].Time), p.x(s[len(s)-1].Time)
		p.block(mix(paper, lawColour(law), 0.13), left, page.Min.Y, math.Floor(right)-math.Floor(left), page.Size().Y)
		p.block(lawColour(law), left, page.Max.Y-18, math.Floor(right)-math.Floor(left), 18)
		if law == "" {
			law = "brakes"
		}
		if smallFont.width(law) < right-left {
			p.write(smallFont, paper, r2.Vec{X: (left + right) / 2, Y: page.Max.Y - 9}, alignCentre, law)
		}
	})
	p.bottomAxis("time (s)", ticks(0, p.data.Max.X, p.data.Max.X/14))
	p.leftAxis(plot.unit, ticks(low, high, (high-low)/6))
	p.block(faintInk, page.Min.X, p.y(0), page.Size().X, 1)
	var key []keyEntry
	for i, line := range plot.curves {
		var points []ErrorSample
		for k := range r.samples {
			if v := line.value(&r.samples[k]); !math.IsNaN(v) {
				points = append(points, ErrorSample{Time: r.samples[k].Time, Lateral: v})
			} else {
				p.trace(points, robotColour(i), 1.8)
				points = points[:0]
			}
		}
		p.trace(points, robotColour(i), 1.8)
		key = append(key, lineKey(c, line.label, robotColour(i)))
	}
	for i, e := range r.Events {
		p.dashes(ink, r2.Vec{X: p.x(e.Time), Y: page.Min.Y}, r2.Vec{X: p.x(e.Time), Y: page.Max.Y})
		if letter == 'c' && i < 3 {
			key = append(key, keyEntry{label: fmt.Sprintf("%s at %.2f s", e.Name, e.Time)})
		}
	}
	p.border()
	p.heading(letter, plot.name, key)
}

// drawSpace draws the tip's way in the colours of the laws, and the arm at the start, at
// each event and at the end.
func (r *ArmRun) drawSpace(c *canvas, page r2.Box, letter rune, name, axis string, project func(r3.Vec) r2.Vec) {
	low := project(r.samples[0].Joints[0])
	high := low
	for i := range r.samples {
		for _, joint := range r.samples[i].Joints {
			v := project(joint)
			low, high = r2.Vec{X: min(low.X, v.X), Y: min(low.Y, v.Y)}, r2.Vec{X: max(high.X, v.X), Y: max(high.Y, v.Y)}
		}
	}
	size, centre := page.Size(), r2.Scale(0.5, r2.Add(low, high))
	half := r2.Scale(0.56*max((high.X-low.X)/size.X, (high.Y-low.Y)/size.Y, 1e-4), size)
	p := &panel{c, page, r2.Box{Min: r2.Sub(centre, half), Max: r2.Add(centre, half)}}
	p.bottomAxis("x (m)", ticks(p.data.Min.X, p.data.Max.X, half.X/3.5))
	p.leftAxis(axis, ticks(p.data.Min.Y, p.data.Max.Y, half.X/3.5))

	skeleton := func(s *ArmSample, colour color.RGBA) {
		var points []r2.Vec
		for _, joint := range s.Joints {
			points = append(points, p.at(project(joint)))
		}
		p.stroke(colour, 4, points...)
		for _, at := range points[:len(points)-1] {
			p.disc(colour, at, 5)
		}
	}
	skeleton(&r.samples[0], rule)
	for _, e := range r.Events {
		if i := slices.IndexFunc(r.samples, func(s ArmSample) bool { return s.Time >= e.Time }); i >= 0 {
			skeleton(&r.samples[i], waiting)
		}
	}
	skeleton(&r.samples[len(r.samples)-1], pale(ink))
	var key []keyEntry
	r.spans(func(law string, samples []ArmSample) {
		way := func(joint int, colour color.RGBA, width float64) {
			pen := c.newPen(colour, width)
			for i := range samples {
				pen.lineTo(p.at(project(samples[i].Joints[joint])))
			}
			pen.lift()
		}
		way(4, lawColour(law), 3)
		if r.OnBase {
			way(0, ink, 1)
		}
		if law != "" && !slices.ContainsFunc(key, func(k keyEntry) bool { return k.label == law }) {
			key = append(key, lineKey(c, law, lawColour(law)))
		}
	})
	if letter != 'a' {
		key = []keyEntry{lineKey(c, "start", rule), lineKey(c, "at an event", waiting), lineKey(c, "end", pale(ink))}
		if r.OnBase {
			key = append(key, keyEntry{"shoulder's way", func(at r2.Vec) { c.block(ink, at.X-9, at.Y, 18, 1) }})
		}
	}
	p.border()
	p.heading(letter, name, key)
}
