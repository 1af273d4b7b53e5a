package world

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Limits on the size of files, in bytes.
const (
	maxYAMLSize  = 1 << 20
	maxMapSize   = 80 << 20 // MaxCells characters, and line ends
	maxAgentSize = 16 << 20
	maxImageSize = 320 << 20
)

// Load reads a map_server YAML file with its image, or a Moving AI map. The
// warnings tell of what was read but may not be what the map's author meant.
func Load(path string) (w *World, warnings []string, err error) {
	return Read(textfile.Disk{}, path)
}

var movingAIHeader = regexp.MustCompile(`^(?i)\s*(type|height|width)[ \t]+\w+\n`)

// Read is [Load] from any file system.
func Read(fsys fs.FS, name string) (w *World, warnings []string, err error) {
	extension, limit := strings.ToLower(path.Ext(name)), int64(maxMapSize)
	switch extension {
	case ".sdf", ".world":
		return nil, nil, noSDF(name)
	case ".pgm", ".pnm", ".ppm", ".png", ".bmp", ".jpg", ".jpeg":
		return nil, nil, fmt.Errorf("%s: an image alone has no scale; give the map_server YAML file that names it", name)
	case ".scen":
		return nil, nil, fmt.Errorf("%s: this is a Moving AI list of agents; give the .map file that it names", name)
	case ".yaml", ".yml":
		limit = maxYAMLSize
	}
	text, err := textfile.Read(fsys, name, limit)
	if err != nil {
		return nil, nil, err
	}
	var g *Grid
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		err = noSDF(name)
	case extension == ".map" || movingAIHeader.MatchString(text):
		g, err = parseMovingAI(name, text)
	case len(text) > maxYAMLSize:
		err = fmt.Errorf("%s: this is not a Moving AI map, and is over the limit of %d MiB for map_server YAML", name, maxYAMLSize>>20)
	default:
		g, warnings, err = readMapServer(fsys, name, text)
	}
	if err != nil {
		return nil, nil, err
	}
	if err := g.Validate(); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return &World{Grid: g}, warnings, nil
}

func noSDF(name string) error {
	return fmt.Errorf("%s: SDF worlds are not supported by this version; give a map_server YAML file or a Moving AI .map", name)
}
