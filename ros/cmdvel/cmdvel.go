// Package cmdvel carries velocity commands as geometry_msgs/Twist or as
// TwistStamped, whichever a topic is set to or its peers use. ROS 2 Jazzy
// favours the first and Kilted the second.
package cmdvel

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// DriverTopic is where a driver takes its commands if its base listens on cmd_vel.
const DriverTopic = "driver/cmd_vel"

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

// Subscription is a node's interest in the commands on a topic.
type Subscription struct {
	end
	current *ros.Subscription
}

// Listen is like [Subscribe], but unless the type is fixed it follows the topic's
// publishers, also those that start later.
func Listen(n *ros.Node, topic string, qos ros.QoS, t Type, f func(geometry_msgs.Twist)) *Subscription {
	s := &Subscription{current: new(ros.Subscription)}
	s.end = end{node: n, topic: topic, kind: t, peers: n.Publishers, open: func() bool {
		s.current.Close()
		s.current = Subscribe(n, topic, qos, s.kind.Stamped, f)
		return !s.current.Closed()
	}}
	s.start(0)
	return s
}

// Close ends the subscription.
func (s *Subscription) Close() {
	s.kind.Fixed = true
	s.current.Close()
}

// Publisher sends commands.
type Publisher struct {
	plain   *ros.Publisher[geometry_msgs.Twist]
	stamped *ros.Publisher[geometry_msgs.TwistStamped]
	current interface { // whichever of those is in use
		Subscribers() int
		Topic() string
		Close()
		Closed() bool
	}
	frame string
	end
}

// NewPublisher advertises a topic of a fixed type. Stamped commands get the time
// of their sending and the given frame.
func NewPublisher(n *ros.Node, topic string, stamped bool, frame string) *Publisher {
	return Advertise(n, topic, Type{Stamped: stamped, Fixed: true}, frame)
}

// Advertise is like [NewPublisher], but unless the type is fixed it follows the
// topic's subscribers, also those that start later.
func Advertise(n *ros.Node, topic string, t Type, frame string) *Publisher {
	p := &Publisher{frame: frame}
	p.end = end{node: n, topic: topic, kind: t, peers: n.Subscribers, open: func() bool {
		if p.current != nil {
			p.current.Close()
		}
		p.plain, p.stamped = nil, nil
		if p.kind.Stamped {
			p.stamped = ros.NewPublisher[geometry_msgs.TwistStamped](n, topic, ros.DefaultQoS).Eager()
			p.current = p.stamped
		} else {
			p.plain = ros.NewPublisher[geometry_msgs.Twist](n, topic, ros.DefaultQoS).Eager()
			p.current = p.plain
		}
		return !p.current.Closed()
	}}
	p.start(publisherDelay)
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

// Close withdraws the publisher.
func (p *Publisher) Close() {
	p.kind.Fixed = true
	p.current.Close()
}

// Subscribers counts those who would get a command.
func (p *Publisher) Subscribers() int { return p.current.Subscribers() }

// Topic returns the full name of the topic.
func (p *Publisher) Topic() string { return p.current.Topic() }
