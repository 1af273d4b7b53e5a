package sdf

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// scenery matches the addresses of the usual ground plane and sun, which nobody misses.
var scenery = regexp.MustCompile(`(?i)(^|/)(ground([ _]|%20)?plane|sun)(/\d+|/tip)?/?$`)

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
		if roots = append(roots, path.Join(dir, "models")); dir == path.Dir(dir) {
			return append(roots, home, path.Dir(home))
		}
	}
}

// resolve returns the <model> that an <include> names, or nil.
func (r *reader) resolve(include *element) *element {
	address := include.value("uri")
	key := path.Dir(include.file) + "\n" + address
	if source, known := r.included[key]; known {
		return source
	}
	if len(r.included) == maxAddresses {
		r.failf(include, "the world is over the limit of %d different includes", maxAddresses)
		return nil
	}
	top, err := r.open(include, address)
	if err == nil && top.child("model") == nil && top.child("light") == nil {
		err = fmt.Errorf("%s has no SDF <model>", top.file)
	}
	if err != nil && !scenery.MatchString(address) {
		r.warnf(include, "the include %s is left out, so robots will not avoid it: %v", quote(address), err)
	}
	r.included[key] = top.child("model")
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
	switch scheme = strings.ToLower(scheme); {
	case rest == "":
		return "", errors.New("its <uri> is empty")
	case scheme == "file":
		if name := textfile.Beside(r.fsys, from, rest); r.exists(name) {
			return name, nil
		}
	case scheme != "model" && scheme != "package":
		return "", errors.New("nothing is fetched from the network; download the model, and include it as model://NAME")
	}
	for _, root := range r.roots {
		if name := path.Join(root, rest); r.exists(name) {
			return name, nil
		}
	}
	return "", errors.New(`it is not in GZ_SIM_RESOURCE_PATH, GAZEBO_MODEL_PATH or a "models" folder beside or above the world`)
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
