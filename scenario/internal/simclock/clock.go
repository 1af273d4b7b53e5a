// Package simclock publishes /clock for a simulation whose nodes may be in several processes.
package simclock

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// hops is more than the messages from a tick round to the simulator again: through
// simulator, driver, follower, arbiter and driver.
const hops = 8

// Step returns the simulator's step, or a tenth of it if a base is emulated: a
// coarse clock would hold each frame on its serial line for a whole step.
func Step(s *spec.Scenario) time.Duration {
	if slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return r.Base != parts.Unicycle }) {
		return simulator.Step / 10
	}
	return simulator.Step
}

// clock publishes /clock. After each step it passes a message to itself a few times, which
// queues behind the work that the step has set off in this process. Then it waits for the other
// processes. So a slow machine slows the clock down, and does not make commands late.
type clock struct {
	node      *ros.Node
	ticks     *ros.Publisher[rosgraph_msgs.Clock]
	echoes    *ros.Publisher[std_msgs.Empty]
	followers *followers

	step, period time.Duration // simulated, and by the wall clock
	now          ros.Time
	hopsLeft     int
	due          time.Time
}

// Publish has n publish /clock in steps of the given size, at up to speed times real time.
func Publish(n *ros.Node, speed float64, step time.Duration) {
	c := &clock{
		node: n, step: step, period: time.Duration(float64(step) / speed),
		ticks:  ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS),
		echoes: ros.NewPublisher[std_msgs.Empty](n, "~/_pace", ros.LatchedQoS),
	}
	c.followers = newFollowers(n, c.ticks.Topic(), c.rest)
	ros.Subscribe(n, "~/_pace", ros.LatchedQoS, c.hop)
	c.tick()
}

func (c *clock) tick() {
	c.now, c.hopsLeft = c.now.Add(c.step), hops
	c.ticks.Publish(&rosgraph_msgs.Clock{Clock: c.now.Stamp()})
	c.echoes.Publish(&std_msgs.Empty{})
}

func (c *clock) hop(std_msgs.Empty) {
	c.hopsLeft--
	if c.hopsLeft > 0 {
		c.echoes.Publish(&std_msgs.Empty{})
	} else {
		c.followers.await()
	}
}

// rest waits for the time of the next step. Lost time is not made up for. The node's timers
// cannot serve here, since they may follow this very clock.
func (c *clock) rest() {
	c.due = c.due.Add(c.period)
	if time.Until(c.due) < 0 {
		c.due = time.Now()
	}
	time.AfterFunc(time.Until(c.due), func() { c.node.Post(c.tick) })
}
