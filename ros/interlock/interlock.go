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
	node   *ros.Node
	out    *ros.Publisher[switchyard_msgs.Interlock]
	source uint8
	status Status
	stamp  ros.Time
}

// NewPublisher tells that a source is open.
func NewPublisher(n *ros.Node, source uint8) *Publisher {
	p := &Publisher{node: n, out: ros.NewPublisher[switchyard_msgs.Interlock](n, topic, ros.LatchedQoS), source: source}
	p.publish()
	n.OnClockJump(func() {
		p.stamp = 0
		p.publish()
	})
	return p
}

// Set tells the status, if it has changed.
func (p *Publisher) Set(s Status) {
	if s != p.status {
		p.status = s
		p.publish()
	}
}

func (p *Publisher) publish() {
	p.stamp = max(p.node.Now(), p.stamp+1)
	p.out.Publish(&switchyard_msgs.Interlock{
		Stamp: p.stamp.Header("").Stamp, Source: p.source, State: p.status.State, Timeout: p.status.Timeout.Seconds(), Steady: p.status.Steady,
	})
}

// Chain is the latest status of each source.
type Chain struct{ Driver, Arbiter Status }

// Listen calls changed with each news. A message that is malformed, or was overtaken, is none.
func Listen(n *ros.Node, changed func(Chain)) {
	const longest = time.Minute
	var (
		statuses [2]Status
		stamps   [2]ros.Time
	)
	n.OnClockJump(func() { clear(stamps[:]) })
	ros.SubscribeInPlace(n, topic, ros.LatchedQoS.WithDepth(10), func(m *switchyard_msgs.Interlock) {
		sound := int(m.Source) < len(statuses) && m.State <= switchyard_msgs.InterlockLocked && m.Timeout >= 0 && m.Timeout <= longest.Seconds()
		if !sound || ros.TimeOf(m.Stamp) < stamps[m.Source] {
			return
		}
		stamps[m.Source] = ros.TimeOf(m.Stamp)
		statuses[m.Source] = Status{m.State, time.Duration(m.Timeout * float64(time.Second)), m.Steady}
		changed(Chain{statuses[switchyard_msgs.InterlockDriver], statuses[switchyard_msgs.InterlockArbiter]})
	})
}
