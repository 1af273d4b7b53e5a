package markers_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const room = "world: {walls: [[0, 0, 8, 0], [8, 0, 8, 6], [8, 6, 0, 6], [0, 6, 0, 0]], pillars: [[4, 3, 0.4]]}\n"

func TestAWaitAtTheCorridor(t *testing.T) {
	for _, split := range []bool{false, true} {
		r := newRig(t)
		r.split = split
		r.watch(layers...)
		r.load("corridor", true)
		r.await("waits/reasons", "waits")
		r.Run(time.Second)
		waiter, driver := "westbound", "eastbound"
		if strings.Contains(r.text("waits/reasons"), waiter) {
			waiter, driver = driver, waiter
		}
		stands, drives := r.truth[waiter], r.truth[driver]
		if r.gap("robots/bodies", stands.Point()) > 0.01 || r.gap("robots/bodies", drives.Point()) > 0.11 || !strings.Contains(r.text("robots/names"), waiter) {
			t.Errorf("the robots are at %v, and drawn at %v", r.truth, r.points("robots/bodies"))
		}
		arrow := r.points("waits/arrows")
		if len(arrow) != 9 || geom.Distance(arrow[6], drives.Point()) > 0.4 || geom.Distance(arrow[0], stands.Point()) > 0.3 {
			t.Errorf("the arrow from %v to %v is %v", stands, drives, arrow)
		}
		// In the corridor, the way that the driver faces is along x.
		reach := func(namespace string) (least, most float64) {
			least, most = math.Inf(1), math.Inf(-1)
			for _, p := range r.points(namespace) {
				if q := drives.Inverse().Apply(p); math.Abs(q.Y) < 0.4 && math.Abs(q.X) < 3 {
					least, most = min(least, q.X), max(most, q.X)
				}
			}
			return least, most
		}
		heldFrom, heldTo := reach("sectors/held")
		grantedFrom, grantedTo := reach("sectors/granted")
		_, freeTo := reach("sectors/free")
		if !(heldFrom < 0.1 && heldTo > -0.15 && heldFrom < grantedFrom && heldTo < grantedTo && grantedTo < freeTo) {
			t.Errorf("ahead of the driver, held is %.2f to %.2f, granted %.2f to %.2f, and free to %.2f", heldFrom, heldTo, grantedFrom, grantedTo, freeTo)
		}
		if r.gap("paths/paths", r2.Vec{X: 13, Y: 2}) > 0.01 || r.gap("map/walls", r2.Vec{X: 14, Y: 3}) > 0.1 || !strings.Contains(r.text("robots/control"), "follower") {
			t.Error("a path, a wall or the winner is missing")
		}
		// Sooner than any marker expires.
		r.until("it drives on", func() bool { return geom.Distance(r.truth[waiter].Point(), stands.Point()) > 0.2 })
		if len(r.all("waits/arrows"))+len(r.all("waits/reasons")) > 0 {
			t.Error("the wait is still shown")
		}
		r.Run(time.Minute)
		if len(r.all("paths/paths"))+len(r.all("sectors/granted"))+len(r.all("sectors/free")) > 0 || len(r.all("robots/bodies")) != 2 {
			t.Error("after the arrival there should be two robots, and no way ahead of them")
		}
		r.Kill(r.nodes["/markers"])
		r.Run(4 * time.Second)
		if len(r.all("robots/bodies")) > 0 || len(r.all("map/walls")) == 0 {
			t.Error("the robots should expire, and the walls stay")
		}
	}
}

