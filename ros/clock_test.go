package ros_test

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func TestSimTime(t *testing.T) {
	r := newRig(t)
	var ticks, timeouts []time.Duration
	jumps := 0
	n := r.node(ros.Options{Parameters: map[string]any{"use_sim_time": true}}, func(n *ros.Node) {
		n.Every(100*ms, record(n, &ticks))
		n.After(500*ms, record(n, &timeouts))
		n.OnClockJump(func() { jumps++ })
	})
	pub := ros.NewPublisher[rosgraph_msgs.Clock](r.probe, "/clock", ros.DefaultQoS)
	for _, step := range []struct {
		clock, elapsed  time.Duration
		jumps, timeouts int
	}{
		{0, 0, 0, 0},                         // not started
		{time.Hour, 0, 1, 0},                 // joined late
		{time.Hour + 350*ms, 350 * ms, 1, 0}, // a long step
		{time.Hour + 350*ms, 350 * ms, 1, 0}, // paused
		{10 * ms, 350 * ms, 2, 0},            // reset
		{60 * ms, 400 * ms, 2, 0},
		{160 * ms, 500 * ms, 2, 1},
	} {
		pub.Publish(&rosgraph_msgs.Clock{Clock: ros.Time(step.clock).Stamp()})
		r.Run(time.Minute)
		if n.Now() != ros.Time(step.clock) || n.Elapsed() != step.elapsed || jumps != step.jumps || len(timeouts) != step.timeouts {
			t.Errorf("%+v: now %v, elapsed %v, %d jumps, time-outs %v", step, n.Now(), n.Elapsed(), jumps, timeouts)
		}
	}
	equal(t, ticks, []time.Duration{350 * ms, 400 * ms, 500 * ms})
}
