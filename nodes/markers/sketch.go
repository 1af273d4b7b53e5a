package markers

import (
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// sketch collects the markers of one picture.
type sketch struct {
	frame    string
	lifetime time.Duration
	markers  []*vm.Marker
	plates   brush // under the text
}

// add starts a marker at a height. Its stamp is zero, which asks for the latest transform.
func (s *sketch) add(namespace string, id, kind int32, z float64, c colour) *vm.Marker {
	m := &vm.Marker{
		Header: std_msgs.Header{FrameID: s.frame}, Ns: namespace, ID: id, Type: kind, Color: c,
		Pose:     gm.Pose{Position: gm.Point{Z: z}, Orientation: gm.Quaternion{W: 1}},
		Lifetime: builtin_interfaces.Duration(ros.Time(s.lifetime).Stamp()),
	}
	s.markers = append(s.markers, m)
	return m
}

// finish leaves out what rviz would report as an error: empty lists, and NaN.
func (s *sketch) finish() []vm.Marker {
	picture := make([]vm.Marker, 0, len(s.markers))
	infinite := func(p gm.Point) bool { return !(math.Abs(p.X)+math.Abs(p.Y)+math.Abs(p.Z) < math.MaxFloat32) }
	for _, m := range s.markers {
		listed := m.Type != vm.MarkerCylinder && m.Type != vm.MarkerCube && m.Type != vm.MarkerTextViewFacing
		if listed && len(m.Points) == 0 || infinite(m.Pose.Position) || infinite(gm.Point(m.Scale)) || slices.ContainsFunc(m.Points, infinite) {
			continue
		}
		picture = append(picture, *m)
	}
	return picture
}

func (s *sketch) cylinder(namespace string, id int32, d geom.Disc, height float64, c colour) {
	m := s.add(namespace, id, vm.MarkerCylinder, height/2, c)
	m.Pose.Position.X, m.Pose.Position.Y = d.Centre.X, d.Centre.Y
	m.Scale = gm.Vector3{X: 2 * d.Radius, Y: 2 * d.Radius, Z: height}
}

// lineWidth is the most characters on a line of text, and maxLines the most lines.
const lineWidth, maxLines = 30, 6

// text writes lines whose top is at a place when seen from above, on plates that keep them
// legible over walls. It returns their height.
func (s *sketch) text(namespace string, id int32, top r2.Vec, size float64, c colour, text string) float64 {
	lines := wrap(text)
	if len(lines) == 0 {
		return 0
	}
	height := size * float64(len(lines))
	m := s.add(namespace, id, vm.MarkerTextViewFacing, textLevel, c)
	m.Pose.Position.X, m.Pose.Position.Y = top.X, top.Y-height/2
	// rviz2 takes x as the width of a space. Without it a space is over half a metre wide.
	m.Scale, m.Text = gm.Vector3{X: size / 2, Z: size}, strings.Join(lines, "\n")
	if s.plates.Marker == nil {
		s.plates = s.brush("plates", plateLevel, veil)
	}
	half, y := size*halfWidth(lines), m.Pose.Position.Y
	s.plates.line(r2.Vec{X: top.X - half, Y: y}, r2.Vec{X: top.X + half, Y: y}, height)
	return height
}

// halfWidth guesses that of some lines, in units of a line's height.
func halfWidth(lines []string) (half float64) {
	for _, line := range lines {
		half = max(half, 0.15+0.23*float64(len(line)))
	}
	return half
}

// wrap breaks text into lines of ASCII, which is all that rviz has letters for.
func wrap(text string) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		word = strings.Map(func(r rune) rune {
			if r < ' ' || r > '~' {
				return '?'
			}
			return r
		}, word)
		word = word[:min(len(word), 2*lineWidth)]
		switch last := len(lines) - 1; {
		case last >= 0 && len(lines[last])+1+len(word) <= lineWidth:
			lines[last] += " " + word
		case len(lines) == maxLines:
			lines[last] += " ..."
			return lines
		default:
			lines = append(lines, word)
		}
	}
	return lines
}

// pen adds points to a marker: pairs to lines, and single ones to a strip or to dots.
type pen struct{ *vm.Marker }

func (s *sketch) pen(namespace string, id, kind int32, z, width float64, c colour) pen {
	m := s.add(namespace, id, kind, z, c)
	m.Scale.X = width
	if kind == vm.MarkerPoints {
		m.Scale.Y = width
	}
	return pen{m}
}

func (p pen) add(points ...r2.Vec) {
	for _, at := range points {
		p.Points = append(p.Points, gm.Point{X: at.X, Y: at.Y})
	}
}

// pieces is how many sides a circle has.
const pieces = 16

// brush paints flat shapes, any number of them in one marker.
type brush struct{ pen }

func (s *sketch) brush(namespace string, z float64, c colour) brush {
	m := s.add(namespace, 0, vm.MarkerTriangleList, z, c)
	m.Scale = gm.Vector3{X: 1, Y: 1, Z: 1}
	return brush{pen{m}}
}

// triangle turns its face upward, since rviz draws only one side.
func (b brush) triangle(p, q, r r2.Vec) {
	if r2.Cross(r2.Sub(q, p), r2.Sub(r, p)) < 0 {
		q, r = r, q
	}
	b.add(p, q, r)
}

// band paints from one pose to another, as far as half to each side.
func (b brush) band(from, to geom.Pose, half float64) {
	left, right := r2.Vec{Y: half}, r2.Vec{Y: -half}
	b.triangle(from.Apply(left), from.Apply(right), to.Apply(right))
	b.triangle(from.Apply(left), to.Apply(right), to.Apply(left))
}

func (b brush) line(from, to r2.Vec, width float64) {
	b.band(facing(from, geom.Bearing(from, to)), facing(to, geom.Bearing(from, to)), width/2)
}

func (b brush) arrow(from, to r2.Vec, width float64) {
	tip, head := facing(to, geom.Bearing(from, to)), min(3.5*width, geom.Distance(from, to))
	b.line(from, tip.Apply(r2.Vec{X: -head}), width)
	b.triangle(to, tip.Apply(r2.Vec{X: -head, Y: head / 2}), tip.Apply(r2.Vec{X: -head, Y: -head / 2}))
}

func (b brush) disc(centre r2.Vec, radius float64) {
	for i := range pieces {
		b.triangle(centre, along(centre, 2*math.Pi*float64(i)/pieces, radius), along(centre, 2*math.Pi*float64(i+1)/pieces, radius))
	}
}

func (b brush) ring(centre r2.Vec, radius, width float64) {
	on := func(i int) geom.Pose {
		angle := 2 * math.Pi * float64(i) / pieces
		return facing(along(centre, angle, radius), angle+math.Pi/2)
	}
	for i := range pieces {
		b.band(on(i), on(i+1), width/2)
	}
}

func facing(p r2.Vec, heading float64) geom.Pose { return geom.Pose{X: p.X, Y: p.Y, Heading: heading} }

func along(from r2.Vec, heading, distance float64) r2.Vec {
	return r2.Add(from, r2.Scale(distance, geom.Direction(heading)))
}
