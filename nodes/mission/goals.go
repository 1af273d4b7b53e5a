package mission

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type (
	// result has the fields of both actions' results.
	result    = switchyard_msgs.GoToPosesResult
	posesGoal = ros.ServerGoal[switchyard_msgs.GoToPosesGoal, result, feedback]
	pathGoal  = ros.ServerGoal[switchyard_msgs.FollowPathGoal, switchyard_msgs.FollowPathResult, switchyard_msgs.FollowPathFeedback]
)

func (a *agent) serve() {
	ros.Subscribe(a.node, "goal_pose", ros.DefaultQoS, func(m geometry_msgs.PoseStamped) {
		j := &job{feedback: func(feedback) {}, end: func(outcome, string) {}}
		err := errors.New("the mission node is not active")
		if a.node.Active() {
			j.mission, err = a.toPoses(switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{m}})
		}
		a.start(j, err)
	})
	ros.ServeAction(a.node, "go_to_poses", switchyard_msgs.GoToPoses, func(g *posesGoal) {
		execute(a, g, a.toPoses, func(r result) result { return r }, g.Feedback)
	})
	ros.ServeAction(a.node, "follow_path", switchyard_msgs.FollowPath, func(g *pathGoal) {
		execute(a, g, a.alongPath,
			func(r result) switchyard_msgs.FollowPathResult { return switchyard_msgs.FollowPathResult(r) },
			func(f feedback) { g.Feedback(switchyard_msgs.FollowPathFeedback(f)) })
	})
}

// execute makes a job of an action's goal.
func execute[G, R, F any](a *agent, g *ros.ServerGoal[G, R, F],
	read func(G) (switchyard_msgs.Mission, error), convert func(result) R, tell func(feedback),
) {
	m, err := read(g.Goal)
	j := &job{mission: m, feedback: tell, end: func(how outcome, reason string) {
		if r := convert(result{Reason: reason}); how == arrived {
			g.Succeed(r)
		} else {
			g.Canceled(r) // which aborts unless the client asked for it
		}
	}}
	g.OnCancel(func() { a.giveUp(j) })
	a.start(j, err)
}

func (a *agent) toPoses(goal switchyard_msgs.GoToPosesGoal) (m switchyard_msgs.Mission, err error) {
	poses, err := a.onMap(goal.Poses, "")
	for _, p := range poses {
		m.Goals = append(m.Goals, switchyard_msgs.Goal{X: p.X, Y: p.Y, Turn: !goal.AnyHeading, Heading: p.Heading, Dwell: goal.Dwell})
	}
	return m, err
}

func (a *agent) alongPath(goal switchyard_msgs.FollowPathGoal) (switchyard_msgs.Mission, error) {
	poses, err := a.onMap(goal.Path.Poses, goal.Path.Header.FrameID)
	m := switchyard_msgs.Mission{Laps: goal.Laps, Turn: !goal.AnyHeading}
	for _, p := range poses {
		m.Path, m.Heading = append(m.Path, geometry_msgs.Point{X: p.X, Y: p.Y}), p.Heading
	}
	return m, err
}

// onMap puts poses on the map by the latest transforms. Those that name no frame
// are in the one given.
func (a *agent) onMap(poses []geometry_msgs.PoseStamped, frame string) ([]geom.Pose, error) {
	if len(poses) == 0 || len(poses) > dispatch.MaxPoints {
		return nil, fmt.Errorf("the goal has %d poses, and must have from 1 to %d", len(poses), dispatch.MaxPoints)
	}
	placed := make([]geom.Pose, len(poses))
	for i, stamped := range poses {
		from := cmp.Or(stamped.Header.FrameID, frame, a.mapFrame)
		origin, err := a.tf.Lookup(a.mapFrame, from)
		if err != nil {
			return nil, fmt.Errorf("pose %d is in the frame %q, which tf does not connect to %q", i+1, from, a.mapFrame)
		}
		if age := a.node.Now().Sub(origin.Stamp); !origin.Static && a.tfTimeout > 0 && age > a.tfTimeout {
			return nil, fmt.Errorf("pose %d is in the frame %q, whose transform to %q is %.1f s old", i+1, from, a.mapFrame, age.Seconds())
		}
		p := tf.FromPose(stamped.Pose)
		if origin.UpsideDown {
			p.Y, p.Heading = -p.Y, -p.Heading
		}
		placed[i] = origin.Pose.Compose(p)
	}
	return placed, nil
}
