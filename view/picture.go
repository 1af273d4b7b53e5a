package view

import (
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Sizes in pixels.
const (
	pageWidth    = 1600
	pageMargin   = 30
	titleHeight  = 70
	headingSpace = 66 // above a panel, for its heading and its key
	axisSpace    = 66 // below a panel
	keyLine      = 20 // for each line of a key after the first
	nameWidth    = 150
)

// Picture draws a run as a PNG image 1600 pixels wide. A run that took no time
// has only its map.
func Picture(w io.Writer, run *Run) error {
	if err := run.validate(); err != nil {
		return fmt.Errorf("cannot draw the run: %w", err)
	}
	return png.Encode(w, newFigure(run).draw().pixels)
}

// figure is a run and the places of its panels on the page.
type figure struct {
	*Run
	names    []string // as they can be written
	clients  []string // of all robots, each once
	laned    []int    // the robots in the panel of sectors
	duration float64
	area     r2.Box // of the floor that is shown

	height float64
	// A box is zero for a panel that is left out.
	floor, occupancy, tracking, approach, poseError r2.Box
	charts                                          []chart
}

// chart is a panel other than the map.
type chart struct {
	box    *r2.Box
	height float64
	draw   func(c *canvas, letter rune)
}

func newFigure(run *Run) *figure {
	f := &figure{Run: run, duration: run.duration(), area: shownArea(run)}
	for i := range run.Robots {
		f.names = append(f.names, robotLabel(run.Robots[i].Name, i))
		if len(run.Robots[i].Clients) == 0 {
			f.laned = append(f.laned, i)
		}
		for _, name := range run.Robots[i].Clients {
			if !slices.Contains(f.clients, name) {
				f.clients = append(f.clients, name)
			}
		}
	}
	f.arrange()
	return f
}

// arrange puts a wide map above the panels over time, and a tall one beside them.
func (f *figure) arrange() {
	// Boxes are first placed down from a top edge at zero.
	place := func(left, right, top, height float64) r2.Box {
		return r2.Box{Min: r2.Vec{X: left, Y: top - headingSpace - height}, Max: r2.Vec{X: right, Y: top - headingSpace}}
	}
	keySpace := func(width float64) float64 {
		return keyLine * float64(len(wrapKey(f.floorKey(new(floorPanel)), width))-1)
	}
	f.chooseCharts()
	timeHeight := 0.0
	for _, c := range f.charts {
		timeHeight += headingSpace + c.height + axisSpace
	}
	size := f.area.Size()
	aspect := size.X / size.Y
	mapGutter := tickGutter(f.area.Min.Y, f.area.Max.Y)
	timeGutter := f.timeGutter()

	left, right, top := float64(pageMargin), float64(pageWidth-pageMargin), float64(-titleHeight)
	if timeHeight > 0 && (aspect < 0.75 || aspect < 1.3 && len(f.Robots) <= 6) {
		height := max(timeHeight-headingSpace-axisSpace, 640)
		width := math.Round(clamp(height*aspect, 440, 680))
		f.floor = place(left+mapGutter, left+mapGutter+width, top-keySpace(width), math.Round(min(height, max(width/aspect, 640))))
		left = f.floor.Max.X + pageMargin + timeGutter
	} else {
		left += max(mapGutter, timeGutter)
		f.floor = place(left, right, top-keySpace(right-left), math.Round(clamp((right-left)/aspect, 160, 700+min(500, 25*float64(len(f.Robots))))))
		top = f.floor.Min.Y - axisSpace
	}
	bottom := f.floor.Min.Y
	for _, c := range f.charts {
		*c.box = place(left, right, top, c.height)
		top, bottom = c.box.Min.Y-axisSpace, min(bottom, c.box.Min.Y)
	}
	f.height = axisSpace + 10 - bottom
	f.floor = f.floor.Add(r2.Vec{Y: f.height})
	for _, c := range f.charts {
		*c.box = c.box.Add(r2.Vec{Y: f.height})
	}
}

// chooseCharts leaves out those that have nothing to show.
func (f *figure) chooseCharts() {
	add := func(c chart, shows func(Robot) bool) {
		if f.duration > 0 && slices.ContainsFunc(f.Robots, shows) {
			f.charts = append(f.charts, c)
		}
	}
	n := float64(len(f.laned))
	lanes := min(n*math.Round(clamp(520/n, 13, 220)), 2000)
	add(chart{&f.occupancy, lanes, f.drawOccupancy}, func(b Robot) bool { return len(b.Holds) > 0 && len(b.Clients) == 0 })
	add(chart{&f.tracking, 240, f.drawTracking}, func(b Robot) bool { return len(b.Errors) > 0 })
	approaches := func(b Robot) bool { return b.Approach != nil }
	add(chart{&f.approach, approachHeight, func(c *canvas, letter rune) {
		i := slices.IndexFunc(f.Robots, approaches)
		f.Robots[i].Approach.draw(c, f.approach, letter, robotColour(i))
	}}, approaches)
	add(chart{&f.poseError, 240, f.drawPoseError}, func(b Robot) bool { return len(b.Fixes) > 0 })
}

// timeGutter returns the room needed to the left of the panels over time.
func (f *figure) timeGutter() float64 {
	widest := 0.0
	for _, name := range f.names {
		widest = max(widest, labelFont.width(name))
	}
	return math.Ceil(max(widest+stationGutter+8, 70))
}

func (f *figure) draw() *canvas {
	c := newCanvas(pageWidth, f.height)
	title, _ := titleFont.fit(f.Title, pageWidth-2*pageMargin-420)
	line := f.height - 42
	c.write(titleFont, ink, r2.Vec{X: pageMargin, Y: line}, alignLeft, title)
	c.write(labelFont, faintInk, r2.Vec{X: pageWidth - pageMargin, Y: line}, alignRight, f.summary())

	f.drawFloor(c)
	for i, chart := range f.charts {
		chart.draw(c, 'b'+rune(i))
	}
	return c
}

func (f *figure) summary() string {
	count := func(n int, noun string) string {
		switch n {
		case 0:
			return "no " + noun
		case 1:
			return "1 " + noun
		}
		return fmt.Sprintf("%d %ss", n, noun)
	}
	took := "nothing was driven"
	if f.duration > 0 {
		unit, seconds := timeUnit(f.duration)
		took = fmt.Sprintf("%.1f %s", f.duration/seconds, unit)
	}
	return count(len(f.Robots), "robot") + "  ·  " + took + "  ·  " + count(len(f.Contacts), "contact")
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }
