package mesh

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

func (b *builder) readOBJ(data []byte) error {
	text, err := textfile.Decode(b.file, data)
	if err != nil {
		return err
	}
	var (
		name     string
		vertices []r3.Vec
		words    []string
		number   int
	)
	for line := range strings.Lines(text + "\n\n") {
		number++
		line, _, _ = strings.Cut(line, "#")
		line, continued := strings.CutSuffix(strings.TrimSpace(line), `\`)
		words = slices.AppendSeq(words, strings.FieldsSeq(line))
		if continued || len(words) == 0 {
			continue
		}
		switch words[0] {
		case "o", "g":
			name = strings.Join(words[1:], " ")
		case "v":
			var v r3.Vec
			if v, err = parseVertex(words[1:]); err == nil {
				err = b.reserve(1)
			}
			vertices = append(vertices, v)
		case "f":
			err = b.addOBJFace(name, vertices, words[1:])
		case "surf":
			err = errors.New("free-form surfaces are not read; export the mesh as polygons")
		}
		if err != nil {
			return b.at(number, err)
		}
		words = words[:0]
	}
	return nil
}

func (b *builder) addOBJFace(name string, vertices []r3.Vec, words []string) error {
	if len(words) < 3 || len(words) > maxCorners {
		return fmt.Errorf("a face has %d corners, and needs from 3 to the limit of %d", len(words), maxCorners)
	}
	corners := make([]r3.Vec, len(words))
	for i, word := range words {
		word, _, _ = strings.Cut(word, "/")
		index, err := strconv.Atoi(word)
		if index < 0 {
			index += len(vertices) + 1
		}
		if err != nil || index < 1 || index > len(vertices) {
			return fmt.Errorf("a face has the index %s, and %d vertices come before it", textfile.Quote(word), len(vertices))
		}
		corners[i] = vertices[index-1]
	}
	for _, t := range clipEars(corners) {
		if err := b.add(name, t); err != nil {
			return err
		}
	}
	return nil
}

// clipEars triangulates a polygon. A fan would fill the notch of a concave one, such as a
// wall with a doorway.
func clipEars(corners []r3.Vec) (triangles []r3.Triangle) {
	var normal r3.Vec
	for i := 2; i < len(corners); i++ {
		normal = r3.Add(normal, r3.Triangle{corners[0], corners[i-1], corners[i]}.Normal())
	}
	left := func(a, b, p r3.Vec) bool { return r3.Dot(r3.Triangle{a, b, p}.Normal(), normal) >= 0 }
	for i, misses := 0, 0; len(corners) > 3 && misses < len(corners); {
		n := len(corners)
		a, b, c := corners[(i+n-1)%n], corners[i%n], corners[(i+1)%n]
		inside := func(p r3.Vec) bool {
			return p != a && p != b && p != c && left(a, b, p) && left(b, c, p) && left(c, a, p)
		}
		if !left(a, b, c) || slices.ContainsFunc(corners, inside) {
			i, misses = (i+1)%n, misses+1
			continue
		}
		triangles = append(triangles, r3.Triangle{a, b, c})
		corners, misses = slices.Delete(corners, i%n, i%n+1), 0
	}
	// One triangle is left, unless the polygon crosses itself.
	for i := 2; i < len(corners); i++ {
		triangles = append(triangles, r3.Triangle{corners[0], corners[i-1], corners[i]})
	}
	return triangles
}
