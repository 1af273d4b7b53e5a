package main

import (
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func paramsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "params SCENARIO",
		Short: "Print the ROS 2 parameter file of a scenario's nodes",
		Long: `Print the ROS 2 parameter file that sets up the supervisor and each robot's nodes
as a scenario says. It is how the launch files learn of a scenario's robots.`,
		Example: `  switchyard params corridor > fleet.yaml
  switchyard node robot --ros-args -r __ns:=/eastbound --params-file fleet.yaml`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := load(cmd, args[0])
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), scenarioParams(s))
			return err
		},
	}
}

func scenarioParams(s *spec.Scenario) string {
	var text strings.Builder
	section := func(namespace, node string, values map[string]any) {
		fmt.Fprintf(&text, "%s:\n  ros__parameters:\n", path.Join("/", namespace, node))
		for _, name := range slices.Sorted(maps.Keys(values)) {
			fmt.Fprintf(&text, "    %s: %s\n", name, paramValue(values[name]))
		}
	}
	for _, node := range scenario.Nodes(s) {
		o := node.Options
		// With goals from outside, no one request names every robot, so the
		// supervisor keeps its usual wait for them.
		delete(o.Parameters, "startup_wait")
		// The simulator node stands in for localisation.
		if len(o.Parameters) > 0 && o.Name != "localization" {
			section(o.Namespace, o.Name, o.Parameters)
		}
	}
	for _, r := range s.Robots {
		section(r.Namespace, "mission", map[string]any{"robot_name": r.Name})
	}
	return text.String()
}

// paramValue writes a scalar so that ROS reads it back as the same type.
func paramValue(value any) string {
	switch v := value.(type) {
	case string:
		return strconv.Quote(v) // YAML has all of Go's escapes.
	case float64:
		text := strconv.FormatFloat(v, 'f', -1, 64)
		if !strings.Contains(text, ".") {
			text += ".0"
		}
		return text
	}
	return fmt.Sprint(value)
}
