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
	static  bool
	message tf2_msgs.TFMessage
}

// NewBroadcaster returns a broadcaster on /tf, for frames that move.
func NewBroadcaster(n *ros.Node) *Broadcaster {
	return newBroadcaster(n, movingTopic, ros.DefaultQoS.WithDepth(100))
}

// NewStaticBroadcaster returns a broadcaster on /tf_static. A late listener gets the
// last transform that it has sent for each frame.
func NewStaticBroadcaster(n *ros.Node) *Broadcaster {
	return newBroadcaster(n, staticTopic, ros.LatchedQoS)
}

func newBroadcaster(n *ros.Node, topic string, qos ros.QoS) *Broadcaster {
	b := &Broadcaster{static: qos.TransientLocal}
	whenNamespaced(n, func() {
		if b.pub != nil {
			b.pub.Close()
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
}
