package tf

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// listenerDepth leaves room for a message from each robot of a large fleet.
const listenerDepth = 2000

// Listen returns a buffer that is fed from /tf and /tf_static.
//
// Each listener decodes every transform on those topics, so in a large fleet remap
// them to tf and tf_static, which gives each robot its own.
func Listen(n *ros.Node) *Buffer {
	b, log := new(Buffer), n.ThrottledLog(5*time.Second)
	feed := func(static bool) func(*tf2_msgs.TFMessage) {
		return func(m *tf2_msgs.TFMessage) {
			for i := range m.Transforms {
				if err := b.Set(&m.Transforms[i], static); err != nil {
					log.Warn("ignored a transform", "error", err)
				}
			}
		}
	}
	ros.SubscribeInPlace(n, "/tf", ros.DefaultQoS.WithDepth(listenerDepth), feed(false))
	ros.SubscribeInPlace(n, "/tf_static", ros.LatchedQoS.WithDepth(listenerDepth), feed(true))
	n.OnClockJump(b.Forget)
	return b
}

// Stamped returns the message that puts the child frame at a pose in the parent.
func Stamped(stamp ros.Time, parent, child string, pose geom.Pose) geometry_msgs.TransformStamped {
	return geometry_msgs.TransformStamped{Header: stamp.Header(parent), ChildFrameID: child, Transform: ToTransform(pose)}
}

// Broadcaster publishes transforms.
type Broadcaster struct {
	pub     *ros.Publisher[tf2_msgs.TFMessage]
	static  bool
	message tf2_msgs.TFMessage
}

// NewBroadcaster returns a broadcaster on /tf, for frames that move.
func NewBroadcaster(n *ros.Node) *Broadcaster {
	return &Broadcaster{pub: ros.NewPublisher[tf2_msgs.TFMessage](n, "/tf", ros.DefaultQoS.WithDepth(100))}
}

// NewStaticBroadcaster returns a broadcaster on /tf_static. A late listener gets the
// last transform that it has sent for each frame.
func NewStaticBroadcaster(n *ros.Node) *Broadcaster {
	return &Broadcaster{pub: ros.NewPublisher[tf2_msgs.TFMessage](n, "/tf_static", ros.LatchedQoS), static: true}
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
