package mission_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The goals in it are never given: there is no director.
const floor = `
world: {pillars: [[0, 10, 1]]}
supervisor: {make_way: false}
robots:
  - {name: r1, start: [0, 0, 0], goals: [[0, 0]]}
  - {name: r2, start: [4, -4, 1.5707963], goals: [[4, -4]]}
`

type rig struct {
	testing.TB
	*embedded.System
	nodes map[string]*ros.Node
	user  *ros.Node
	truth switchyard_msgs.GroundTruth
}

func newRig(t *testing.T) *rig {
	s, err := spec.Read(fstest.MapFS{"floor.yaml": {Data: []byte(floor)}}, "floor.yaml")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{TB: t, System: embedded.New(embedded.Options{Seed: 1}), nodes: map[string]*ros.Node{}}
	for _, n := range scenario.Nodes(s) {
		r.start(n.Options, n.Setup)
	}
	for _, robot := range s.Robots {
		r.start(ros.Options{Name: "mission", Namespace: robot.Namespace}, mission.Setup)
	}
	r.user = r.start(ros.Options{Name: "user"}, func(n *ros.Node) error {
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) { r.truth = m })
		return nil
	})
	r.Run(time.Second)
	t.Cleanup(func() {
		if r.Err() != nil || len(r.Warnings()) > 0 || r.truth.ContactCount > 0 {
			t.Errorf("error %v, warnings %q, %d contacts", r.Err(), r.Warnings(), r.truth.ContactCount)
		}
	})
	return r
}

func (r *rig) start(o ros.Options, setup ros.Setup) *ros.Node {
	n, err := r.Start(o, setup)
	if err != nil {
		r.Fatal(err)
	}
	r.nodes[n.FullName()] = n
	return n
}

func (r *rig) pose(robot int) geom.Pose {
	return geom.Pose{X: r.truth.X[robot], Y: r.truth.Y[robot], Heading: r.truth.Heading[robot]}
}

func (r *rig) expectAt(robot int, x, y, heading float64) {
	r.Helper()
	if p := r.pose(robot); math.Hypot(p.X-x, p.Y-y) > 0.1 || math.Abs(math.Remainder(p.Heading-heading, 2*math.Pi)) > 0.1 {
		r.Errorf("the robot is at %v, want (%v, %v, %v)", p, x, y, heading)
	}
}

func (r *rig) expectAtRest(robot int) {
	r.Helper()
	before := r.pose(robot)
	r.Run(3 * time.Second)
	if geom.Distance(before.Point(), r.pose(robot).Point()) > 0.002 {
		r.Errorf("the robot went on from %v to %v", before, r.pose(robot))
	}
}

// call is a goal as its client sees it.
type call struct {
	done     bool
	err      error
	reason   string
	feedback []switchyard_msgs.GoToPosesFeedback
	cancel   func()
}

func at(frame string, x, y, heading float64) geometry_msgs.PoseStamped {
	return geometry_msgs.PoseStamped{Header: ros.Time(0).Header(frame), Pose: tf.ToPose(geom.Pose{X: x, Y: y, Heading: heading})}
}

func (r *rig) send(robot string, poses ...geometry_msgs.PoseStamped) *call {
	c := new(call)
	c.cancel = ros.NewActionClient(r.user, robot+"/go_to_poses", switchyard_msgs.GoToPoses).
		Send(switchyard_msgs.GoToPosesGoal{Poses: poses}, time.Second, func(result switchyard_msgs.GoToPosesResult, err error) {
			c.done, c.err, c.reason = true, err, result.Reason
		}).
		OnFeedback(func(f switchyard_msgs.GoToPosesFeedback) { c.feedback = append(c.feedback, f) }).Cancel
	return c
}

func (r *rig) expect(c *call, err error, reason string) {
	r.Helper()
	if !r.RunUntil(time.Minute, func() bool { return c.done }) {
		r.Fatalf("the goal has not ended; its last feedback is %+v", c.feedback[max(0, len(c.feedback)-1):])
	}
	if !errors.Is(c.err, err) || !strings.Contains(c.reason, reason) || reason == "" && c.reason != "" {
		r.Fatalf("the goal ended with %v, %q; want %v, %q", c.err, c.reason, err, reason)
	}
}

func TestPosesAreVisitedWithFeedback(t *testing.T) {
	r := newRig(t)
	c := r.send("r1", at("map", 2, 0, 0), at("", 2, 3, 3))
	r.expect(c, nil, "")
	r.expectAt(0, 2, 3, 3)
	driving := slices.DeleteFunc(c.feedback, func(f switchyard_msgs.GoToPosesFeedback) bool { return f.Phase != switchyard_msgs.StatusDriving })
	if len(driving) < 5 || driving[0].Remaining < 4.5 || driving[len(driving)-1].Remaining > 0.5 {
		t.Errorf("the feedback does not count down from 5 m: %+v", driving)
	}
}

