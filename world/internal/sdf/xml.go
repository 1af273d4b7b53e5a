package sdf

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// element is a part of an XML file. A nil one is empty.
type element struct {
	name, text string
	file       string
	line       int
	attributes []xml.Attr
	children   []*element
}

func (e *element) attribute(name string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return strings.TrimSpace(a.Value)
			}
		}
	}
	return ""
}

func (e *element) all(name string) (found []*element) {
	if e != nil {
		for _, c := range e.children {
			if c.name == name {
				found = append(found, c)
			}
		}
	}
	return found
}

func (e *element) child(name string) *element {
	if found := e.all(name); found != nil {
		return found[0]
	}
	return nil
}

// value returns the text of a child.
func (e *element) value(name string) string {
	if c := e.child(name); c != nil {
		return c.text
	}
	return ""
}

// needed lists the children that bear on obstacles. Others are dropped as they are read.
var needed = map[string][]string{
	"world":     {"model", "include", "frame", "joint", "population", "state"},
	"model":     {"model", "include", "frame", "joint", "link", "pose", "scale"},
	"link":      {"collision", "pose"},
	"joint":     {"child", "pose"},
	"collision": {"geometry", "pose"},
	"include":   {"uri", "name", "pose", "placement_frame"},
}

// harmless are children that SDF defines, and that are common or look like needed ones.
var harmless = []string{
	"visual", "inertial", "surface", "static", "plugin", "light", "wind", "namespace", "max_contacts",
	"self_collide", "kinematic", "gravity", "velocity", "acceleration", "wrench", "scene", "gui",
}

// unexpanded reports whether e is a macro, or a change to an included model.
func unexpanded(e *element) bool {
	return strings.HasPrefix(e.name, "xacro:") || e.name == "experimental:params"
}

// refuseUnexpanded fails if such a child of e may stand for an obstacle.
func (r *reader) refuseUnexpanded(e *element) {
	matters := func(c *element) bool { return c.name != "sensor" && !slices.Contains(harmless, c.name) }
	for _, c := range e.children {
		switch c.name {
		case "xacro:arg", "xacro:property", "xacro:macro":
			continue
		case "xacro:if", "xacro:unless", "experimental:params":
			if !slices.ContainsFunc(c.children, matters) {
				continue
			}
		}
		if c.name == "experimental:params" {
			r.unreadable(c, "<"+c.name+">", errors.New("make its changes in a copy of the model"))
		} else if unexpanded(c) {
			r.unreadable(c, "<"+c.name+">", errors.New("run the file through xacro first"))
		}
	}
}

// wanted reports whether to keep a child, and warns of one that was probably meant to count.
func (r *reader) wanted(parent, e *element) bool {
	names, listed := needed[parent.name]
	switch {
	case unexpanded(e):
		return true
	case !listed || slices.Contains(names, e.name) || strings.HasSuffix(e.file, ".config"):
		return true
	case !slices.Contains(harmless, e.name):
		if near, ok := suggest.Nearest(e.name, names); ok {
			r.warnf(e, "<%s> in <%s> is left out; did you mean <%s>?", e.name, parent.name, near)
		}
	}
	return false
}

