package mesh

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// daeDocument is the part of a COLLADA file that gives shape.
type daeDocument struct {
	XMLName     xml.Name         `xml:"COLLADA"`
	Unit        located[daeUnit] `xml:"asset>unit"`
	Geometries  []daeGeometry    `xml:"library_geometries>geometry"`
	Controllers []daeController  `xml:"library_controllers>controller"`
	Nodes       []*daeNode       `xml:"library_nodes>node"`
	Scenes      []*daeNode       `xml:"library_visual_scenes>visual_scene"`
	Scene       daeInstance      `xml:"scene>instance_visual_scene"`
}

type daeUnit struct {
	Meter string `xml:"meter,attr"`
}

type daeNode struct {
	ID          string        `xml:"id,attr"`
	Name        string        `xml:"name,attr"`
	Matrix      []daeNumbers  `xml:"matrix"`
	Translate   []daeNumbers  `xml:"translate"`
	Rotate      []daeNumbers  `xml:"rotate"`
	Scale       []daeNumbers  `xml:"scale"`
	Children    []*daeNode    `xml:"node"`
	Nodes       []daeInstance `xml:"instance_node"`
	Geometries  []daeInstance `xml:"instance_geometry"`
	Controllers []daeInstance `xml:"instance_controller"`
}

type daeInstance = located[struct {
	URL string `xml:"url,attr"`
}]

type daeController struct {
	ID   string `xml:"id,attr"`
	Skin struct {
		Source    string       `xml:"source,attr"`
		BindShape []daeNumbers `xml:"bind_shape_matrix"`
	} `xml:"skin"`
}

type daeGeometry struct {
	ID   string `xml:"id,attr"`
	Mesh *struct {
		Sources    []daeSource             `xml:"source"`
		Inputs     []daeInput              `xml:"vertices>input"`
		Primitives []located[daePrimitive] `xml:",any"`
	} `xml:"mesh"`
}

type daeSource struct {
	ID       string     `xml:"id,attr"`
	Array    daeNumbers `xml:"float_array"`
	Accessor struct {
		Offset int `xml:"offset,attr"`
		Stride int `xml:"stride,attr"`
	} `xml:"technique_common>accessor"`
}

type daeInput struct {
	Semantic string `xml:"semantic,attr"`
	Source   string `xml:"source,attr"`
	Offset   uint8  `xml:"offset,attr"`
}

type daePrimitive struct {
	Inputs []daeInput   `xml:"input"`
	Counts daeNumbers   `xml:"vcount"`
	Runs   []daeNumbers `xml:"p"`
	Holed  []daeNumbers `xml:"ph>p"`
}

// located is an element that knows its tag and line, for errors.
type located[T any] struct {
	value T
	tag   string
	line  int
}

// UnmarshalXML implements [xml.Unmarshaler].
func (l *located[T]) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	l.tag = start.Name.Local
	l.line, _ = d.InputPos()
	return d.DecodeElement(&l.value, &start)
}

// daeNumbers stays text until it is needed, which normals and texture coordinates never are.
type daeNumbers = located[string]

func parseAll[T any](b *builder, e daeNumbers, parse func(string) (T, error)) (values []T, err error) {
	line := e.line
	for text := range strings.Lines(e.value) {
		for word := range strings.FieldsSeq(text) {
			value, err := parse(word)
			if err != nil {
				return nil, b.at(line, fmt.Errorf("<%s>: %w", e.tag, err))
			}
			values = append(values, value)
		}
		line++
	}
	return values, nil
}

func parseIndex(word string) (int, error) {
	index, err := strconv.ParseUint(word, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%s is not an index", textfile.Quote(word))
	}
	return int(index), nil
}
