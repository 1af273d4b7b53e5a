package view

import (
	"fmt"
	"html"
	"image/color"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/gonum/spatial/r2"
)

// sheet is what a net is drawn on: a canvas, or an svgSheet.
type sheet interface {
	stroke(colour color.RGBA, width float64, points ...r2.Vec)
	polygon(colour color.RGBA, points ...r2.Vec)
	disc(colour color.RGBA, centre r2.Vec, radius float64)
	write(t typeface, colour color.RGBA, anchor r2.Vec, align alignment, s string)
}

// svgSheet collects SVG elements. Like a canvas, it measures from the bottom left corner.
type svgSheet struct {
	body strings.Builder
	size r2.Vec
}

func (s *svgSheet) document() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`font-family="Liberation Sans, Arial, Helvetica, sans-serif" stroke-linejoin="round">`+"\n"+
		`<rect width="100%%" height="100%%" fill="white"/>`+"\n%s</svg>\n", s.size.X, s.size.Y, s.body.String())
}

func svgColour(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func (s *svgSheet) points(points []r2.Vec) string {
	pairs := make([]string, len(points))
	for i, p := range points {
		pairs[i] = fmt.Sprintf("%.1f,%.1f", p.X, s.size.Y-p.Y)
	}
	return strings.Join(pairs, " ")
}

func (s *svgSheet) stroke(colour color.RGBA, width float64, points ...r2.Vec) {
	fmt.Fprintf(&s.body, `<polyline fill="none" stroke="%s" stroke-width="%g" points="%s"/>`+"\n", svgColour(colour), width, s.points(points))
}

func (s *svgSheet) polygon(colour color.RGBA, points ...r2.Vec) {
	fmt.Fprintf(&s.body, `<polygon fill="%s" points="%s"/>`+"\n", svgColour(colour), s.points(points))
}

func (s *svgSheet) disc(colour color.RGBA, centre r2.Vec, radius float64) {
	fmt.Fprintf(&s.body, `<circle fill="%s" cx="%.1f" cy="%.1f" r="%g"/>`+"\n", svgColour(colour), centre.X, s.size.Y-centre.Y, radius)
}

func (s *svgSheet) write(t typeface, colour color.RGBA, anchor r2.Vec, align alignment, text string) {
	weight := "normal"
	if t.weight == xfont.WeightBold {
		weight = "bold"
	}
	fmt.Fprintf(&s.body, `<text x="%.1f" y="%.1f" font-size="%g" font-weight="%s" text-anchor="%s" fill="%s">%s</text>`+"\n",
		anchor.X, s.size.Y-anchor.Y+0.35*t.size, t.size, weight, []string{"start", "middle", "end"}[int(2*align)], svgColour(colour), html.EscapeString(text))
}
