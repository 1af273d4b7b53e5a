// Supervisor_node runs a fleet's supervisor alone, as a ROS 2 node. It takes the
// map from anyone's /map.
//
//	supervisor_node [--ros-args ...]
package main

import (
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func main() {
	rcl.Main(rcl.Node{Options: ros.Options{Name: "supervisor"}, Setup: supervisor.Setup})
}
