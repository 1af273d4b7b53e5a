package markers_test

import (
	"log/slog"
	"math"
	"path"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/examples"
	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var layers = []string{"map", "robots", "scans", "paths", "sectors", "waits", "constraints", "forces"}

// rig is a simulated fleet, the markers node, and a viewer that keeps markers as rviz does.
type rig struct {
	*embedded.System
	t       testing.TB
	nodes   map[string]*ros.Node
	viewer  *ros.Node
	log     strings.Builder
	split   bool // whether each robot has its own tf topics
	truth   map[string]geom.Pose
	shown   map[key]vm.Marker
	expires map[key]ros.Time
	bytes   int

	clicks *ros.Publisher[gm.PointStamped]
	goals  *ros.Publisher[gm.PoseStamped]
	poses  *ros.Publisher[gm.PoseWithCovarianceStamped]
}

type key struct {
	namespace string // such as "robots/names"
	id        int32
}

func newRig(t testing.TB) *rig {
	r := &rig{t: t, nodes: map[string]*ros.Node{}, truth: map[string]geom.Pose{}, shown: map[key]vm.Marker{}, expires: map[key]ros.Time{}}
	r.System = embedded.New(embedded.Options{Seed: 1, Log: ros.NewConsole(&r.log, slog.LevelInfo)})
	r.start(ros.Options{Name: "markers"}, markers.Setup)
	r.viewer = r.start(ros.Options{Name: "rviz"}, func(n *ros.Node) error {
		r.clicks = ros.NewPublisher[gm.PointStamped](n, "/clicked_point", ros.DefaultQoS)
		r.goals = ros.NewPublisher[gm.PoseStamped](n, "/goal_pose", ros.DefaultQoS)
		r.poses = ros.NewPublisher[gm.PoseWithCovarianceStamped](n, "/initialpose", ros.DefaultQoS)
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m sm.GroundTruth) {
			for i, name := range m.Names {
				r.truth[name] = geom.Pose{X: m.X[i], Y: m.Y[i], Heading: m.Heading[i]}
			}
		})
		return nil
	})
	t.Cleanup(func() {
		if warnings := r.Warnings(); len(warnings) > 0 || r.Err() != nil {
			t.Errorf("warnings %q, error %v", warnings, r.Err())
		}
	})
	return r
}

func (r *rig) start(o ros.Options, setup ros.Setup) *ros.Node {
	r.t.Helper()
	if r.split {
		o.Remap = map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
	}
	n, err := r.Start(o, setup)
	if err != nil {
		r.t.Fatal(err)
	}
	r.nodes[n.FullName()] = n
	return n
}

// load starts an example's nodes, or those of a scenario's text. With play its missions
// are given, and without it the robots wait for goals.
func (r *rig) load(text string, play bool) *spec.Scenario {
	r.t.Helper()
	s, err := spec.Read(examples.Files, text+".yaml")
	if strings.Contains(text, ":") {
		s, err = spec.Read(fstest.MapFS{"s.yaml": {Data: []byte(text)}}, "s.yaml")
	}
	if err != nil {
		r.t.Fatal(err)
	}
	for _, n := range scenario.Nodes(s) {
		if n.Options.Name == "simulator" {
			n.Options.Parameters["split_tf"] = r.split
		}
		r.start(n.Options, n.Setup)
	}
	if play {
		n := scenario.NewDirector(s, scenario.Options{}).Node()
		r.start(n.Options, n.Setup)
		return s
	}
	for _, robot := range s.Robots {
		if robot.Routed() {
			r.start(ros.Options{Name: "mission", Namespace: robot.Namespace, Parameters: map[string]any{"robot_name": robot.Name}}, mission.Setup)
		}
	}
	return s
}

func (r *rig) watch(layers ...string) (subscriptions []*ros.Subscription) {
	for _, layer := range layers {
		subscriptions = append(subscriptions, ros.Subscribe(r.viewer, "/markers/"+layer, ros.DefaultQoS, func(m vm.MarkerArray) { r.take(layer, m) }))
	}
	return subscriptions
}

