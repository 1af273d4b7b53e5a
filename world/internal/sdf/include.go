package sdf

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// The addresses of the usual ground plane and sun, which need not be at hand.
var (
	usualGround = regexp.MustCompile(`(?i)(^|/)ground([ _]|%20)?plane(/\d+|/tip)?/?$`)
	usualSun    = regexp.MustCompile(`(?i)(^|/)sun(/\d+|/tip)?/?$`)
)

const groundPlane = `<sdf><model name="ground_plane"><link name="link"><collision><geometry><plane/></geometry></collision></link></model></sdf>`

// searchPath returns the folders in which a world's models may be, in order.
func searchPath(fsys fs.FS, world string) (roots []string) {
	if _, onDisk := fsys.(textfile.Disk); onDisk {
		for _, variable := range []string{"GZ_SIM_RESOURCE_PATH", "GAZEBO_MODEL_PATH", "IGN_GAZEBO_RESOURCE_PATH", "SDF_PATH"} {
			for _, root := range filepath.SplitList(os.Getenv(variable)) {
				if root != "" {
					roots = append(roots, filepath.ToSlash(root))
				}
			}
		}
		if absolute, err := filepath.Abs(world); err == nil {
			world = absolute
		}
	}
	home := path.Dir(filepath.ToSlash(world))
	for dir := home; ; dir = path.Dir(dir) {
		roots = append(roots, path.Join(dir, "models"))
		if dir == path.Dir(dir) {
			return append(roots, home, path.Dir(home))
		}
	}
}

// ModelPath returns the folders on disk in which a world's models are looked up, in order.
func ModelPath(world string) (folders []string) {
	for _, root := range searchPath(textfile.Disk{}, world) {
		folder, err := filepath.Abs(root)
		if info, statErr := os.Stat(folder); err == nil && statErr == nil && info.IsDir() && !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	return folders
}

// source is what an <include> names. A light or an actor has neither a model nor an error.
type source struct {
	model *element
	err   error
}

func (r *reader) resolve(include *element) source {
	address := include.value("uri")
	key := path.Dir(include.file) + "\n" + address
	if found, known := r.included[key]; known {
		return found
	}
	if len(r.included) == maxAddresses {
		r.failf(include, "the world is over the limit of %d different includes", maxAddresses)
		return source{}
	}
	top, err := r.open(include, address)
	if err == nil && top.child("model") == nil && top.child("light") == nil && top.child("actor") == nil {
		err = fmt.Errorf("%s has no SDF <model>", top.file)
	}
	switch {
	case err != nil && usualGround.MatchString(address):
		top, err = r.parse(address, []byte(groundPlane))
	case usualSun.MatchString(address):
		err = nil
	}
	r.included[key] = source{top.child("model"), err}
	return r.included[key]
}

func (r *reader) open(include *element, address string) (*element, error) {
	name, err := r.find(include.file, address)
	if err != nil {
		return nil, err
	}
	if info, err := fs.Stat(r.fsys, name); err != nil || !info.IsDir() {
		return r.load(include, name)
	}
	manifest, file, newest := path.Join(name, "model.config"), "model.sdf", -1
	if r.exists(manifest) {
		config, err := r.load(include, manifest)
		if err != nil && !r.exists(path.Join(name, file)) {
			return nil, err
		} else if err != nil {
			r.warnf(include, "%s is read in place of what its model.config names: %v", file, err)
		}
		for _, e := range config.all("sdf") {
			var major, minor int
			_, _ = fmt.Sscanf(e.attribute("version"), "%d.%d", &major, &minor) // Without one, it is the oldest.
			if version := 1000*major + minor; version > newest && e.text != "" {
				file, newest = e.text, version
			}
		}
	}
	return r.load(include, textfile.Beside(r.fsys, manifest, file))
}

// find returns the file or folder at an address.
func (r *reader) find(from, address string) (string, error) {
	scheme, rest, found := strings.Cut(strings.ReplaceAll(address, `\`, "/"), "://")
	if !found {
		scheme, rest = "file", scheme
	}
	scheme = strings.ToLower(scheme)
	switch {
	case rest == "":
		return "", errors.New("its <uri> is empty")
	case scheme == "file":
		if name := textfile.Beside(r.fsys, from, rest); r.exists(name) {
			return name, nil
		}
	case scheme != "model" && scheme != "package":
		return r.findInFuel(address)
	}
	for _, root := range r.roots {
		if name := path.Join(root, rest); r.exists(name) {
			return name, nil
		}
	}
	if scheme == "file" {
		return "", fmt.Errorf("there is no %s", textfile.Beside(r.fsys, from, rest))
	}
	// The model may be there, with the file in another letter case or missing.
	model, file, _ := strings.Cut(rest, "/")
	for _, root := range r.roots {
		if folder := path.Join(root, model); file != "" && r.exists(folder) {
			return textfile.Beside(r.fsys, folder+"/", file), nil
		}
	}
	return "", fmt.Errorf(`add the folder that holds %s to GZ_SIM_RESOURCE_PATH, or put it in a "models" folder beside or above the world`, textfile.Quote(model))
}

func (r *reader) exists(name string) bool {
	_, err := fs.Stat(r.fsys, name)
	return err == nil
}

// load parses a file, once.
func (r *reader) load(include *element, name string) (*element, error) {
	if top := r.files[path.Clean(name)]; top != nil {
		return top, nil
	}
	info, statErr := fs.Stat(r.fsys, name)
	if statErr == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", name)
	}
	data, err := textfile.ReadBytes(r.fsys, name, MaxFileSize)
	if err != nil {
		if statErr == nil && info.Size() > MaxFileSize {
			r.failf(include, "%v", err)
		}
		return nil, err
	}
	top, err := r.parse(name, data)
	r.files[path.Clean(name)] = top
	return top, err
}
