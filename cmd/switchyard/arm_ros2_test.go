//go:build ros2

package main_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// This starts what arm.launch.py does, each node in its own process.
func TestTheArmFollowsASurfaceOnROS(t *testing.T) {
	file := filepath.Join(t.TempDir(), "mission.yaml")
	if err := os.WriteFile(file, []byte("surface: {point: [0, 0, -0.065]}\ngoals: [{follow: [0.62, -0.15, 0], law: CHP}]\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	host := rostest.NewHost(t)
	simulator := startNode(t, host, "arm_simulator", "-p", "mission:="+file, "-p", "lockstep:=true")
	manager := startNode(t, host, "arm_manager", "-p", "use_sim_time:=true")
	mission := startNode(t, host, "arm_mission", "-p", "mission:="+file, "-p", "use_sim_time:=true")
	mission.WaitFor("goals done")
	if !strings.Contains(mission.Output(), "1 of 1 goals done") {
		t.Error("the mission failed")
	}
	stopAll([]*rostest.Process{mission, manager, simulator})
}
