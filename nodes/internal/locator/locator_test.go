package locator

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const ms = time.Millisecond

var (
	mapOrigin = geom.Pose{X: 3, Y: 1, Heading: 0.5}
	ownTopics = map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
)

// circling is the true pose in the odometry frame, at 1 m/s and 0.5 rad/s.
func circling(at ros.Time) geom.Pose {
	heading := 0.5 * math.Mod(time.Duration(at).Seconds(), 4*math.Pi)
	return geom.Pose{X: 2 * math.Sin(heading), Y: 2 - 2*math.Cos(heading), Heading: geom.WrapAngle(heading)}
}

type rig struct {
	*embedded.System
	t       *testing.T
	locator *Locator
}

func newRig(t *testing.T) *rig {
	r := &rig{System: embedded.New(embedded.Options{}), t: t}
	r.add("r1", "user", nil, func(n *ros.Node) {
		r.locator = New(n)
		r.locator.HearOdometry()
	})
	return r
}

func (r *rig) add(namespace, name string, remap map[string]string, setup func(*ros.Node)) *ros.Node {
	n, err := r.Start(ros.Options{Name: name, Namespace: namespace, Remap: remap}, func(n *ros.Node) error {
		setup(n)
		return nil
	})
	if err != nil {
		r.t.Fatal(err)
	}
	return n
}

// wheels publishes odometry that is turned from the true one.
func wheels(n *ros.Node, frame string, angle float64) {
	out := ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.DefaultQoS)
	n.Every(50*ms, func() {
		m := nav_msgs.Odometry{Header: n.Now().Header(frame), ChildFrameID: "base_link"}
		m.Pose.Pose = tf.ToPose(geom.Pose{Heading: angle}.Compose(circling(n.Now())))
		m.Twist.Twist = tf.ToTwist(geom.Twist{Speed: 1, TurnRate: 0.5})
		out.Publish(&m)
	})
}

func placeOnMap(n *ros.Node) {
	tf.NewStaticBroadcaster(n).Send(tf.Stamped(0, "map", "odom", mapOrigin))
}

// fuse publishes the true pose on tf. It is that of a moment ago, and may be dated ahead.
func fuse(n *ros.Node, child string, period, late, ahead time.Duration) {
	out := tf.NewBroadcaster(n)
	n.Every(period, func() {
		at := n.Now().Add(-late)
		out.Send(tf.Stamped(at.Add(ahead), "odom", child, circling(at)))
	})
}

// worst returns the greatest error of the pose on the map, over two seconds after the first.
func (r *rig) worst() (worst float64) {
	r.Run(time.Second)
	for range 40 {
		r.Run(50 * ms)
		fix, _ := r.locator.Odometry()
		origin, err := r.locator.Origin("map", time.Second)
		if err != nil {
			r.t.Fatal(err)
		}
		got, want := origin.Compose(fix.Pose), mapOrigin.Compose(circling(fix.Stamp))
		worst = max(worst, geom.Distance(got.Point(), want.Point()), math.Abs(geom.WrapAngle(got.Heading-want.Heading)))
	}
	return worst
}

func TestThePoseIsTheOneThatTFGives(t *testing.T) {
	for name, c := range map[string]struct {
		frame, child        string
		period, late, ahead time.Duration
		remap               map[string]string
	}{
		"in step":            {"odom", "base_link", 50 * ms, 0, 0, nil},
		"faster":             {"odom", "base_link", 13 * ms, 0, 0, nil},
		"slow and late":      {"odom", "base_link", 170 * ms, 120 * ms, 0, nil},
		"dated ahead":        {"odom", "base_link", 50 * ms, 0, 300 * ms, nil},
		"under a footprint":  {"odom", "base_footprint", 30 * ms, 0, 0, nil},
		"in a wheels' frame": {"wheel_odom", "base_link", 30 * ms, 0, 0, nil},
		"in the namespace":   {"odom", "base_link", 30 * ms, 0, 0, ownTopics},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.add("r1", "base", c.remap, func(n *ros.Node) {
				placeOnMap(n)
				if c.child != "base_link" {
					tf.NewStaticBroadcaster(n).Send(tf.Stamped(0, c.child, "base_link", geom.Pose{}))
				}
				fuse(n, c.child, c.period, c.late, c.ahead)
				wheels(n, c.frame, 10*math.Pi/180)
			})
			if worst := r.worst(); worst > 0.001 {
				t.Errorf("it is %.3f off", worst)
			}
		})
	}
}

