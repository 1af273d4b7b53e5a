package tf_test

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestARobotHearsNoOtherRobot(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	start := func(namespace, name string, setup func(*ros.Node)) *ros.Node {
		n, err := sys.Start(ros.Options{Namespace: namespace, Name: name}, func(n *ros.Node) error {
			setup(n)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		sys.Run(time.Second)
		return n
	}
	broadcast := func(namespace, frame string) *ros.Node {
		return start(namespace, "driver", func(n *ros.Node) {
			b := tf.NewRobotBroadcaster(n, frame)
			n.Every(100*time.Millisecond, func() { b.Send(tf.Stamped(n.Now(), "map", frame, geom.Pose{})) })
		})
	}
	broadcast("r1", "r1/base")
	other := broadcast("r2", "r2/base")
	var own, all *tf.Buffer
	start("r1", "viewer", func(n *ros.Node) { all = tf.Listen(n) })
	listener := start("r1", "follower", func(n *ros.Node) { own = &tf.NewListener(n, nil).Buffer })
	check := func(b *tf.Buffer, frame string, want bool) {
		t.Helper()
		got, err := b.Lookup("map", frame)
		if heard := err == nil && sys.Now().Sub(got.Stamp) < time.Second/2; heard != want {
			t.Errorf("%s is heard: %v", frame, heard)
		}
	}
	check(own, "r1/base", true)
	check(own, "r2/base", false)
	check(all, "r2/base", true)

	other.Shutdown()
	broadcast("r3", "r3/base")
	if got := listener.Subscribers("/tf"); len(got) != 1 {
		t.Errorf("after robots have come and gone, /tf has the subscribers %v", got)
	}

	// These might be r1's.
	broadcast("r4", "base")
	check(own, "base", true)
	check(own, "r1/base", true)
}

// fleet starts nodes, and gives each a few seconds.
type fleet struct {
	*embedded.System
	t *testing.T
}

func (f fleet) start(namespace, name string, setup func(*ros.Node)) *ros.Node {
	n, err := f.Start(ros.Options{Namespace: namespace, Name: name}, func(n *ros.Node) error {
		setup(n)
		return nil
	})
	if err != nil {
		f.t.Fatal(err)
	}
	f.Run(5 * time.Second)
	return n
}

func TestLeavingTheFleetsTopicForgetsOnlyOtherRobots(t *testing.T) {
	f := fleet{embedded.New(embedded.Options{}), t}
	var l *tf.Listener
	f.start("r1", "mission", func(n *ros.Node) { l = tf.NewListener(n, nil) })
	var own, other *tf.Broadcaster
	f.start("r1", "driver", func(n *ros.Node) { own = tf.NewRobotBroadcaster(n, "r1/base") })
	// Discovery shows this one's /tf before its copy.
	r2 := f.start("r2", "driver", func(n *ros.Node) { other = tf.NewBroadcaster(n) })
	own.Send(tf.Stamped(f.Now(), "map", "r1/base", geom.Pose{}))
	other.Send(tf.Stamped(f.Now(), "map", "r2/base", geom.Pose{}))
	f.Run(time.Second)
	if _, err := l.Lookup("r1/base", "r2/base"); err != nil {
		t.Fatal(err)
	}
	tf.NewRobotBroadcaster(r2, "r2/base")
	f.Run(time.Second)
	if _, err := l.Lookup("map", "r2/base"); err == nil {
		t.Error("r2's pose is kept, and will grow stale")
	}
	if _, err := l.Lookup("map", "r1/base"); err != nil {
		t.Error(err)
	}
}

func TestAPublisherOfNoKnownNodeIsHeard(t *testing.T) {
	f := fleet{embedded.New(embedded.Options{}), t}
	var early, late *tf.Listener
	var bridge *tf.Broadcaster
	f.start("r1", "driver", func(n *ros.Node) { tf.NewRobotBroadcaster(n, "r1/base") })
	f.start("r1", "early", func(n *ros.Node) { early = tf.NewListener(n, nil) })
	f.start("", ros.UnknownNode, func(n *ros.Node) { bridge = tf.NewBroadcaster(n) })
	f.start("r1", "late", func(n *ros.Node) { late = tf.NewListener(n, nil) })
	bridge.Send(tf.Stamped(f.Now(), "map", "r1/odom", geom.Pose{}))
	f.Run(time.Second)
	for name, l := range map[string]*tf.Listener{"early": early, "late": late} {
		if _, err := l.Lookup("map", "r1/odom"); err != nil {
			t.Errorf("the %s listener: %v", name, err)
		}
	}
}
