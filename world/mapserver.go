package world

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// unexploredGrey is the shade in which map_saver draws unknown cells.
const unexploredGrey = 205

// legend says what the shades of a map's image mean.
type legend struct {
	mode           string
	negate         bool
	free, occupied float64 // thresholds
}

// cell follows Nav2's map_server.
func (l legend) cell(grey uint8) int8 {
	if l.mode == "raw" {
		if grey > Occupied {
			return Unknown
		}
		return int8(grey)
	}
	if !l.negate {
		grey = 255 - grey
	}
	// One division, so that a shade exactly on a threshold compares equal to it.
	switch occupancy := float64(grey) / 255; {
	case occupancy <= l.free:
		return Free
	case occupancy >= l.occupied:
		return Occupied
	case l.mode == "scale":
		return int8(math.Round(100 * (occupancy - l.free) / (l.occupied - l.free)))
	}
	return Unknown
}

func readMapServer(fsys fs.FS, name, text string) (*Grid, []string, error) {
	top, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, nil, err
	}
	var (
		share      = yamlfile.Range{Min: 0, Max: 1}
		coordinate = yamlfile.Range{Min: -MaxCoordinate, Max: MaxCoordinate, Unit: "m"}
		angle      = yamlfile.Range{Min: -1000, Max: 1000, Unit: "rad"}
	)
	m := top.Called("a map_server file").OpenMapping("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode")
	imageName := m.Need("image").Text()
	g := &Grid{Resolution: m.Need("resolution").Number(yamlfile.Range{Min: MinResolution, Max: MaxResolution, Unit: "m"}, 0)}
	origin := m.Need("origin").Tuple(3, "x", "y", "yaw")
	g.Origin = geom.Pose{X: origin[0].Number(coordinate, 0), Y: origin[1].Number(coordinate, 0), Heading: origin[2].Number(angle, 0)}
	if math.Abs(g.Origin.Heading) > 2*math.Pi+0.1 {
		origin[2].Warnf("a yaw of %g is more than a full turn; it is read as radians, not degrees", g.Origin.Heading)
	}
	l := legend{
		mode:     m.Get("mode").Choice("trinary", "scale", "raw"),
		negate:   m.Need("negate").Bool(false),
		free:     m.Need("free_thresh").Number(share, 0),
		occupied: m.Need("occupied_thresh").Number(share, 1),
	}
	if l.free > l.occupied && l.mode != "raw" {
		m.Get("free_thresh").Failf("free_thresh (%g) must not be above occupied_thresh (%g)", l.free, l.occupied)
	}
	if m.Err() != nil {
		return nil, nil, m.Err()
	}

	picture, err := readImage(fsys, textfile.Beside(fsys, name, imageName))
	if errors.Is(err, fs.ErrNotExist) {
		// Map savers write the path that they were given. A namesake may be another map, so it is not just taken.
		beside := textfile.Beside(fsys, name, path.Base(strings.ReplaceAll(imageName, `\`, "/")))
		if info, statErr := fs.Stat(fsys, beside); statErr == nil && !info.IsDir() {
			err = fmt.Errorf(`%w; to use %s, which is beside this file, write "image: %s"`, err, beside, path.Base(beside))
		}
	}
	if err != nil {
		m.Get("image").Failf("cannot read the image: %w", err)
		return nil, nil, m.Err()
	}
	if shades := l.paint(g, picture); shades[unexploredGrey] && l.cell(unexploredGrey) == Free && !l.negate {
		m.Get("free_thresh").Warnf("with free_thresh %g, unexplored space (grey %d) counts as free; 0.196 keeps robots out of it", l.free, unexploredGrey)
	}
	if !slices.ContainsFunc(g.Cells, func(c int8) bool { return !blocks(c) }) {
		m.Get("image").Warnf("the map has no free cell; check negate, mode and the thresholds")
	}
	return g, m.Warnings(), nil
}

// paint fills g from an image, and returns which shades it has.
func (l legend) paint(g *Grid, picture *greyImage) (shades [256]bool) {
	var cells [256]int8
	for grey := range cells {
		cells[grey] = l.cell(uint8(grey))
	}
	g.Width, g.Height = picture.width, picture.height
	g.Cells = make([]int8, 0, len(picture.grey))
	for y := g.Height - 1; y >= 0; y-- {
		for i := y * g.Width; i < (y+1)*g.Width; i++ {
			cell := int8(Unknown)
			if picture.seeThrough == nil || !picture.seeThrough[i] {
				cell, shades[picture.grey[i]] = cells[picture.grey[i]], true
			}
			g.Cells = append(g.Cells, cell)
		}
	}
	return shades
}
