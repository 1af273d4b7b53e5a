package main

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func TestLinksStandForNodes(t *testing.T) {
	for argv, want := range map[string]string{
		"/opt/lib/switchyard/static_tf_node --ros-args": "node static_tf --ros-args",
		"/home/my_node/switchyard run corridor":         "run corridor",
	} {
		if got := commandLine(strings.Fields(argv)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %q, want %q", argv, got, want)
		}
	}
}

func TestROSCommandsRefuseBadInput(t *testing.T) {
	cases := map[string]string{
		"node":                             "takes a name first",
		"node --ros-args":                  "takes a name first",
		"node folower":                     `did you mean "follower"?`,
		"node x":                           "there are supervisor, map",
		"node arbiter reflx":               `did you mean "reflex"?`,
		"node robot labmate":               `robot and labmate would both be the node "driver"`,
		"node arbiter --twist-mux no.yaml": "no.yaml",
		"params --base tank":               "there are unicycle, nomad200, labmate",
		"params mixed --base labmate":      "not both",
		"params nowhere.yaml":              "nowhere.yaml",
		"run corridor --speed 2":           "--speed goes with --ros2",
		"run corridor --ros2 --speed 0":    "above 0",
		"run corridor --ros2 --speed -1":   "from 0.01 to 1000",
		"run corridor --ros2 --speed NaN":  "from 0.01 to 1000",
	}
	if rcl.Available {
		cases["node follower radius"] = "ROS's options follow --ros-args"
	} else {
		cases["node follower"], cases["run --ros2 corridor"] = "scripts/with-ros", "scripts/with-ros"
	}
	for line, want := range cases {
		var out, errs strings.Builder
		if code := execute(t.Context(), strings.Fields(line), &out, &errs); code != exitBadInput || !strings.Contains(errs.String(), want) {
			t.Errorf("%s: exit code %d and %q, want %d and %q", line, code, errs.String(), exitBadInput, want)
		}
	}
}

func TestRobotsShareAProcess(t *testing.T) {
	nodes, forROS, err := composeNodes(strings.Fields("r1/unicycle map /hall/r2/labmate r1/arbiter hall/r2/arbiter"), []string{"--ros-args"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, n := range nodes {
		got = append(got, fmt.Sprint(path.Join("/", n.Options.Namespace, n.Options.Name), " ", n.Options.SharedParameters["radius"]))
	}
	want := []string{
		"/r1/driver <nil>", "/r1/arbiter <nil>", "/map_server <nil>",
		"/hall/r2/driver <nil>", fmt.Sprint("/hall/r2/arbiter ", labmate.Profile().Radius),
	}
	if !slices.Equal(got, want) || !slices.Equal(forROS, []string{"--ros-args"}) {
		t.Errorf("got %q and %q, want %q", got, forROS, want)
	}
}