func TestEchoesLieOnTheWallsWhileTheRobotTurns(t *testing.T) {
	r := newRig(t)
	r.split = true
	r.watch("scans", "robots")
	s := r.load(room+"robots: [{name: r1, radius: 0.2, controller: behavior, start: [2, 1, 3], goals: [[7, 5]], sonar: true, lidar: {rate: 5}}]", true)
	miss := func(p r2.Vec) float64 {
		least := math.Abs(geom.Distance(p, s.World.Pillars[0].Centre) - 0.4)
		for _, w := range s.World.Walls {
			least = min(least, w.DistanceTo(p))
		}
		return least
	}
	r.Run(300 * time.Millisecond)
	for range 20 {
		r.Run(200 * time.Millisecond)
		dots, arcs := r.points("scans/scans"), r.points("scans/ranges")
		if len(dots) < 100 || len(arcs) < 16 {
			t.Fatalf("%d dots and %d points of arcs", len(dots), len(arcs))
		}
		if i := slices.IndexFunc(dots, func(p r2.Vec) bool { return miss(p) > 0.08 }); i >= 0 {
			t.Fatalf("at %v an echo is drawn at %v", r.Now(), dots[i])
		}
	}
	if body := r.all("robots/bodies")[0]; body.Scale.X != 0.4 {
		t.Errorf("the robot is drawn %v m wide", body.Scale.X)
	}
}

func TestTheConstraintThatIsFollowed(t *testing.T) {
	r := newRig(t)
	r.watch(layers...)
	r.load(room+"robots: [{name: r1, controller: constraint, start: [1, 3], goals: [[7, 3]]}]", true)
	r.await("constraints/names", "pillar 1")
	r.until("the pillar is followed", func() bool { return len(r.all("constraints/followed")) > 0 })
	if gap := r.gap("constraints/followed", r2.Vec{X: 4, Y: 3}); gap < 0.3 || gap > 0.4 || r.gap("paths/paths", r2.Vec{X: 7, Y: 3}) > 0.01 {
		t.Errorf("the mark is %v m from the pillar's centre, and the path is %v", gap, r.points("paths/paths"))
	}
	r.Run(30 * time.Second)
	if r.text("constraints/names") != "" || len(r.all("paths/paths")) > 0 {
		t.Error("the constraint or the path is still shown")
	}
}

func TestForcesPullToTheGoalAndPushFromThePillar(t *testing.T) {
	const text = room + "robots: [{name: r1, controller: behavior, start: [1, 2.9, 1], goals: [[7, 3]]}]"
	r := newRig(t)
	r.watch(layers...)
	r.load(text, true)
	pillar, pushes := r2.Vec{X: 4, Y: 3}, 0
	ros.Subscribe(r.viewer, "/r1/behavior/forces", ros.DefaultQoS, func(m sm.Forces) {
		odom, at := geom.Pose{X: 1, Y: 2.9, Heading: 1}, r.truth["r1"].Point()
		for _, f := range m.Forces {
			heading, source := odom.Heading+math.Atan2(f.Vector.Y, f.Vector.X), odom.Apply(r2.Vec{X: f.Source.X, Y: f.Source.Y})
			if f.Kind == sm.ForceAttraction && at.X < 6 && math.Abs(geom.WrapAngle(heading-geom.Bearing(at, r2.Vec{X: 7, Y: 3}))) > 0.1 {
				t.Errorf("at %v the goal pulls along %v", at, heading)
			}
			if f.Kind == sm.ForceRepulsion && geom.Distance(source, pillar) < 0.6 {
				pushes++
				if math.Abs(geom.WrapAngle(heading-geom.Bearing(source, at))) > 0.15 {
					t.Errorf("at %v, %v pushes along %v", at, source, heading)
				}
			}
		}
	})
	r.until("the pillar repels", func() bool { return r.gap("forces/repulsion", pillar) < 0.45 && len(r.all("forces/course")) > 0 })
	r.Run(20*time.Second - time.Duration(r.Now()))
	if pushes < 10 || len(r.all("forces/attraction")) > 0 {
		t.Errorf("%d pushes, and after the arrival %d attractions", pushes, len(r.all("forces/attraction")))
	}

	unwatched := newRig(t)
	unwatched.load(text, true)
	unwatched.Run(20 * time.Second)
	if unwatched.truth["r1"] != r.truth["r1"] {
		t.Errorf("watched, it ends at %v, and unwatched at %v", r.truth, unwatched.truth)
	}
}

