package scenario

import (
	"cmp"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
)

const (
	longestGap       = 4 * simulator.Step // between two steps, past which the process has stalled
	recoveryTime     = 5 * time.Second    // after a stall
	shortestRecovery = time.Second / 2    // in which latched maps and transforms reach the nodes that have just been found
	longestRecovery  = 20 * time.Second   // on a computer that is always busy
)

// recovery keeps a fleet from setting off just after a stall. Opening a large fleet's endpoints
// causes those, and robots whose odometry has just come late go slowly. It goes by the wall clock.
type recovery struct {
	born      time.Time
	simulated bool // whether the fleet's time is, so that nothing comes late

	lastStep, until time.Duration
	firstReady      time.Duration
}

func newRecovery(speed float64) *recovery { return &recovery{born: time.Now(), simulated: speed > 0} }

// wanted is told of each step, and reports whether a fleet that is otherwise ready should wait.
func (r *recovery) wanted(now time.Duration, ready bool) bool {
	if !r.simulated && r.lastStep > 0 && now-r.lastStep > longestGap {
		r.until = now + recoveryTime
	}
	r.lastStep = now
	if ready {
		r.firstReady = cmp.Or(r.firstReady, now)
	}
	return ready && now < min(max(r.until, r.firstReady+shortestRecovery), r.firstReady+longestRecovery)
}
