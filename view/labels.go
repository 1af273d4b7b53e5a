package view

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// mostLabels is the most stretches of track that get their label.
const mostLabels = 40

func around(centre, half r2.Vec) r2.Box {
	return r2.Box{Min: r2.Sub(centre, half), Max: r2.Add(centre, half)}
}

// nameStarts puts each name beside its robot's start, and returns the boxes that robots
// and names take up.
func (f *figure) nameStarts(p *floorPanel) (taken []r2.Box) {
	for _, b := range f.Robots {
		if n, r := len(b.Track), b.Radius*p.scale; n > 0 {
			for _, s := range []Sample{b.Track[0], b.Track[n-1]} {
				taken = append(taken, around(p.at(s.Pose.Point()), r2.Vec{X: r, Y: r}))
			}
		}
	}
	for i, b := range f.Robots {
		if len(b.Track) > 0 {
			taken = append(taken, p.label(f.names[i], robotColour(i), p.at(b.Track[0].Pose.Point()), b.Radius*p.scale+5, taken))
		}
	}
	return taken
}

// labelStretches writes each label once, beside the middle of the first stretch that has it.
func (f *figure) labelStretches(p *floorPanel, taken []r2.Box) {
	var middles []Sample
	written := map[string]bool{"": true}
	for _, b := range f.Robots {
		for from, to := 0, 0; from < len(b.Track); from = to {
			for to < len(b.Track) && b.Track[to].Label == b.Track[from].Label {
				to++
			}
			if middle := b.Track[(from+to)/2]; !written[middle.Label] && len(middles) < mostLabels {
				written[middle.Label] = true
				middles = append(middles, middle)
			}
		}
	}
	if len(middles) == 0 {
		return
	}
	for _, b := range f.Robots {
		var last r2.Vec
		for _, s := range b.Track {
			if at := p.at(s.Pose.Point()); geom.Distance(at, last) > 6 {
				taken = append(taken, around(at, r2.Vec{X: 3, Y: 3}))
				last = at
			}
		}
	}
	if f.World != nil {
		// A label on a wall would pass for a door.
		for _, wall := range f.World.Walls {
			a, b := p.at(wall.A), p.at(wall.B)
			for along, length := 0.0, geom.Distance(a, b); along < length; along += 6 {
				taken = append(taken, around(geom.Lerp(a, b, along/length), r2.Vec{X: 3, Y: 4}))
			}
		}
	}
	for _, s := range middles {
		text, _ := tickFont.fit(s.Label, nameWidth)
		taken = append(taken, p.label(text, f.clientColour(s.Client), p.at(s.Pose.Point()), 5, taken))
	}
}

// label writes a text beside a place, on a side where it hides nothing that is taken if
// there is one, and returns its box.
func (p *floorPanel) label(text string, colour color.RGBA, at r2.Vec, gap float64, taken []r2.Box) (best r2.Box) {
	half, least := r2.Vec{X: tickFont.width(text)/2 + 3, Y: 9}, math.Inf(1)
	for _, side := range []r2.Vec{{Y: 1}, {Y: -1}, {X: 1}, {X: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}} {
		box := around(r2.Add(at, r2.Vec{X: side.X * (half.X + gap), Y: side.Y * (half.Y + gap)}), half)
		cost := 10 * (overlap(box, box) - overlap(box, p.page))
		for _, t := range taken {
			cost += overlap(box, t)
		}
		if cost < least {
			best, least = box, cost
		}
	}
	for x := best.Min.X; x < best.Max.X; x++ {
		p.column(int(x), best.Min.Y, best.Max.Y, paper, 0.85)
	}
	p.write(tickFont, colour, best.Center(), alignCentre, text)
	return best
}

// overlap returns the area that two boxes have in common.
func overlap(a, b r2.Box) float64 {
	return max(0, min(a.Max.X, b.Max.X)-max(a.Min.X, b.Min.X)) * max(0, min(a.Max.Y, b.Max.Y)-max(a.Min.Y, b.Min.Y))
}
