package sdf

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// fuelAddress matches a model or a world on a Fuel server, or a file of one. Its groups are
// the address to download, the server, the owner, the kind, the name, the version and the file.
var fuelAddress = regexp.MustCompile(`^(\w+://([^/]+)/+(?:\d+\.\d+/+)?([^/]+)/+(models|worlds)/+([^/]+)(?:/+(\d+|tip))?)(?:/+files/+(.+)|/*)$`)

// fuelCaches returns the folders into which Gazebo, and Ignition before it, download.
func fuelCaches() []string {
	home, _ := os.UserHomeDir() // Without one, nothing is found there.
	return []string{
		filepath.ToSlash(cmp.Or(os.Getenv("GZ_FUEL_CACHE_PATH"), filepath.Join(home, ".gz", "fuel"))),
		filepath.ToSlash(cmp.Or(os.Getenv("IGN_FUEL_CACHE_PATH"), filepath.Join(home, ".ignition", "fuel"))),
	}
}

// findInFuel returns where a cache has an address: SERVER/OWNER/models/NAME/VERSION.
func (r *reader) findInFuel(address string) (string, error) {
	m := fuelAddress.FindStringSubmatch(address)
	if m == nil {
		return "", errors.New("nothing is fetched from the network; download it, and name it as model://NAME")
	}
	download, folders, version, file := m[1], m[2:6], m[6], m[7]
	caches := fuelCaches()
	for _, cache := range caches {
		found := []string{cache}
		for _, name := range folders {
			found = r.spellings(found, name)
		}
		if dir := r.fuelVersion(found, version); dir != "" {
			return textfile.Beside(r.fsys, dir+"/", unescaped(file)), nil
		}
	}
	return "", fmt.Errorf("it is not in Gazebo's Fuel cache, %s; get it with: gz fuel download -u %s", caches[0], quote(download))
}

// spellings returns the entries of some folders that stand for a name. Gazebo's versions
// differ in letter case, and keep a space or "%20" as the address had it.
func (r *reader) spellings(dirs []string, name string) (found []string) {
	for _, dir := range dirs {
		entries, _ := fs.ReadDir(r.fsys, dir) // What cannot be listed holds nothing.
		for _, entry := range entries {
			if strings.EqualFold(unescaped(entry.Name()), unescaped(name)) {
				found = append(found, path.Join(dir, entry.Name()))
			}
		}
	}
	return found
}

// fuelVersion returns the folder of a version, or of the newest if the version is no number.
func (r *reader) fuelVersion(dirs []string, version string) (found string) {
	wanted, _ := strconv.Atoi(version)
	newest := 0
	for _, dir := range dirs {
		entries, _ := fs.ReadDir(r.fsys, dir)
		for _, entry := range entries {
			if n, _ := strconv.Atoi(entry.Name()); n > newest && (wanted == 0 || n == wanted) {
				found, newest = path.Join(dir, entry.Name()), n
			}
		}
	}
	return found
}

func unescaped(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		return plain
	}
	return name
}
