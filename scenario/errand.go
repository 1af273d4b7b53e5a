package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// headingTolerance is how nearly a robot must face as its goal says, in radians.
	headingTolerance = 0.1
	// settling is how long a robot may take to come to rest once its pilot has done.
	settling = 5 * time.Second
)

type (
	goToClient = ros.ActionClient[switchyard_msgs.GoToPosesGoal, switchyard_msgs.GoToPosesResult, switchyard_msgs.GoToPosesFeedback]
	pathClient = ros.ActionClient[switchyard_msgs.FollowPathGoal, switchyard_msgs.FollowPathResult, switchyard_msgs.FollowPathFeedback]
)

// errand is one mission of a robot that the supervisor does not know.
type errand struct {
	// From ground truth.
	goals   []spec.Goal   // yet to be visited
	nearest float64       // that it has come to the first of them
	stayed  time.Duration // at that one, so far
	onPath  bool          // whether it is on a path, which may pass its end before it is over
	arrived bool
	arrival time.Duration

	// From the client that takes its goals.
	given  time.Duration
	action interface{ Cancel() } // nil while none is open
	order  uint32                // the ID of the order that gave the goal, if one did
	// verdict is the client's last word: Arrived, which is not enough, Cancelled or Refused.
	verdict   Outcome
	reason    string // for the verdict, or else what holds the robot up
	concluded time.Duration
}

func newErrand(now time.Duration, goals []spec.Goal) *errand {
	return &errand{goals: goals, nearest: math.Inf(1), given: now}
}

// assign takes the place of a robot's errand, and returns the new one. With no goals it
// parks the robot, or lets it roam.
func (d *Director) assign(r *robot, goals []spec.Goal) *errand {
	if old := r.errand; len(goals) == 0 && old.action != nil {
		old.action.Cancel()
	} else if len(goals) == 0 && old.order > 0 {
		d.order(r, switchyard_msgs.Order{Kind: switchyard_msgs.OrderCancel})
	}
	r.errand, r.anchored = newErrand(d.now, goals), d.now
	r.record.aim(&spec.Mission{Goals: goals})
	return r.errand
}

// stops returns where a mission has the robot stop.
func stops(m *spec.Mission) []spec.Goal {
	if len(m.Path) > 0 {
		return []spec.Goal{{Point: m.Path[len(m.Path)-1]}}
	}
	return m.Goals
}

// dispatch gives a mission to a robot that takes it by an action.
func (d *Director) dispatch(r *robot, m *spec.Mission) {
	e := d.assign(r, stops(m))
	if len(m.Path) == 0 {
		d.send(r, e, m.Goals)
		return
	}
	request := switchyard_msgs.FollowPathGoal{AnyHeading: true, Laps: uint32(m.Laps)}
	request.Path.Header = d.node.Now().Header("map")
	for _, p := range m.Path {
		request.Path.Poses = append(request.Path.Poses, geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: p.X, Y: p.Y})})
	}
	e.onPath = true
	e.action = r.followPath.Send(request, callTimeout, func(result switchyard_msgs.FollowPathResult, err error) {
		e.onPath = err != nil
		if m.Laps > 0 && err == nil { // They end at the point where the robot joined them.
			e.goals[0].Point = slices.MinFunc(m.Path, func(a, b r2.Vec) int {
				return cmp.Compare(geom.Distance(a, r.pose.Point()), geom.Distance(b, r.pose.Point()))
			})
		}
		d.ended(r, e, result.Reason, err, nil)
	}).OnFeedback(func(f switchyard_msgs.FollowPathFeedback) { e.hear(f.Reason) })
}

// send gives the goals one by one, since each may have a heading and a dwell of its own.
func (d *Director) send(r *robot, e *errand, goals []spec.Goal) {
	if len(goals) == 0 {
		return
	}
	g := goals[0]
	pose := geometry_msgs.PoseStamped{Header: d.node.Now().Header("map"), Pose: tf.ToPose(geom.Pose{X: g.Point.X, Y: g.Point.Y, Heading: g.Heading})}
	request := switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{pose}, AnyHeading: !g.Turn, Dwell: g.Dwell.Seconds()}
	e.action = r.goTo.Send(request, callTimeout, func(result switchyard_msgs.GoToPosesResult, err error) {
		d.ended(r, e, result.Reason, err, goals[1:])
	}).OnFeedback(func(f switchyard_msgs.GoToPosesFeedback) { e.hear(f.Reason) })
}

