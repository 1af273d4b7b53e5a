package errand

import (
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type (
	pathResult   = switchyard_msgs.FollowPathResult
	pathFeedback = switchyard_msgs.FollowPathFeedback
)

// ServePaths takes the action follow_path too. A path is one goal, whose pose is the next
// point until the node calls [Errand.Pass]. Laps begin and end at the point that is nearest
// to the robot, whose place in the odometry frame the function gives.
func (e *Errand) ServePaths(robot func() geom.Pose) {
	ros.ServeAction(e.node, "follow_path", switchyard_msgs.FollowPath, func(g *ros.ServerGoal[switchyard_msgs.FollowPathGoal, pathResult, pathFeedback]) {
		if err := e.startPath(g.Goal, robot()); err != nil {
			e.node.Log().Warn("refused a path: " + err.Error())
			g.Abort(pathResult{Reason: err.Error()})
			return
		}
		e.action = &sender{
			func(f feedback) { g.Feedback(pathFeedback(f)) },
			func(r result) { g.Succeed(pathResult(r)) }, func(r result) { g.Canceled(pathResult(r)) },
		}
		g.OnCancel(e.Cancel)
	})
}

func (e *Errand) startPath(goal switchyard_msgs.FollowPathGoal, robot geom.Pose) error {
	poses := slices.Clone(goal.Path.Poses)
	if count := uint64(len(poses)) * uint64(goal.Laps); count > protocol.MaxPoints {
		return fmt.Errorf("the laps have %d points in all, over the limit of %d", count, protocol.MaxPoints)
	}
	for i := range poses {
		if poses[i].Header.FrameID == "" {
			poses[i].Header.FrameID = goal.Path.Header.FrameID
		}
	}
	if err := e.Start(switchyard_msgs.GoToPosesGoal{Poses: poses, AnyHeading: goal.AnyHeading}); err != nil {
		return err
	}
	e.through = true
	if goal.Laps > 0 {
		first := 0
		if origin, err := e.tf.Lookup(e.frame, e.robot.OdomFrame()); err == nil {
			at := carry(origin, robot).Point()
			for i, p := range e.poses {
				if geom.Distance(p.Point(), at) < geom.Distance(e.poses[first].Point(), at) {
					first = i
				}
			}
		}
		e.poses = append(slices.Repeat(slices.Concat(e.poses[first:], e.poses[:first]), int(goal.Laps)), e.poses[first])
		e.measure()
	}
	return nil
}

// Path returns the points that are left of a path, and their frame. It has none unless the
// present goal is a path.
func (e *Errand) Path() (points []geom.Pose, frame string) {
	if !e.through || e.state != Underway {
		return nil, ""
	}
	return e.poses, e.frame
}

// Pass goes on to the next point of a path, unless this is its last.
func (e *Errand) Pass() {
	if points, _ := e.Path(); len(points) > 1 {
		e.drop()
	}
}
