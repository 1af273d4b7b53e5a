package mesh

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// gltfDocument is the part of a glTF 2.0 file that gives shape.
type gltfDocument struct {
	Asset              struct{ Version string }
	ExtensionsRequired []string
	Scene              int
	Scenes             []struct{ Nodes []int }
	Nodes              []gltfNode
	Meshes             []struct{ Primitives []gltfPrimitive }
	Accessors          []gltfAccessor
	BufferViews        []struct{ Buffer, ByteOffset, ByteLength, ByteStride uint32 }
	Buffers            []struct{ URI string }
}

type gltfNode struct {
	Name                                 string
	Children                             []int
	Mesh                                 *int
	Matrix, Translation, Rotation, Scale []*float64 // JavaScript writes NaN as null, which must not count as 0
}

type gltfPrimitive struct {
	Attributes    struct{ Position *int }
	Indices, Mode *int
}

// The modes of a primitive that has faces.
const (
	gltfTriangles = 4
	gltfStrip     = 5
	gltfFan       = 6
)

// gltf walks a document's scene.
type gltf struct {
	*builder
	gltfDocument
	chunk     []byte // the binary one of a .glb file
	buffers   map[int][]byte
	positions map[int][]r3.Vec // by accessor
}

// readGLTF leaves y up, as Gazebo does: a world turns such a mesh by its <pose>.
func (b *builder) readGLTF(data []byte) error {
	g := &gltf{builder: b, buffers: map[int][]byte{}, positions: map[int][]r3.Vec{}}
	if bytes.HasPrefix(data, []byte("glTF")) {
		var err error
		if data, g.chunk, err = splitGLB(data); err != nil {
			return fmt.Errorf("%s: %w", b.file, err)
		}
	}
	text, err := textfile.Decode(b.file, data)
	if err != nil {
		return err
	}
	if strings.Count(text, "{") > maxTags {
		return fmt.Errorf("%s: the file is over the limit of %d objects", b.file, maxTags)
	}
	lineOf := func(offset int64) int { return 1 + strings.Count(text[:offset], "\n") }
	err = json.Unmarshal([]byte(text), &g.gltfDocument)
	if syntax, bad := errors.AsType[*json.SyntaxError](err); bad {
		return b.at(lineOf(syntax.Offset), fmt.Errorf("this is not well-formed JSON: %w", err))
	}
	if wrong, bad := errors.AsType[*json.UnmarshalTypeError](err); bad {
		return b.at(lineOf(wrong.Offset), fmt.Errorf("in glTF 2.0, %s cannot be this %s", cmp.Or(wrong.Field, "the document"), wrong.Value))
	}
	if err := cmp.Or(err, g.addScene()); err != nil {
		return fmt.Errorf("%s: %w", b.file, err)
	}
	return nil
}

// splitGLB returns the first two chunks of a binary file: JSON, and a buffer.
func splitGLB(data []byte) (text, buffer []byte, err error) {
	const fileHeader, chunkHeader = 12, 8
	var chunks [2][]byte
	for i, at := 0, fileHeader; i < len(chunks) && (i == 0 || at < len(data)); i++ {
		start := at + chunkHeader
		if start > len(data) || int64(binary.LittleEndian.Uint32(data[at:])) > int64(len(data)-start) {
			return nil, nil, fmt.Errorf("byte %d: the file ends within this chunk", at)
		}
		at = start + int(binary.LittleEndian.Uint32(data[at:]))
		chunks[i] = data[start:at]
	}
	return chunks[0], chunks[1], nil
}

// item returns what an index refers to.
func item[T any](items []T, name string, index int) (found T, err error) {
	if index < 0 || index >= len(items) {
		return found, fmt.Errorf("there is no %s[%d]", name, index)
	}
	return items[index], nil
}

