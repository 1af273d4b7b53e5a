package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func oneScenario(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one scenario: a file, or one of the examples %s", cmd.Name(), strings.Join(exampleNames(), ", "))
	}
	return nil
}

// load reads a scenario file, or else the example of that name, and tells of its warnings.
func load(w *warnings, name string) (*spec.Scenario, error) {
	s, err := read(name)
	if err != nil {
		return nil, err
	}
	w.add(scenario.Warnings(s)...)
	return s, nil
}

func read(name string) (*spec.Scenario, error) {
	info, err := os.Stat(name)
	missing := errors.Is(err, fs.ErrNotExist)
	if slices.Contains(exampleNames(), name) && (missing || err == nil && info.IsDir()) {
		return spec.Read(examples.Files, name+".yaml")
	}
	if missing && filepath.Base(name) == name && filepath.Ext(name) == "" {
		return nil, fmt.Errorf("%s: there is no such file, and %w", name, noExample(name))
	}
	return spec.Load(name)
}

func exampleNames() (names []string) {
	for _, e := range examples.All() {
		names = append(names, e.Name)
	}
	return names
}

func noExample(name string) error {
	if nearest, ok := suggest.Nearest(name, exampleNames()); ok {
		return fmt.Errorf("no example is named %q; did you mean %q?", name, nearest)
	}
	return fmt.Errorf("no example is named %q; there are %s", name, strings.Join(exampleNames(), ", "))
}
