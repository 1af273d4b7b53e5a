package view

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// mostNamed is the most robots whose names go on the map.
const mostNamed = 24

// shownArea returns a box around the known world and all that the robots did.
func shownArea(run *Run) r2.Box {
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	add := func(pad float64, points ...r2.Vec) {
		for _, p := range points {
			low = r2.Vec{X: min(low.X, p.X-pad), Y: min(low.Y, p.Y-pad)}
			high = r2.Vec{X: max(high.X, p.X+pad), Y: max(high.Y, p.Y+pad)}
		}
	}
	if w := run.World; w != nil {
		if w.Grid != nil {
			add(0, knownOutline(w.Grid)...)
		}
		for _, wall := range w.Walls {
			add(0, wall.A, wall.B)
		}
		for _, pillar := range w.Pillars {
			add(pillar.Radius, pillar.Centre)
		}
	}
	add(0, run.Contacts...)
	for i := range run.Obstacles {
		o := &run.Obstacles[i]
		_, track := obstacleTrack(o, run.duration())
		for _, edge := range o.Edges() {
			for _, by := range track {
				add(o.Radius, r2.Add(edge.A, by), r2.Add(edge.B, by))
			}
		}
	}
	for i := range run.Robots {
		b := &run.Robots[i]
		add(b.Radius, b.Goals...)
		for _, path := range b.Planned {
			add(b.Radius, path...)
		}
		for _, s := range b.Track {
			add(b.Radius, s.Pose.Point())
		}
		for _, fix := range b.Fixes {
			add(0, fix.Reckoned, fix.Estimated)
		}
	}
	if low.X > high.X {
		add(1, r2.Vec{})
	}
	pad := max(0.02*max(high.X-low.X, high.Y-low.Y), 0.3)
	add(pad, low, high)
	return r2.Box{Min: low, Max: high}
}

// floorPanel is a panel with one scale for both axes.
type floorPanel struct {
	panel
	scale float64 // pixels a metre
}

func newFloorPanel(c *canvas, page, area r2.Box) *floorPanel {
	size := page.Size()
	scale := min(size.X/area.Size().X, size.Y/area.Size().Y)
	half := r2.Scale(0.5/scale, size)
	return &floorPanel{panel{c, page, r2.Box{Min: r2.Sub(area.Center(), half), Max: r2.Add(area.Center(), half)}}, scale}
}

func (f *figure) drawFloor(c *canvas) {
	p := newFloorPanel(c, f.floor, f.area)
	p.drawWorld(f.World)
	f.drawUnmapped(p)

	// Lines and marks get finer as the floor fills.
	weight := clamp(1.25-float64(len(f.Robots))/150, 0.65, 1.2)
	for i := range f.Robots {
		pen := p.newPen(pale(robotColour(i)), 5*weight)
		for _, path := range f.Robots[i].Planned {
			for _, v := range path {
				pen.lineTo(p.at(v))
			}
			pen.lift()
		}
	}
	f.drawBeliefs(p) // under the true tracks, which hide an estimate that is right
	for i := range f.Robots {
		if len(f.Robots[i].Clients) > 0 {
			f.drawContest(p, f.Robots[i].Track, 2.5*weight)
			continue
		}
		pen := p.newPen(robotColour(i), 1.5*weight)
		for _, s := range f.Robots[i].Track {
			pen.lineTo(p.at(s.Pose.Point()))
		}
		pen.lift()
	}
	for i, b := range f.Robots {
		if n := len(b.Track); n > 0 {
			p.robot(robotColour(i), paper, p.pose(b.Track[0].Pose), b.Radius*p.scale)
		}
	}
	for i, b := range f.Robots {
		end := func() {
			if n := len(b.Track); n > 1 {
				p.robot(robotColour(i), mix(paper, robotColour(i), 0.6), p.pose(b.Track[n-1].Pose), b.Radius*p.scale)
			}
		}
		end()
		size := clamp(0.55*b.Radius*p.scale, 3.5, 7)
		for _, goal := range b.Goals {
			p.goal(robotColour(i), p.at(goal), size)
		}
		if b.Radius*p.scale < 1.5*size { // The mark would hide the robot.
			end()
		}
	}
	if len(f.Robots) <= mostNamed {
		f.labelStretches(p, f.nameStarts(p))
	}
	for _, contact := range f.Contacts {
		p.contact(p.at(contact))
	}

	step := max(75, tickGutter(p.data.Min.X, p.data.Max.X)) / p.scale
	p.bottomAxis("x (m)", ticks(p.data.Min.X, p.data.Max.X, step))
	p.leftAxis("y (m)", ticks(p.data.Min.Y, p.data.Max.Y, step))
	p.border()
	p.heading('a', "Paths", f.floorKey(p))
}

