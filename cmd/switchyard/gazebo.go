package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/world"
)

func gazeboCommand() *cobra.Command {
	var lidars bool
	export := &cobra.Command{
		Use:   "export SCENARIO DIR",
		Short: "Write a scenario's world and robots for Gazebo",
		Long: `Write a scenario for Gazebo (gz sim Harmonic and later) into the folder DIR:

  world.sdf      the world, with the robots at their starts
  models/        a model for each robot: differential drive and lidar
  bridge.yaml    the configuration of ros_gz_bridge
  params.yaml    the parameters of Switchyard's nodes
  fleet.json, server.config   for the launch file

It replaces the files of an earlier export unless they were edited, and no others.`,
		Example: `  switchyard gazebo export corridor out
  ros2 launch switchyard gazebo.launch.py scenario:=corridor export:=out`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 || args[1] == "" {
				return errors.New("export takes a scenario and a folder, as in: switchyard gazebo export corridor out")
			}
			return exportToGazebo(cmd, args[0], args[1], lidars)
		},
	}
	export.Flags().BoolVar(&lidars, "lidars", true, "give a lidar also to robots that have no range sensor; lidars need a graphics driver")
	cmd := &cobra.Command{
		Use: "gazebo", Short: "Put a scenario into Gazebo", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(export, modelPathCommand(), placementsCommand())
	return cmd
}

func modelPathCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "model-path WORLD",
		Short:   "Print the folders in which an SDF world's models are looked up",
		Example: `  GZ_SIM_RESOURCE_PATH=$(switchyard gazebo model-path depot.sdf) gz sim depot.sdf`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("model-path takes a world, as in: switchyard gazebo model-path depot.sdf")
			}
			if _, err := os.Stat(args[0]); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.Join(world.ModelPath(args[0]), string(filepath.ListSeparator)))
			return err
		},
	}
}

func placementsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "placements DIR [WORLD]",
		Short: "Print where an export's models stand on the floor of an SDF world",
		Long: `Print as JSON where to spawn each model of the export in DIR, so that it stands on the floor
of WORLD. Without WORLD it is the scenario's world if that is SDF, or else a floor at height 0.`,
		Example: `  switchyard gazebo placements out depot.sdf`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 && len(args) != 2 {
				return errors.New("placements takes an export and perhaps a world, as in: switchyard gazebo placements out depot.sdf")
			}
			file := ""
			if len(args) == 2 {
				file = args[1]
			}
			placements, doubts, err := gazebo.Place(args[0], file)
			if err != nil {
				return err
			}
			w := warnings{cmd: cmd}
			w.add(doubts...)
			return json.NewEncoder(cmd.OutOrStdout()).Encode(placements)
		},
	}
}

func exportToGazebo(cmd *cobra.Command, name, folder string, lidars bool) error {
	s, err := read(name)
	if err != nil {
		return err
	}
	s, changes, err := assembly.ForGazebo(s, lidars)
	if err != nil {
		return err
	}
	scene := assembly.GazeboScene(s)
	scene.Parameters = paramSection("", "**", map[string]any{"use_sim_time": true}) +
		paramSection("", "gazebo", map[string]any{"lidars": lidars}) + scenarioParams(s)
	files, doubts, err := gazebo.Export(scene)
	if err != nil {
		return fmt.Errorf("%s: %w", s.File, err)
	}
	for _, doubt := range doubts {
		changes = append(changes, s.File+": "+doubt)
	}
	w := warnings{cmd: cmd}
	w.add(slices.Concat(scenario.Warnings(s), changes)...)
	if err := files.Write(folder); err != nil {
		return err
	}
	cmd.Printf("Wrote %s and %d more files. Try: ros2 launch switchyard gazebo.launch.py scenario:=%s export:=%s\n",
		filepath.Join(folder, gazebo.WorldFile), len(files)-1, shellWord(name), shellWord(folder))
	return nil
}

// observeGazebo is the node "gazebo". The export has told of the scenario's warnings.
func observeGazebo(n *ros.Node) error {
	name := ros.Declare(n, "scenario", "warehouse", "The scenario file, or the example, that was exported.", ros.ReadOnly()).Get()
	lidars := ros.Declare(n, "lidars", true, "Whether the export gave a lidar also to robots that have no range sensor.", ros.ReadOnly()).Get()
	s, err := read(name)
	if err == nil {
		s, _, err = assembly.ForGazebo(s, lidars)
	}
	if err != nil {
		return inputError{err}
	}
	return scenario.GazeboStage(s)(n)
}
