// Arbiter_node runs the arbiter alone, as a ROS 2 node. It can stand in for
// twist_mux in front of any base.
//
//	arbiter_node [--ros-args ...]
package main

import (
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func main() {
	rcl.Main(rcl.Node{Options: ros.Options{Name: "arbiter"}, Setup: arbiter.Setup})
}
