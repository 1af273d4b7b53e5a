package view

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// belief is one of a robot's two notions of its place.
type belief struct {
	name   string
	colour color.RGBA
	held   func(Robot) bool
	place  func(Fix) r2.Vec
}

var beliefs = []belief{
	{"dead reckoning", reckoned, func(b Robot) bool { return len(b.Fixes) > 0 }, func(f Fix) r2.Vec { return f.Reckoned }},
	{"estimated", ink, func(b Robot) bool { return len(b.Fixes) > 0 && b.Localized }, func(f Fix) r2.Vec { return f.Estimated }},
}

// eachBelief calls do for each belief that some robot has, with the robots that do.
func (f *figure) eachBelief(do func(belief, []Robot)) {
	for _, b := range beliefs {
		if robots := slices.DeleteFunc(slices.Clone(f.Robots), func(r Robot) bool { return !b.held(r) }); len(robots) > 0 {
			do(b, robots)
		}
	}
}

func (f *figure) drawBeliefs(p *floorPanel) {
	f.eachBelief(func(b belief, robots []Robot) {
		pen := p.newPen(b.colour, 1)
		for _, r := range robots {
			for _, fix := range r.Fixes {
				pen.lineTo(p.at(b.place(fix)))
			}
			pen.lift()
			p.disc(b.colour, pen.tip, 2.5)
		}
	})
}

func (f *figure) drawPoseError(c *canvas, letter rune) {
	page := f.poseError
	type series struct {
		samples []ErrorSample
		colour  color.RGBA
	}
	var all []series
	var key []keyEntry
	top := 0.01
	f.eachBelief(func(b belief, robots []Robot) {
		worst := 0.0
		for _, r := range robots {
			var samples []ErrorSample
			for _, fix := range r.Fixes {
				off := geom.Distance(fix.True, b.place(fix))
				samples = append(samples, ErrorSample{fix.Time, off})
				worst = max(worst, off)
			}
			all = append(all, series{append(samples, ErrorSample{f.duration, samples[len(samples)-1].Lateral}), b.colour})
		}
		top, key = max(top, worst), append(key, c.lineKey(fmt.Sprintf("%s, at most %.3f m", b.name, worst), b.colour, 2))
	})
	p := &panel{c, page, r2.NewBox(0, -0.02*top, f.duration, 1.1*top)}
	p.timeAxis()
	marks := ticks(0, 1.1*top, top/8)
	for _, mark := range marks {
		p.block(rule, page.Min.X, p.y(mark.value), page.Size().X, 1)
	}
	p.leftAxis("from the true place (m)", marks)
	for _, s := range all {
		p.trace(s.samples, s.colour, 2)
	}
	p.border()
	p.heading(letter, "Pose error", key)
}
