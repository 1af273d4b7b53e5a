// Package yamlfile reads YAML that people write by hand, and tells them where
// and why it is wrong.
//
// [Parse] returns the top [Value] of a file. Its methods take it apart and
// convert it. They return no errors: the first fault is kept, later calls
// return harmless values, and the caller asks [Value.Err] before it acts on what
// it has read. Errors and warnings read "file:line:column: cause".
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxValues is the most values that a file may hold with its aliases expanded.
const maxValues = 2_000_000

// file is what all the values of one file share.
type file struct {
	name     string
	marked   map[int][]rune // the lines that have a "!", by their numbers
	err      error
	warnings []string
}

// Parse parses text, which [textfile.Decode] made of the file with that name.
func Parse(name, text string) (Value, error) {
	lines := strings.Split(text, "\n")
	tidy(lines)
	documents, err := parse(lines)
	switch {
	case err != nil:
		return Value{}, syntaxError(name, lines, err)
	case len(documents) == 0:
		return Value{}, fmt.Errorf("%s:1:1: the file is empty", name)
	}
	f := &file{name: name, marked: map[int][]rune{}}
	for i, line := range lines {
		if strings.Contains(line, "!") {
			f.marked[i+1] = []rune(line)
		}
	}
	if len(documents) > 1 {
		f.value(documents[1], "").Failf(`a second YAML document starts here; remove the "---" above it`)
	}
	f.count(documents[0], map[*yaml.Node]int{})
	return f.value(documents[0], "the file"), f.err
}

// tidy blanks what means nothing but would stop the parser: a tab before a
// comment, and a version directive, of which it knows only 1.1.
func tidy(lines []string) {
	for i, line := range lines {
		if strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") {
			lines[i] = strings.ReplaceAll(line, "\t", " ")
		} else if strings.HasPrefix(line, "%YAML") {
			lines[i] = ""
		}
	}
}

// parse returns the top nodes of the documents that are not empty.
func parse(lines []string) ([]*yaml.Node, error) {
	var tops []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, "\n") + "\n")); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return tops, nil
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isNull(document.Content[0]) {
			tops = append(tops, document.Content[0])
		}
	}
}

// count returns the number of values under n with aliases expanded, and fails
// if that is endless or huge. Anchored nodes are counted once, into sizes.
func (f *file) count(n *yaml.Node, sizes map[*yaml.Node]int) int {
	if n.Kind == yaml.AliasNode {
		size, complete := sizes[n.Alias]
		if !complete {
			Value{file: f, at: n}.Failf("the alias *%s is inside the value that it stands for", n.Value)
		}
		return size
	}
	size := 1
	for _, child := range n.Content {
		size += f.count(child, sizes)
		if size > maxValues {
			Value{file: f, at: child}.Failf("with its aliases expanded, the file is over the limit of %d values", maxValues)
		}
		if f.err != nil {
			return 0
		}
	}
	if n.Anchor != "" {
		sizes[n] = size
	}
	return size
}