func TestAFilterThatDiesIsOutOfDate(t *testing.T) {
	r := newRig(t)
	r.add("r1", "base", nil, func(n *ros.Node) {
		placeOnMap(n)
		wheels(n, "odom", 0.2)
	})
	filter := r.add("r1", "filter", nil, func(n *ros.Node) { fuse(n, "base_link", 30*ms, 0, 0) })
	r.worst()
	r.Kill(filter)
	r.Run(1100 * ms)
	if _, err := r.locator.Origin("map", time.Second); !errors.Is(err, ErrOutOfDate) {
		t.Errorf("the error is %v", err)
	}
}

func TestAnotherRobotWithTheSameFramesIsNoFilter(t *testing.T) {
	for name, remap := range map[string]map[string]string{"both on /tf": nil, "one in its namespace": ownTopics} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.add("r1", "base", remap, func(n *ros.Node) {
				placeOnMap(n)
				fuse(n, "base_link", 50*ms, 0, 0)
				wheels(n, "odom", 0)
			})
			r.add("r2", "base", nil, func(n *ros.Node) {
				out := tf.NewBroadcaster(n)
				n.Every(20*ms, func() { out.Send(tf.Stamped(n.Now(), "odom", "base_link", geom.Pose{X: 9})) })
				wheels(n, "odom", 1)
			})
			r.Run(time.Second)
			if fix, _ := r.locator.Odometry(); geom.Distance(fix.Pose.Point(), circling(fix.Stamp).Point()) > 0.001 {
				t.Errorf("by odometry it is at %v", fix.Pose)
			}
			// On the shared topic, its place on the map could be the other's too.
			if _, err := r.locator.Origin("map", 0); errors.Is(err, errSameFrames) != (remap == nil) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}

func poseWith(variance float64) *geometry_msgs.PoseWithCovarianceStamped {
	m := new(geometry_msgs.PoseWithCovarianceStamped)
	m.Pose.Covariance = [36]float64{0: variance, 7: variance / 2, 35: 0.04}
	return m
}

func TestUncertaintyIsHeardFromAnyPublisher(t *testing.T) {
	for _, qos := range []ros.QoS{ros.LatchedQoS, ros.DefaultQoS, ros.SensorDataQoS} {
		r := newRig(t)
		var u *Uncertainty
		var out *ros.Publisher[geometry_msgs.PoseWithCovarianceStamped]
		r.add("r1", "amcl", nil, func(n *ros.Node) {
			out = ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, "amcl_pose", qos)
		})
		out.Publish(poseWith(0.25))
		r.Run(time.Second)
		r.add("r1", "late", nil, func(n *ros.Node) { u = HearUncertainty(n) })
		if !qos.TransientLocal {
			out.Publish(poseWith(0.25))
		}
		r.Run(time.Second)
		if !u.Heard || u.Position != 0.5 || u.Heading != 0.2 {
			t.Errorf("%+v: it has %g m and %g rad", qos, u.Position, u.Heading)
		}
	}
}

func TestRequestsThatDoNotHelpBecomeRare(t *testing.T) {
	r := newRig(t)
	variance, requests, settled := 0.25, 0, false
	r.add("r1", "amcl", nil, func(n *ros.Node) {
		out := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, "amcl_pose", ros.LatchedQoS)
		out.Publish(poseWith(variance))
		ros.Serve(n, "request_nomotion_update", std_srvs.Empty, func(std_srvs.EmptyRequest) std_srvs.EmptyResponse {
			requests++
			variance = max(0.01, 0.8*variance)
			out.Publish(poseWith(variance))
			return std_srvs.EmptyResponse{}
		})
	})
	r.add("r1", "waiting", nil, func(n *ros.Node) {
		u := HearUncertainty(n)
		n.Every(50*ms, func() { settled = u.Refine() })
	})
	if !r.RunUntil(10*time.Second, func() bool { return settled }) || variance != 0.01 {
		t.Fatalf("settled is %v at a variance of %g", settled, variance)
	}
	before := requests
	r.Run(time.Minute)
	if got := requests - before; got < 6 || got > 14 {
		t.Errorf("%d requests in a minute", got)
	}
}
