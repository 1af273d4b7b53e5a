package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/logical"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/nodes/recorder"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/world"
)

//go:generate go test -run TestParamsFilesAreInStep . -update-params

// program is something that "switchyard node" can run.
type program struct {
	name, summary string
	nodes         []rcl.Node
}

func catalog() []program {
	node := func(name string, setup ros.Setup) []rcl.Node {
		return []rcl.Node{{Options: ros.Options{Name: name}, Setup: setup}}
	}
	var (
		drive  = node("driver", parts.FindBase(parts.Unicycle).Driver)
		choose = node("arbiter", parts.Arbiter.Setup)
		follow = node("follower", follower.Setup)
		spot   = node("spotter", parts.Spotter.Setup)
		direct = node("mission", mission.Setup)
	)
	programs := []program{
		{"supervisor", "admits missions and grants space, for the whole fleet", node("supervisor", supervisor.Setup)},
		{"map", "publishes a map file, or a scenario's world", node("map_server", serveMap)},
		{"simulator", "simulates a scenario's bases, and plays its missions", node("simulator", simulate)},
		{"gazebo", "places robots in Gazebo on the map, judges them, and plays their scenario", node("gazebo", observeGazebo)},
		// Nodes stop in the reverse order, so the driver has the last word.
		{"robot", "unicycle, arbiter, follower, spotter and mission in one process", slices.Concat(drive, choose, follow, spot, direct)},
		{"mission", "takes one robot's goals from rviz and from actions", direct},
		{"follower", "drives one robot along its route, as far as it is granted", follow},
		{"static_tf", "publishes a fixed transform, in place of a localiser", node("static_tf", statictf.Setup)},
		{"recorder", "records all topics in a rosbag2 folder", node("recorder", recorder.Setup)},
		{"markers", "draws the fleet for rviz, and passes its goals and poses on", node("markers", markers.Setup)},
		{"ros1_bridge", "carries topics to and from ROS 1", node("ros1_bridge", bridgeROS1)},
		{"logical_sensors", "publishes groups of range sensors, each read as one", node("logical_sensors", logical.Setup)},
	}
	for _, c := range parts.Nodes() {
		programs = append(programs, program{c.Name, c.Summary, node(c.Name, c.Setup)})
	}
	for _, b := range parts.Bases {
		programs = append(programs, program{b.Name, b.Summary, node("driver", b.Driver)})
		if b.Emulator != nil {
			programs = append(programs, program{b.EmulatorName(), "stands in for a " + b.Name + ", between its driver and the simulator", node("emulator", b.Emulator)})
		}
	}
	return append(programs, armPrograms()...)
}

func findProgram(name string) (program, error) {
	var names []string
	for _, p := range catalog() {
		names = append(names, p.name)
		if p.name == name {
			return p, nil
		}
	}
	if nearest, ok := suggest.Nearest(name, names); ok {
		return program{}, fmt.Errorf("no node is named %q; did you mean %q?", name, nearest)
	}
	return program{}, fmt.Errorf("no node is named %q; there are %s", name, strings.Join(names, ", "))
}

// findNodes returns the nodes of several programs, to be run in one process.
func findNodes(names []string) (nodes []rcl.Node, err error) {
	owners := map[string]string{}
	for i, name := range names {
		p, err := findProgram(name)
		if err != nil && i > 0 {
			return nil, fmt.Errorf("%w (ROS's options follow --ros-args)", err)
		} else if err != nil {
			return nil, err
		}
		for _, node := range p.nodes {
			if owner, taken := owners[node.Options.Name]; taken {
				return nil, fmt.Errorf("%s and %s would both be the node %q; run one of them", owner, name, node.Options.Name)
			}
			owners[node.Options.Name] = name
			nodes = append(nodes, node)
		}
	}
	return nodes, nil
}

// inputError is a fault in a file that a node's parameters name.
type inputError struct{ error }

func serveMap(n *ros.Node) error {
	file := ros.Declare(n, "map", "", "A map_server YAML file, a Moving AI map or an SDF world. Set this or scenario.", ros.ReadOnly()).Get()
	name := ros.Declare(n, "scenario", "", "A scenario file or an example's name, whose world is the map.", ros.ReadOnly()).Get()
	if (file == "") == (name == "") {
		return inputError{errors.New("set one of the parameters map and scenario, as in: --ros-args -p map:=depot.yaml")}
	}
	w, warnings, err := readWorld(file, name)
	if err != nil {
		return inputError{err}
	}
	for _, warning := range warnings {
		n.Log().Warn(warning)
	}
	return mapserver.New(w)(n)
}

func readWorld(mapFile, scenarioName string) (*world.World, []string, error) {
	if mapFile != "" {
		return world.Load(mapFile)
	}
	s, err := read(scenarioName)
	if err != nil {
		return nil, nil, err
	}
	return s.World, nil, nil // The simulator tells of a scenario's warnings.
}

func simulate(n *ros.Node) error {
	s, err := read(ros.Declare(n, "scenario", "warehouse", "A scenario file, or an example's name.", ros.ReadOnly()).Get())
	if err != nil {
		return inputError{err}
	}
	for _, warning := range scenario.Warnings(s) {
		n.Log().Warn(warning)
	}
	return scenario.Stage(s)(n)
}