func TestGoalPoseInAnotherFrame(t *testing.T) {
	r := newRig(t)
	goal := at("r2/base_link", 2, 1, 0)
	ros.NewPublisher[geometry_msgs.PoseStamped](r.user, "r1/goal_pose", ros.DefaultQoS).Publish(&goal)
	r.Run(15 * time.Second)
	r.expectAt(0, 3, -2, math.Pi/2)
}

func TestAGoalDoesNotOvertakeOneThatWaitsForItsFrame(t *testing.T) {
	r := newRig(t)
	goals := ros.NewPublisher[geometry_msgs.PoseStamped](r.user, "r1/goal_pose", ros.DefaultQoS)
	for _, goal := range []geometry_msgs.PoseStamped{at("r2/base_link", 2, 1, 0), at("map", 2, 0, 0)} {
		goals.Publish(&goal)
	}
	r.Run(15 * time.Second)
	r.expectAt(0, 2, 0, 0)
}

func TestFrameThatIsUpsideDown(t *testing.T) {
	r := newRig(t)
	flipped := tf.Stamped(0, "map", "ceiling", geom.Pose{X: 1})
	flipped.Transform.Rotation = geometry_msgs.Quaternion{X: 1}
	tf.NewStaticBroadcaster(r.user).Send(flipped)
	r.Run(0)
	r.expect(r.send("r1", at("ceiling", 1, 2, 1)), nil, "")
	r.expectAt(0, 2, -2, -1)
}

func TestPathIsFollowedInItsFrame(t *testing.T) {
	r := newRig(t)
	c := new(call)
	path := nav_msgs.Path{
		Header: ros.Time(0).Header("r2/odom"),
		Poses:  []geometry_msgs.PoseStamped{at("", 0, 0, 0), at("", 0, -3, 0), at("", 2, -3, 1)},
	}
	ros.NewActionClient(r.user, "r2/follow_path", switchyard_msgs.FollowPath).
		Send(switchyard_msgs.FollowPathGoal{Path: path}, time.Second, func(result switchyard_msgs.FollowPathResult, err error) {
			c.done, c.err, c.reason = true, err, result.Reason
		})
	if !r.RunUntil(time.Minute, func() bool { return math.Hypot(r.pose(1).X-7, r.pose(1).Y+4) < 0.4 }) {
		t.Error("the robot did not pass the path's corner")
	}
	r.expect(c, nil, "")
	r.expectAt(1, 7, -2, math.Pi/2+1)
}

func TestRefusalsHaveReasons(t *testing.T) {
	r := newRig(t)
	cart := tf.NewBroadcaster(r.user)
	r.Run(0)
	cart.Send(tf.Stamped(r.Now(), "map", "cart", geom.Pose{}))
	r.Run(3 * time.Second)
	r.expect(r.send("r1", at("cart", 1, 0, 0)), ros.ErrAborted, "3.0 s old")
	r.expect(r.send("r1"), ros.ErrAborted, "has 0 poses")
	r.expect(r.send("r1", at("map", 1, 0, 0), at("moon", 1, 0, 0)), ros.ErrAborted, `pose 2 is in the frame "moon"`)
	r.expect(r.send("r1", at("map", math.NaN(), 0, 0)), ros.ErrAborted, "not on any floor")
	r.expect(r.send("r1", at("map", 4, -4, 0)), ros.ErrAborted, "r2 stays at")
	r.expect(r.send("r1", at("map", 0, 10, 0)), ros.ErrAborted, "(0.0, 10.0)")
	r.expectAt(0, 0, 0, 0)
}

func TestRobotsSentOneByOneSwapPlaces(t *testing.T) {
	r := newRig(t)
	first := r.send("r1", at("map", 4, -4, 0))
	r.Run(1500 * time.Millisecond)
	second := r.send("r2", at("map", 0, 0, 0))
	r.expect(first, nil, "")
	r.expect(second, nil, "")
	r.expectAt(0, 4, -4, 0)
	r.expectAt(1, 0, 0, 0)
}

