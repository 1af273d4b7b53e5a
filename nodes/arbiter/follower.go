package arbiter

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/control/arbiter/watchdog"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros/interlock"
)

const followerLost = "its follower has stopped steering"

// followerLink watches the commands of a supervised robot's follower, and tells it what becomes
// of them. If it died or hung, its last one would stand until it timed out, and take the robot
// off its route and out of its grant.
type followerLink struct {
	followerInput int // or -1
	stream        watchdog.Watchdog
	interlock     *interlock.Publisher
}

func (a *arbiter) linkFollower(s *settings) {
	a.followerInput = slices.IndexFunc(s.Inputs, func(in priority.Input) bool { return in.Name == s.guard.follower })
	a.stream.Longest = a.odomTimeout
	a.interlock = interlock.NewPublisher(a.node, switchyard_msgs.InterlockArbiter)
}

func (a *arbiter) followerHolds() bool {
	status := a.core.Status()
	return status.Cause == priority.InputWon && status.Name == a.follower
}

// timely returns a command, or zeros if it is the follower's and may be late.
func (a *arbiter) timely(now time.Duration, input int, c priority.Command) priority.Command {
	if input == a.followerInput && a.supervised && a.enabled.Get() && !a.stream.Admit(now, c != priority.Command{}) {
		return priority.Command{}
	}
	return c
}

// steady reports whether the envelope has anything to heed. It then sends each period.
func (a *arbiter) steady() bool {
	return a.enabled.Get() && (a.supervised || a.floor != nil || a.envelope.Senses())
}

func (a *arbiter) tellInterlock() {
	s := interlock.Status{Timeout: a.stream.Timeout(), Steady: a.steady()}
	switch cause := a.core.Status().Cause; {
	case a.followerInput >= 0 && a.core.Blocked(a.followerInput):
		s.State = switchyard_msgs.InterlockLocked
	case a.stream.Tripped():
		s.State = switchyard_msgs.InterlockLate
	case a.held != hold{} || !a.followerHolds() && (cause == priority.InputWon || cause == priority.ClientWon):
		s.State = switchyard_msgs.InterlockOverridden
	}
	a.interlock.Set(s)
}
