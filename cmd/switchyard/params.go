package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func paramsCommand() *cobra.Command {
	var programs, localized bool
	var base string
	cmd := &cobra.Command{
		Use:   "params SCENARIO | --base NAME",
		Short: "Print the ROS 2 parameter file of a scenario's nodes",
		Long: `Print the ROS 2 parameter file that sets up the supervisor and each robot's nodes
as a scenario says. It is how the launch files learn of a scenario's robots.`,
		Example: `  switchyard params corridor > fleet.yaml
  switchyard node robot --ros-args -r __ns:=/eastbound --params-file fleet.yaml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("base") {
				return printBaseParams(cmd.OutOrStdout(), base, localized, args)
			}
			if localized {
				return errors.New("--localizer goes only with --base; a scenario says which of its robots have one")
			}
			if err := oneScenario(cmd, args); err != nil {
				return err
			}
			s, err := load(&warnings{cmd: cmd}, args[0])
			if err != nil {
				return err
			}
			if err := scenario.CheckForProcesses(s); err != nil {
				return err
			}
			if programs {
				byNamespace := map[string][]string{}
				for i := range s.Robots {
					byNamespace[s.Robots[i].Namespace] = assembly.Programs(&s.Robots[i])
				}
				return printJSON(cmd.OutOrStdout(), byNamespace)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), scenarioParams(s))
			return err
		},
	}
	cmd.Flags().BoolVar(&programs, "programs", false, "print instead, as JSON, the nodes to run in each robot's namespace")
	cmd.Flags().StringVar(&base, "base", "", "with no scenario, give each of a robot's nodes the size and limits of the base `NAME`")
	cmd.Flags().BoolVar(&localized, "localizer", false, "with --base, have the follower allow for the error of a localizer")
	cmd.MarkFlagsMutuallyExclusive("programs", "base")
	return cmd
}

func printBaseParams(w io.Writer, name string, localized bool, args []string) error {
	var names []string
	for _, b := range parts.Bases {
		names = append(names, b.Name)
	}
	switch {
	case len(args) > 0:
		return errors.New("give a scenario or --base, and not both")
	case !slices.Contains(names, name):
		return fmt.Errorf("no base is named %q; there are %s", name, strings.Join(names, ", "))
	}
	sections, err := baseParams(parts.FindBase(name), localized)
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, node := range slices.Sorted(maps.Keys(sections)) {
		text.WriteString(paramSection("**", node, sections[node]))
	}
	_, err = io.WriteString(w, text.String())
	return err
}

// baseParams returns the size and limits of a real base, for each node that takes any.
func baseParams(base parts.Base, localized bool) (map[string]map[string]any, error) {
	r := spec.RobotOn(base)
	sections := map[string]map[string]any{"follower": r.Body()}
	if localized {
		r.PoseError = localizer.PoseError
		sections["follower"]["pose_error"] = r.PoseError
	}
	// The others only brake by the delay, so the longer one is safe on any link.
	r.CommandDelay += base.Profile.SerialDelay
	fitting := r.Fitting()
	fitting["pose_error"] = r.PoseError
	for _, node := range parts.Nodes() {
		declared, err := node.Try(nil)
		if err != nil {
			return nil, err
		}
		values := parts.Declared(declared, fitting)
		// Under the name that all nodes share, a later file overrides it for all at once.
		for _, p := range declared {
			if value, given := values[p.Name]; given && p.Inherits != "" {
				values[p.Inherits] = value
				delete(values, p.Name)
			}
		}
		if len(values) > 0 {
			sections[node.Name] = values
		}
	}
	return sections, nil
}

// fitToBase makes the size and limits of a machine the defaults of the nodes that run with its driver.
func fitToBase(programs []string, nodes []rcl.Node) error {
	i := slices.IndexFunc(parts.Bases, func(b parts.Base) bool { return b.Profile.Radius > 0 && slices.Contains(programs, b.Name) })
	if i < 0 {
		return nil
	}
	sections, err := baseParams(parts.Bases[i], false)
	for k := range nodes {
		o := &nodes[k].Options
		if values := sections[o.Name]; values != nil {
			maps.Copy(values, o.SharedParameters)
			o.SharedParameters = values
		}
	}
	return err
}

func paramSection(namespace, node string, values map[string]any) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s:\n  ros__parameters:\n", path.Join("/", namespace, node))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&text, "    %s: %s\n", name, paramValue(values[name]))
	}
	return text.String()
}

func scenarioParams(s *spec.Scenario) string {
	var text strings.Builder
	for _, node := range scenario.Nodes(s) {
		o := node.Options
		// With goals from outside, no one request names every robot, so the
		// supervisor keeps its usual wait for them.
		delete(o.Parameters, "startup_wait")
		// The simulator node stands in for the localisation of robots that have no localizer.
		if len(o.Parameters) > 0 && o.Name != "localization" {
			text.WriteString(paramSection(o.Namespace, o.Name, o.Parameters))
		}
	}
	for _, r := range s.Robots {
		if r.Routed() {
			text.WriteString(paramSection(r.Namespace, "mission", map[string]any{"robot_name": r.Name}))
		}
	}
	return text.String()
}

// paramValue writes a value so that ROS reads it back as the same type.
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
	if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
		items := make([]string, list.Len())
		for i := range items {
			items[i] = paramValue(list.Index(i).Interface())
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}
