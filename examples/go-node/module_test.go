package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// buildOutside builds the example in a module of its own, as docs/go-api.md says.
func buildOutside(t *testing.T, tags string) string {
	t.Helper()
	root, folder := testenv.Root(t), t.TempDir()
	// With the repository's go.mod and go.sum to start from, nothing is fetched.
	for _, file := range []string{"main.go", "patrol.go", filepath.Join(root, "go.mod"), filepath.Join(root, "go.sum")} {
		text, err := os.ReadFile(file)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(file)), text, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	const module = "github.com/switchyard-ros/switchyard"
	for _, args := range [][]string{
		{"mod", "edit", "-module=example.com/patrol", "-require=" + module + "@v0.0.0", "-replace=" + module + "=" + root},
		{"build", "-tags=" + tags, "-o=patrol"},
	} {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "GOWORK=off")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", cmd, err, out)
		}
	}
	return filepath.Join(folder, "patrol")
}

func TestDemoInAModuleOfItsOwn(t *testing.T) {
	testenv.Long(t)
	out, err := exec.CommandContext(t.Context(), buildOutside(t, ""), "--demo").CombinedOutput()
	if err != nil || strings.Count(string(out), "finished a round") != 2 {
		t.Errorf("%v\n%s", err, out)
	}
}
