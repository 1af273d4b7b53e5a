//go:build ros2

package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestLaunchRecordsWithMarkers(t *testing.T) {
	bag := filepath.Join(t.TempDir(), "run")
	sim := launch(t, rostest.NewHost(t), "sim.launch.py", "scenario:="+crossing, "speed:=2", "bag:="+bag)
	sim.WaitFor("the scenario is over")
	stopLaunch(t, sim, 3+4+2)
	if metadata, err := os.ReadFile(filepath.Join(bag, "metadata.yaml")); err != nil || !strings.Contains(string(metadata), "/markers/sectors") {
		t.Errorf("the bag has no markers: %v", err)
	}
}

func TestLaunchFailsIfTheRecorderCannotStart(t *testing.T) {
	watch := launch(t, rostest.NewHost(t), "watch.launch.py", "bag:="+filepath.Join(crossing, "under_a_file"))
	if status := watch.Wait(); status != 1 || !strings.Contains(watch.Output(), "so the launch stops") {
		t.Errorf("the status is %d, want 1 and the cause", status)
	}
}

func TestTheToolsOfRvizOnROS(t *testing.T) {
	if testing.Short() {
		t.Skip("one distribution will do")
	}
	host, file := rostest.NewHost(t), filepath.Join(t.TempDir(), "base.yaml")
	if err := os.WriteFile(file, []byte("robots: [{name: r1, start: [1, 2], goals: [[2, 2]]}]"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(rostest.Prefix(t, "switchyard"), "share/switchyard/rviz/switchyard.rviz")); err != nil {
		t.Error(err)
	}
	program := rostest.Executable(t, "switchyard")
	host.Start(program, "node", "simulator", "map", "supervisor", "markers", "--ros-args", "-p", "scenario:="+file, "-p", "play:=false", "-p", "startup_wait:=0.0")
	host.Start(program, "node", "robot", "--ros-args", "-r", "__ns:=/r1", "-p", "odom_frame:=r1/odom")
	host.Python("testdata/viewer.py").Succeed()
}