func TestTheContextIsShown(t *testing.T) {
	r := newRig(t)
	r.watch(layers...)
	r.load(room+"robots: [{name: r1, controller: auto, start: [1, 1], goals: [[7, 1]]}]", true)
	var context string
	ros.Subscribe(r.viewer, "/r1/context/state", ros.LatchedQoS, func(m std_msgs.String) { context = m.Data })
	r.Run(3 * time.Second)
	if context == "" || r.text("robots/control") != "context ["+context+"];" {
		t.Errorf("in the context %q it shows %q", context, r.text("robots/control"))
	}
}

func TestItHearsOnlyWhatIsWatched(t *testing.T) {
	r := newRig(t)
	r.load(room+"robots: [{name: r1, controller: behavior, start: [1, 1], goals: [[7, 1]], lidar: {}}]", true)
	hears := func(topic string) bool {
		r.Run(time.Second)
		return slices.ContainsFunc(r.viewer.Subscribers(topic), func(e ros.Endpoint) bool { return e.Node == "/markers" })
	}
	if hears("/r1/odom") || hears("/tf") {
		t.Error("it listens though nobody watches")
	}
	watching := r.watch("robots", "map")
	if !hears("/r1/odom") || hears("/r1/scan") || hears("/r1/behavior/forces") || len(r.all("map/pillars")) != 1 {
		t.Error("it should hear odometry alone, and show the map to a late viewer")
	}
	watching[0].Close()
	if hears("/r1/odom") {
		t.Error("it listens after the viewer has left")
	}
}

// fake starts the least that counts as a robot, standing at a place of its odometry frame.
func (r *rig) fake(namespace string, at geom.Pose) *ros.Node {
	return r.start(ros.Options{Name: "driver", Namespace: namespace}, func(n *ros.Node) error {
		ros.NewPublisher[std_msgs.Bool](n, "emergency_stopped", ros.LatchedQoS)
		odom := ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.SensorDataQoS)
		n.Every(50*time.Millisecond, func() {
			odom.Publish(&nav_msgs.Odometry{Header: n.Now().Header(namespace + "odom"), ChildFrameID: "base", Pose: gm.PoseWithCovariance{Pose: tf.ToPose(at)}})
		})
		return nil
	})
}

func TestRobotsComeAndGo(t *testing.T) {
	r := newRig(t)
	r.watch(layers...)
	r.load(room+"robots: [{name: Förderer 1, start: [1, 1], goals: [[7, 1]]}]", true)
	r.Run(2 * time.Second)
	late := r.fake("hall/late", geom.Pose{X: 2, Y: 5})
	r.await("robots/names", "hall/late")
	r.await("waits/reasons", "not on the map")
	r.Kill(late)
	for name, n := range r.nodes {
		if strings.Count(name, "/") > 1 && n != late {
			r.Kill(n)
		}
	}
	// The supervisor keeps the space of the one that it knows.
	r.Run(5 * time.Second)
	if r.text("robots/names") != "F?rderer 1;" || !strings.Contains(r.text("waits/reasons"), "silent") || len(r.all("sectors/held")) == 0 {
		t.Errorf("it shows %q and %q", r.text("robots/names"), r.text("waits/reasons"))
	}
}

func TestADeletionOutlastsALostMessage(t *testing.T) {
	r := newRig(t)
	lose := false
	ros.Subscribe(r.viewer, "/markers/robots", ros.DefaultQoS, func(m vm.MarkerArray) {
		if lose && slices.ContainsFunc(m.Markers, func(m vm.Marker) bool { return m.Action == vm.MarkerDelete }) {
			lose = false
			return
		}
		r.take("robots", m)
	})
	r.load("corridor", true)
	guest := r.fake("guest", geom.Pose{})
	r.await("robots/names", "guest")
	lose = true
	r.Kill(guest)
	r.until("a deletion is lost", func() bool { return !lose })
	r.Run(200 * time.Millisecond)
	if strings.Contains(r.text("robots/names"), "guest") {
		t.Error("the guest is still shown")
	}
}

