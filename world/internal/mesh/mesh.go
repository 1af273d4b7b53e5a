// Package mesh reads the triangles of COLLADA, STL, OBJ and glTF files, and places them
// as Gazebo's loaders (gz-common) do. Those never turn a mesh to make z its up axis.
package mesh

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Limits on one mesh.
const (
	MaxFileSize  = 64 << 20
	MaxTriangles = 1_000_000

	maxVertices = 3 * MaxTriangles
	maxNodes    = 100_000 // each instance counts
	maxNesting  = 64      // of nodes
	maxCorners  = 1000    // of a face
	// maxCoordinate is in the file's own unit, which may be a millimetre.
	maxCoordinate = 1e10
)

var (
	errTriangles = fmt.Errorf("the mesh is over the limit of %d triangles; give the collision a simpler one", MaxTriangles)
	errVertices  = fmt.Errorf("the mesh is over the limit of %d vertices; give the collision a simpler one", maxVertices)
	errNodes     = fmt.Errorf("the scene is over the limit of %d nodes", maxNodes)
	errNesting   = fmt.Errorf("nodes form a cycle, or nest deeper than the limit of %d", maxNesting)
)

// Submesh is a named part of a mesh. The corners of its triangles run anticlockwise,
// seen from outside.
type Submesh struct {
	Name      string
	Triangles []r3.Triangle
}

// Read returns the parts of a mesh file, whose extension tells its format.
func Read(fsys fs.FS, name string) ([]Submesh, error) {
	b := &builder{fsys: fsys, file: name}
	var read func(data []byte) error
	switch strings.ToLower(path.Ext(name)) {
	case ".dae":
		read = b.readCOLLADA
	case ".stl", ".stla", ".stlb":
		read = b.readSTL
	case ".obj":
		read = b.readOBJ
	case ".gltf", ".glb":
		read = b.readGLTF
	default:
		return nil, fmt.Errorf("%s: only COLLADA (.dae), STL, OBJ and glTF meshes are read; convert it to one of those", name)
	}
	data, err := b.load(name)
	if err != nil {
		return nil, err
	}
	if err := read(data); err != nil {
		return nil, err
	}
	if b.triangles == 0 {
		return nil, fmt.Errorf("%s: the mesh has no faces", name)
	}
	return b.parts, nil
}

// builder collects a file's triangles, within the limits.
type builder struct {
	fsys  fs.FS
	file  string
	parts []Submesh

	bytes, triangles, vertices, nodes int
}

// load reads the mesh's file, or one that it refers to.
func (b *builder) load(name string) ([]byte, error) {
	// A pipe would block for ever.
	if info, err := fs.Stat(b.fsys, name); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", name)
	}
	data, err := textfile.ReadBytes(b.fsys, name, MaxFileSize)
	b.bytes += len(data)
	if b.bytes > MaxFileSize {
		return nil, fmt.Errorf("%s: the mesh's files are over the limit of %d MiB in all", name, MaxFileSize>>20)
	}
	return data, err
}

// at gives an error its file and line.
func (b *builder) at(line int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s:%d: %w", b.file, line, err)
}

// enter counts a node of a scene.
func (b *builder) enter(depth int) error {
	if depth > maxNesting {
		return errNesting
	}
	b.nodes++
	if b.nodes > maxNodes {
		return errNodes
	}
	return nil
}

// reserve counts vertices before they are stored.
func (b *builder) reserve(vertices int) error {
	b.vertices += vertices
	if b.vertices > maxVertices {
		return errVertices
	}
	return nil
}

// add puts a triangle into the submesh of a name.
func (b *builder) add(name string, t r3.Triangle) error {
	b.triangles++
	if b.triangles > MaxTriangles {
		return errTriangles
	}
	for _, v := range t {
		if !(max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) <= maxCoordinate) {
			return fmt.Errorf("the vertex (%g, %g, %g) is not within ±%g", v.X, v.Y, v.Z, maxCoordinate)
		}
	}
	if len(b.parts) == 0 || b.parts[len(b.parts)-1].Name != name {
		b.parts = append(b.parts, Submesh{Name: name})
	}
	last := &b.parts[len(b.parts)-1]
	last.Triangles = append(last.Triangles, t)
	return nil
}

// topology is how a run of corners makes triangles.
type topology int

const (
	list topology = iota
	strip
	fan
)

// addRun adds the triangles of a run of indices into vertices.
func (b *builder) addRun(name string, at transform, vertices []r3.Vec, indices []int, kind topology) error {
	step := 1
	if kind == list {
		step = 3
	}
	if len(indices)%step != 0 {
		return fmt.Errorf("%d corners are no whole number of triangles", len(indices))
	}
	mirrored := at.linear.Det() < 0
	for i := 0; i+2 < len(indices); i += step {
		corners := [3]int(indices[i:])
		if kind == fan {
			corners[0] = indices[0]
		}
		if mirrored != (kind == strip && i%2 == 1) {
			corners[0], corners[1] = corners[1], corners[0]
		}
		var t r3.Triangle
		for j, index := range corners {
			if index < 0 || index >= len(vertices) {
				return fmt.Errorf("a face has the index %d, and there are %d vertices", index, len(vertices))
			}
			t[j] = at.apply(vertices[index])
		}
		if err := b.add(name, t); err != nil {
			return err
		}
	}
	return nil
}

func parseNumber(word string) (float64, error) {
	x, err := strconv.ParseFloat(word, 64)
	switch {
	case strings.Contains(word, ","):
		return 0, fmt.Errorf("%s has a comma; numbers have a decimal point, and spaces between them", textfile.Quote(word))
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not a number", textfile.Quote(word))
	}
	return x, nil
}

// parseVertex reads the first three words. A weight or a colour may follow them.
func parseVertex(words []string) (r3.Vec, error) {
	var xyz [3]float64
	if len(words) < len(xyz) {
		return r3.Vec{}, fmt.Errorf("a vertex has %d values, and needs 3", len(words))
	}
	for i := range xyz {
		var err error
		if xyz[i], err = parseNumber(words[i]); err != nil {
			return r3.Vec{}, err
		}
	}
	return vector(xyz[:]), nil
}

func vector(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
