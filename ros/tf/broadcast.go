package tf

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Stamped returns the message that puts the child frame at a pose in the parent.
func Stamped(stamp ros.Time, parent, child string, pose geom.Pose) geometry_msgs.TransformStamped {
	return geometry_msgs.TransformStamped{Header: stamp.Header(parent), ChildFrameID: child, Transform: ToTransform(pose)}
}

// Broadcaster publishes transforms. It moves to the topic in the node's namespace once
// anybody else publishes tf or tf_static there, since that is where the robot's nodes listen.
type Broadcaster struct {
	pub     *ros.Publisher[tf2_msgs.TFMessage]
	copies  *ros.Publisher[tf2_msgs.TFMessage] // on copyTopic, or nil
	static  bool
	message tf2_msgs.TFMessage
}

var movingQoS = ros.DefaultQoS.WithDepth(100)

// NewBroadcaster returns a broadcaster on /tf, for frames that move.
func NewBroadcaster(n *ros.Node) *Broadcaster {
	return new(Broadcaster).open(n, movingTopic, movingQoS)
}

// NewRobotBroadcaster is [NewBroadcaster] for the frames of the robot in n's namespace. If those
// bear its name, so that they cannot be taken for another's, no other robot's [NewListener] hears them.
func NewRobotBroadcaster(n *ros.Node, frames ...string) *Broadcaster {
	b := new(Broadcaster)
	// This comes first, so that whoever discovers the publisher on /tf knows of it already.
	if hasOwnTopics(n) && !slices.ContainsFunc(frames, func(frame string) bool { return !NamedFor(frame, n.Namespace()) }) {
		b.copies = ros.NewPublisher[tf2_msgs.TFMessage](n, copyTopic, movingQoS)
	}
	return b.open(n, movingTopic, movingQoS)
}

// NewStaticBroadcaster returns a broadcaster on /tf_static. A late listener gets the
// last transform that it has sent for each frame.
func NewStaticBroadcaster(n *ros.Node) *Broadcaster {
	return new(Broadcaster).open(n, staticTopic, ros.LatchedQoS)
}

func (b *Broadcaster) open(n *ros.Node, topic string, qos ros.QoS) *Broadcaster {
	b.static = qos.TransientLocal
	whenNamespaced(n, func() {
		if b.pub != nil {
			b.pub.Close()
		}
		if b.copies != nil {
			b.copies.Close()
		}
		b.pub = ros.NewPublisher[tf2_msgs.TFMessage](n, topic[1:], qos)
		if b.static && len(b.message.Transforms) > 0 {
			b.pub.Publish(&b.message)
		}
	})
	if b.pub == nil {
		b.pub = ros.NewPublisher[tf2_msgs.TFMessage](n, topic, qos)
	}
	return b
}

// Send publishes transforms in one message.
func (b *Broadcaster) Send(transforms ...geometry_msgs.TransformStamped) {
	kept := b.message.Transforms[:0]
	if b.static {
		kept = slices.DeleteFunc(b.message.Transforms, func(old geometry_msgs.TransformStamped) bool {
			return slices.ContainsFunc(transforms, func(t geometry_msgs.TransformStamped) bool {
				return t.ChildFrameID == old.ChildFrameID
			})
		})
	}
	b.message.Transforms = append(kept, transforms...)
	b.pub.Publish(&b.message)
	if b.copies != nil {
		b.copies.Publish(&b.message)
	}
}
