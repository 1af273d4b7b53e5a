package view

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/nets"
)

// netArc is the look of a link.
type netArc struct {
	start, end netTip
	weight     int
	colour     color.RGBA
}

type netTip int

const (
	noTip netTip = iota
	arrowTip
	ringTip // of an inhibitor arc
)

// link adds the arcs of the transition that is vertex v. An arc that takes tokens and one
// that gives as many back are one line with two heads; one that only reads has none.
func (f *netFigure) link(v int, t nets.Transition, vertices map[int]int) {
	add := func(from, to int, a netArc) { f.links, f.arcs = append(f.links, [2]int{from, to}), append(f.arcs, a) }
	for _, a := range t.From {
		arc := netArc{noTip, arrowTip, a.Weight, obstacle}
		if nets.Weight(t.To, a.Place) == a.Weight {
			arc.start = arrowTip
		}
		add(vertices[a.Place], v, arc)
	}
	for _, a := range t.To {
		if nets.Weight(t.From, a.Place) != a.Weight {
			add(v, vertices[a.Place], netArc{noTip, arrowTip, a.Weight, obstacle})
		}
	}
	for _, a := range t.Read {
		add(vertices[a.Place], v, netArc{noTip, noTip, a.Weight, palette[4]})
	}
	for _, a := range t.Unless {
		add(vertices[a.Place], v, netArc{noTip, ringTip, a.Weight, alarm})
	}
}

// netPort is where a link meets a vertex, and the way that it leaves.
type netPort struct{ at, out r2.Vec }

// ports returns those of both ends of each link. They are spread along the top and the
// bottom of a vertex in the order of where their links go.
func (f *netFigure) ports() [][2]netPort {
	type end struct {
		link, which int
		toward      float64
	}
	sides := make([][]end, 2*len(f.boxes))
	for i, route := range f.layout.routes {
		for which, pair := range [][2]*netSpot{{route[0], route[1]}, {route[len(route)-1], route[len(route)-2]}} {
			side := 2*f.links[i][which] + (pair[1].row-pair[0].row+1)/2
			sides[side] = append(sides[side], end{i, which, pair[1].x - pair[0].x})
		}
	}
	ports := make([][2]netPort, len(f.links))
	for side, ends := range sides {
		slices.SortStableFunc(ends, func(a, b end) int { return cmp.Compare(a.toward, b.toward) })
		v, up, n := side/2, float64(1-side%2*2), float64(len(ends))
		centre, box := f.centre(f.layout.spots[v]), f.boxes[v]
		reach, x := box.right-8, math.Inf(-1)
		spacing := min(16, 2*reach/n)
		for i, e := range ends {
			offset := float64(i) - (n-1)/2
			x = clamp(e.toward, max(x+spacing, -reach), reach-(n-1-float64(i))*spacing)
			port := netPort{r2.Add(centre, r2.Vec{X: x, Y: up * box.height / 2}), r2.Vec{Y: up}}
			if f.places[v] != nil {
				sin, cos := math.Sincos(offset * min(0.6, 2.1/n))
				port.out = r2.Vec{X: sin, Y: up * cos}
				port.at = r2.Add(centre, r2.Scale(placeRadius, port.out))
			}
			ports[e.link][e.which] = port
		}
	}
	return ports
}

// curve returns the line of a link: upright within the rows, and a Bézier curve between them.
func (f *netFigure) curve(route []*netSpot, ports [2]netPort) []r2.Vec {
	const stem, pieces = 9, 24 // a stem is straight, for the tip to sit on
	down := float64(route[1].row - route[0].row)
	// edge returns where the line leaves the row of a spot, going up (1) or down (-1).
	edge := func(i int, up float64) netPort {
		at := f.centre(route[i])
		rim := at.Y + up*route[i].band/2
		if route[i].bend {
			return netPort{r2.Vec{X: at.X, Y: rim}, r2.Vec{Y: up}}
		}
		port := ports[min(i, 1)]
		at = r2.Add(port.at, r2.Scale(stem, port.out))
		if (rim-at.Y)*up > 0 {
			return netPort{r2.Vec{X: at.X, Y: rim}, r2.Vec{Y: up}}
		}
		return netPort{at, port.out}
	}
	points := []r2.Vec{ports[0].at, r2.Add(ports[0].at, r2.Scale(stem, ports[0].out))}
	for i := range route[1:] {
		a, d := edge(i, -down), edge(i+1, down)
		pull := 0.45 * math.Abs(a.at.Y-d.at.Y)
		b, c := r2.Add(a.at, r2.Scale(pull, a.out)), r2.Add(d.at, r2.Scale(pull, d.out))
		for k := range pieces + 1 {
			t := float64(k) / pieces
			u := 1 - t
			points = append(points, r2.Add(r2.Add(r2.Scale(u*u*u, a.at), r2.Scale(3*u*u*t, b)), r2.Add(r2.Scale(3*u*t*t, c), r2.Scale(t*t*t, d.at))))
		}
	}
	points = append(points, r2.Add(ports[1].at, r2.Scale(stem, ports[1].out)), ports[1].at)
	return slices.CompactFunc(points, func(a, b r2.Vec) bool { return r2.Norm(r2.Sub(a, b)) < 0.1 })
}

func (f *netFigure) drawArcs(c sheet) {
	ports := f.ports()
	weights := make([]r2.Vec, len(f.arcs))
	for i, arc := range f.arcs {
		points := f.curve(f.layout.routes[i], ports[i])
		c.stroke(arc.colour, 1.2, points...)
		// Near the transition, since the middle is where arcs cross.
		weights[i] = points[min(5, len(points)/2)]
		if f.places[f.links[i][0]] != nil {
			weights[i] = points[max(len(points)-8, len(points)/2)]
		}
		for which, tip := range []netTip{arc.start, arc.end} {
			port := ports[i][which]
			base, across := r2.Add(port.at, r2.Scale(9, port.out)), r2.Vec{X: -3.8 * port.out.Y, Y: 3.8 * port.out.X}
			middle := r2.Add(port.at, r2.Scale(5, port.out))
			switch tip {
			case ringTip:
				c.disc(arc.colour, middle, 5)
				c.disc(paper, middle, 3.6)
			case arrowTip:
				c.polygon(arc.colour, port.at, r2.Add(base, across), r2.Sub(base, across))
			}
		}
	}
	for i, arc := range f.arcs {
		text := strconv.Itoa(arc.weight)
		if arc.weight > 1 {
			c.disc(paper, weights[i], min(smallFont.width(text)/2+4, 14))
			c.write(smallFont, ink, weights[i], alignCentre, text)
		}
	}
}
