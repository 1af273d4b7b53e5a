package gen

import (
	"bytes"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// Stale lists the files under dir that are missing or differ from files, and the
// generated files beside them whose definitions have gone.
func Stale(dir string, files map[string][]byte) ([]string, error) {
	var stale []string
	root, folders := os.DirFS(dir), map[string]bool{}
	for name, want := range files {
		folders[path.Dir(name)] = true
		if got, err := fs.ReadFile(root, name); err != nil || !bytes.Equal(got, want) {
			stale = append(stale, name)
		}
	}
	for folder := range maps.Keys(folders) {
		names, err := fs.Glob(root, folder+"/*.go")
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if files[name] == nil && isGenerated(root, name) {
				stale = append(stale, name)
			}
		}
	}
	slices.Sort(stale)
	return stale, nil
}

func isGenerated(root fs.FS, name string) bool {
	text, err := fs.ReadFile(root, name)
	return err == nil && bytes.HasPrefix(text, []byte(header))
}

// Write brings dir up to date with files. It leaves alone what it did not write.
func Write(dir string, files map[string][]byte) error {
	stale, err := Stale(dir, files)
	if err != nil {
		return err
	}
	for _, name := range stale {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if _, err := os.Stat(file); err == nil && !isGenerated(os.DirFS(dir), name) {
			return &fs.PathError{Op: "generate", Path: file, Err: fs.ErrExist}
		}
		if files[name] == nil {
			err = os.Remove(file)
		} else if err = os.MkdirAll(filepath.Dir(file), 0o755); err == nil {
			err = os.WriteFile(file, files[name], 0o644)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
