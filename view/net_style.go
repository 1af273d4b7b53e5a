package view

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/nets"
)

// placeStyle is the look of a kind of place.
type placeStyle struct {
	meaning    string
	edge, fill color.RGBA
	border     float64
}

func (s placeStyle) width() float64 { return 24 + smallFont.width(s.meaning) + 18 }

func (s placeStyle) draw(c sheet, at r2.Vec, radius float64) {
	c.disc(s.edge, at, radius)
	c.disc(s.fill, at, radius-s.border*min(1, radius/12))
}

func (f *netFigure) style(p nets.Place) placeStyle {
	switch {
	case len(p.Laws) > 0: // thick, as in the paper
		colour := palette[0]
		g := slices.IndexFunc(f.groups, func(g nets.Group) bool { return g.Name == p.Laws[0] })
		if len(p.Laws) > 1 {
			colour = palette[3]
		} else if g > 0 {
			colour = palette[4+(g-1)%6]
		}
		meaning, _ := smallFont.fit("law of "+strings.Join(p.Laws, " and "), netTextWidth)
		return placeStyle{meaning, colour, pale(colour), 4}
	case p.Input:
		return placeStyle{"input, drawn at each use", palette[2], pale(palette[2]), 1.6}
	case p.Output:
		return placeStyle{"output, drawn at each use", palette[1], pale(palette[1]), 1.6}
	case p.Final:
		return placeStyle{"final", ink, unknown, 3}
	}
	return placeStyle{"", ink, paper, 1.6}
}

func (f *netFigure) key() (styles []placeStyle) {
	for _, p := range f.net.Places {
		if s := f.style(p); s.meaning != "" && !slices.Contains(styles, s) && len(styles) < 12 {
			styles = append(styles, s)
		}
	}
	return styles
}

func (f *netFigure) draw(c sheet) {
	title, _ := titleFont.fit(f.net.Name, f.size.X-2*pageMargin)
	c.write(titleFont, ink, r2.Vec{X: pageMargin, Y: f.size.Y - 36}, alignLeft, title)
	at := r2.Vec{X: pageMargin + 9, Y: f.size.Y - 72}
	for _, s := range f.key() {
		s.draw(c, at, 9)
		c.write(smallFont, faintInk, r2.Vec{X: at.X + 15, Y: at.Y}, alignLeft, s.meaning)
		at.X += s.width()
	}
	f.drawArcs(c)
	for v, label := range f.labels {
		at, align := f.centre(f.layout.spots[v]), alignCentre
		if box, place := f.boxes[v], f.places[v]; place != nil {
			f.style(*place).draw(c, at, placeRadius)
			drawTokens(c, at, place.Tokens)
			at.X, align = at.X+labelStart, alignLeft
		} else {
			for inset, colour := range []color.RGBA{faintInk, mix(paper, rule, 0.6)} {
				x, y := box.right-float64(inset), box.height/2-float64(inset)
				c.polygon(colour, r2.Vec{X: at.X - x, Y: at.Y - y}, r2.Vec{X: at.X + x, Y: at.Y - y}, r2.Vec{X: at.X + x, Y: at.Y + y}, r2.Vec{X: at.X - x, Y: at.Y + y})
			}
		}
		at.Y += float64(len(label)-1) * netLine / 2
		c.write(netNameFont, ink, at, align, label[0])
		for _, note := range label[1:] {
			at.Y -= netLine
			c.write(smallFont, obstacle, at, align, note)
		}
	}
}

func drawTokens(c sheet, at r2.Vec, n int) {
	switch {
	case n == 1:
		c.disc(ink, at, 5.5)
	case n <= 4:
		for i := range n {
			c.disc(ink, r2.Add(at, polar(6.5, 2*math.Pi*float64(i)/float64(n))), 3.6)
		}
	default:
		font := smallFont
		font.size *= min(1, 1.7*placeRadius/font.width(fmt.Sprint(n)))
		c.write(font, ink, at, alignCentre, fmt.Sprint(n))
	}
}
