package ros

import (
	"fmt"
	"math"
	"time"
)

// Timer calls a function by the node's clock, once or again and again.
//
// While the node is not active, a repeating timer skips its calls, and a single
// call that falls due waits until the node is active again.
type Timer struct {
	node    *Node
	clock   Clock
	alarm   Alarm
	f       func()
	repeats bool
	managed bool // muted while the node is not active

	running  bool
	period   time.Duration
	due      time.Duration
	armed    bool
	armedFor time.Duration // no later than due
	waiting  bool          // for the node to be active
}

// Every calls f each period, the first time one period from now. It does not
// drift, and it skips calls that it is too late for.
func (n *Node) Every(period time.Duration, f func()) *Timer {
	t := n.NewTimer(f)
	t.repeats = true
	t.Reset(period)
	return t
}

// After calls f once, d from now.
func (n *Node) After(d time.Duration, f func()) *Timer {
	t := n.NewTimer(f)
	t.Reset(d)
	return t
}

// NewTimer returns a stopped timer, which calls f once after each [Timer.Reset].
func (n *Node) NewTimer(f func()) *Timer {
	t := n.ownTimer(n.clock, f)
	t.managed = true
	return t
}

// ownTimer returns a stopped timer that runs in every lifecycle state.
func (n *Node) ownTimer(clock Clock, f func()) *Timer {
	t := &Timer{node: n, clock: clock, f: f}
	t.alarm = clock.NewAlarm(t.ring)
	return t
}

// Reset starts the timer afresh with a new delay or period. It is cheap enough to
// call with every message, as a watchdog does.
func (t *Timer) Reset(d time.Duration) {
	if t.repeats && d <= 0 {
		t.Stop()
		t.node.miswired(fmt.Errorf("the period of a timer is %v, and must be positive", d))
		return
	}
	t.running, t.period = true, d
	t.due = later(t.clock.Elapsed(), d)
	// An alarm that rings too early is set again then, which spares the queue.
	if !t.armed || t.due < t.armedFor {
		t.arm()
	}
}

// later returns the moment d after now, without overflow.
func later(now, d time.Duration) time.Duration { return now + min(max(d, 0), math.MaxInt64-now) }

// Stop cancels the calls to come.
func (t *Timer) Stop() {
	t.running, t.armed = false, false
	t.alarm.Stop()
}

// Running reports whether a call is to come.
func (t *Timer) Running() bool { return t.running }

func (t *Timer) arm() {
	t.armed, t.armedFor = true, t.due
	t.alarm.Set(t.due)
}

func (t *Timer) ring() {
	t.armed = false
	now, muted := t.clock.Elapsed(), t.managed && !t.node.active
	switch {
	case now < t.due:
		t.arm()
	case t.repeats:
		t.due = later(t.due, t.period)
		if t.due <= now {
			t.due = later(now, t.period-(now-t.due)%t.period)
		}
		t.arm()
		if !muted {
			t.f()
		}
	case !muted:
		t.running = false
		t.f()
	case !t.waiting:
		t.waiting = true
		t.node.whenActive(func() {
			t.waiting = false
			if t.running {
				t.arm()
			}
		})
	}
}
