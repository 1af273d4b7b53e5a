package seeker

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestGoals(t *testing.T) {
	r := clienttest.New(t)
	r.Scan = clienttest.Around(0)
	r.Add("go_to_goal", Setup, map[string]any{"goals": []float64{12, 0, 12, 3}})
	expect := func(kind uint8, status string) {
		t.Helper()
		r.Run(time.Second)
		if c, got := r.Commands["go_to_goal"], r.Statuses["go_to_goal"]; c.Kind != kind || c.Priority != 5 || got != status {
			t.Errorf("it sends %+v and says %q; want kind %d and %q", c, got, kind, status)
		}
	}
	expect(switchyard_msgs.CommandStop, "waits for a transform from map to odom")
	frames := tf.NewStaticBroadcaster(r.Node)
	frames.Send(tf.Stamped(0, "map", "odom", geom.Pose{X: 10}))
	expect(switchyard_msgs.CommandGo, "heads for (12.00, 0.00)")
	r.Pose.X = 2
	expect(switchyard_msgs.CommandTurn, "heads for (12.00, 3.00)")
	r.Pose.Y = 3
	expect(switchyard_msgs.CommandStop, "has arrived")

	poses := ros.NewPublisher[geometry_msgs.PoseStamped](r.Node, "goal_pose", ros.DefaultQoS)
	poses.Publish(&geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: math.NaN()})})
	expect(switchyard_msgs.CommandStop, "has arrived")
	frames.Send(tf.Stamped(0, "odom", "base_link", r.Pose))
	r.Run(time.Second)
	poses.Publish(&geometry_msgs.PoseStamped{Header: r.Node.Now().Header("base_link"), Pose: tf.ToPose(geom.Pose{X: 1})})
	expect(switchyard_msgs.CommandGo, "heads for (13.00, 3.00)")
	r.Scan = nil
	r.Run(time.Second)
	expect(switchyard_msgs.CommandStop, "waits for readings from laser, which have stopped")
}

func TestActionTurnsDwellsAndReports(t *testing.T) {
	r := clienttest.New(t)
	r.Scan = clienttest.Around(0)
	r.Add("go_to_goal", Setup, map[string]any{"map_frame": "odom"})
	var last switchyard_msgs.GoToPosesFeedback
	arrived, pose := false, geom.Pose{X: 2, Heading: 1}
	ros.NewActionClient(r.Node, "go_to_poses", switchyard_msgs.GoToPoses).
		Send(switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{{Pose: tf.ToPose(pose)}}, Dwell: 1.5}, time.Second,
			func(_ switchyard_msgs.GoToPosesResult, err error) { arrived = err == nil }).
		OnFeedback(func(f switchyard_msgs.GoToPosesFeedback) { last = f })
	expect := func(kind, phase uint8, remaining float64) {
		t.Helper()
		r.Run(time.Second)
		if c := r.Commands["go_to_goal"]; c.Kind != kind || last.Phase != phase || last.Remaining != remaining || arrived {
			t.Errorf("it sends %+v, and reports %+v", c, last)
		}
	}
	expect(switchyard_msgs.CommandGo, switchyard_msgs.StatusDriving, 2)
	r.Pose.X = 2
	expect(switchyard_msgs.CommandTurn, switchyard_msgs.StatusTurning, 0)
	r.Pose = pose
	expect(switchyard_msgs.CommandStop, switchyard_msgs.StatusDwelling, 0)
	r.Run(time.Second)
	if !arrived {
		t.Error("the goal has not succeeded")
	}
}

func TestBadGoalsAreRefused(t *testing.T) {
	for _, goals := range [][]float64{{1, 2, 3}, {1, math.Inf(1)}} {
		_, err := clienttest.New(t).Start(ros.Options{Name: "go_to_goal", Parameters: map[string]any{"goals": goals}}, Setup)
		if err == nil || !strings.Contains(err.Error(), "goals") {
			t.Errorf("%v: %v", goals, err)
		}
	}
}
