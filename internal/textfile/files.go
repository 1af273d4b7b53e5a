package textfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
)

// Disk is the operating system's files. Unlike [os.DirFS] it opens any path,
// also one that is absolute or climbs with "..".
type Disk struct {
	// Opened, if set, collects the names of the files that are opened.
	Opened *[]string
}

// Open opens a file for reading.
func (d Disk) Open(name string) (fs.File, error) {
	if d.Opened != nil {
		*d.Opened = append(*d.Opened, name)
	}
	return os.Open(name)
}

// Stat describes a file without opening it, which on a pipe would have effects.
func (Disk) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

// ReadBytes returns the content of a file of at most limit bytes. Its errors
// start with the file's name.
func ReadBytes(fsys fs.FS, name string, limit int64) ([]byte, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, explain(fsys, name, err)
	}
	defer func() { _ = file.Close() }()
	tooLarge := fmt.Errorf("%s: the file is over the limit of %g MiB", name, float64(limit)/(1<<20))
	switch info, err := file.Stat(); {
	case err != nil:
		return nil, explain(fsys, name, err)
	case info.IsDir():
		return nil, fmt.Errorf("%s: this is a folder, not a file", name)
	case info.Size() > limit:
		return nil, tooLarge
	}
	// A pipe has no size to check beforehand.
	switch data, err := io.ReadAll(io.LimitReader(file, limit+1)); {
	case err != nil:
		return nil, explain(fsys, name, err)
	case int64(len(data)) > limit:
		return nil, tooLarge
	case strings.HasPrefix(string(data[:min(len(data), 64)]), "version https://git-lfs"):
		return nil, fmt.Errorf("%s: this is a Git LFS pointer; fetch the file itself with git lfs pull", name)
	default:
		return data, nil
	}
}

func explain(fsys fs.FS, name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		dir, base := path.Split(filepath.ToSlash(name))
		if near, ok := suggest.Nearest(base, list(fsys, dir)); ok && near != base {
			return fmt.Errorf("%s: %w; did you mean %q?", name, err, near)
		}
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Beside returns the name of the file that another file, from, refers to as ref.
// A relative ref starts at from's folder, and "~/" at the home folder. As on
// Windows, a backslash separates folders, and letter case does not count unless
// it tells two files apart.
func Beside(fsys fs.FS, from, ref string) string {
	dir, _ := path.Split(filepath.ToSlash(from))
	ref = strings.ReplaceAll(ref, `\`, "/")
	if _, onDisk := fsys.(Disk); !onDisk {
		return matchCase(fsys, path.Join(dir, ref))
	}
	if rest, ok := strings.CutPrefix(ref, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return matchCase(fsys, filepath.ToSlash(home)+"/"+rest)
		}
	}
	if hasDrive := len(ref) > 2 && ref[1:3] == ":/"; hasDrive || path.IsAbs(ref) {
		return matchCase(fsys, ref)
	}
	// Not cleaned: the ".." of a linked folder is not the folder that holds the link.
	return matchCase(fsys, dir+strings.TrimPrefix(ref, "./"))
}

// matchCase respells each part of name that matches exactly one file only when
// letter case is ignored.
func matchCase(fsys fs.FS, name string) string {
	const longestPath = 4096
	if _, err := fs.Stat(fsys, name); !errors.Is(err, fs.ErrNotExist) || len(name) > longestPath {
		return name
	}
	dir, base := path.Split(name)
	if len(dir) > 1 {
		dir = matchCase(fsys, dir[:len(dir)-1]) + "/"
	}
	var matches []string
	for _, other := range list(fsys, dir) {
		if strings.EqualFold(other, base) {
			matches = append(matches, other)
		}
	}
	if len(matches) == 1 {
		return dir + matches[0]
	}
	return dir + base
}

// list returns the names in a folder, or as many as can be read.
func list(fsys fs.FS, dir string) []string {
	if dir == "" {
		dir = "."
	} else if dir != "/" {
		dir = strings.TrimSuffix(dir, "/")
	}
	entries, _ := fs.ReadDir(fsys, dir)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}
