package world

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/world/geom"
	"github.com/switchyard-ros/switchyard/world/internal/sdf"
)

// Limits on the size of files, in bytes.
const (
	maxYAMLSize  = 1 << 20
	maxMapSize   = 80 << 20 // MaxCells characters, and line ends
	maxAgentSize = 16 << 20
	maxImageSize = 320 << 20
)

// Load reads a map_server YAML file with its image, a Moving AI map, or a Gazebo
// world or model (SDF). The warnings tell of what was left out, or was read but may
// not be what the map's author meant.
func Load(path string) (w *World, warnings []string, err error) {
	return Read(textfile.Disk{}, path)
}

// ModelPath returns the folders in which the models of a Gazebo world are looked up, in
// order. With them as its GZ_SIM_RESOURCE_PATH, Gazebo finds the same models.
func ModelPath(file string) []string { return sdf.ModelPath(file) }

// FloorHeights returns the height at which each disc rests on the floor of a Gazebo world.
// A part of the world that cannot be read is left out, with a warning.
func FloorHeights(file string, discs []geom.Disc) (heights []float64, warnings []string, err error) {
	data, err := textfile.ReadBytes(textfile.Disk{}, file, sdf.MaxFileSize)
	if err != nil {
		return nil, nil, err
	}
	return sdf.FloorHeights(textfile.Disk{}, file, data, discs)
}

var movingAIHeader = regexp.MustCompile(`^(?i)\s*(type|height|width)[ \t]+\w+\n`)

// Read is [Load] from any file system.
func Read(fsys fs.FS, name string) (w *World, warnings []string, err error) {
	extension, limit := strings.ToLower(path.Ext(name)), int64(maxMapSize)
	switch extension {
	case ".sdf", ".world":
		limit = sdf.MaxFileSize
	case ".pgm", ".pnm", ".ppm", ".png", ".bmp", ".jpg", ".jpeg":
		return nil, nil, fmt.Errorf("%s: an image alone has no scale; give the map_server YAML file that names it", name)
	case ".scen":
		return nil, nil, fmt.Errorf("%s: this is a Moving AI list of agents; give the .map file that it names", name)
	case ".yaml", ".yml":
		limit = maxYAMLSize
	}
	data, err := textfile.ReadBytes(fsys, name, limit)
	if err != nil {
		return nil, nil, err
	}
	if extension == ".sdf" || extension == ".world" || textfile.IsXML(data) {
		plan, err := sdf.Read(fsys, name, data)
		if err != nil {
			return nil, nil, err
		}
		w = &World{Walls: plan.Walls, Pillars: plan.Pillars}
		if _, onDisk := fsys.(textfile.Disk); onDisk {
			w.SDF, err = filepath.Abs(name)
		}
		return w, plan.Warnings, err
	}
	text, err := textfile.Decode(name, data)
	if err != nil {
		return nil, nil, err
	}
	var g *Grid
	switch {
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
