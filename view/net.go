package view

import (
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/nets"
)

// Limits on a picture of a net.
const (
	maxNetVertices = 600
	maxNetLinks    = 2000
	maxNetPixels   = 60e6
)

// Sizes in pixels.
const (
	placeRadius  = 17
	netTextWidth = 190
	netLine      = 15
	netHeading   = 104
)

var netNameFont = typeface{14, xfont.WeightBold}

// NetOptions say how to draw a net.
type NetOptions struct {
	SVG   bool // and not PNG
	Plain bool // only names: no conditions, updates or functions
}

// Net draws a Petri net with its first marking.
func Net(w io.Writer, net *nets.Net, o NetOptions) error {
	if n := len(net.Places) + len(net.Transitions); n > maxNetVertices {
		return fmt.Errorf("the net has %d places and transitions, over the limit of %d for a picture", n, maxNetVertices)
	}
	f := newNetFigure(net, o.Plain)
	if len(f.links) > maxNetLinks {
		return fmt.Errorf("the net has %d arcs, over the limit of %d for a picture", len(f.links), maxNetLinks)
	}
	f.arrange()
	if o.SVG {
		s := &svgSheet{size: f.size}
		f.draw(s)
		_, err := io.WriteString(w, s.document())
		return err
	}
	if f.size.X*f.size.Y > maxNetPixels {
		return fmt.Errorf("the picture would be %.0f by %.0f pixels, too large for PNG; draw it as SVG", f.size.X, f.size.Y)
	}
	c := newCanvas(f.size.X, f.size.Y)
	f.draw(c)
	return png.Encode(w, c.pixels)
}

// netFigure is a net as a graph: its places are the first vertices, then its transitions.
type netFigure struct {
	netGraph
	net    *nets.Net
	groups []nets.Group
	labels [][]string // of each vertex: its name, and notes
	arcs   []netArc   // of each link
	layout *netLayout
	size   r2.Vec
	origin r2.Vec // of the layout, on the page
}

func newNetFigure(net *nets.Net, plain bool) *netFigure {
	f := &netFigure{net: net, groups: net.Groups()}
	add := func(name string, notes []string) (width, height float64) {
		name, _ = netNameFont.fit(name, 1.5*netTextWidth)
		label, width := []string{name}, netNameFont.width(name)
		for _, note := range notes {
			for _, line := range wrapNote(note) {
				if !plain {
					label, width = append(label, line), max(width, smallFont.width(line))
				}
			}
		}
		f.labels = append(f.labels, label)
		return width, float64(len(label)) * netLine
	}
	for p, place := range net.Places {
		width, height := add(place.Name, f.placeNotes(place))
		f.boxes = append(f.boxes, netBox{placeRadius, placeRadius + 7 + width, max(height, 2*placeRadius)})
		if place.Tokens > 0 {
			f.starts = append(f.starts, p)
		}
	}
	for _, t := range net.Transitions {
		width, height := add(t.Name, f.transitionNotes(t))
		half := math.Ceil(width/2) + 9
		f.link(len(f.boxes), t)
		f.boxes = append(f.boxes, netBox{half, half, height + 11})
	}
	return f
}

func noted(notes []string, prefix string, words ...string) []string {
	if len(words) == 0 {
		return notes
	}
	return append(notes, prefix+strings.Join(words, ", "))
}

func (f *netFigure) placeNotes(p nets.Place) (notes []string) {
	notes = noted(noted(nil, "law of ", p.Laws...), "runs ", p.Run...)
	for _, u := range p.Rates {
		notes = append(notes, fmt.Sprintf("d %s/dt = %v", f.net.Data[u.Field].Name, u.Value))
	}
	if p.Capacity > 1 || p.Capacity == 1 && !p.Input {
		notes = append(notes, fmt.Sprintf("at most %d", p.Capacity))
	}
	return notes
}

func (f *netFigure) transitionNotes(t nets.Transition) (notes []string) {
	if t.Priority != 0 {
		notes = append(notes, fmt.Sprintf("priority %d", t.Priority))
	}
	if t.After != nil {
		notes = append(notes, fmt.Sprintf("after %v s", t.After))
	}
	if t.When != nil {
		notes = append(notes, fmt.Sprintf("when %v", t.When))
	}
	notes = noted(notes, "if ", t.Enabling...)
	for _, u := range t.Set {
		field := f.net.Data[u.Field].Name
		if u.Place != nets.Subject {
			field = f.net.Places[u.Place].Name + "." + field
		}
		notes = append(notes, fmt.Sprintf("%s := %v", field, u.Value))
	}
	if most := 7; len(notes) > most {
		notes = append(notes[:most-1], "…")
	}
	return noted(notes, "calls ", t.Junction...)
}

// wrapNote breaks a note into at most four lines.
func wrapNote(note string) (lines []string) {
	for _, word := range strings.Fields(note) {
		if last := len(lines) - 1; last == 3 || last >= 0 && smallFont.width(lines[last]+" "+word) <= netTextWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i], _ = smallFont.fit(lines[i], 1.2*netTextWidth)
	}
	return lines
}

func (f *netFigure) arrange() {
	f.layout = f.layOut()
	keyWidth := 0.0
	for _, k := range f.key() {
		keyWidth += k.width()
	}
	width := math.Ceil(max(f.layout.width, keyWidth, min(titleFont.width(f.net.Name), 600)))
	f.size = r2.Vec{X: width + 2*pageMargin, Y: math.Ceil(f.layout.height) + netHeading + pageMargin}
	f.origin = r2.Vec{X: math.Round((f.size.X - f.layout.width) / 2), Y: f.size.Y - netHeading}
}

// centre returns where a spot is on the page.
func (f *netFigure) centre(s *netSpot) r2.Vec {
	return r2.Vec{X: f.origin.X + s.x, Y: f.origin.Y - s.y}
}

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
		if g := slices.IndexFunc(f.groups, func(g nets.Group) bool { return g.Name == p.Laws[0] }); len(p.Laws) > 1 {
			colour = palette[3]
		} else if g > 0 {
			colour = palette[4+(g-1)%6]
		}
		meaning, _ := smallFont.fit("law of "+strings.Join(p.Laws, " and "), netTextWidth)
		return placeStyle{meaning, colour, pale(colour), 4}
	case p.Input:
		return placeStyle{"input", palette[2], pale(palette[2]), 1.6}
	case p.Output:
		return placeStyle{"output", palette[1], pale(palette[1]), 1.6}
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
		if box := f.boxes[v]; v < len(f.net.Places) {
			f.style(f.net.Places[v]).draw(c, at, placeRadius)
			drawTokens(c, at, f.net.Places[v].Tokens)
			at.X, align = at.X+placeRadius+7, alignLeft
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
