//go:build ros2

package main

import (
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestPatrolOnROS(t *testing.T) {
	host := rostest.NewHost(t)
	program := buildOutside(t, "ros2")
	for name, options := range map[string][]string{
		"map_node":        nil,
		"supervisor_node": nil,
		"simulator_node":  {"-p", "play:=false"},
		"robot_node":      {"-r", "__ns:=/eastbound", "-p", "odom_frame:=eastbound/odom"},
	} {
		host.Start(rostest.Executable(t, name), append([]string{"--ros-args", "-p", "scenario:=corridor"}, options...)...)
	}
	patrol := host.Start(program, "--ros-args", "-r", "__ns:=/eastbound", "-p", "places:=[-2.0, 2.0]", "-p", "rounds:=1")
	patrol.WaitFor("finished a round")
	patrol.Succeed()
}