// drawContest draws a track in the colours of the clients that won. A client that
// only turns the robot leaves a dot.
func (f *figure) drawContest(p *floorPanel, track []Sample, width float64) {
	pens, dots := map[string]*pen{}, map[[2]int]color.RGBA{}
	var order [][2]int
	for len(track) > 1 {
		name, last := track[0].Client, 1
		for last < len(track)-1 && track[last].Client == name {
			last++
		}
		if pens[name] == nil {
			pens[name] = p.newPen(f.clientColour(name), width)
		}
		for _, s := range track[:last+1] {
			pens[name].lineTo(p.at(s.Pose.Point()))
		}
		pens[name].lift()
		at := p.at(track[0].Pose.Point())
		if name != "" && last <= 2 {
			pixel := [2]int{int(at.X), int(at.Y)}
			if _, known := dots[pixel]; !known {
				order = append(order, pixel)
			}
			dots[pixel] = f.clientColour(name)
		}
		track = track[last:]
	}
	for _, pixel := range order {
		p.disc(dots[pixel], r2.Vec{X: float64(pixel[0]) + 0.5, Y: float64(pixel[1]) + 0.5}, 0.9*width)
	}
}

// clientColour starts after the first robot's colour, which marks its start and end.
func (f *figure) clientColour(name string) color.RGBA {
	if i := slices.Index(f.clients, name); i >= 0 {
		return palette[(i+1)%len(palette)]
	}
	return faintInk
}

func (f *figure) floorKey(p *floorPanel) []keyEntry {
	colour, half := robotColour(0), r2.Vec{X: 9}
	var key []keyEntry
	add := func(label string, has func(Robot) bool, draw func(r2.Vec)) {
		if slices.ContainsFunc(f.Robots, has) {
			key = append(key, keyEntry{label, draw})
		}
	}
	drove := func(b Robot) bool { return len(b.Track) > 1 }
	add("planned", func(b Robot) bool { return len(b.Planned) > 0 }, func(at r2.Vec) { p.stroke(pale(colour), 6, r2.Sub(at, half), r2.Add(at, half)) })
	add("driven", func(b Robot) bool { return drove(b) && len(b.Clients) == 0 }, func(at r2.Vec) { p.stroke(colour, 2, r2.Sub(at, half), r2.Add(at, half)) })
	for _, name := range f.clients {
		label, _ := tickFont.fit(name, nameWidth)
		key = append(key, p.lineKey(label, f.clientColour(name), 3))
	}
	f.eachBelief(func(b belief, _ []Robot) { key = append(key, p.lineKey(b.name, b.colour, 1.2)) })
	key = append(key, f.unmappedKey(p)...)
	add("start", func(b Robot) bool { return len(b.Track) > 0 }, func(at r2.Vec) { p.robot(colour, paper, geom.Pose{X: at.X, Y: at.Y}, 7) })
	add("end", drove, func(at r2.Vec) { p.robot(colour, mix(paper, colour, 0.6), geom.Pose{X: at.X, Y: at.Y}, 7) })
	add("goal", func(b Robot) bool { return len(b.Goals) > 0 }, func(at r2.Vec) { p.goal(colour, at, 6) })
	if len(f.Contacts) > 0 {
		key = append(key, keyEntry{"contact", p.contact})
	}
	return key
}

func (p *floorPanel) pose(pose geom.Pose) geom.Pose {
	return geom.Pose{X: p.x(pose.X), Y: p.y(pose.Y), Heading: pose.Heading}
}

// robot draws a disc to scale, unless it would be too small to see.
func (c *canvas) robot(rim, fill color.RGBA, pose geom.Pose, radius float64) {
	radius = max(radius, 2.5)
	width := min(radius/2.5, 2)
	c.disc(rim, pose.Point(), radius)
	c.disc(fill, pose.Point(), radius-width)
	if radius > 5 {
		c.stroke(rim, width, pose.Point(), pose.Apply(r2.Vec{X: radius - width/2}))
	}
}

func (c *canvas) goal(colour color.RGBA, at r2.Vec, size float64) {
	diamond := func(colour color.RGBA, size float64) {
		x, y := r2.Vec{X: size}, r2.Vec{Y: size}
		c.polygon(colour, r2.Add(at, x), r2.Add(at, y), r2.Sub(at, x), r2.Sub(at, y))
	}
	diamond(paper, size*1.25)
	diamond(mix(colour, ink, 0.25), size)
}

func (c *canvas) contact(at r2.Vec) {
	c.disc(paper, at, 10.5)
	c.ring(alarm, 2, at, 8.5)
	for _, arm := range []r2.Vec{{X: 6, Y: 6}, {X: 6, Y: -6}} {
		c.stroke(alarm, 2.5, r2.Sub(at, arm), r2.Add(at, arm))
	}
}
