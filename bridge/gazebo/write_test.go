package gazebo_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
)

// contents returns the files under a folder, but the hidden ones.
func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name[0] == '.' {
			return err
		}
		text, err := os.ReadFile(filepath.Join(folder, name))
		found[name] = string(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestASecondExportReplacesOnlyItsOwnFiles(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "out")
	must(t, gazebo.Files{"world": []byte("1"), "models/a/m": []byte("a"), "models/b/m": []byte("b")}.Write(folder))
	must(t, os.WriteFile(filepath.Join(folder, "notes"), []byte("mine"), 0o666))
	must(t, os.WriteFile(filepath.Join(folder, "models/b/m"), []byte("edited"), 0o666))
	must(t, gazebo.Files{"world": []byte("2"), "models/c/m": []byte("c")}.Write(folder))
	want := map[string]string{"world": "2", "models/c/m": "c", "models/b/m": "edited", "notes": "mine"}
	if diff := cmp.Diff(want, contents(t, folder)); diff != "" {
		t.Error(diff)
	}
	if _, err := os.Stat(filepath.Join(folder, "models/a")); err == nil {
		t.Error("the empty folder of a robot that is gone has stayed")
	}
}

func TestAFileInTheWayStopsTheWholeExport(t *testing.T) {
	for name, block := range map[string]func(path string) error{
		"the user's": func(path string) error { return os.WriteFile(path, []byte("mine"), 0o666) },
		"an edited one": func(path string) error {
			must(t, gazebo.Files{"world": []byte("old")}.Write(filepath.Dir(path)))
			return os.WriteFile(path, []byte("old, and edited"), 0o666)
		},
		"a folder": func(path string) error { return os.Mkdir(path, 0o777) },
		"a link": func(path string) error {
			must(t, os.WriteFile(path+".real", []byte("mine"), 0o666))
			return os.Symlink("world.real", path)
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			must(t, block(filepath.Join(folder, "world")))
			before := contents(t, folder)
			err := gazebo.Files{"bridge": []byte("new"), "world": []byte("new")}.Write(folder)
			if err == nil || !strings.Contains(err.Error(), folder+": world is in the way") {
				t.Errorf("got %v", err)
			}
			if diff := cmp.Diff(before, contents(t, folder)); diff != "" {
				t.Error(diff)
			}
		})
	}
}
