package gazebo

import (
	"bytes"
	"encoding/xml"
	"math"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// sdfVersion is read by every Gazebo from Fortress on.
const sdfVersion = "1.9"

// element is a part of an XML file. A nil one is left out.
type element struct {
	name, text string
	attributes [][2]string
	children   []*element
}

func tag(name string, children ...*element) *element { return &element{name: name, children: children} }

func named(kind, name string, children ...*element) *element {
	return tag(kind, children...).with("name", name)
}

func text(name, value string) *element { return &element{name: name, text: value} }

// numbers keeps nanometres, and as many digits of what is smaller than one.
func numbers(name string, values ...float64) *element {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strconv.FormatFloat(v+0, 'g', 9, 64) // adding zero drops the sign of -0
		if math.Abs(v) >= 1 {
			words[i] = strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 9, 64), "0"), ".")
		}
	}
	return text(name, strings.Join(words, " "))
}

func pose(p geom.Pose, z float64) *element { return numbers("pose", p.X, p.Y, z, 0, 0, p.Heading) }

// system returns the plug-in of one of Gazebo's own systems.
func system(file, class string, parameters ...*element) *element {
	return tag("plugin", parameters...).with("filename", "gz-sim-"+file+"-system").with("name", "gz::sim::systems::"+class)
}

func (e *element) with(attribute, value string) *element {
	e.attributes = append(e.attributes, [2]string{attribute, value})
	return e
}

func (e *element) add(children ...*element) *element {
	e.children = append(e.children, children...)
	return e
}

// unmapped marks a model that package world leaves out of a map.
func (e *element) unmapped() *element { return e.with("switchyard:unmapped", "true") }

func sdfFile(top *element) []byte {
	return xmlFile(tag("sdf", top).with("version", sdfVersion).with("xmlns:switchyard", "urn:switchyard"))
}

func xmlFile(top *element) []byte {
	out := bytes.NewBufferString(xml.Header)
	top.write(out, 0)
	return out.Bytes()
}

func (e *element) write(out *bytes.Buffer, depth int) {
	if e == nil {
		return
	}
	escape := func(s string) { _ = xml.EscapeText(out, []byte(s)) } // a buffer does not fail
	indent := strings.Repeat("  ", depth)
	out.WriteString(indent + "<" + e.name)
	for _, a := range e.attributes {
		out.WriteString(" " + a[0] + `="`)
		escape(a[1])
		out.WriteString(`"`)
	}
	out.WriteString(">")
	escape(e.text)
	if len(e.children) > 0 {
		out.WriteString("\n")
		for _, c := range e.children {
			c.write(out, depth+1)
		}
		out.WriteString(indent)
	}
	out.WriteString("</" + e.name + ">\n")
}

func box(x, y, z float64) *element { return tag("geometry", tag("box", numbers("size", x, y, z))) }

func sphere(radius float64) *element {
	return tag("geometry", tag("sphere", numbers("radius", radius)))
}

func cylinder(radius, length float64) *element {
	return tag("geometry", tag("cylinder", numbers("radius", radius), numbers("length", length)))
}

type colour [3]float64

func (c colour) material() *element {
	return tag("material", numbers("ambient", c[0], c[1], c[2], 1), numbers("diffuse", c[0], c[1], c[2], 1))
}

func friction(mu float64) *element {
	return tag("surface", tag("friction", tag("ode", numbers("mu", mu), numbers("mu2", mu))))
}
