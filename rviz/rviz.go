// Package rviz holds the configurations that show what the markers node draws.
package rviz

import (
	_ "embed"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

// Config is the text of a configuration.
type Config string

var (
	// ROS2 is for rviz2.
	//go:embed switchyard.rviz
	ROS2 Config
	// ROS1 is for the rviz of ROS 1.
	//go:embed ros1.rviz
	ROS1 Config
)

const (
	view = "Scale: %.4g\n      X: %.7g\n      Y: %.7g\n"
	// What the window leaves for the view, in pixels.
	width, height = 1040, 740
	// border is the room round the floor, for names and reasons.
	border = 1.2 // m
)

// WithoutGrid returns c with the display of /map switched off, since it warns until there is one.
func (c Config) WithoutGrid() Config {
	return Config(strings.Replace(string(c), "Name: Map\n      Enabled: true", "Name: Map\n      Enabled: false", 1))
}

// Fit returns c with a view from above of all of a floor.
func (c Config) Fit(floor r2.Box) Config {
	size, centre := floor.Size(), floor.Center()
	scale := min(width/(size.X+2*border), height/(size.Y+2*border), 120) // pixels a metre
	return Config(strings.Replace(string(c), fmt.Sprintf(view, 40.0, 0.0, 0.0), fmt.Sprintf(view, scale, centre.X, centre.Y), 1))
}
