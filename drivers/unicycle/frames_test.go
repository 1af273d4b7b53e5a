package unicycle

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// wheelsX tells the driver's transforms from a filter's.
const wheelsX = 7

func TestWhereTheDriverPlacesTheRobotOnTF(t *testing.T) {
	moving := func(parent, child string) func(*ros.Node) {
		return func(n *ros.Node) {
			out := tf.NewBroadcaster(n)
			n.Every(30*time.Millisecond, func() { out.Send(tf.Stamped(n.Now(), parent, child, geom.Pose{X: 1})) })
		}
	}
	fixed := func(parent, child string) func(*ros.Node) {
		return func(n *ros.Node) { tf.NewStaticBroadcaster(n).Send(tf.Stamped(0, parent, child, geom.Pose{})) }
	}
	footprint, own := fixed("base_footprint", "base_link"), map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
	for name, c := range map[string]struct {
		peers []func(*ros.Node)
		remap map[string]string
		want  string // the topic and the child frame
	}{
		"alone":                      {nil, nil, "/tf base_link"},
		"beside a localiser":         {[]func(*ros.Node){moving("map", "odom")}, nil, "/tf base_link"},
		"beside a filter":            {[]func(*ros.Node){moving("odom", "base_link")}, nil, ""},
		"under a footprint":          {[]func(*ros.Node){footprint, moving("map", "odom")}, nil, "/tf base_footprint"},
		"a filter of the footprint":  {[]func(*ros.Node){footprint, moving("odom", "base_footprint")}, nil, ""},
		"sensors in the namespace":   {[]func(*ros.Node){fixed("base_link", "laser")}, own, "/r1/tf base_link"},
		"a filter in the namespace":  {[]func(*ros.Node){moving("odom", "base_link")}, own, ""},
		"localiser in the namespace": {[]func(*ros.Node){moving("map", "odom")}, own, "/r1/tf base_link"},
	} {
		system, sent := embedded.New(embedded.Options{}), map[string]bool{}
		add := func(name string, remap map[string]string, setup ros.Setup) {
			if _, err := system.Start(ros.Options{Name: name, Namespace: "r1", Remap: remap}, setup); err != nil {
				t.Fatal(err)
			}
		}
		add("driver", nil, Setup)
		add("base", nil, func(n *ros.Node) error {
			out := ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.DefaultQoS)
			n.Every(50*time.Millisecond, func() {
				m := nav_msgs.Odometry{Header: n.Now().Header("odom")}
				m.Pose.Pose = tf.ToPose(geom.Pose{X: wheelsX})
				out.Publish(&m)
			})
			for _, topic := range []string{"/tf", "/r1/tf"} {
				ros.Subscribe(n, topic, ros.DefaultQoS, func(m tf2_msgs.TFMessage) {
					if first := m.Transforms[0]; first.Transform.Translation.X == wheelsX {
						sent[topic+" "+first.ChildFrameID] = true
					}
				})
			}
			return nil
		})
		system.Run(time.Second)
		add("peer", c.remap, func(n *ros.Node) error {
			for _, peer := range c.peers {
				peer(n)
			}
			return nil
		})
		system.Run(time.Second)
		clear(sent)
		system.Run(10 * time.Second)
		if len(sent) != min(1, len(c.want)) || c.want != "" && !sent[c.want] {
			t.Errorf("%s: it sends %v, want %q", name, sent, c.want)
		}
	}
}
