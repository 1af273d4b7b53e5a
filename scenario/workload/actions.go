package workload

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type (
	goToClient = ros.ActionClient[switchyard_msgs.GoToPosesGoal, switchyard_msgs.GoToPosesResult, switchyard_msgs.GoToPosesFeedback]
	pathClient = ros.ActionClient[switchyard_msgs.FollowPathGoal, switchyard_msgs.FollowPathResult, switchyard_msgs.FollowPathFeedback]
)

// job is an assignment as it was sent to the robot.
type job struct {
	*judge.Assignment
	action interface{ Cancel() } // nil while none is open
	order  uint32                // the ID of the order that gave the goal, if one did
}

func (j *job) cancel(now time.Duration) {
	j.Cancel(now)
	if j.action != nil {
		j.action.Cancel()
	}
}

// assign takes the place of a robot's job, and returns the new one. With no goals it
// parks the robot, or lets it roam.
func (p *Player) assign(r *robot, goals []spec.Goal) *job {
	if old := r.job; len(goals) == 0 && old.action != nil {
		old.action.Cancel()
	} else if len(goals) == 0 && old.order > 0 {
		p.order(r, switchyard_msgs.Order{Kind: switchyard_msgs.OrderCancel})
	}
	r.job = &job{Assignment: r.Assign(p.judge.Now, goals)}
	return r.job
}

// dispatch gives a mission to a robot that takes it by an action.
func (p *Player) dispatch(r *robot, m *spec.Mission) {
	j := p.assign(r, judge.Stops(m))
	if len(m.Path) == 0 {
		p.send(r, j, m.Goals)
		return
	}
	request := switchyard_msgs.FollowPathGoal{AnyHeading: true, Laps: uint32(m.Laps)}
	request.Path.Header = p.node.Now().Header("map")
	for _, at := range m.Path {
		request.Path.Poses = append(request.Path.Poses, geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: at.X, Y: at.Y})})
	}
	j.OnPath = true
	j.action = r.followPath.Send(request, callTimeout, func(result switchyard_msgs.FollowPathResult, err error) {
		j.OnPath = err != nil
		if m.Laps > 0 && err == nil { // They end at the point where the robot joined them.
			j.Goals[0].Point = slices.MinFunc(m.Path, func(a, b r2.Vec) int {
				return cmp.Compare(geom.Distance(a, r.Pose.Point()), geom.Distance(b, r.Pose.Point()))
			})
		}
		p.ended(r, j, result.Reason, err, nil)
	}).OnFeedback(func(f switchyard_msgs.FollowPathFeedback) { j.Hear(f.Reason) })
}

// send gives the goals one by one, since each may have a heading and a dwell of its own.
func (p *Player) send(r *robot, j *job, goals []spec.Goal) {
	if len(goals) == 0 {
		return
	}
	g := goals[0]
	pose := geometry_msgs.PoseStamped{Header: p.node.Now().Header("map"), Pose: tf.ToPose(geom.Pose{X: g.Point.X, Y: g.Point.Y, Heading: g.Heading})}
	request := switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{pose}, AnyHeading: !g.Turn, Dwell: g.Dwell.Seconds()}
	j.action = r.goTo.Send(request, callTimeout, func(result switchyard_msgs.GoToPosesResult, err error) {
		p.ended(r, j, result.Reason, err, goals[1:])
	}).OnFeedback(func(f switchyard_msgs.GoToPosesFeedback) { j.Hear(f.Reason) })
}

// ended takes the result of an action, after which some goals may be left.
func (p *Player) ended(r *robot, j *job, reason string, err error, left []spec.Goal) {
	j.action = nil
	switch {
	case r.job != j || p.judge.Done() || j.Concluded():
	case err == nil && len(left) > 0:
		p.send(r, j, left)
	case err == nil:
		j.Conclude(p.judge.Now, judge.Arrived, "")
	case errors.Is(err, ros.ErrAborted) || errors.Is(err, ros.ErrCanceled):
		j.Conclude(p.judge.Now, judge.Refused, reason)
	default:
		p.judge.Finish(fmt.Errorf("giving %s of %s a goal: %w", r.Pilot(), r.Name, err))
	}
}
