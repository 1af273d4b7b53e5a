package senses

import (
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// frameDepth leaves room for a message from each robot of a large fleet.
const frameDepth = 2000

// frames is how a feed hears transforms.
type frames struct {
	moving *ros.Subscription // to /tf, or nil
	// A static answer of Origin, and the frames that it joins.
	fixed          tf.Transform
	target, source string
}

func (f *Feed) hearFrames() {
	f.hearMoving()
	ros.SubscribeInPlace(f.node, "/tf_static", ros.LatchedQoS.WithDepth(frameDepth), func(m *tf2_msgs.TFMessage) { f.takeFrames(m, true) })
	f.node.OnTopicChange("/tf", 0, func() {
		if f.moving == nil && len(f.node.Publishers("/tf")) > 1 {
			f.hearMoving()
		}
	})
	f.node.OnClockJump(f.TF.Forget)
}

func (f *Feed) hearMoving() {
	if f.moving == nil {
		f.frames = frames{moving: ros.SubscribeInPlace(f.node, "/tf", ros.DefaultQoS.WithDepth(frameDepth), func(m *tf2_msgs.TFMessage) { f.takeFrames(m, false) })}
	}
}

func (f *Feed) takeFrames(m *tf2_msgs.TFMessage, static bool) {
	f.fixed = tf.Transform{}
	for i := range m.Transforms {
		if err := f.TF.Set(&m.Transforms[i], static); err != nil {
			f.log.Warn("ignored a transform", "error", err)
		}
	}
}

// Origin returns the place of odometry's frame in another. It is for a node that makes no
// other use of TF: if that place is static, there are no sensors and only the driver is on
// /tf, the feed stops listening there, which is a good part of the cost of a fleet.
func (f *Feed) Origin(frame string) (tf.Transform, error) {
	if f.fixed.Static && f.target == frame && f.source == f.track.frame {
		return f.fixed, nil
	}
	origin, err := f.TF.Lookup(frame, f.track.frame)
	switch {
	case !origin.Static:
		f.hearMoving()
	case f.moving != nil && !f.sensed && f.target != frame && len(f.node.Publishers("/tf")) <= 1:
		f.moving.Close()
		f.moving = nil
	}
	if origin.Static {
		f.fixed, f.target, f.source = origin, frame, f.track.frame
	}
	return origin, err
}
