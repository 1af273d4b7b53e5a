package ros

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/ros/internal/schedule"
)

// A simulator's clock waits for slow processes by two hidden topics of std_msgs/Header, whose names
// are that of /clock and these. Before a step it sends a ping. Each process that has answered
// before is to return the ping, with a node's name for its frame, once it has nothing left to do.
// One that stays busy makes itself known by an answer with no stamp.
const (
	PingTopic = "/_ping"
	PongTopic = "/_pong"
)

// PingQoS is best effort, since the clock soon pings again and DDS is slow to repair a loss.
var PingQoS = QoS{Depth: 1, BestEffort: true}

// Now returns the time for stamps. With use_sim_time it is the last time heard on
// /clock, and zero before that. It can jump either way: measure ages and
// time-outs with [Node.Elapsed].
func (n *Node) Now() Time { return n.clock.Now() }

// Elapsed returns the time since some fixed moment, on the scale that timers use.
// It never goes back. With use_sim_time it stands still while /clock is silent,
// paused or at zero, and neither its first value nor a step back counts as time.
func (n *Node) Elapsed() time.Duration { return n.clock.Elapsed() }

// WallElapsed is [Node.Elapsed] by the back end's clock, whatever use_sim_time says.
func (n *Node) WallElapsed() time.Duration { return n.backend.Elapsed() }

// Virtual reports whether time stands still during callbacks, as on the embedded back
// end. There a callback may wait for a disk, since nothing is late for it, and a
// goroutine would keep the run from repeating exactly.
func (n *Node) Virtual() bool {
	v, ok := n.backend.(Virtualizer)
	return ok && v.Virtual()
}

// OnClockJump calls f when simulated time starts or steps back, as when a
// simulator is reset. What the node has heard until then is out of date.
func (n *Node) OnClockJump(f func()) {
	if c, ok := n.clock.(*simClock); ok {
		c.onJump = append(c.onJump, f)
	}
}

func (n *Node) startClock() {
	if Declare(n, "use_sim_time", false, "Take the time from /clock.", ReadOnly()).Get() {
		c := &simClock{node: n}
		n.clock = c
		ticks := Subscribe(n, "/clock", QoS{Depth: 1, BestEffort: true}, c.tick)
		if f, ok := n.backend.(ClockFollower); ok && !ticks.Closed() {
			if err := f.FollowClock(ticks.Topic()); err != nil {
				n.Fail(err)
			}
		}
	}
}

// simClock is a Clock that follows /clock.
type simClock struct {
	node    *Node
	now     Time
	elapsed time.Duration
	alarms  schedule.Queue
	onJump  []func()
}

func (c *simClock) Now() Time                  { return c.now }
func (c *simClock) Elapsed() time.Duration     { return c.elapsed }
func (c *simClock) NewAlarm(ring func()) Alarm { return c.alarms.NewAlarm(ring) }

func (c *simClock) tick(m rosgraph_msgs.Clock) {
	now := TimeOf(m.Clock)
	step := now.Sub(c.now)
	jumped := step < 0 || step > 0 && c.now == 0
	c.now = now
	if jumped {
		for _, f := range c.onJump {
			f()
		}
	} else {
		c.elapsed = later(c.elapsed, step)
	}
	for !c.node.closed && c.alarms.RingDue(c.elapsed) {
	}
}
