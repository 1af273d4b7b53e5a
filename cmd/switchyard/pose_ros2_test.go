//go:build ros2

package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// startNav2Robot starts the peer that plays a maker's robot, and the nodes that are not on it.
func startNav2Robot(t *testing.T, host *rostest.Host, args ...string) *rostest.Process {
	t.Helper()
	file := filepath.Join(t.TempDir(), "room.yaml")
	room := "world: {walls: [[-1, 0, 5, 0], [5, 0, 5, 5], [5, 5, -1, 5], [-1, 5, -1, 0]]}\nrobots: [{name: r1, start: [1, 2], goals: []}]"
	if err := os.WriteFile(file, []byte(room), 0o666); err != nil {
		t.Fatal(err)
	}
	peer := host.Python("testdata/nav2_robot.py", args...)
	host.Start(rostest.Executable(t, "switchyard"), "node", "supervisor", "map", "--ros-args", "-p", "scenario:="+file, "-p", "ready_timeout:=60")
	peer.WaitFor("amcl_pose is latched")
	return peer
}

func TestARobotAsItsMakerAndNav2SetItUp(t *testing.T) {
	const common = " -r __ns:=/r1 -p max_speed:=0.4"
	for name, c := range map[string]struct{ peer, line string }{
		"follower":  {"stamped", "robot --ros-args" + common},
		"navigator": {"plain", "unicycle arbiter monitor navigator --ros-args -r base/cmd_vel:=cmd_vel -r base/odom:=odom" + common},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := rostest.NewHost(t)
			peer := startNav2Robot(t, host, c.peer)
			robot := host.Start(rostest.Executable(t, "switchyard"), strings.Fields("node "+c.line)...)
			peer.Succeed()
			robot.Stop()
			if got := strings.Count(robot.Output(), "its twist in the odometry frame"); got != 1 {
				t.Errorf("it warned of the twist %d times", got)
			}
		})
	}
}

func TestLaunchARobotAsItsMakerAndNav2SetItUp(t *testing.T) {
	for _, arguments := range []string{"compose:=true", "compose:=false pose_error:=0.4 base_cmd_vel:=/r1/cmd_vel base_odom:=/r1/odom"} {
		t.Run(arguments, func(t *testing.T) {
			host := rostest.NewHost(t)
			robot := launch(t, host, strings.Fields("robot.launch.py max_speed:=0.4 urdf:=false "+arguments)...)
			startNav2Robot(t, host, "stamped").Succeed()
			robot.Stop()
		})
	}
}
