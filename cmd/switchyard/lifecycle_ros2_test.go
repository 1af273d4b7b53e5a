//go:build ros2

package main_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestNav2sLifecycleManagerRunsARobot(t *testing.T) {
	host := rostest.NewHost(t)
	printer := host.Start(rostest.Executable(t, "switchyard"), "params", crossing)
	printer.Succeed()
	params := filepath.Join(t.TempDir(), "fleet.yaml")
	if err := os.WriteFile(params, []byte(printer.Output()), 0o666); err != nil {
		t.Fatal(err)
	}
	const managed = "autostart:=false"
	fleet := []*rostest.Process{
		startNode(t, host, "simulator", "-p", "scenario:="+crossing, "-p", "play:=false"),
		startNode(t, host, "map", "-p", "scenario:="+crossing, "-p", managed),
		startNode(t, host, "supervisor", "--params-file", params, "-p", managed),
		startNode(t, host, "robot", "-r", "__ns:=/r1", "--params-file", params, "-p", managed),
	}
	host.Python("testdata/lifecycle_manager.py").Succeed()
	stopAll(fleet)
}
