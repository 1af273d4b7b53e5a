package markers_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const pair = room + "robots: [{name: a, start: [1, 1], goals: [[7, 1]]}, {name: b, start: [1, 5], goals: [[7, 5]]}]"

func (r *rig) arrives(name string, x, y float64) {
	r.t.Helper()
	r.until(name+" arrives", func() bool { return geom.Distance(r.truth[name].Point(), r2.Vec{X: x, Y: y}) < 0.1 })
}

// count has a node of a robot hear its goals.
func (r *rig) count(n *ros.Node) *[]gm.PoseStamped {
	goals := new([]gm.PoseStamped)
	ros.Subscribe(n, "goal_pose", ros.DefaultQoS, func(m gm.PoseStamped) { *goals = append(*goals, m) })
	return goals
}

func TestAGoalGoesToTheRobotThatWasClicked(t *testing.T) {
	r := newRig(t)
	r.watch(layers...)
	r.load(pair, false)
	r.Run(2 * time.Second)
	r.goal(6, 3)
	r.await("robots/notice", "choose a robot first")
	r.click(6, 3)
	r.await("robots/notice", "no robot is here")
	r.click(1.2, 4.9)
	if r.gap("robots/chosen", r2.Vec{X: 1, Y: 5}) > 0.5 || r.text("robots/notice") != "" {
		t.Error("b is not marked, or the notice stays")
	}
	r.goal(6, 3)
	r.arrives("b", 6, 3)
	if r.truth["a"] != (geom.Pose{X: 1, Y: 1}) {
		t.Errorf("a has moved to %v", r.truth["a"])
	}
	r.goal(4, 3)
	r.await("robots/notice", "no way leads to (4.0, 3.0)")
	r.pose(geom.Pose{X: 2, Y: 2})
	r.await("robots/notice", "b has no localizer")
}

func TestALoneRobotIsChosenThoughNobodyWatches(t *testing.T) {
	for _, controller := range []string{"path", "constraint", "behavior", "auto"} {
		r := newRig(t)
		r.load(room+"robots: [{name: a, start: [1, 1], goals: [[7, 1]], controller: "+controller+"}]", false)
		r.Run(2 * time.Second)
		r.goal(3, 1)
		r.arrives("a", 3, 1)
	}
}

func TestAChoiceDoesNotPassToAnotherRobot(t *testing.T) {
	r := newRig(t)
	r.watch("robots")
	a, goals := r.fake("a", geom.Pose{}), r.count(r.fake("b", geom.Pose{X: 5}))
	r.Run(2 * time.Second)
	r.click(0, 0)
	r.Kill(a)
	r.Run(2 * time.Second)
	r.goal(1, 1)
	r.await("robots/notice", "/a, is not there")
	if len(*goals) > 0 {
		t.Error("b got the goal of a")
	}
}

func TestARobotWithNoNamespaceHearsItsGoalOnce(t *testing.T) {
	r := newRig(t)
	r.watch("robots")
	goals := r.count(r.fake("", geom.Pose{}))
	r.start(ros.Options{Name: "static_tf"}, statictf.Setup)
	r.Run(2 * time.Second)
	r.goal(1, 1)
	if len(*goals) != 1 {
		t.Errorf("it heard %v", *goals)
	}
	others := r.count(r.fake("b", geom.Pose{X: 5}))
	r.Run(2 * time.Second)
	r.click(5, 0)
	r.goal(2, 2)
	r.await("robots/notice", "has no namespace")
	if len(*others) > 0 {
		t.Error("two robots were sent to one place")
	}
}

func TestARobotWithNoMapGetsItsGoalWithNoFrame(t *testing.T) {
	for namespace, count := range map[string]int{"a": 1, "": 2} {
		r := newRig(t)
		r.watch("robots")
		goals := r.count(r.fake(namespace, geom.Pose{}))
		r.Run(2 * time.Second)
		r.goal(1, 1)
		if len(*goals) != count || (*goals)[count-1].Header.FrameID != "" {
			t.Errorf("%q heard %v", namespace, *goals)
		}
	}
}

func TestThePoseToolMovesALocalizerAndAStaticFrame(t *testing.T) {
	r := newRig(t)
	r.watch("robots")
	r.load(room+"robots: [{name: a, start: [1, 1], goals: [[7, 1]], localizer: true}]", false)
	r.Run(2 * time.Second)
	r.pose(geom.Pose{X: 1.2, Y: 1})
	if !strings.Contains(r.log.String(), "[a.localizer]: placed by initialpose x=1.2") {
		t.Errorf("the localizer did not get the pose:\n%s", r.log.String())
	}

	r.fake("b", geom.Pose{X: 5, Y: 4, Heading: 1})
	r.start(ros.Options{Name: "static_tf", Namespace: "b", Parameters: map[string]any{"child": "bodom"}}, statictf.Setup)
	r.Run(2 * time.Second)
	r.click(5, 4)
	r.pose(geom.Pose{X: 6, Y: 2, Heading: math.Pi / 2})
	if r.gap("robots/bodies", r2.Vec{X: 6, Y: 2}) > 1e-9 || r.gap("robots/headings", r2.Vec{X: 6, Y: 2.255}) > 1e-9 {
		t.Errorf("the robots are drawn at %v", r.points("robots/bodies"))
	}
	r.pose(geom.Pose{X: math.NaN()})
	if r.gap("robots/bodies", r2.Vec{X: 6, Y: 2}) > 1e-9 || !strings.Contains(r.log.String(), "ignored initialpose") {
		t.Error("a pose of NaN was taken")
	}
}

func TestASecondNodeStandsBy(t *testing.T) {
	r := newRig(t)
	r.watch("robots")
	goals := r.count(r.fake("a", geom.Pose{}))
	r.Run(time.Second)
	r.start(ros.Options{Name: "markers", Namespace: "elsewhere"}, markers.Setup)
	r.Run(2 * time.Second)
	r.goal(1, 1)
	if len(*goals) != 1 {
		t.Fatalf("the robot heard %d goals", len(*goals))
	}
	r.Kill(r.nodes["/markers"])
	r.Run(10 * time.Second)
	r.goal(1, 1)
	if len(*goals) != 2 || len(r.all("robots/bodies")) != 1 {
		t.Errorf("the second node has not taken over: %d goals", len(*goals))
	}
}