// parse returns a file's top element. Like Gazebo, it accepts a bare "&", and "--" in a
// comment. A file that breaks a limit also fails the whole world.
func (r *reader) parse(name string, data []byte) (*element, error) {
	refuse := func(e *element, format string, args ...any) (*element, error) {
		r.failf(e, format, args...)
		return nil, r.err
	}
	root := &element{file: name, line: 1}
	r.bytes += len(data)
	if r.bytes > maxTotalSize {
		return refuse(root, "the world's files are over the limit of %d MiB in all", maxTotalSize>>20)
	}
	text, err := textfile.DecodeXML(name, data)
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(strings.NewReader(withoutComments(text)))
	decoder.Strict = false
	type level struct {
		*element
		content []byte
		dropped bool
	}
	open := []level{{element: root}}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		last := &open[len(open)-1]
		switch syntax, bad := errors.AsType[*xml.SyntaxError](err); {
		case bad:
			return nil, fmt.Errorf("%s:%d: this is not well-formed XML: %s", name, syntax.Line, syntax.Msg)
		case err == nil:
		case !errors.Is(err, io.EOF):
			return nil, fmt.Errorf("%s:%d: %w", name, line, err)
		case len(open) > 1:
			return nil, fmt.Errorf("%s:%d: the file ends before the <%s> of line %d is closed", name, line, last.name, last.line)
		case len(root.children) != 1:
			return nil, fmt.Errorf("%s:1: an SDF file is XML with one top element, and this has %d", name, len(root.children))
		default:
			return root.children[0], nil
		}
		switch t := token.(type) {
		case xml.Directive:
			if bytes.Contains(t, []byte("ENTITY")) {
				return refuse(&element{file: name, line: line}, "the file declares XML entities, which SDF does not have")
			}
		case xml.StartElement:
			e := &element{name: qualified(t.Name), file: name, line: line, attributes: t.Attr}
			keep := !last.dropped && r.wanted(last.element, e)
			if keep {
				last.children = append(last.children, e)
				r.elements += 1 + len(t.Attr)/4
			}
			if r.elements > maxElements {
				return refuse(e, "the world's files are over the limit of %d elements", maxElements)
			}
			open = append(open, level{element: e, dropped: !keep})
			if len(open) > maxNesting+1 {
				return refuse(e, "elements nest deeper than the limit of %d", maxNesting)
			}
		case xml.CharData:
			if !last.dropped && len(last.children) == 0 {
				last.content = append(last.content, t...)
			}
		case xml.EndElement:
			end := qualified(t.Name)
			if len(open) == 1 {
				return nil, fmt.Errorf("%s:%d: </%s> closes nothing", name, line, end)
			} else if end != last.name {
				return nil, fmt.Errorf("%s:%d: </%s> comes before the <%s> of line %d is closed", name, line, end, last.name, last.line)
			}
			last.text = string(bytes.TrimSpace(last.content))
			open = open[:len(open)-1]
		}
	}
}

func qualified(n xml.Name) string { return strings.TrimPrefix(n.Space+":"+n.Local, ":") }

// withoutComments keeps only the line ends of comments.
func withoutComments(text string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(text, "<!")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		if comment, ok := strings.CutPrefix(rest, "--"); ok {
			comment, text, ok = strings.Cut(comment, "-->")
			if !ok {
				return out.String() + "<!" + rest
			}
			out.WriteString(strings.Repeat("\n", strings.Count(comment, "\n")))
			continue
		}
		literal := 0
		if strings.HasPrefix(rest, "[CDATA[") {
			literal = strings.Index(rest, "]]>")
			if literal < 0 {
				literal = len(rest)
			}
		}
		out.WriteString("<!" + rest[:literal])
		text = rest[literal:]
	}
}

// numbers returns the n numbers in an element.
func (r *reader) numbers(e *element, n int) []float64 {
	values, words := make([]float64, n), strings.Fields(e.text)
	for i, word := range words[:min(n, len(words))] {
		x, err := strconv.ParseFloat(word, 64)
		switch {
		case strings.Contains(word, ","):
			r.failf(e, "<%s> has a comma in %s; numbers have a decimal point, and spaces between them", e.name, textfile.Quote(word))
		case err != nil || !(math.Abs(x) <= maxCoordinate):
			r.failf(e, "<%s> has %s, which is not a number within ±%.0f", e.name, textfile.Quote(word), maxCoordinate)
		default:
			values[i] = x
		}
	}
	if len(words) != n {
		r.failf(e, "<%s> has %d values, and needs %d", e.name, len(words), n)
	}
	return values
}

// sizes returns the numbers in a child, none of them negative, or SDF's defaults.
func (r *reader) sizes(e *element, name string, defaults ...float64) []float64 {
	c := e.child(name)
	if c == nil || c.text == "" {
		r.warnf(e, "<%s> has no <%s>, so it is taken as %s", e.name, name, strings.Trim(fmt.Sprint(defaults), "[]"))
		return defaults
	}
	values := r.numbers(c, len(defaults))
	if slices.Min(values) < 0 {
		r.failf(c, "<%s> must not be negative: %s", name, textfile.Quote(c.text))
		return defaults
	}
	return values
}

func vector(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