func (g *gltf) addScene() error {
	if !strings.HasPrefix(g.Asset.Version, "2.") {
		return fmt.Errorf("asset.version is %s, and only glTF 2 is read", textfile.Quote(g.Asset.Version))
	}
	for _, extension := range g.ExtensionsRequired {
		// Those of materials, textures and lights leave the shape as it is.
		if !slices.ContainsFunc([]string{"_materials_", "_texture_", "_lights_"}, func(s string) bool { return strings.Contains(extension, s) }) {
			return fmt.Errorf("extensionsRequired: %s is not read; export the mesh without it", textfile.Quote(extension))
		}
	}
	scene, err := item(g.Scenes, "scenes", g.Scene)
	if err != nil {
		return err
	}
	return g.addNodes(scene.Nodes, translation(r3.Vec{}), 0)
}

func (g *gltf) addNodes(indices []int, parent transform, depth int) error {
	for _, index := range indices {
		n, err := item(g.Nodes, "nodes", index)
		if err != nil {
			return err
		}
		local, err := n.transform()
		if err := cmp.Or(err, g.enter(depth)); err != nil {
			return fmt.Errorf("nodes[%d]: %w", index, err)
		}
		at := parent.compose(local)
		if n.Mesh != nil {
			if err := g.addMesh(*n.Mesh, n.Name, at); err != nil {
				return err
			}
		}
		if err := g.addNodes(n.Children, at, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (n gltfNode) transform() (transform, error) {
	t := translation(r3.Vec{})
	whole, errMatrix := gltfValues("matrix", n.Matrix, 16)
	shift, errShift := gltfValues("translation", n.Translation, 3)
	turn, errTurn := gltfValues("rotation", n.Rotation, 4)
	scale, errScale := gltfValues("scale", n.Scale, 3)
	if err := cmp.Or(errMatrix, errShift, errTurn, errScale); err != nil {
		return t, err
	}
	if whole != nil {
		return matrix(whole, 1, 4), nil
	}
	if shift != nil {
		t.shift = vector(shift)
	}
	if turn != nil {
		q := quat.Number{Imag: turn[0], Jmag: turn[1], Kmag: turn[2], Real: turn[3]}
		if quat.Abs(q) == 0 {
			return t, errors.New("the rotation is zero")
		}
		t.linear = r3.Rotation(quat.Scale(1/quat.Abs(q), q)).Mat()
	}
	if scale != nil {
		t = t.compose(scaling(vector(scale)))
	}
	return t, nil
}

// gltfValues returns the numbers of a node's property, or nil if it is not given.
func gltfValues(property string, given []*float64, size int) (values []float64, err error) {
	if given != nil && len(given) != size {
		return nil, fmt.Errorf("the %s has %d values, and needs %d", property, len(given), size)
	}
	for _, v := range given {
		if v == nil {
			return nil, fmt.Errorf("the %s has null in place of a number", property)
		}
		values = append(values, *v)
	}
	return values, nil
}

func (g *gltf) addMesh(index int, name string, at transform) error {
	m, err := item(g.Meshes, "meshes", index)
	if err != nil {
		return err
	}
	for i, p := range m.Primitives {
		if err := cmp.Or(g.enter(0), g.addPrimitive(p, name, at)); err != nil {
			return fmt.Errorf("meshes[%d].primitives[%d]: %w", index, i, err)
		}
	}
	return nil
}

func (g *gltf) addPrimitive(p gltfPrimitive, name string, at transform) error {
	mode := *cmp.Or(p.Mode, new(gltfTriangles))
	kind, solid := map[int]topology{gltfTriangles: list, gltfStrip: strip, gltfFan: fan}[mode]
	if !solid {
		return nil
	}
	if p.Attributes.Position == nil {
		return errors.New("it has no POSITION")
	}
	vertices, err := g.readPositions(*p.Attributes.Position)
	if err != nil {
		return err
	}
	indices, err := g.readIndices(p.Indices, len(vertices))
	if err != nil {
		return err
	}
	return g.addRun(name, at, vertices, indices, kind)
}
