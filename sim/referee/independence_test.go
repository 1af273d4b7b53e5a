package referee

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/switchyard-ros/switchyard/"

// A mistake in the controllers' geometry must not blind the referee to its
// effects. So of the rest of the project it may use the types and fields of
// package world, but no function, method, constant or variable.
func TestSharesNoCode(t *testing.T) {
	fset := token.NewFileSet()
	parse := func(name string, source any) *ast.File {
		file, err := parser.ParseFile(fset, name, source, 0)
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	config := types.Config{Importer: importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) {
		export, err := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(export)))
	})}
	borrowed := func(files ...*ast.File) (names []string) {
		info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
		pkg, err := config.Check("referee", fset, files, info)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range pkg.Imports() {
			if strings.HasPrefix(p.Path(), module) && p.Path() != module+"world" {
				names = append(names, p.Path())
			}
		}
		for _, object := range info.Uses {
			_, isType := object.(*types.TypeName)
			v, isVar := object.(*types.Var)
			isData := isType || isVar && v.IsField()
			if !isData && object.Pkg() != nil && strings.HasPrefix(object.Pkg().Path(), module) {
				names = append(names, object.Name())
			}
		}
		slices.Sort(names)
		return names
	}

	names, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	var files []*ast.File
	for _, name := range names {
		if !strings.HasSuffix(name, "_test.go") {
			files = append(files, parse(name, nil))
		}
	}
	if got := borrowed(files...); len(got) > 0 || len(files) == 0 {
		t.Errorf("the referee's %d files use %v", len(files), got)
	}

	cheat := parse("cheat.go", `package referee; import "`+module+`world"
		func f(w *world.World) { _, _ = w.Walls[0].DistanceTo, world.Unknown }`)
	if got := borrowed(cheat); !slices.Equal(got, []string{"DistanceTo", "Unknown"}) {
		t.Errorf("in a file that borrows code the check found %v", got)
	}
}
