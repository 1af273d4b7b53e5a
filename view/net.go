package view

import (
	"fmt"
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
	labelStart   = 29 // from the centre of a place, clear of the arrows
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

// netFigure is a net as a graph. An input or output place has a vertex for each of its
// transitions, or its arcs would cross the whole page.
type netFigure struct {
	netGraph
	net    *nets.Net
	plain  bool
	groups []nets.Group
	places []*nets.Place // of each vertex; nil for a transition
	labels [][]string    // of each vertex: its name, and notes
	arcs   []netArc      // of each link
	layout *netLayout
	size   r2.Vec
	origin r2.Vec // of the layout, on the page
}

func newNetFigure(net *nets.Net, plain bool) *netFigure {
	f := &netFigure{net: net, plain: plain, groups: net.Groups()}
	for p, place := range net.Places {
		f.addPlace(p)
		if place.Tokens > 0 {
			f.starts = append(f.starts, p)
		}
	}
	used := make([]bool, len(net.Places))
	for _, t := range net.Transitions {
		v := len(f.boxes)
		width, height := f.addLabel(t.Name, f.transitionNotes(t))
		half := math.Ceil(width/2) + 9
		f.boxes = append(f.boxes, netBox{half, half, height + 11})
		f.places = append(f.places, nil)
		vertices := map[int]int{}
		for _, a := range slices.Concat(t.From, t.To, t.Read, t.Unless) {
			if _, known := vertices[a.Place]; known {
				continue
			}
			if place := net.Places[a.Place]; used[a.Place] && (place.Input || place.Output) && place.Tokens == 0 {
				vertices[a.Place] = f.addPlace(a.Place)
			} else {
				vertices[a.Place], used[a.Place] = a.Place, true
			}
		}
		f.link(v, t, vertices)
	}
	return f
}

func (f *netFigure) addPlace(p int) (vertex int) {
	place := &f.net.Places[p]
	width, height := f.addLabel(place.Name, f.placeNotes(*place))
	f.boxes = append(f.boxes, netBox{placeRadius, labelStart + width, max(height, 2*placeRadius)})
	f.places = append(f.places, place)
	return len(f.boxes) - 1
}

func (f *netFigure) addLabel(name string, notes []string) (width, height float64) {
	name, _ = netNameFont.fit(name, 1.5*netTextWidth)
	label, width := []string{name}, netNameFont.width(name)
	for _, note := range notes {
		for _, line := range wrapNote(note) {
			if !f.plain {
				label, width = append(label, line), max(width, smallFont.width(line))
			}
		}
	}
	f.labels = append(f.labels, label)
	return width, float64(len(label)) * netLine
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
