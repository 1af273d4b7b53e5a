// Package examples holds the scenarios that are built into the switchyard command.
package examples

import (
	"bytes"
	"embed"
	"io/fs"
	"strings"
)

// Files has each example as NAME.yaml. None needs another file.
//
//go:embed *.yaml
var Files embed.FS

// Example is one built-in scenario.
type Example struct {
	Name string
	// Summary is the first line of its file.
	Summary string
	Text    []byte
}

// All returns the examples in the order of their names.
func All() []Example {
	// Reading what is compiled in cannot fail.
	files, _ := fs.Glob(Files, "*.yaml")
	all := make([]Example, len(files))
	for i, file := range files {
		text, _ := Files.ReadFile(file)
		first, _, _ := bytes.Cut(text, []byte("\n"))
		all[i] = Example{strings.TrimSuffix(file, ".yaml"), strings.TrimSpace(strings.TrimPrefix(string(first), "#")), text}
	}
	return all
}
