package base

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/watchdog"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/interlock"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// watch stops the base when commands cease: after timeout, or as soon as one is missed of the
// steady stream that an arbiter has promised.
type watch struct {
	timeout   time.Duration
	timer     *ros.Timer
	steady    bool
	stream    watchdog.Watchdog
	interlock *interlock.Publisher
}

func (d *Driver) wireWatch() {
	d.timer = d.node.NewTimer(d.expire)
	d.interlock = interlock.NewPublisher(d.node, switchyard_msgs.InterlockDriver)
	interlock.Listen(d.node, func(c interlock.Chain) {
		if d.steady == c.Arbiter.Steady {
			return
		}
		d.steady = c.Arbiter.Steady
		d.forgetStream()
		d.timely(d.command) // The promise may come just after the first command that it is for.
		d.rewind()
	})
	d.node.OnClockJump(d.forgetStream)
}

func (d *Driver) forgetStream() {
	d.stream.Reset()
	d.tellInterlock()
}

// timely notes a command, and reports whether it may be obeyed.
func (d *Driver) timely(t geom.Twist) bool {
	d.stream.Longest = d.timeout
	admitted := !d.steady || d.stream.Admit(d.node.Elapsed(), t != geom.Twist{})
	d.tellInterlock()
	return admitted
}

// rewind follows each command to the base.
func (d *Driver) rewind() {
	wait := d.timeout
	if d.command != (geom.Twist{}) {
		wait = min(wait, d.stream.Deadline()-d.node.Elapsed())
	}
	d.timer.Reset(wait)
}

// expire comes again with each time-out of silence, in case a zero is lost. Only a command
// ends a lockout, so that the follower can tell why its robot stands while the arbiter is dead.
func (d *Driver) expire() {
	if d.command != (geom.Twist{}) {
		d.stream.Check(d.node.Elapsed())
		d.tellInterlock()
		d.faults.Warn("stopped the base, because commands have ceased")
	}
	d.stop()
}

func (d *Driver) tellInterlock() {
	var s interlock.Status
	if d.steady {
		s.Timeout = d.stream.Timeout()
	}
	switch {
	case d.Latched():
		s.State = switchyard_msgs.InterlockLocked
	case d.stream.Tripped():
		s.State = switchyard_msgs.InterlockLate
	}
	d.interlock.Set(s)
}
