package base

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// echoes is how many of its own transforms a driver can recognise.
const echoes = 64

// frames puts the odometry on tf, unless somebody else places the robot there: a frame can
// have only one owner, and a filter knows better than the wheels.
type frames struct {
	node   *ros.Node
	out    *tf.Broadcaster
	others *tf.Listener

	sent  [echoes]echo // a ring
	count int

	// What follows from the others' transforms, as of this version.
	version uint64
	child   string
	root    string // the frame that is placed: the child, or a fixed one above it
	mount   tf.Transform
	yielded bool
}

// echo is what tells one transform from another.
type echo struct {
	stamp    ros.Time
	x, y, qz float64
}

func echoOf(t *geometry_msgs.TransformStamped) echo {
	return echo{ros.TimeOf(t.Header.Stamp), t.Transform.Translation.X, t.Transform.Translation.Y, t.Transform.Rotation.Z}
}

func newFrames(n *ros.Node, odom, base string) *frames {
	f := &frames{node: n, out: tf.NewRobotBroadcaster(n, odom, base)}
	f.others = tf.NewListener(n, func(p ros.Endpoint) bool { return p.Node == n.FullName() })
	f.others.Skip = f.mayBeOwn
	return f
}

func (f *frames) mayBeOwn(t *geometry_msgs.TransformStamped) bool {
	if t.ChildFrameID != f.root && t.ChildFrameID != f.child || f.yielded {
		return false
	}
	heard := echoOf(t)
	// One from before the ring's oldest cannot be told.
	return heard.stamp < f.sent[max(0, f.count-echoes)%echoes].stamp || slices.Contains(f.sent[:], heard)
}

func (f *frames) send(m *nav_msgs.Odometry) {
	if f.version != f.others.Version() || f.child != m.ChildFrameID {
		f.survey(m)
	}
	if f.yielded {
		return
	}
	t := geometry_msgs.TransformStamped{
		Header: m.Header, ChildFrameID: f.root,
		Transform: geometry_msgs.Transform{Translation: geometry_msgs.Vector3(m.Pose.Pose.Position), Rotation: m.Pose.Pose.Orientation},
	}
	if f.root != f.child {
		t.Transform = tf.ToTransform(tf.FromPose(m.Pose.Pose).Compose(f.mount.Pose))
	}
	f.sent[f.count%echoes] = echoOf(&t)
	f.count++
	f.out.Send(t)
}

func (f *frames) survey(m *nav_msgs.Odometry) {
	f.version, f.child = f.others.Version(), m.ChildFrameID
	owned := f.others.MovesIn(f.child) != "" && !f.others.Ambiguous(f.child)
	if owned && !f.yielded {
		f.node.Log().Info("another node places the robot on tf, so this one does not", "frame", f.child)
	}
	f.yielded = owned
	// A URDF may hang the base under a footprint, and a frame has only one parent.
	f.root = f.others.FixedTo(f.child)
	f.mount, _ = f.others.Lookup(f.child, f.root)
	if odom, err := f.others.Lookup(m.Header.FrameID, f.root); err == nil && odom.Static {
		f.root = f.child
	}
}
