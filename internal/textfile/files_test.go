package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

var files = fstest.MapFS{
	"site/run.yaml":        {Data: []byte("run")},
	"site/maps/depot.yaml": {Data: []byte("depot")},
	"other.yaml":           {Data: []byte("other")},
	"large":                {Data: make([]byte, 1<<20+1)},
	"lfs.pgm":              {Data: []byte("version https://git-lfs.github.com/spec/v1\n")},
}

func TestBeside(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HOME", dir)
	check := func(fsys fs.FS, from, ref, want string) {
		t.Helper()
		if got, err := Read(fsys, Beside(fsys, from, ref), 100); got != want {
			t.Errorf("%q in %T: read %q, %v; want %q", ref, fsys, got, err, want)
		}
	}
	from := filepath.Join(dir, "site", "run.yaml")
	for ref, want := range map[string]string{
		"maps/depot.yaml":   "depot",
		`.\maps\depot.yaml`: "depot",
		"Maps/DEPOT.YAML":   "depot",
		`..\Other.yaml`:     "other",
	} {
		check(files, "site/run.yaml", ref, want)
		check(Disk{}, from, ref, want)
	}
	check(Disk{}, from, filepath.Join(dir, "other.yaml"), "other")
	check(Disk{}, from, "~/other.yaml", "other")
}

func TestBesideDoesNotGuessBetweenSpellings(t *testing.T) {
	if got := Beside(fstest.MapFS{"map": {}, "MAP": {}}, "run.yaml", "Map"); got != "Map" {
		t.Errorf("got %q", got)
	}
}

func TestReadErrors(t *testing.T) {
	for name, want := range map[string]string{
		"site/maps/depto.yaml": `did you mean "depot.yaml"?`,
		"site":                 "a folder",
		"large":                "over the limit of 1 MiB",
		"lfs.pgm":              "git lfs pull",
	} {
		if _, err := ReadBytes(files, name, 1<<20); err == nil || !strings.HasPrefix(err.Error(), name+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	if _, err := ReadBytes(Disk{}, filepath.Join(t.TempDir(), "absent"), 1); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want fs.ErrNotExist", err)
	}
}
