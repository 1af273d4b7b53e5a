package main

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/ros1test"
)

// stackForROS1 returns the arguments of "switchyard node" that docs/ros1.md gives for a ROS 1 base.
func stackForROS1(t *testing.T, network *ros1test.Network) []string {
	t.Helper()
	floor := filepath.Join(t.TempDir(), "floor.yaml")
	if err := os.WriteFile(floor, []byte("world: {walls: [[-3, -3, 3, -3], [-3, 3, 3, 3]]}\nrobots: [{name: r, start: [0, 0, 0], goals: [[1, 0]]}]\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	return append(strings.Fields("ros1_bridge robot supervisor map static_tf --ros-args --log-level error -p startup_wait:=0 -p max_speed:=0.5 -p margin:=0.2"),
		"-p", "master:="+network.URI, "-p", "scenario:="+floor)
}

// driveROS1Base has the base's own word that it is driven to its goal, and that stop leaves it at rest.
func driveROS1Base(t *testing.T, network *ros1test.Network, stop func()) {
	t.Helper()
	base := network.Python("base.py", "1.2", "0.4")
	if miss, err := strconv.ParseFloat(base.WaitFor("at rest "), 64); err != nil || miss > 0.1 {
		t.Errorf("the base rests %v m from its goal: %v", miss, err)
	}
	if frames := base.WaitFor("frames "); frames != "base_link" {
		t.Errorf("/tf brought the base %s; its own laser would be an echo", frames)
	}
	base.WaitFor("turning")
	stop()
	base.WaitFor("stopped")
}

func TestAROS1BaseIsDrivenWithNoROS2(t *testing.T) {
	t.Parallel()
	network := ros1test.New(t)
	network.StartMaster()
	ctx, cancel := context.WithCancel(t.Context())
	args := append([]string{"node", "--embedded"}, stackForROS1(t, network)...)
	var running sync.WaitGroup
	running.Go(func() {
		var out strings.Builder
		if code := execute(ctx, args, &out, &out); code != exitOK {
			t.Errorf("exit code %d: %s", code, out.String())
		}
	})
	stop := func() {
		cancel()
		running.Wait()
	}
	defer stop()
	driveROS1Base(t, network, stop)
}

func TestARunIsWatchedFromROS1(t *testing.T) {
	network := ros1test.New(t)
	network.StartMaster()
	t.Setenv("ROS_MASTER_URI", network.URI)
	watcher := network.Python("puppet.py", "watcher")
	watcher.Say("subscribe /clock rosgraph_msgs/Clock m.clock.secs")
	watcher.Say("subscribe /tf tf2_msgs/TFMessage m.transforms[0].child_frame_id")
	watcher.Say("subscribe /tf_static tf2_msgs/TFMessage sorted(t.child_frame_id for t in m.transforms if 'odom' in t.child_frame_id)")
	watcher.Say("subscribe /markers/robots visualization_msgs/MarkerArray any('eastbound' in k.text for k in m.markers)")
	watcher.Say("subscribe /markers/map visualization_msgs/MarkerArray len(m.markers) > 0")
	watcher.Say("ask ready 1")
	watcher.WaitFor("ready")

	report := func(args string) string {
		var out, errs strings.Builder
		if code := execute(t.Context(), strings.Fields(args), &out, &errs); code != exitOK {
			t.Fatalf("%s: exit code %d: %s", args, code, errs.String())
		}
		robots, _, _ := strings.Cut(out.String(), "simulated in")
		return robots
	}
	if watched, plain := report("run corridor --ros1 fleet --speed 12"), report("run corridor"); watched != plain {
		t.Errorf("watched, the run gives\n%s\nand otherwise\n%s", watched, plain)
	}
	for _, line := range []string{
		"/clock 2", "/tf eastbound/base_link", "/tf westbound/base_link", "/tf_static ['eastbound/odom', 'westbound/odom']",
		"/markers/robots True", "/markers/map True",
	} {
		watcher.WaitFor(line)
	}
	watcher.Say("ask state master.getSystemState()")
	if state := watcher.WaitFor("state "); strings.Contains(state, "switchyard") {
		t.Errorf("after the run the master has %s", state)
	}
}

func TestROS1CommandsRefuseBadInput(t *testing.T) {
	t.Setenv("ROS_MASTER_URI", "127.0.0.1")
	for line, want := range map[string]string{
		"run corridor --ros1 fleet":                                    "ROS_MASTER_URI is \"127.0.0.1\"; it must be http://HOST:PORT",
		"run corridor --ros1 flet":                                     "base and fleet",
		"run corridor --ros1=":                                         "--ros1 needs a file",
		"run corridor --ros1 fleet --speed -1":                         "from 0.01 to 1000",
		"node --embedded":                                              "takes a name first",
		"node --embedded ros1_bridge":                                  "ROS_MASTER_URI",
		"node ros1_bridge --embedded --ros-args -p config:=no.yaml":    "no.yaml",
		"node --embedded static_tf --ros-args --params-file gone.yaml": "gone.yaml",
	} {
		var out, errs strings.Builder
		if code := execute(t.Context(), strings.Fields(line), &out, &errs); code != exitBadInput || !strings.Contains(errs.String(), want) {
			t.Errorf("%s: exit code %d and %q, want %d and %q", line, code, errs.String(), exitBadInput, want)
		}
	}
}
