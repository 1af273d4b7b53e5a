// Keepright is a user's layer for the behaviour layers: with anything ahead, the robot
// bears right and slows down, so that people can tell which way it will go.
//
//	keepright --ros-args -r __ns:=/agent  # on ROS 2, if built with -tags ros2
package main

import (
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/behavior"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func main() { rcl.Main(rcl.Node{Options: ros.Options{Name: "keep_right"}, Setup: keepRight}) }

func keepRight(n *ros.Node) error {
	distance := ros.Declare(n, "distance", 4.0, "How far ahead it looks.", ros.Unit("m"), ros.Range(0, 20))
	behavior.Layer(n, func(now steering.Situation) switchyard_msgs.LayerRequest {
		const halfLane = 0.8 // m
		if now.View.Outline(nil, distance.Get(), 0.1).Free(0, halfLane) > distance.Get() {
			return switchyard_msgs.LayerRequest{}
		}
		return switchyard_msgs.LayerRequest{Heading: -0.6, HeadingWeight: 1, Speed: 0.3, SpeedWeight: 1}
	})
	return nil
}
