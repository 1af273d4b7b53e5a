package scenario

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

// The speeds at which /clock can be asked to run, as multiples of real time.
const (
	MinSpeed = 0.01
	MaxSpeed = 1000
)

// hops is more than the messages from a tick round to the simulator again: through
// simulator, driver, follower, arbiter and driver.
const hops = 8

// clockStep returns the simulator's step, or a tenth of it if a base is emulated: a
// coarse clock would hold each frame on its serial line for a whole step.
func clockStep(s *spec.Scenario) time.Duration {
	if slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return r.Base != parts.Unicycle }) {
		return simulator.Step / 10
	}
	return simulator.Step
}

// publishClock has n publish /clock in steps of the given size, at up to speed times
// real time. After each step it passes a message to itself a few times. That queues
// behind the work which the step has set off in this process, so a slow machine
// slows the clock down, and does not make commands late.
func publishClock(n *ros.Node, speed float64, step time.Duration) {
	var (
		clock  = ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS)
		echoes = ros.NewPublisher[std_msgs.Empty](n, "~/_pace", ros.LatchedQoS)
		period = time.Duration(float64(step) / speed)
		now    ros.Time
		left   int
		due    time.Time
	)
	tick := func() {
		now, left = now.Add(step), hops
		clock.Publish(&rosgraph_msgs.Clock{Clock: now.Stamp()})
		echoes.Publish(&std_msgs.Empty{})
	}
	ros.Subscribe(n, "~/_pace", ros.LatchedQoS, func(std_msgs.Empty) {
		if left--; left > 0 {
			echoes.Publish(&std_msgs.Empty{})
			return
		}
		// Lost time is not made up for. The node's timers cannot serve here, since
		// they may follow this very clock.
		if due = due.Add(period); time.Until(due) < 0 {
			due = time.Now()
		}
		time.AfterFunc(time.Until(due), func() { n.Post(tick) })
	})
	tick()
}
