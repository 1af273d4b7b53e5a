package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// The sizes of a binary STL file's parts, in bytes.
const (
	stlHeader = 84
	stlFacet  = 50
)

func (b *builder) readSTL(data []byte) error {
	// Binary files may start with "solid" too. The top byte of their count is zero, which
	// text has only in UTF-16.
	isBinary := len(data) >= stlHeader && data[stlHeader-1] == 0
	if !isBinary || bytes.HasPrefix(data, []byte("\xff\xfe")) {
		return b.readTextSTL(data)
	}
	count := int(binary.LittleEndian.Uint32(data[stlHeader-4:]))
	switch held := (len(data) - stlHeader) / stlFacet; {
	case held != count:
		return fmt.Errorf("%s: byte %d: the header says %d triangles, and the file holds %d: it is damaged, "+
			"or is text in UTF-32 or in UTF-16 with no byte-order mark", b.file, stlHeader-4, count, held)
	case count > MaxTriangles:
		return fmt.Errorf("%s: %w", b.file, errTriangles)
	}
	for i := range count {
		facet := data[stlHeader+i*stlFacet:]
		if err := b.add("", r3.Triangle{binaryVertex(facet[12:]), binaryVertex(facet[24:]), binaryVertex(facet[36:])}); err != nil {
			return fmt.Errorf("%s: triangle %d: %w", b.file, i+1, err)
		}
	}
	return nil
}

// binaryVertex reads three little-endian numbers of 32 bits.
func binaryVertex(data []byte) r3.Vec {
	number := func(at int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[at:]))) }
	return r3.Vec{X: number(0), Y: number(4), Z: number(8)}
}

func (b *builder) readTextSTL(data []byte) error {
	text, err := textfile.Decode(b.file, data)
	if err != nil {
		return err
	}
	var (
		name    string
		corners []r3.Vec
		open    bool
		number  int
	)
	for line := range strings.Lines(text) {
		number++
		words := strings.Fields(line)
		if len(words) == 0 || words[0][0] == '#' {
			continue
		}
		switch strings.ToLower(words[0]) {
		case "solid":
			name, open = strings.Join(words[1:min(2, len(words))], ""), true
		case "endsolid":
			open = false
		case "facet", "outer", "endloop", "color":
		case "vertex":
			var v r3.Vec
			v, err = parseVertex(words[1:])
			corners = append(corners, v)
		case "endfacet":
			if len(corners) != 3 {
				return b.at(number, fmt.Errorf("a facet has %d vertices, and needs 3", len(corners)))
			}
			err = b.add(name, r3.Triangle(corners))
			corners = corners[:0]
		default:
			err = fmt.Errorf("%s is not a word of STL", textfile.Quote(words[0]))
		}
		if err != nil {
			return b.at(number, err)
		}
	}
	if open || len(corners) > 0 {
		return b.at(number, errors.New(`the file ends before "endsolid"`))
	}
	return nil
}