// ended takes the result of an action, after which some goals may be left.
func (d *Director) ended(r *robot, e *errand, reason string, err error, left []spec.Goal) {
	e.action = nil
	switch {
	case r.errand != e || d.done || e.verdict != "":
	case err == nil && len(left) > 0:
		d.send(r, e, left)
	case err == nil:
		e.conclude(d.now, Arrived, "")
	case errors.Is(err, ros.ErrAborted) || errors.Is(err, ros.ErrCanceled):
		e.conclude(d.now, Refused, reason)
	default:
		d.finish(fmt.Errorf("giving %s of %s a goal: %w", r.Pilot(), r.Name, err))
	}
}

func (e *errand) hear(reason string) {
	if e.verdict == "" {
		e.reason = reason
	}
}

func (e *errand) conclude(now time.Duration, verdict Outcome, reason string) {
	e.verdict, e.reason, e.concluded = verdict, reason, now
}

// cancel ends the errand, unless it is over.
func (e *errand) cancel(now time.Duration) {
	if len(e.goals) > 0 && e.verdict == "" {
		e.conclude(now, Cancelled, "cancelled")
	}
	if e.action != nil {
		e.action.Cancel()
	}
}

// advance follows a robot to its goals, by ground truth alone.
func (e *errand) advance(now time.Duration, r *robot) {
	for len(e.goals) > 0 && e.verdict != Cancelled && !e.onPath {
		g := e.goals[0]
		away := geom.Distance(r.pose.Point(), g.Point)
		// To pass through the last goal is not to arrive.
		e.nearest = min(e.nearest, away)
		if away > r.GoalTolerance || askew(r.pose, g) > headingTolerance || len(e.goals) == 1 && r.moved == now {
			return
		}
		e.stayed += simulator.Step
		if e.stayed < g.Dwell {
			return
		}
		e.goals, e.nearest, e.stayed = e.goals[1:], math.Inf(1), 0
		if len(e.goals) == 0 {
			e.arrived, e.arrival = true, now
		}
	}
	if len(e.goals) == 0 && !e.arrived && !r.Roams() && (r.moved < now || now == 0) {
		e.arrived, e.arrival = true, now // parked
	}
}

func askew(pose geom.Pose, g spec.Goal) float64 {
	if !g.Turn {
		return 0
	}
	return math.Abs(geom.WrapAngle(pose.Heading - g.Heading))
}

// dwelling reports whether the robot stands at a goal because it is to.
func (e *errand) dwelling(r *robot) bool {
	return len(e.goals) > 0 && e.goals[0].Dwell > 0 && geom.Distance(r.pose.Point(), e.goals[0].Point) <= r.GoalTolerance && e.stayed > 0
}

// over reports whether the errand can come to nothing more.
func (e *errand) over(now time.Duration, r *robot) bool {
	return e.arrived || e.verdict != "" && (now-max(r.moved, e.concluded) >= time.Second || now-e.concluded >= settling)
}

// outcome judges an errand that has a verdict, and has not arrived.
func (e *errand) outcome(r *robot) (Outcome, string, time.Duration) {
	switch {
	case e.verdict == Cancelled:
		return Cancelled, e.reason, e.concluded
	case e.verdict == Refused && r.moved <= e.given:
		return Refused, e.reason, e.concluded
	case e.verdict == Refused:
		return Stuck, fmt.Sprintf("%s gave up at (%.1f, %.1f): %s", r.Pilot(), r.pose.X, r.pose.Y, e.reason), e.concluded
	}
	g := e.goals[0]
	reason := fmt.Sprintf("left its goal (%g, %g) too soon", g.Point.X, g.Point.Y)
	switch away := geom.Distance(r.pose.Point(), g.Point); {
	case len(e.goals) > 1 && e.nearest > r.GoalTolerance:
		reason = fmt.Sprintf("came no nearer than %.3f m to its goal (%g, %g)", e.nearest, g.Point.X, g.Point.Y)
	case len(e.goals) > 1 && e.stayed == 0:
		reason = fmt.Sprintf("did not face as its goal (%g, %g) says", g.Point.X, g.Point.Y)
	case len(e.goals) > 1:
	case away > r.GoalTolerance:
		reason = fmt.Sprintf("stopped %.3f m from its goal", away)
	case askew(r.pose, g) > headingTolerance:
		reason = fmt.Sprintf("stopped %.2f rad from the heading of its goal", askew(r.pose, g))
	case e.stayed == 0:
		reason = "does not come to rest at its goal"
	}
	return Stuck, reason, e.concluded
}
