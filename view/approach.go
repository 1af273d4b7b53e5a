package view

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
)

// Approach is the data of figure 8 of Austin and McCarragher: how fast a robot closed on
// obstacles, against the speed that its constraints allow.
type Approach struct {
	Name    string // of the robot
	Curve   constraint.Curve
	Samples []constraint.Sample
}

// approachHeight is the height in pixels that suits the panel.
const approachHeight = 320

// NewApproach measures a robot's track against the constraints of its world.
func NewApproach(b *Robot, set *constraint.Set, c constraint.Config) *Approach {
	a := &Approach{Name: b.Name, Curve: c.Curve()}
	for i := 1; i < len(b.Track); i++ {
		if from, to := b.Track[i-1], b.Track[i]; to.Time > from.Time {
			a.Samples = append(a.Samples, set.Measure(&c, from.Pose.Point(), to.Pose.Point(), to.Time-from.Time))
		}
	}
	return a
}

// draw fills a box of the page, with room above it for a heading and below for an axis.
func (a *Approach) draw(c *canvas, page r2.Box, letter rune, colour color.RGBA) {
	top, excess, nearest := 0.05, 0.0, 0.5
	for _, s := range a.Samples {
		if s.Speed > 0 {
			nearest = min(nearest, max(s.Distance, 0))
		}
		top, excess = max(top, s.Speed), max(excess, s.Speed-a.Curve.Speed(s.Distance))
	}
	top *= 1.15
	far := max(0.3, 1.5*(nearest+a.Curve.Distance(top)))
	p := &panel{c, page, r2.NewBox(0, 0, far, top)}
	across, up := ticks(0, far, far*80/page.Size().X), ticks(0, top, top/7)
	for _, t := range across {
		p.block(rule, p.x(t.value), page.Min.Y, 1, page.Size().Y)
	}
	for _, t := range up {
		p.block(rule, page.Min.X, p.y(t.value), page.Size().X, 1)
	}
	p.bottomAxis("distance to the constraint, Δx (m)", across)
	p.leftAxis("approach speed (m/s)", up)

	curve := func(of constraint.Curve, colour color.RGBA, width float64) {
		const pieces = 60
		line := make([]r2.Vec, pieces+1)
		for i := range line {
			speed := top * float64(i) / pieces
			line[i] = p.at(r2.Vec{X: of.Distance(speed), Y: speed})
		}
		p.stroke(colour, width, line...)
	}
	dash := func(colour color.RGBA, width float64) func(r2.Vec) {
		return func(at r2.Vec) { p.stroke(colour, width, r2.Sub(at, r2.Vec{X: 9}), r2.Add(at, r2.Vec{X: 9})) }
	}
	key := []keyEntry{
		{robotLabel(a.Name, 0), func(at r2.Vec) { p.disc(colour, at, 3) }},
		{fmt.Sprintf("constraint, τ = %.0f ms", a.Curve.Delay*1000), dash(ink, 2)},
	}
	curve(a.Curve, ink, 2)
	if a.Curve.Delay > 0 {
		curve(constraint.Curve{Accel: a.Curve.Accel}, pale(ink), 1.5)
		key = append(key, keyEntry{"without delay", dash(pale(ink), 1.5)})
	}
	drawn := map[[2]int]bool{}
	for _, s := range a.Samples {
		at := p.at(r2.Vec{X: max(s.Distance, 0), Y: s.Speed})
		if spot := [2]int{int(at.X / 2), int(at.Y / 2)}; s.Speed > 0 && s.Distance <= far && !drawn[spot] {
			drawn[spot] = true
			if s.Speed > a.Curve.Speed(s.Distance) {
				p.disc(alarm, at, 2.6)
			} else {
				p.disc(colour, at, 2.2)
			}
		}
	}
	verdict := keyEntry{label: "· never over the constraint"}
	if excess > 0 {
		verdict = keyEntry{fmt.Sprintf("over it by up to %.3f m/s", math.Ceil(excess*1000)/1000), func(at r2.Vec) { p.disc(alarm, at, 3) }}
	}
	p.border()
	p.heading(letter, "Approach speed", append(key, verdict))
}
