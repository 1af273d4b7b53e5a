package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/rviz"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
)

func rvizCommand() *cobra.Command {
	var mapFile string
	var ros1 bool
	cmd := &cobra.Command{
		Use:   "rviz [SCENARIO | --map FILE]",
		Short: "Print an rviz configuration, with a view that fits a scenario or a map",
		Long: `Print an rviz configuration that shows any fleet, as the node "markers" draws it.
A scenario or a map only sets the view. The launch files do all this with rviz:=true.`,
		Example: `  switchyard rviz warehouse > warehouse.rviz
  rviz2 -d warehouse.rviz & switchyard run --ros2 warehouse`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var points []r2.Vec
			var gridless bool
			switch {
			case len(args) > 0 && mapFile != "":
				return errors.New("give a scenario or --map, and not both")
			case len(args) > 0:
				s, err := read(args[0])
				if err != nil {
					return err
				}
				points = append(corners(s.World), places(s)...)
				gridless = s.World == nil || s.World.Grid == nil
			case mapFile != "":
				w, _, err := world.Load(mapFile)
				if err != nil {
					return err
				}
				points, gridless = corners(w), w.Grid == nil
			}
			config := rviz.ROS2
			if ros1 {
				config = rviz.ROS1
			}
			if gridless {
				config = config.WithoutGrid()
			}
			if len(points) > 0 {
				config = config.Fit(boxRound(points))
			}
			_, err := io.WriteString(cmd.OutOrStdout(), string(config))
			return err
		},
	}
	cmd.Flags().StringVar(&mapFile, "map", "", "fit the view to `FILE`: a map_server YAML file, a Moving AI map or an SDF world")
	cmd.Flags().BoolVar(&ros1, "ros1", false, "print the one for ROS 1's rviz, which watches through the bridge")
	return cmd
}

func corners(w *world.World) []r2.Vec {
	if w != nil {
		if box, ok := w.Bounds(); ok {
			return []r2.Vec{box.Min, box.Max}
		}
	}
	return nil
}

// places returns where a scenario's robots start and go, which may be outside its walls.
func places(s *spec.Scenario) (points []r2.Vec) {
	for _, r := range s.Robots {
		points = append(append(points, r.Start.Point()), r.Mission.Path...)
		for _, goal := range r.Mission.Goals {
			points = append(points, goal.Point)
		}
	}
	return points
}

func boxRound(points []r2.Vec) r2.Box {
	box := r2.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box = r2.NewBox(min(box.Min.X, p.X), min(box.Min.Y, p.Y), max(box.Max.X, p.X), max(box.Max.Y, p.Y))
	}
	return box
}
