package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func patrol(n *ros.Node) error {
	places := ros.Declare(n, "places", []float64{-1, 2, -3, 2}, "x and y of each place.", ros.Unit("m"), ros.ReadOnly()).Get()
	rounds := ros.Declare(n, "rounds", 2, "How often to visit them all.", ros.AtLeast(1))
	if len(places) == 0 || len(places)%2 != 0 {
		return errors.New("places needs an x and a y for each place")
	}
	goal := switchyard_msgs.GoToPosesGoal{AnyHeading: true}
	for i := 0; i < len(places); i += 2 {
		goal.Poses = append(goal.Poses, geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: places[i], Y: places[i+1]})})
	}

	robot := ros.NewActionClient(n, "go_to_poses", switchyard_msgs.GoToPoses)
	waits := n.ThrottledLog(5 * time.Second)
	var drive func(round int)
	drive = func(round int) {
		if round > rounds.Get() {
			n.Shutdown()
			return
		}
		robot.Send(goal, time.Minute, func(result switchyard_msgs.GoToPosesResult, err error) {
			if err != nil {
				n.Fail(fmt.Errorf("%w: %s", err, result.Reason))
				return
			}
			n.Log().Info("finished a round", "round", round)
			drive(round + 1)
		}).OnFeedback(func(f switchyard_msgs.GoToPosesFeedback) {
			if f.WaitsFor != "" {
				waits.Info(f.Reason)
			}
		})
	}
	n.After(0, func() { drive(1) })
	return nil
}
