package switchyard

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/switchyard-ros/switchyard/"

// layers is the tables of docs/architecture.md. A package may import those of its
// own folder and of the folders after it.
var layers = []string{
	"cmd", "supervisor_node", "arbiter_node", "scenario/stress", "scenario",
	"scenario/faults", "scenario/workload", "scenario/recording", "scenario/judge", "scenario/assembly", "scenario/spec", "scenario/parts",
	"scenario/internal/witness", "view", "bridge", "nodes", "drivers", "sim", "control", "ros", "msgs", "world", "rviz", "examples", "internal",
}

// layer returns the place in layers of the innermost folder that holds a path, or -1.
func layer(path string) int {
	for ; path != "."; path = filepath.ToSlash(filepath.Dir(path)) {
		if i := slices.Index(layers, path); i >= 0 {
			return i
		}
	}
	return -1
}

// forbidden returns why a file may not import a package.
func forbidden(file, imported string) string {
	own, ours := strings.CutPrefix(imported, module)
	core := strings.HasPrefix(file, "control/")
	switch {
	case ours && (layer(file) < 0 || layer(own) < layer(file)):
		return "imports must point down the layers"
	case core && ours && (layers[layer(own)] == "ros" || layers[layer(own)] == "msgs"):
		return "a control core knows nothing of ROS"
	case core && slices.Contains([]string{"os", "io", "net", "sync", "context", "log", "log/slog"}, imported):
		return "a control core has no I/O and no goroutines"
	case strings.HasPrefix(file, "sim/") && strings.HasPrefix(own, "control/"):
		return "the simulator shares no code with the controllers"
	}
	return ""
}

func TestImportsPointDown(t *testing.T) {
	files := 0
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		path = filepath.ToSlash(path)
		// These are written as a user's own programs would be.
		if entry.Name() == "testdata" || entry.IsDir() && strings.HasPrefix(path, "examples/") {
			return filepath.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if why := forbidden(path, imported); why != "" {
				t.Errorf("%s imports %s: %s", path, imported, why)
			}
		}
		return nil
	})
	if err != nil || files < 100 {
		t.Errorf("read %d files: %v", files, err)
	}
}

func TestTheRulesCanFail(t *testing.T) {
	for file, imported := range map[string]string{
		"world/a.go": module + "ros", "control/a/a.go": module + "msgs/std_msgs", "control/b/b.go": "os",
		"sim/a.go": module + "control/route", "elsewhere/a.go": module + "world",
		"scenario/judge/a.go": module + "scenario/workload",
	} {
		if forbidden(file, imported) == "" {
			t.Errorf("%s may import %s", file, imported)
		}
	}
}
