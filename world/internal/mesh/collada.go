package mesh

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

const maxTags = 2_000_000

// collada walks a document's scene. Its maps are by URL: "#" and an id.
type collada struct {
	*builder
	nodes       map[string]*daeNode
	geometries  map[string]daeGeometry
	controllers map[string]daeController
	shapes      map[string]*daeShape
}

// daeShape is a geometry as numbers, which all its instances share.
type daeShape struct {
	vertices []r3.Vec
	runs     []daeRun
}

type daeRun struct {
	indices []int
	kind    topology
	line    int
}

// readCOLLADA applies the file's unit. Like Gazebo, it ignores <up_axis>.
func (b *builder) readCOLLADA(data []byte) error {
	document, err := b.decodeCOLLADA(data)
	if err != nil {
		return err
	}
	c := collada{b, map[string]*daeNode{}, map[string]daeGeometry{}, map[string]daeController{}, map[string]*daeShape{}}
	c.index(document.Nodes)
	c.index(document.Scenes)
	for _, g := range document.Geometries {
		c.geometries["#"+g.ID] = g
	}
	for _, controller := range document.Controllers {
		c.controllers["#"+controller.ID] = controller
	}
	unit, err := parseNumber(cmp.Or(strings.TrimSpace(document.Unit.value.Meter), "1"))
	if err == nil && unit <= 0 {
		err = fmt.Errorf("%g is not a length", unit)
	}
	if err != nil {
		return b.at(document.Unit.line, fmt.Errorf("<unit>: %w", err))
	}
	if document.Scene.line == 0 {
		return b.at(1, errors.New("there is no <scene> with an <instance_visual_scene>"))
	}
	return c.instantiate(document.Scene, "", scaling(r3.Vec{X: unit, Y: unit, Z: unit}), 0)
}

