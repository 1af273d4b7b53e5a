package gazebo_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// rig is an observer, and a node in the place of the bridge and the drivers.
type rig struct {
	*embedded.System
	node   *ros.Node
	frames *tf.Buffer
	truth  switchyard_msgs.GroundTruth
}

func newRig(t *testing.T, s *gazebo.Scene, hold func() bool) *rig {
	t.Helper()
	r := &rig{System: embedded.New(embedded.Options{})}
	_, err := r.Start(ros.Options{Name: "gazebo"}, gazebo.Observer(s, hold))
	must(t, err)
	r.node, err = r.Start(ros.Options{Name: "bridge"}, func(n *ros.Node) error {
		r.frames = tf.Listen(n)
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) { r.truth = m })
		return nil
	})
	must(t, err)
	return r
}

// stream publishes a pose as a function of time.
func (r *rig) stream(topic string, period time.Duration, pose func(t float64) geom.Pose) {
	out := ros.NewPublisher[nav_msgs.Odometry](r.node, topic, ros.DefaultQoS)
	r.node.Every(period, func() {
		m := nav_msgs.Odometry{Header: r.node.Now().Header("")}
		m.Pose.Pose = tf.ToPose(pose(r.node.Elapsed().Seconds()))
		out.Publish(&m)
	})
}

func TestTheMapPoseIsTrueThoughOdometryDrifts(t *testing.T) {
	s := &gazebo.Scene{Robots: []gazebo.Robot{robot("a", 5, 1), robot("b", 0, 0)}}
	s.Robots[1].Localizes = true
	r := newRig(t, s, nil)
	truth := func(t float64) geom.Pose { return geom.Pose{X: 5, Y: 1 + t, Heading: math.Pi / 2} }
	counted := func(t float64) geom.Pose { return geom.Pose{X: 1.02 * t, Y: 0.001 * t * t, Heading: 0.002 * t} }
	for _, name := range []string{"/a", "/b"} {
		// Their stamps seldom agree.
		r.stream(name+"/base/true_odom", 50*time.Millisecond, truth)
		r.stream(name+"/odom", 47*time.Millisecond, counted)
	}
	for range 20 {
		r.Run(time.Second)
		origin, err := r.frames.Lookup("map", "a/odom")
		must(t, err)
		now := r.node.Elapsed().Seconds()
		if miss := geom.Distance(origin.Pose.Compose(counted(now)).Point(), truth(now).Point()); miss > 0.003 {
			t.Fatalf("after %v s the pose is %.4f m off", now, miss)
		}
	}
	if _, err := r.frames.Lookup("map", "b/odom"); err == nil {
		t.Error("it placed a robot that has a localizer")
	}
	if _, err := r.frames.Lookup("map", "a/laser"); err == nil {
		t.Error("it published the odometry, which is the driver's")
	}
	_, err := r.frames.Lookup("a/base_link", "a/laser")
	must(t, err)
}

// Physics stops a body at the surface, where it overlaps nothing.
func TestARobotThatRestsAgainstAWallHasTouchedIt(t *testing.T) {
	wall := &world.World{Walls: []geom.Segment{{A: r2.Vec{X: 1, Y: -5}, B: r2.Vec{X: 1, Y: 5}}}}
	r := newRig(t, &gazebo.Scene{World: wall, Robots: []gazebo.Robot{robot("a", 0, 0), robot("b", 0, 2)}}, nil)
	r.stream("/a/base/true_odom", 50*time.Millisecond, func(t float64) geom.Pose { return geom.Pose{X: min(t, 0.698)} })
	r.stream("/b/base/true_odom", 50*time.Millisecond, func(t float64) geom.Pose {
		return geom.Pose{X: min(t, 0.695), Y: 2 + 1e-5*math.Sin(100*t)}
	})
	r.Run(2 * time.Second)
	y := r.truth.Y[1]
	r.Run(time.Second)
	if r.truth.Touched[0] != 1 || r.truth.Touched[1] != 0 || r.truth.Y[1] != y {
		t.Errorf("the ground truth is %+v, and b stood at y = %v", r.truth, y)
	}
}

func TestTheScenarioWaitsForPosesAndScans(t *testing.T) {
	asked := 0
	r := newRig(t, &gazebo.Scene{Robots: []gazebo.Robot{robot("a", 0, 0)}}, func() bool { asked++; return asked < 3 })
	r.Run(time.Second)
	r.stream("/a/base/true_odom", 50*time.Millisecond, func(float64) geom.Pose { return geom.Pose{} })
	r.Run(time.Second)
	if asked > 0 {
		t.Fatal("it would have started without a scan")
	}
	ros.NewPublisher[sensor_msgs.LaserScan](r.node, "/a/scan", ros.DefaultQoS).Publish(&sensor_msgs.LaserScan{})
	r.Run(time.Second)
	if asked != 3 {
		t.Errorf("hold was asked %d times", asked)
	}
}
