// Package cmdvel carries velocity commands as geometry_msgs/Twist or as
// TwistStamped, whichever a topic is set to. ROS 2 Jazzy favours the first and
// Kilted the second.
package cmdvel

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// Subscribe calls f with each command on a topic. It drops and reports those
// that hold NaN or infinity. A stamp is not passed on: a sender's clock says
// nothing sure about a command's age.
func Subscribe(n *ros.Node, topic string, qos ros.QoS, stamped bool, f func(geometry_msgs.Twist)) (s *ros.Subscription) {
	log := n.ThrottledLog(5 * time.Second)
	take := func(t *geometry_msgs.Twist) {
		if finite(t.Linear) && finite(t.Angular) {
			f(*t)
		} else {
			log.Warn("dropped a command that holds NaN or infinity", "topic", s.Topic())
		}
	}
	if stamped {
		return ros.SubscribeInPlace(n, topic, qos, func(m *geometry_msgs.TwistStamped) { take(&m.Twist) })
	}
	return ros.SubscribeInPlace(n, topic, qos, take)
}

// finite relies on zero times NaN or infinity being NaN.
func finite(v geometry_msgs.Vector3) bool { return 0*v.X+0*v.Y+0*v.Z == 0 }

// Publisher sends commands.
type Publisher struct {
	node    *ros.Node
	frame   string
	plain   *ros.Publisher[geometry_msgs.Twist]
	stamped *ros.Publisher[geometry_msgs.TwistStamped]
}

// NewPublisher advertises a topic. Stamped commands get the time of their sending
// and the given frame.
func NewPublisher(n *ros.Node, topic string, stamped bool, frame string) *Publisher {
	p := &Publisher{node: n, frame: frame}
	if stamped {
		p.stamped = ros.NewPublisher[geometry_msgs.TwistStamped](n, topic, ros.DefaultQoS)
	} else {
		p.plain = ros.NewPublisher[geometry_msgs.Twist](n, topic, ros.DefaultQoS)
	}
	return p
}

// Publish sends a command.
func (p *Publisher) Publish(t geometry_msgs.Twist) {
	if p.stamped != nil {
		p.stamped.Publish(&geometry_msgs.TwistStamped{Header: p.node.Now().Header(p.frame), Twist: t})
	} else {
		p.plain.Publish(&t)
	}
}

// Subscribers counts those who would get a command.
func (p *Publisher) Subscribers() int {
	if p.stamped != nil {
		return p.stamped.Subscribers()
	}
	return p.plain.Subscribers()
}