func TestBadMessagesDrawNothingThatRvizRefuses(t *testing.T) {
	r := newRig(t)
	r.watch(layers...)
	n, nan := r.fake("r1", geom.Pose{}), math.NaN()
	r.fake("r2", geom.Pose{X: nan})
	ros.NewPublisher[std_msgs.Bool](n, "route", ros.LatchedQoS)
	ros.NewPublisher[sm.Status](n, "status", ros.LatchedQoS).Publish(&sm.Status{Granted: 1 << 60, Standing: sm.Standing{Reason: strings.Repeat("wäit ", 1e5), WaitsFor: "r2"}})
	ros.NewPublisher[nav_msgs.Path](n, "plan", ros.LatchedQoS).Publish(&nav_msgs.Path{Poses: []gm.PoseStamped{{}, {Pose: tf.ToPose(geom.Pose{X: nan})}}})
	scans, forces := ros.NewPublisher[sensor_msgs.LaserScan](n, "scan", ros.SensorDataQoS), ros.NewPublisher[sm.Forces](n, "behavior/forces", ros.DefaultQoS)
	n.Every(100*time.Millisecond, func() {
		scans.Publish(&sensor_msgs.LaserScan{Header: n.Now().Header("base"), RangeMax: 10, Ranges: []float32{0, float32(nan), float32(math.Inf(-1)), 11, 2}})
		forces.Publish(&sm.Forces{Forces: []sm.Force{{Kind: 200, Vector: gm.Vector3{X: 1}}, {Vector: gm.Vector3{X: nan}}}})
	})
	r.Run(3 * time.Second)
	if dots := r.points("scans/scans"); len(dots) != 1 || dots[0] != (r2.Vec{X: 2}) || len(r.text("waits/reasons")) > 250 || r.text("robots/names") != "r1;" {
		t.Errorf("it shows %v, %q and %.300q", dots, r.text("robots/names"), r.text("waits/reasons"))
	}
}

// BenchmarkHundredRobots runs ten seconds of a fleet whose routes cross, each with a lidar.
func BenchmarkHundredRobots(b *testing.B) {
	text := "world: {walls: [[-3, -3, 105, -3], [105, -3, 105, 105], [105, 105, -3, 105], [-3, 105, -3, -3]]}\nrobots:\n"
	for i := range 50 {
		text += fmt.Sprintf("- {name: e%d, start: [0, %d], path: [[0, %[2]d], [102, %[2]d]], lidar: {rate: 5}}\n", i, 2*i+2)
		text += fmt.Sprintf("- {name: n%d, start: [%d, 0, 1.57], path: [[%[2]d, 0], [%[2]d, 102]], lidar: {rate: 5}}\n", i, 2*i+2)
	}
	for _, watched := range [][]string{nil, layers} {
		b.Run(fmt.Sprint("layers=", len(watched)), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				r := newRig(b)
				r.split = true
				r.watch(watched...)
				r.load(text, true)
				r.Run(2 * time.Second)
				r.bytes = 0
				b.StartTimer()
				r.Run(10 * time.Second)
				b.ReportMetric(float64(r.bytes)/10e6, "MB/simulated-s")
				b.ReportMetric(float64(len(r.shown)), "markers")
			}
		})
	}
}

func TestRememberedObstaclesAreDrawn(t *testing.T) {
	r := newRig(t)
	r.watch("scans")
	r.load(room+"obstacles: [{disc: [2, 3, 0.3]}]\nrobots: [{name: r1, start: [1, 1], goals: [], lidar: true}]", true)
	r.Run(4 * time.Second)
	dots := r.points("scans/remembered")
	if off := func(p r2.Vec) bool { return geom.Distance(p, r2.Vec{X: 2, Y: 3}) > 0.35 }; len(dots) < 5 || slices.ContainsFunc(dots, off) {
		t.Errorf("it shows %v", dots)
	}
}
