package view

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"
)

// stationGutter is the room in pixels for sector numbers, between a name and its lane.
const stationGutter = 38

func (f *figure) drawOccupancy(c *canvas, letter rune) {
	p := &panel{c, f.occupancy, r2.NewBox(0, 0, f.duration, 1)}
	p.timeAxis()
	height := p.page.Size().Y / float64(len(f.laned))
	numbered := height >= 40
	font, nameAt := labelFont, p.page.Min.X-8
	if numbered {
		nameAt -= stationGutter - 8
	} else if height < 18 {
		font = smallFont
	}
	every := int(math.Ceil(font.size / height))
	for row, i := range f.laned {
		top := p.page.Max.Y - float64(row)*height
		if row > 0 && height >= 6 {
			p.block(mix(rule, faintInk, min(height/300, 0.3)), p.page.Min.X, top, p.page.Size().X, 1)
		}
		l := newLane(p, &f.Robots[i], top-height, top)
		l.draw(robotColour(i))
		if row%every == 0 {
			p.write(font, robotColour(i), r2.Vec{X: nameAt, Y: top - height/2}, alignRight, f.names[i])
		}
		if numbered && len(f.Robots[i].Holds) > 0 {
			l.number()
		}
	}
	p.border()
	swatch := func(colour color.RGBA) func(r2.Vec) {
		return func(at r2.Vec) { p.block(colour, at.X-9, at.Y-6, 18, 12) }
	}
	p.heading(letter, "Sectors held, by number within the lap", []keyEntry{
		{"shared with another route", swatch(robotColour(0))},
		{"private", swatch(pale(robotColour(0)))},
		{"waiting", swatch(mix(paper, waiting, waitingOpacity))},
	})
}

const waitingOpacity = 0.6

// lane is one robot's strip of the panel, with stations counting up it.
type lane struct {
	*panel
	robot       *Robot
	bottom, top float64
	lap         int // the last station
}

func newLane(p *panel, b *Robot, bottom, top float64) *lane {
	l := &lane{panel: p, robot: b, bottom: bottom, top: top, lap: max(1, len(b.Shared))}
	for _, h := range b.Holds {
		l.lap = max(l.lap, h.From, h.To)
	}
	return l
}

// station returns the height of station k on the page.
func (l *lane) station(k int) float64 {
	pad := (l.top - l.bottom) / 10
	return l.bottom + pad + float64(k)/float64(l.lap)*(l.top-l.bottom-2*pad)
}

func (l *lane) number() {
	for _, k := range []int{0, l.lap} {
		label := strconv.Itoa(k)
		if k >= 10_000 {
			label = strconv.Itoa(k/1000) + "k"
		}
		l.block(faintInk, l.page.Min.X-4, l.station(k), 4, 1)
		y := clamp(l.station(k), l.bottom+7, l.top-7)
		l.write(smallFont, faintInk, r2.Vec{X: l.page.Min.X - 7, Y: y}, alignRight, label)
	}
}

// draw paints each column of pixels with all that was held during its time.
func (l *lane) draw(colour color.RGBA) {
	holds := l.robot.Holds
	if len(holds) == 0 {
		return
	}
	floor := math.Floor(l.bottom)
	held, shared := make(coverage, int(l.top-floor)+1), make(coverage, int(l.top-floor)+1)
	thinnest := min(2.5, (l.top-l.bottom)/2)
	cover := func(c coverage, from, to int) {
		low, high := l.station(from)-floor, l.station(to)-floor
		grow := max(0, thinnest-(high-low)) / 2
		c.add(low-grow, high+grow)
	}
	run := func(from, to int, allShared bool) {
		cover(held, from, to)
		if allShared {
			cover(shared, from, to)
			return
		}
		// Neighbours are covered as one, or a seam would show between them.
		for k, end := from, min(to, len(l.robot.Shared)); k < end; k++ {
			first := k
			for k < end && l.robot.Shared[k] {
				k++
			}
			if k > first {
				cover(shared, first, k)
			}
		}
	}

	columns := int(l.page.Size().X)
	period := l.data.Max.X / float64(columns)
	for column := range columns {
		begin, end := float64(column)*period, float64(column+1)*period
		for len(holds) > 1 && holds[1].Time <= begin {
			holds = holds[1:]
		}
		clear(held)
		clear(shared)
		waited := 0.0
		for i := 0; i < len(holds) && holds[i].Time < end; i++ {
			h, until := holds[i], end
			if i+1 < len(holds) {
				until = min(end, holds[i+1].Time)
			}
			if h.Waiting {
				waited += until - max(begin, h.Time)
			}
			if h.To < h.From {
				run(h.From, l.lap, h.Shared)
				h.From = 0
			}
			run(h.From, h.To, h.Shared)
		}
		x := int(l.page.Min.X) + column
		if waited > 0 {
			// The root keeps a short wait in a long run visible.
			l.column(x, l.bottom+min(1, thinnest/2), l.top, waiting, waitingOpacity*math.Sqrt(min(waited/period, 1)))
		}
		for row := range held {
			if held[row] > 0 {
				l.blend(x, int(floor)+row, pale(colour), held[row])
				l.blend(x, int(floor)+row, colour, shared[row])
			}
		}
	}
}

// coverage is how much of each pixel in a column is covered.
type coverage []float64

func (c coverage) add(low, high float64) {
	for row := max(0, int(low)); row < len(c) && float64(row) < high; row++ {
		c[row] = max(c[row], min(high, float64(row+1))-max(low, float64(row)))
	}
}
