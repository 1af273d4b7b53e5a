package gazebo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Placement is a model of an export, and where it goes into a world.
type Placement struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Z       float64 `json:"z"`
	Heading float64 `json:"heading"`
	Radius  float64 `json:"radius,omitempty"` // of a robot
}

// Place returns where the models of the export in a folder stand on the floor of an SDF world.
// If file is "", the world is the one that the scene was imported from, or has its floor at 0.
func Place(folder, file string) (placements []Placement, warnings []string, err error) {
	name := filepath.Join(folder, fleetFile)
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, nil, fmt.Errorf("%s holds no export: %w", folder, err)
	}
	var f fleet
	if err := json.Unmarshal(text, &f); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	file = cmp.Or(file, f.World)
	var robots []geom.Disc
	for _, p := range f.Models {
		if p.Name != obstaclesModel {
			robots = append(robots, geom.Disc{Centre: r2.Vec{X: p.X, Y: p.Y}, Radius: p.Radius})
		}
	}
	if file == "" || len(robots) == 0 {
		return f.Models, nil, nil
	}
	heights, warnings, err := world.FloorHeights(file, robots)
	if err != nil {
		return nil, nil, err
	}
	// The obstacles are one model, which has no place of its own.
	lowest := slices.Min(heights)
	for i := range f.Models {
		p := &f.Models[i]
		p.Z = lowest
		if p.Name != obstaclesModel {
			p.Z, heights = heights[0], heights[1:]
		}
	}
	return f.Models, warnings, nil
}
