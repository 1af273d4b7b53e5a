package mission

import (
	"errors"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/ros"
)

type (
	// result has the fields of both actions' results.
	result    = switchyard_msgs.GoToPosesResult
	posesGoal = ros.ServerGoal[switchyard_msgs.GoToPosesGoal, result, feedback]
	pathGoal  = ros.ServerGoal[switchyard_msgs.FollowPathGoal, switchyard_msgs.FollowPathResult, switchyard_msgs.FollowPathFeedback]
)

func (a *agent) serve() {
	ros.Subscribe(a.node, "goal_pose", ros.DefaultQoS, func(m geometry_msgs.PoseStamped) {
		goal := switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{m}}
		j := &job{feedback: func(feedback) {}, end: func(outcome, string) {}}
		if !a.node.Active() {
			a.start(j, errors.New("the mission node is not active"))
			return
		}
		a.intake.admit(a.frames.Map, goal.Poses, "", func() {
			var err error
			j.mission, err = a.toPoses(goal)
			a.start(j, err)
		})
	})
	ros.ServeAction(a.node, "go_to_poses", switchyard_msgs.GoToPoses, func(g *posesGoal) {
		g.OnCancel(func() { g.Canceled(result{}) })
		a.intake.admit(a.frames.Map, g.Goal.Poses, "", func() {
			execute(a, g, a.toPoses, func(r result) result { return r }, g.Feedback)
		})
	})
	ros.ServeAction(a.node, "follow_path", switchyard_msgs.FollowPath, func(g *pathGoal) {
		g.OnCancel(func() { g.Canceled(switchyard_msgs.FollowPathResult{}) })
		a.intake.admit(a.frames.Map, g.Goal.Path.Poses, g.Goal.Path.Header.FrameID, func() {
			execute(a, g, a.alongPath,
				func(r result) switchyard_msgs.FollowPathResult { return switchyard_msgs.FollowPathResult(r) },
				func(f feedback) { g.Feedback(switchyard_msgs.FollowPathFeedback(f)) })
		})
	})
}

// execute makes a job of an action's goal.
func execute[G, R, F any](a *agent, g *ros.ServerGoal[G, R, F],
	read func(G) (protocol.Mission, error), convert func(result) R, tell func(feedback),
) {
	if g.Done() { // It was cancelled while the intake held it.
		return
	}
	m, err := read(g.Goal)
	j := &job{mission: m, feedback: tell, end: func(how outcome, reason string) {
		r := convert(result{Reason: reason})
		if how == arrived {
			g.Succeed(r)
		} else {
			g.Canceled(r) // which aborts unless the client asked for it
		}
	}}
	g.OnCancel(func() { a.giveUp(j) })
	a.start(j, err)
}

func (a *agent) toPoses(goal switchyard_msgs.GoToPosesGoal) (m protocol.Mission, err error) {
	dwell, err := errand.Dwell(goal.Dwell)
	if err != nil {
		return m, err
	}
	poses, err := a.frames.Place(a.frames.Map, goal.Poses, "")
	for _, p := range poses {
		m.Goals = append(m.Goals, protocol.Goal{Point: p.Point(), Turn: !goal.AnyHeading, Heading: p.Heading, Dwell: dwell})
	}
	return m, err
}

func (a *agent) alongPath(goal switchyard_msgs.FollowPathGoal) (protocol.Mission, error) {
	poses, err := a.frames.Place(a.frames.Map, goal.Path.Poses, goal.Path.Header.FrameID)
	m := protocol.Mission{Laps: int(goal.Laps), Turn: !goal.AnyHeading}
	for _, p := range poses {
		m.Path = append(m.Path, p.Point())
		m.Heading = p.Heading
	}
	return m, err
}
