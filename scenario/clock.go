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

// countHops returns more than the messages from a tick round to the simulator again:
// through simulator, driver, follower, arbiter and driver, and twice as many where
// an emulator must be asked or clients answer each other.
func countHops(s *spec.Scenario) int {
	if slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return r.Base != parts.Unicycle || !r.Supervised() }) {
		return 16
	}
	return 8
}

// publishClock has n publish /clock in steps of the simulator, at up to speed times
// real time. After each step it passes a message to itself a few times. That queues
// behind the work which the step has set off in this process, so a slow machine
// slows the clock down, and does not make commands late.
func publishClock(n *ros.Node, speed float64, hops int) {
	var (
		clock  = ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS)
		echoes = ros.NewPublisher[std_msgs.Empty](n, "~/_pace", ros.LatchedQoS)
		period = time.Duration(float64(simulator.Step) / speed)
		now    ros.Time
		left   int
		due    time.Time
	)
	tick := func() {
		now, left = now.Add(simulator.Step), hops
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