func TestFeedbackSaysWhyTheRobotWaits(t *testing.T) {
	r := newRig(t)
	r.send("r1", at("map", 4, 0, 0))
	r.Run(10 * time.Second)
	// r1 comes down the line that r2 is to drive up, and then turns off it.
	first := r.send("r1", at("map", 4, -2.5, 0), at("map", 8, -2.5, 0))
	r.Run(time.Second)
	second := r.send("r2", at("map", 4, -2.5, 0))
	r.expect(first, nil, "")
	r.expect(second, nil, "")
	if !slices.ContainsFunc(second.feedback, func(f switchyard_msgs.GoToPosesFeedback) bool {
		return f.Phase == switchyard_msgs.StatusWaiting && f.WaitsFor == "r1" && strings.Contains(f.Reason, "r1")
	}) {
		t.Errorf("no feedback tells of a wait for r1: %+v", second.feedback)
	}
}

func TestCancelEndsOnceTheRobotHasStopped(t *testing.T) {
	for _, after := range []time.Duration{0, 10 * time.Millisecond, 3 * time.Second} {
		r := newRig(t)
		c := r.send("r1", at("map", 20, 0, 0))
		r.Run(after)
		c.cancel()
		r.expect(c, ros.ErrCanceled, "cancelled")
		r.expectAtRest(0)
		if x := r.pose(0).X; x > 4 {
			t.Errorf("cancelled after %v, the robot got to x = %v", after, x)
		}
	}
}

func TestCancelOfAGoalThatGathers(t *testing.T) {
	r := newRig(t)
	older := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	c := r.send("r1", at("map", 4, -4, 0))
	r.Run(time.Second)
	c.cancel()
	r.expect(c, ros.ErrCanceled, "before it was admitted")
	r.expectAtRest(0)
	r.expect(older, ros.ErrAborted, "cancelled; stopped at")
}

func TestCancelSparesANewerGoal(t *testing.T) {
	r := newRig(t)
	older := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	newer := r.send("r1", at("map", 4, -4, 0)) // which gathers until r2 is sent away
	r.Run(100 * time.Millisecond)
	older.cancel()
	r.expect(older, ros.ErrCanceled, "cancelled; stopped at")
	r.send("r2", at("map", 8, -8, 0))
	r.expect(newer, nil, "")
	r.expectAt(0, 4, -4, 0)
}

func TestNewerGoalTakesOverOnlyIfAdmitted(t *testing.T) {
	r := newRig(t)
	first := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	r.expect(r.send("r1", at("map", 0, 10, 0)), ros.ErrAborted, "(0.0, 10.0)")
	if first.done {
		t.Fatalf("a refused goal ended the one before it: %v, %q", first.err, first.reason)
	}
	last := r.send("r1", at("map", 8, 3, 0))
	r.expect(first, ros.ErrAborted, "took its place")
	r.expect(last, nil, "")
	r.expectAt(0, 8, 3, 0)
}

func TestMissionFromElsewhereTakesOver(t *testing.T) {
	r := newRig(t)
	c := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	request := switchyard_msgs.SubmitRequest{Missions: []switchyard_msgs.Mission{{Robot: "r1", Goals: []switchyard_msgs.Goal{{X: 5}}}}}
	ros.NewClient(r.user, "/supervisor/submit", switchyard_msgs.Submit).Call(request, time.Second, func(switchyard_msgs.SubmitResponse, error) {})
	r.expect(c, ros.ErrAborted, "took its place")
}

func TestSupervisorThatGoesAndComes(t *testing.T) {
	r := newRig(t)
	c := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	r.Kill(r.nodes["/supervisor"])
	r.expect(r.send("r2", at("map", 8, -8, 0)), ros.ErrAborted, "there is no supervisor")
	if last := c.feedback[len(c.feedback)-1]; !strings.Contains(last.Reason, "not there") {
		t.Errorf("the feedback is %+v", last)
	}
	unsent := r.send("r2", at("map", 8, -8, 0))
	r.Run(time.Second)
	unsent.cancel()
	r.expect(unsent, ros.ErrCanceled, "before it was submitted")

	r.start(ros.Options{Name: "supervisor"}, supervisor.Setup)
	r.expect(c, ros.ErrAborted, "restarted")
	r.expect(r.send("r1", at("map", 6, 0, 0)), nil, "")
	r.expectAt(0, 6, 0, 0)
	r.expectAt(1, 4, -4, math.Pi/2)
}

func TestShutdownStopsTheRobot(t *testing.T) {
	r := newRig(t)
	c := r.send("r1", at("map", 20, 0, 0))
	r.Run(2 * time.Second)
	r.nodes["/r1/mission"].Shutdown()
	r.expect(c, ros.ErrAborted, "the mission node has stopped")
	r.Run(2 * time.Second)
	r.expectAtRest(0)
}
