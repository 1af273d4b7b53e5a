package main

import (
	"testing"
	"testing/fstest"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// The disc is to the right of the robot's line, so the shorter way is to the left.
const floor = `
obstacles: [{disc: [5, -0.3, 0.3]}]
robots: [{name: r, controller: behavior, lidar: {beams: 90}, start: [0, 0], goals: [[10, 0]]}]`

func TestTheRobotPassesOnTheRight(t *testing.T) {
	for _, layered := range []bool{false, true} {
		s, err := spec.Read(fstest.MapFS{"floor.yaml": {Data: []byte(floor)}}, "floor.yaml")
		if err != nil {
			t.Fatal(err)
		}
		var x, beside float64
		nodes := append(scenario.Nodes(s), scenario.NewDirector(s, scenario.Options{}).Node(),
			scenario.Node{Options: ros.Options{Name: "watch"}, Setup: func(n *ros.Node) error {
				ros.Subscribe(n, "r/odom", ros.SensorDataQoS, func(m nav_msgs.Odometry) {
					x = m.Pose.Pose.Position.X
					if x < 5 {
						beside = m.Pose.Pose.Position.Y
					}
				})
				return nil
			}})
		if layered {
			nodes = append(nodes, scenario.Node{Setup: keepRight, Options: ros.Options{
				Name: "keep_right", Namespace: "r", Parameters: map[string]any{"base_frame": "r/base_link"},
			}})
		}
		system := embedded.New(embedded.Options{})
		for _, node := range nodes {
			if _, err := system.Start(node.Options, node.Setup); err != nil {
				t.Fatal(err)
			}
		}
		system.RunUntil(30*time.Second, func() bool { return x > 9.9 })
		if x < 9.9 || layered != (beside < -0.9) {
			t.Errorf("with the layer %v, it passes at y = %.2f and gets to x = %.2f", layered, beside, x)
		}
	}
}
