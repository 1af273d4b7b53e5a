package main

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func nodeCommand() *cobra.Command {
	var list strings.Builder
	var names []string
	for _, p := range catalog() {
		fmt.Fprintf(&list, "  %-17s %s\n", p.name, p.summary)
		names = append(names, p.name)
	}
	return &cobra.Command{
		Use:   "node [--embedded] [NAMESPACE/]NAME... [--ros-args OPTION...]",
		Short: "Run a node on ROS 2",
		Long: "Run a node on ROS 2, until it is interrupted. Several names share one process, and\nstop in the reverse order, so name a driver first. With a namespace before each name,\nas in r1/robot r2/robot, several robots do.\n\n" + list.String() + `
With --embedded the nodes run in real time with no ROS 2. They hear only each other, and
ROS 1 if one of them is ros1_bridge.

The arbiter takes:

` + arbiter.Usage + `
The other options are ROS's own:

  -r FROM:=TO          remap a name; also __node:=NAME and __ns:=/NAMESPACE
  -p NAME:=VALUE       set a parameter; the files in params/ list them all
  --params-file FILE   set parameters from a YAML file
  --log-level LEVEL    debug, info, warn, error or fatal

Exit code 0: it was stopped. 1: it failed. 2: bad input, or a build without ROS 2.`,
		Example:               "  switchyard node robot --ros-args -r __ns:=/r1 -p radius:=0.25\n  switchyard node nomad200 arbiter reflex go_forward --ros-args -p port:=/dev/ttyUSB0",
		ValidArgs:             names,
		DisableFlagParsing:    true,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
				return cmd.Help()
			}
			run := rcl.Run
			if i := slices.Index(args, "--embedded"); i >= 0 {
				run, args = rcl.RunEmbedded, slices.Concat(args[:i], args[i+1:])
			}
			if len(args) == 0 || strings.HasPrefix(args[0], "-") {
				return fmt.Errorf("node takes a name first: one of %s", strings.Join(names, ", "))
			}
			options := slices.IndexFunc(append(slices.Clip(args), "-"), func(arg string) bool { return strings.HasPrefix(arg, "-") })
			nodes, args, err := composeNodes(args[:options], args[options:])
			if err != nil {
				return err
			}
			err = run(cmd.Context(), args, nodes...)
			if errors.Is(err, rcl.ErrUnavailable) {
				return fmt.Errorf("%w. Or add --embedded, to run the nodes in this process alone; see docs/ros1.md", err)
			}
			if err == nil || errors.Is(err, rcl.ErrArguments) || errors.As(err, new(inputError)) {
				return err
			}
			return runError{err}
		},
	}
}

// composeNodes returns the nodes of one process, and the options that are left for ROS. A name
// may have a namespace before it, and those that share one are one robot.
func composeNodes(names, options []string) (all []rcl.Node, forROS []string, err error) {
	var namespaces []string
	programs := map[string][]string{}
	for _, name := range names {
		namespace, program := path.Split(name)
		namespace = strings.Trim(namespace, "/")
		if programs[namespace] == nil {
			namespaces = append(namespaces, namespace)
		}
		programs[namespace] = append(programs[namespace], program)
	}
	forROS = options
	for _, namespace := range namespaces {
		nodes, err := findNodes(programs[namespace])
		if err != nil {
			return nil, nil, err
		}
		if i := slices.IndexFunc(nodes, func(n rcl.Node) bool { return n.Options.Name == "arbiter" }); i >= 0 {
			if nodes[i].Options, nodes[i].Setup, forROS, err = arbiter.FromArgs(options); err != nil {
				return nil, nil, err
			}
		}
		if err := fitToBase(programs[namespace], nodes); err != nil {
			return nil, nil, err
		}
		for i := range nodes {
			nodes[i].Options.Namespace = namespace
		}
		all = append(all, nodes...)
	}
	return all, forROS, nil
}

// commandLine returns the arguments that argv stands for. Through a link called
// NAME_node, as the ROS package installs them, the program is that node.
func commandLine(argv []string) []string {
	if name, ok := strings.CutSuffix(filepath.Base(argv[0]), "_node"); ok {
		return append([]string{"node", name}, argv[1:]...)
	}
	return argv[1:]
}
