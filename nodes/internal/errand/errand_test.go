package errand

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type rig struct {
	*testing.T
	robot *clienttest.Robot
	*Errand
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, robot: clienttest.New(t)}
	r.robot.Add("driver", func(n *ros.Node) error {
		r.Errand = Serve(n, locator.New(n))
		return nil
	}, nil)
	r.robot.Run(time.Second)
	return r
}

type call struct {
	done     bool
	err      error
	reason   string
	feedback feedback
	cancel   func()
}

func at(frame string, x, y, heading float64) geometry_msgs.PoseStamped {
	return geometry_msgs.PoseStamped{Header: ros.Time(0).Header(frame), Pose: tf.ToPose(geom.Pose{X: x, Y: y, Heading: heading})}
}

func (r *rig) send(dwell float64, poses ...geometry_msgs.PoseStamped) *call {
	c := new(call)
	c.cancel = ros.NewActionClient(r.robot.Node, "go_to_poses", switchyard_msgs.GoToPoses).
		Send(switchyard_msgs.GoToPosesGoal{Poses: poses, Dwell: dwell}, time.Second, func(res result, err error) {
			c.done, c.err, c.reason = true, err, res.Reason
		}).OnFeedback(func(f feedback) { c.feedback = f }).Cancel
	r.robot.Run(0)
	return c
}

func (r *rig) expect(frame string, state State, x float64) {
	r.Helper()
	if goal, got := r.Goal(frame); got != state || math.Abs(goal.Pose.X-x) > 1e-9 {
		r.Errorf("the goal is %+v, in state %d (%s); want x = %v in state %d", goal, got, r.Status(), x, state)
	}
}

func (r *rig) expectEnd(c *call, err error, reason string) {
	r.Helper()
	r.robot.Run(0)
	if !c.done || !errors.Is(c.err, err) || !strings.Contains(c.reason, reason) {
		r.Errorf("the call is %+v; want %v, %q", c, err, reason)
	}
}

func TestPosesAreVisitedWithDwells(t *testing.T) {
	r := newRig(t)
	r.expect("map", Idle, 0)
	c := r.send(2, at("", 1, 0, 0), at("map", 4, 4, 1))
	r.expect("map", Underway, 1)
	r.Progress(switchyard_msgs.StatusDriving, 0.5, "")
	r.robot.Run(0)
	if c.feedback.Remaining != 5.5 {
		t.Errorf("the feedback is %+v", c.feedback)
	}
	for _, x := range []float64{1, 4} {
		r.expect("map", Underway, x)
		r.Arrive()
		r.robot.Run(1900 * time.Millisecond)
		r.expect("map", Dwelling, x)
		r.robot.Run(0)
		if c.done || c.feedback.Phase != switchyard_msgs.StatusDwelling {
			t.Errorf("while it dwells, the call is %+v", c)
		}
		r.robot.Run(100 * time.Millisecond)
	}
	r.expectEnd(c, nil, "")
	r.expect("map", Arrived, 4)
}

func TestGoalsFollowTheLocalisation(t *testing.T) {
	r := newRig(t)
	frames := tf.NewBroadcaster(r.robot.Node)
	r.send(0, at("odom", 3, 0, 0)) // with no map
	r.expect("odom", Underway, 3)
	c := r.send(0, at("map", 3, 0, 0))
	r.expect("odom", Lost, 0)
	for _, x := range []float64{1, 2} {
		frames.Send(tf.Stamped(r.robot.Now(), "map", "odom", geom.Pose{X: x}))
		r.robot.Run(time.Second)
		r.expect("odom", Underway, 3-x)
	}
	r.robot.Run(2 * time.Second)
	r.expect("odom", Lost, 0)
	r.robot.Run(0)
	if !strings.Contains(c.feedback.Reason, "out of date") {
		t.Errorf("the feedback is %+v", c.feedback)
	}
}

func TestANewerGoalTakesOverUnlessItIsRefused(t *testing.T) {
	r := newRig(t)
	first := r.send(9, at("", 1, 0, 0))
	r.expectEnd(r.send(0), ros.ErrAborted, "has 0 poses")
	r.expectEnd(r.send(0, at("moon", 1, 0, 0)), ros.ErrAborted, `the frame "moon"`)
	r.expectEnd(r.send(0, at("", math.Inf(1), 0, 0)), ros.ErrAborted, "not on any floor")
	r.expectEnd(r.send(0, at("", 0, 0, math.NaN())), ros.ErrAborted, "orientation")
	r.expectEnd(r.send(-1, at("", 0, 0, 0)), ros.ErrAborted, "dwell")
	r.expect("map", Underway, 1)
	r.Arrive()
	second := r.send(0, at("", 2, 0, 0))
	r.expectEnd(first, ros.ErrAborted, "took its place")
	r.robot.Run(10 * time.Second) // past the end of the first one's dwell
	r.expect("map", Underway, 2)
	r.Fail("no way")
	r.expectEnd(second, ros.ErrAborted, "no way")
	r.expect("map", Stopping, 0)
	last := r.send(0, at("", 3, 0, 0))
	r.node.Shutdown()
	r.expectEnd(last, ros.ErrAborted, "driver has stopped")
}

func TestCancelEndsOnceTheRobotHasStopped(t *testing.T) {
	for _, stops := range []bool{true, false} {
		r := newRig(t)
		r.robot.Twist.Speed = 1
		c := r.send(0, at("", 1, 0, 0))
		c.cancel()
		r.robot.Run(time.Second)
		if c.done {
			t.Error("the goal has ended while the robot moves")
		}
		r.expect("map", Stopping, 0)
		wait := stopPatience
		if stops {
			r.robot.Twist.Speed, wait = 0, 100*time.Millisecond
		}
		r.robot.Run(wait)
		r.expectEnd(c, ros.ErrCanceled, "cancelled")
		r.expect("map", Idle, 0)
	}
}
