package view

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func TestNothingInANetCoversABoxOrALabel(t *testing.T) {
	testenv.Long(t)
	for _, name := range netfile.Builtins() {
		net, err := netfile.Builtin(name)
		if err != nil {
			t.Fatal(err)
		}
		f := newNetFigure(net, false)
		f.arrange()
		ports := f.ports()
		for v, s := range f.layout.spots[:len(f.boxes)] {
			at := f.centre(s)
			box := r2.NewBox(at.X-s.left, at.Y-s.height/2, at.X+s.right, at.Y+s.height/2)
			if box.Min.X < 0 || box.Min.Y < 0 || box.Max.X > f.size.X || box.Max.Y > f.size.Y {
				t.Errorf("%s: %s is off the page", name, f.labels[v][0])
			}
			for w, o := range f.layout.spots[:v] {
				if o.x+o.right > s.x-s.left && s.x+s.right > o.x-o.left && math.Abs(o.y-s.y) < (o.height+s.height)/2 {
					t.Errorf("%s: %s covers %s", name, f.labels[v][0], f.labels[w][0])
				}
			}
			for i, link := range f.links {
				if !slices.Contains(link[:], v) && slices.ContainsFunc(f.curve(f.layout.routes[i], ports[i]), box.Contains) {
					t.Errorf("%s: an arc runs through %s", name, f.labels[v][0])
				}
			}
		}
	}
}

func TestANetsSVGIsWellFormedAndRepeats(t *testing.T) {
	net := &nets.Net{
		Name: "a < b & c", Places: []nets.Place{{Name: "</text>", Tokens: 12}, {Name: "alone"}},
		Transitions: []nets.Transition{{Name: "t", From: []nets.Arc{{Weight: 3}}, To: []nets.Arc{{Weight: 1}}, Unless: []nets.Arc{{Weight: 20}}}},
	}
	var first, second bytes.Buffer
	for _, w := range []*bytes.Buffer{&first, &second} {
		if err := Net(w, net, NetOptions{SVG: true}); err != nil {
			t.Fatal(err)
		}
	}
	var svg struct {
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal(first.Bytes(), &svg)
	if got := strings.Join(svg.Texts, "|"); err != nil || got != "a < b & c|3|20|12|</text>|alone|t" || first.String() != second.String() {
		t.Errorf("%s, %v", got, err)
	}
	net.Places = make([]nets.Place, maxNetVertices)
	if err := Net(&first, net, NetOptions{}); err == nil {
		t.Error("a net over the limit was drawn")
	}
}
