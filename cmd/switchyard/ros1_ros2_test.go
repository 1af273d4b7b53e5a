//go:build ros2

package main

import (
	"testing"

	"github.com/switchyard-ros/switchyard/internal/ros1test"
	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestAROS1BaseIsDrivenFromROS2(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes real time")
	}
	t.Parallel()
	network, host := ros1test.New(t), rostest.NewHost(t)
	network.StartMaster()
	// The bridge has a process of its own, and is what stops.
	host.Start(rostest.Executable(t, "switchyard"), append([]string{"node"}, stackForROS1(t, network)[1:]...)...)
	bridge := host.Start(rostest.Executable(t, "ros1_bridge_node"), "--ros-args", "-p", "master:="+network.URI)
	driveROS1Base(t, network, bridge.Stop)
}
