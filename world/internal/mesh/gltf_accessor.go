package mesh

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

type gltfAccessor struct {
	BufferView        *int
	ByteOffset, Count uint32
	ComponentType     int
	Type              string
	Sparse            *struct{}
}

// gltfLayout is a type with the code of its components.
type gltfLayout struct {
	kind      string
	component int
}

// The layouts that may be read, and their sizes in bytes.
var (
	positionSizes = map[gltfLayout]int64{{"VEC3", 5126}: 12}
	indexSizes    = map[gltfLayout]int64{{"SCALAR", 5121}: 1, {"SCALAR", 5123}: 2, {"SCALAR", 5125}: 4}
)

func (g *gltf) readPositions(accessor int) ([]r3.Vec, error) {
	if vertices, known := g.positions[accessor]; known {
		return vertices, nil
	}
	var vertices []r3.Vec
	err := g.each(accessor, positionSizes, func(element []byte) { vertices = append(vertices, binaryVertex(element)) })
	if err != nil {
		return nil, fmt.Errorf("accessors[%d]: %w", accessor, err)
	}
	g.positions[accessor] = vertices
	return vertices, g.reserve(len(vertices))
}

// readIndices takes the vertices in order if there is no accessor.
func (g *gltf) readIndices(accessor *int, vertices int) (indices []int, err error) {
	if accessor == nil {
		for i := range vertices {
			indices = append(indices, i)
		}
		return indices, nil
	}
	err = g.each(*accessor, indexSizes, func(element []byte) {
		var wide [4]byte
		copy(wide[:], element)
		indices = append(indices, int(binary.LittleEndian.Uint32(wide[:])))
	})
	if err != nil {
		return nil, fmt.Errorf("accessors[%d]: %w", *accessor, err)
	}
	return indices, nil
}

// each visits the bytes of an accessor's elements.
func (g *gltf) each(index int, sizes map[gltfLayout]int64, visit func(element []byte)) error {
	a, err := item(g.Accessors, "accessors", index)
	size := sizes[gltfLayout{a.Type, a.ComponentType}]
	switch {
	case err != nil:
		return err
	case size == 0:
		return fmt.Errorf("the type %s with componentType %d is not read here", textfile.Quote(a.Type), a.ComponentType)
	case a.Sparse != nil || a.BufferView == nil:
		return errors.New("sparse and compressed data are not read; export the mesh without them")
	case a.Count > maxVertices:
		return errVertices
	}
	view, err := item(g.BufferViews, "bufferViews", *a.BufferView)
	if err != nil {
		return err
	}
	data, err := g.buffer(int(view.Buffer))
	if err != nil {
		return fmt.Errorf("buffers[%d]: %w", view.Buffer, err)
	}
	end := min(int64(len(data)), int64(view.ByteOffset)+int64(view.ByteLength))
	at := int64(view.ByteOffset) + int64(a.ByteOffset)
	for i := range a.Count {
		if at+size > end {
			return fmt.Errorf("its data end after %d of %d elements", i, a.Count)
		}
		visit(data[at : at+size])
		at += max(size, int64(view.ByteStride))
	}
	return nil
}

func (g *gltf) buffer(index int) ([]byte, error) {
	if data, known := g.buffers[index]; known {
		return data, nil
	}
	source, err := item(g.Buffers, "buffers", index)
	if err != nil {
		return nil, err
	}
	data := g.chunk
	if strings.HasPrefix(source.URI, "data:") {
		_, encoded, _ := strings.Cut(source.URI, ",")
		data, err = base64.StdEncoding.DecodeString(encoded)
	} else if source.URI != "" {
		var name string
		if name, err = url.PathUnescape(source.URI); err == nil {
			data, err = g.load(textfile.Beside(g.fsys, g.file, name))
		}
	}
	g.buffers[index] = data
	return data, err
}