func (r *rig) take(layer string, array vm.MarkerArray) {
	seen := map[key]bool{}
	for _, m := range array.Markers {
		k := key{path.Join(layer, m.Ns), m.ID}
		if fault := faultOf(&m); fault != "" || seen[k] {
			r.t.Fatalf("%v comes twice, or %s", k, fault)
		}
		seen[k], r.shown[k], r.expires[k] = true, m, math.MaxInt64
		r.bytes += 200 + 24*len(m.Points)
		if m.Action == vm.MarkerDelete {
			delete(r.shown, k)
		} else if m.Lifetime.Sec > 0 {
			r.expires[k] = r.Now().Add(time.Duration(m.Lifetime.Sec) * time.Second)
		}
	}
}

// faultOf says what rviz would report about a marker.
func faultOf(m *vm.Marker) string {
	sum := m.Pose.Position.X + m.Pose.Position.Y + m.Scale.X
	for _, p := range m.Points {
		sum += p.X + p.Y
	}
	switch count := len(m.Points); {
	case m.Action == vm.MarkerDelete && m.Header.FrameID == "map":
	case m.Header.FrameID != "map" || m.Pose.Orientation.W != 1 || m.Color.A == 0 || m.Scale.X <= 0:
		return "lacks a frame, an orientation, a colour or a scale"
	case 0*sum != 0:
		return "is not finite"
	case m.Type == vm.MarkerTriangleList && (count == 0 || count%3 != 0), m.Type == vm.MarkerLineList && count%2 != 0, m.Type == vm.MarkerLineStrip && count < 2:
		return "has a wrong number of points"
	case m.Type == vm.MarkerTextViewFacing && (m.Text == "" || strings.ContainsFunc(m.Text, func(c rune) bool { return c > '~' })):
		return "has text that cannot be drawn"
	}
	return ""
}

// all returns the markers of a namespace that are in view.
func (r *rig) all(namespace string) (list []vm.Marker) {
	for k, m := range r.shown {
		if k.namespace == namespace && r.Now() < r.expires[k] {
			list = append(list, m)
		}
	}
	return list
}

func (r *rig) points(namespace string) (points []r2.Vec) {
	for _, m := range r.all(namespace) {
		for _, p := range m.Points {
			points = append(points, r2.Vec{X: p.X, Y: p.Y})
		}
		if len(m.Points) == 0 {
			points = append(points, r2.Vec{X: m.Pose.Position.X, Y: m.Pose.Position.Y})
		}
	}
	return points
}

// gap returns how near the markers of a namespace come to a place.
func (r *rig) gap(namespace string, to r2.Vec) float64 {
	least := math.Inf(1)
	for _, p := range r.points(namespace) {
		least = min(least, geom.Distance(p, to))
	}
	return least
}

func (r *rig) text(namespace string) (text string) {
	for _, m := range r.all(namespace) {
		text += strings.ReplaceAll(m.Text, "\n", " ") + ";"
	}
	return text
}

func (r *rig) await(namespace, words string) {
	r.t.Helper()
	r.until(namespace+" says "+words, func() bool { return strings.Contains(r.text(namespace), words) })
}

func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	for range 1200 {
		r.Run(100 * time.Millisecond)
		if done() {
			return
		}
	}
	r.t.Fatalf("never: %s\n%s", what, r.log.String())
}

func (r *rig) click(x, y float64) {
	r.clicks.Publish(&gm.PointStamped{Header: r.Now().Header("map"), Point: gm.Point{X: x, Y: y}})
	r.Run(200 * time.Millisecond)
}

func (r *rig) goal(x, y float64) {
	r.goals.Publish(&gm.PoseStamped{Header: r.Now().Header("map"), Pose: tf.ToPose(geom.Pose{X: x, Y: y})})
	r.Run(200 * time.Millisecond)
}

func (r *rig) pose(p geom.Pose) {
	r.poses.Publish(&gm.PoseWithCovarianceStamped{Header: r.Now().Header("map"), Pose: gm.PoseWithCovariance{Pose: tf.ToPose(p)}})
	r.Run(200 * time.Millisecond)
}