func (b *builder) decodeCOLLADA(data []byte) (*daeDocument, error) {
	text, err := textfile.DecodeXML(b.file, data)
	if err != nil {
		return nil, err
	}
	if strings.Count(text, "<") > maxTags {
		return nil, fmt.Errorf("%s: the file is over the limit of %d tags", b.file, maxTags)
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Strict = false // Exporters leave a bare "&" in names, and Gazebo accepts that.
	document := new(daeDocument)
	err = decoder.Decode(document)
	if syntax, bad := errors.AsType[*xml.SyntaxError](err); bad {
		err = fmt.Errorf("this is not well-formed XML: %s", syntax.Msg)
	} else if errors.Is(err, io.EOF) {
		err = errors.New("there is no <COLLADA> in this file")
	}
	line, _ := decoder.InputPos()
	return document, b.at(line, err)
}

func (c collada) index(nodes []*daeNode) {
	for _, n := range nodes {
		c.index(n.Children)
		c.nodes["#"+n.ID] = n
	}
}

func (c collada) missing(instance daeInstance) error {
	return c.at(instance.line, fmt.Errorf("<%s> names %s, which is not in this file", instance.tag, textfile.Quote(instance.value.URL)))
}

func (c collada) instantiate(instance daeInstance, name string, at transform, depth int) error {
	n := c.nodes[instance.value.URL]
	if n == nil {
		return c.missing(instance)
	}
	return c.addNode(n, instance.line, name, at, depth)
}

// addNode names a submesh after its node, or the nearest named one above that.
func (c collada) addNode(n *daeNode, line int, name string, at transform, depth int) error {
	if err := c.enter(depth); err != nil {
		return c.at(line, err)
	}
	local, err := c.transform(n)
	if err != nil {
		return err
	}
	name, at = cmp.Or(n.Name, name), at.compose(local)
	for _, child := range n.Children {
		if err := c.addNode(child, line, name, at, depth+1); err != nil {
			return err
		}
	}
	for _, instance := range n.Nodes {
		if err := c.instantiate(instance, name, at, depth+1); err != nil {
			return err
		}
	}
	for _, instance := range n.Geometries {
		if err := c.addGeometry(instance, name, at); err != nil {
			return err
		}
	}
	for _, instance := range n.Controllers {
		if err := c.addSkin(instance, name, at); err != nil {
			return err
		}
	}
	return nil
}

// transform follows Gazebo: a node's first matrix, or else its first translation, all its
// rotations and its first scale, in whatever order they are written.
func (c collada) transform(n *daeNode) (transform, error) {
	steps := n.Matrix[:min(1, len(n.Matrix))]
	if len(steps) == 0 {
		steps = slices.Concat(n.Translate[:min(1, len(n.Translate))], n.Rotate, n.Scale[:min(1, len(n.Scale))])
	}
	t := translation(r3.Vec{})
	for _, step := range steps {
		if err := c.enter(0); err != nil {
			return t, c.at(step.line, err)
		}
		v, err := parseAll(c.builder, step, parseNumber)
		if err != nil {
			return t, err
		}
		if want := cmp.Or(map[string]int{"translate": 3, "rotate": 4, "scale": 3}[step.tag], 16); len(v) != want {
			return t, c.at(step.line, fmt.Errorf("<%s> has %d values, and needs %d", step.tag, len(v), want))
		}
		switch step.tag {
		case "translate":
			t = t.compose(translation(vector(v)))
		case "scale":
			t = t.compose(scaling(vector(v)))
		case "rotate":
			if axis := vector(v); axis != (r3.Vec{}) {
				t = t.compose(transform{linear: r3.NewRotation(v[3]*math.Pi/180, axis).Mat()})
			}
		default:
			t = matrix(v, 4, 1)
		}
	}
	return t, nil
}

// addSkin adds a skinned geometry in its bind pose.
func (c collada) addSkin(instance daeInstance, name string, at transform) error {
	controller, found := c.controllers[instance.value.URL]
	if !found {
		return c.missing(instance)
	}
	bind, err := c.transform(&daeNode{Matrix: controller.Skin.BindShape})
	if err != nil {
		return err
	}
	instance.value.URL = controller.Skin.Source
	return c.addGeometry(instance, name, at.compose(bind))
}

func (c collada) addGeometry(instance daeInstance, name string, at transform) error {
	if err := c.enter(0); err != nil {
		return c.at(instance.line, err)
	}
	url := instance.value.URL
	if c.shapes[url] == nil {
		shape, err := c.shape(instance)
		if err != nil {
			return err
		}
		c.shapes[url] = shape
	}
	for _, run := range c.shapes[url].runs {
		if err := c.addRun(name, at, c.shapes[url].vertices, run.indices, run.kind); err != nil {
			return c.at(run.line, err)
		}
	}
	return nil
}

func (c collada) shape(instance daeInstance) (*daeShape, error) {
	g, found := c.geometries[instance.value.URL]
	switch {
	case !found:
		return nil, c.missing(instance)
	case g.Mesh == nil:
		return nil, c.at(instance.line, fmt.Errorf("the geometry %s is not a <mesh>", textfile.Quote(g.ID)))
	}
	shape := new(daeShape)
	for _, primitive := range g.Mesh.Primitives {
		runs, err := c.runs(primitive)
		if err != nil {
			return nil, err
		}
		shape.runs = append(shape.runs, runs...)
	}
	position, _ := inputOf(g.Mesh.Inputs, "POSITION")
	i := slices.IndexFunc(g.Mesh.Sources, func(s daeSource) bool { return "#"+s.ID == position.Source })
	if i < 0 {
		return nil, c.at(instance.line, fmt.Errorf("the geometry %s has no <source> of positions", textfile.Quote(g.ID)))
	}
	source := g.Mesh.Sources[i]
	values, err := parseAll(c.builder, source.Array, parseNumber)
	if err != nil {
		return nil, err
	}
	stride, offset := cmp.Or(source.Accessor.Stride, 3), source.Accessor.Offset
	if stride < 3 || offset < 0 || offset > len(values) || (len(values)-offset)%stride != 0 {
		return nil, c.at(source.Array.line, fmt.Errorf("%d numbers with a stride of %d are no list of points in space", len(values), stride))
	}
	if err := c.reserve(len(values) / stride); err != nil {
		return nil, c.at(source.Array.line, err)
	}
	for v := range slices.Chunk(values[offset:], stride) {
		shape.vertices = append(shape.vertices, vector(v))
	}
	return shape, nil
}

func inputOf(inputs []daeInput, semantic string) (daeInput, bool) {
	if i := slices.IndexFunc(inputs, func(in daeInput) bool { return in.Semantic == semantic }); i >= 0 {
		return inputs[i], true
	}
	return daeInput{}, false
}

// runs returns the faces of a primitive. Polygons are fans, as in Gazebo, and lines are none.
func (c collada) runs(e located[daePrimitive]) (runs []daeRun, err error) {
	kind, solid := map[string]topology{"triangles": list, "tristrips": strip, "trifans": fan, "polygons": fan, "polylist": fan}[e.tag]
	if !solid {
		return nil, nil
	}
	vertex, found := inputOf(e.value.Inputs, "VERTEX")
	if !found {
		return nil, c.at(e.line, fmt.Errorf("<%s> has no VERTEX input", e.tag))
	}
	stride := 1
	for _, input := range e.value.Inputs {
		stride = max(stride, int(input.Offset)+1)
	}
	counts, err := parseAll(c.builder, e.value.Counts, parseIndex)
	if err != nil {
		return nil, err
	}
	for _, p := range slices.Concat(e.value.Runs, e.value.Holed) {
		all, err := parseAll(c.builder, p, parseIndex)
		if err != nil {
			return nil, err
		}
		if len(all)%stride != 0 {
			return nil, c.at(p.line, fmt.Errorf("<p> has %d indices, and needs %d for each corner", len(all), stride))
		}
		var indices []int
		for corner := range slices.Chunk(all, stride) {
			indices = append(indices, corner[vertex.Offset])
		}
		if e.tag != "polylist" {
			counts = []int{len(indices)}
		}
		for _, n := range counts {
			if n > len(indices) {
				return nil, c.at(p.line, errors.New("<p> has fewer corners than <vcount> says"))
			}
			if n >= 3 {
				runs = append(runs, daeRun{indices[:n], kind, p.line})
			}
			indices = indices[n:]
		}
		if len(indices) > 0 {
			return nil, c.at(p.line, errors.New("<p> has more corners than <vcount> says"))
		}
	}
	return runs, nil
}
