// Package interlock is how a robot's driver and arbiter tell each other and the follower what
// they do with its commands. See switchyard_msgs/Interlock.
package interlock

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

const topic = "interlocks"

// Status is one source's word.
type Status struct {
	State   uint8
	Timeout time.Duration
	Steady  bool
}

// Publisher tells the status of one source.
type Publisher struct {
	out     *ros.Publisher[switchyard_msgs.Interlock]
	message switchyard_msgs.Interlock
	status  Status
}

// NewPublisher tells that a source is open.
func NewPublisher(n *ros.Node, source uint8) *Publisher {
	p := &Publisher{
		out:     ros.NewPublisher[switchyard_msgs.Interlock](n, topic, ros.LatchedQoS),
		message: switchyard_msgs.Interlock{Life: n.Rand().Uint64(), Source: source},
	}
	p.out.Publish(&p.message)
	return p
}

// Set tells the status, if it has changed.
func (p *Publisher) Set(s Status) {
	if s == p.status {
		return
	}
	m := &p.message
	m.Sequence++
	p.status, m.State, m.Timeout, m.Steady = s, s.State, s.Timeout.Seconds(), s.Steady
	p.out.Publish(m)
}

// Chain is the latest status of each source.
type Chain struct{ Driver, Arbiter Status }

// Listen calls changed with each news. A message that is malformed, or was overtaken, is none.
func Listen(n *ros.Node, changed func(Chain)) {
	const longest = time.Minute
	var (
		statuses [2]Status
		orders   [2]order
	)
	ros.SubscribeInPlace(n, topic, ros.LatchedQoS.WithDepth(10), func(m *switchyard_msgs.Interlock) {
		sound := int(m.Source) < len(statuses) && m.State <= switchyard_msgs.InterlockLocked && m.Timeout >= 0 && m.Timeout <= longest.Seconds()
		if !sound || !orders[m.Source].takes(m) {
			return
		}
		statuses[m.Source] = Status{m.State, time.Duration(m.Timeout * float64(time.Second)), m.Steady}
		changed(Chain{statuses[switchyard_msgs.InterlockDriver], statuses[switchyard_msgs.InterlockArbiter]})
	})
}

// order is how far one source has got.
type order struct{ life, earlierLife, sequence uint64 }

func (o *order) takes(m *switchyard_msgs.Interlock) bool {
	switch {
	case m.Life == o.life && m.Sequence < o.sequence, m.Life != o.life && m.Life == o.earlierLife:
		return false
	case m.Life != o.life:
		o.life, o.earlierLife = m.Life, o.life
	}
	o.sequence = m.Sequence
	return true
}
