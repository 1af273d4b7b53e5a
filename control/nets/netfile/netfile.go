// Package netfile reads Petri nets: ours from YAML, and place/transition nets from
// PNML. It touches files only through the file system that its caller gives it.
//
// Every YAML file in the folder builtin is a built-in net, under its name without ".yaml".
// builtin/docking.yaml shows the format, and docs/nets.md describes it.
package netfile

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Limits on a file.
const (
	maxBytes     = 64 << 20
	maxYAMLBytes = 1 << 20
	maxNodes     = 100_000 // places, and transitions
	maxYAMLNodes = 2000
	maxTokens    = 1_000_000_000 // in a place at the start, and on an arc
	maxYAMLCount = 1000          // the same where the player makes an object of each
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Builtins returns the names of the built-in nets.
func Builtins() (names []string) {
	entries, _ := builtin.ReadDir("builtin") // embedded, so it is there
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), ".yaml"))
	}
	return names
}

// Source returns the file of a built-in net.
func Source(name string) ([]byte, error) {
	if !slices.Contains(Builtins(), name) {
		if near, ok := suggest.Nearest(name, Builtins()); ok {
			return nil, fmt.Errorf("there is no built-in net %q; did you mean %q?", name, near)
		}
		return nil, fmt.Errorf("there is no built-in net %q; there are %s", name, strings.Join(Builtins(), ", "))
	}
	return builtin.ReadFile("builtin/" + name + ".yaml")
}

// Builtin returns a built-in net.
func Builtin(name string) (*nets.Net, error) {
	data, err := Source(name)
	if err != nil {
		return nil, err
	}
	return Parse(name+".yaml", data)
}

// Load returns the built-in net of that name, or else the net in that file. A file
// never stands in for a built-in net by accident: it takes "./name" to mean one.
func Load(fsys fs.FS, name string) (*nets.Net, error) {
	if slices.Contains(Builtins(), name) {
		return Builtin(name)
	}
	data, err := textfile.ReadBytes(fsys, name, maxBytes)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		_, other := Source(name)
		return nil, fmt.Errorf("%w, and %w", err, other)
	} else if err != nil {
		return nil, err
	}
	return Parse(name, data)
}

// Parse returns the net in the content of a file, which it tells to be YAML or PNML.
func Parse(name string, data []byte) (*nets.Net, error) {
	parse := parseYAML
	if textfile.IsXML(data) {
		parse = parsePNML
	}
	net, err := parse(name, data)
	if err != nil {
		return nil, err
	}
	net.File = name
	if net.Name == "" {
		net.Name = strings.TrimSuffix(path.Base(name), path.Ext(name))
	}
	return net, nil
}
