// Package watchdog notices that a steady stream of commands has broken off, and keeps the late
// ones that follow from the base. A command has no stamp, so the break is the only sign of them.
package watchdog

import (
	"math"
	"time"
)

const (
	// Lockout is for how long commands are refused after a break. The sender needs up to a
	// second to hear of the break, and its answer as long to come back.
	Lockout = 2 * time.Second
	// Never is the Deadline of a watchdog with nothing to do.
	Never = time.Duration(math.MaxInt64)

	// The timeout is a multiple of grain, so that it seldom changes.
	grain    = 25 * time.Millisecond
	shortest = 5 * grain
	// notice is how long the sender has to hear of a longer timeout, and to slow down for it.
	notice = time.Second
	// A gap is remembered for once or twice this many commands.
	memory = 200
)

// Watchdog watches one stream. It learns how uneven that is, so that a computer which is
// always a little late does not keep stopping the robot.
type Watchdog struct {
	// Longest bounds the timeout. It is the timeout until two commands have come.
	Longest time.Duration

	heard   time.Duration // when the last command came
	moving  bool          // whether that was other than zeros
	tripped bool
	opens   time.Duration

	gap, earlierGap time.Duration // the longest of this memory and of the one before
	count           int

	// inForce is the timeout that is applied. A longer one has been announced, and applies from widens on.
	inForce, announced, widens time.Duration
}

// TimeoutFor returns the timeout of a stream with a longest gap. One command may go missing.
func TimeoutFor(gap time.Duration) time.Duration { return max(shortest, (2 * gap).Round(grain)) }

// Timeout returns for how long a command may stand if no other follows, or 0 until two have come.
func (w *Watchdog) Timeout() time.Duration {
	gap := max(w.gap, w.earlierGap)
	if gap == 0 {
		return 0
	}
	return min(w.Longest, TimeoutFor(gap))
}

// Admit notes a command, which is moving unless it is zeros, and reports whether it may be obeyed.
func (w *Watchdog) Admit(now time.Duration, moving bool) bool {
	w.Check(now)
	if gap := now - w.heard; w.moving && gap < Lockout {
		w.gap = max(w.gap, gap)
		w.count++
	}
	if w.count == memory {
		w.gap, w.earlierGap, w.count = 0, w.gap, 0
	}
	w.heard, w.moving = now, moving
	w.apply(now)
	return !w.tripped
}

// apply puts the timeout into force. A longer one waits for its notice, unless the robot stands.
func (w *Watchdog) apply(now time.Duration) {
	timeout := w.Timeout()
	if now >= w.widens {
		w.inForce = w.announced
	}
	switch {
	case timeout <= w.inForce || w.inForce == 0 || w.tripped:
		w.inForce, w.announced = timeout, timeout
	case now >= w.widens:
		w.announced, w.widens = timeout, now+notice
	}
}

// Deadline returns when Check next has something to do.
func (w *Watchdog) Deadline() time.Duration {
	switch {
	case w.tripped:
		return w.opens
	case !w.moving || w.heard < w.opens:
		return Never // A command that was refused moves nothing.
	case w.inForce > 0:
		return w.heard + w.inForce
	}
	return w.heard + w.Longest
}

// Check lets time pass, and reports whether the stream has broken off just now.
func (w *Watchdog) Check(now time.Duration) bool {
	if now < w.Deadline() {
		return false
	}
	w.tripped = !w.tripped
	if w.tripped {
		w.opens = now + Lockout
	}
	return w.tripped
}

// Tripped reports whether commands are being refused.
func (w *Watchdog) Tripped() bool { return w.tripped }

// Reset forgets the last command and any break, as when the clock jumps. It still knows how uneven the stream is.
func (w *Watchdog) Reset() {
	w.heard, w.moving, w.tripped, w.opens, w.widens = 0, false, false, 0, 0
}
