//go:build ros2 && cgo

package rcl

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// clockPings answers the pings of a simulator's clock for the whole process, through one of its
// nodes that follow that clock. See [ros.PingTopic].
type clockPings struct {
	host    *host // or nil
	answers ros.RawPublisher
	last    std_msgs.Header
	owed    bool
	told    time.Duration // when it last published
}

// busyAfter is for how long a process may owe an answer before it says that it is there. A clock
// that has never heard of a slow process would otherwise keep it too busy to answer.
const busyAfter = time.Second

// FollowClock has the clock on a topic wait for the process.
func (h *host) FollowClock(topic string) error {
	h.clock = topic
	return h.process.pings.start(h.process.hosts)
}

// start picks a node to answer through, unless it has one.
func (c *clockPings) start(hosts []*host) error {
	for _, h := range hosts {
		if h.clock != "" && !h.closed && (c.host == nil || c.host.closed) {
			return c.open(h)
		}
	}
	return nil
}

func (c *clockPings) open(h *host) (err error) {
	end := ros.Endpoint{Node: h.full, Name: h.clock + ros.PongTopic, Type: c.last.TypeName(), QoS: ros.PingQoS}
	if c.answers, err = h.Advertise(end); err != nil {
		return err
	}
	c.host, end.Name = h, h.clock+ros.PingTopic
	_, err = h.Subscribe(end, func(message []byte) { c.owed = cdr.Unmarshal(message, &c.last) == nil })
	return err
}

// answer is called when the process has nothing left to do.
func (c *clockPings) answer() {
	c.owed = false
	c.publish(c.last)
}

// sayBusy is called while it has. A message with no stamp answers no ping.
func (c *clockPings) sayBusy() {
	if c.host.process.elapsed()-c.told >= busyAfter {
		c.publish(std_msgs.Header{})
	}
}

func (c *clockPings) publish(m std_msgs.Header) {
	c.told, m.FrameID = c.host.process.elapsed(), c.host.full
	data, err := cdr.Marshal(&m)
	if err == nil {
		err = c.answers.Publish(data)
	}
	if err != nil {
		c.host.faults.Error("cannot answer the clock", "error", err)
	}
}
