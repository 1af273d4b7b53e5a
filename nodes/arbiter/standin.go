package arbiter

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/envelope"
	"github.com/switchyard-ros/switchyard/control/priority"
)

const followerLost = "its follower has stopped steering"

// standIn notices a follower that dies or hangs while the robot drives. Its last command
// would stand until it timed out, and take the robot off its route and out of its grant.
type standIn struct {
	// The follower answers each odometry message. These are the time of the last before its
	// latest command, and since when a later one has had no answer, or zero.
	answered, unanswered time.Duration
	abandoned            bool
	// reborn tells that a new follower runs. It cannot steer on the old one's route.
	reborn bool
}

func (a *arbiter) followerHolds() bool {
	status := a.core.Status()
	return status.Cause == priority.InputWon && status.Name == a.follower
}

// heardWinner follows each fresh command.
func (a *arbiter) heardWinner() {
	if !a.supervised || !a.followerHolds() || a.reborn {
		return
	}
	fix, _ := a.feed.Odometry()
	a.standIn = standIn{answered: fix.At}
}

// abandon has the envelope bring the robot to rest, if the follower drives it.
func (a *arbiter) abandon() {
	if !a.abandoned && a.followerHolds() && a.sent.Linear.X > 0 {
		a.abandoned = true
		a.envelope.Abandon()
	}
}

// brake returns the command for an abandoned robot, if it is one.
func (a *arbiter) brake(now time.Duration) (priority.Command, bool) {
	if !a.supervised {
		return priority.Command{}, false
	}
	fix, _ := a.feed.Odometry()
	switch cause := a.core.Status().Cause; {
	case !a.enabled.Get() || !a.followerHolds() && cause != priority.TimedOut && cause != priority.Idle:
		a.standIn = standIn{} // A lock or another driver has taken over.
	case a.abandoned || fix.At == a.answered:
	case a.unanswered == 0:
		a.unanswered = now
	case now-a.unanswered >= a.Period:
		a.abandon()
	}
	if !a.abandoned {
		return priority.Command{}, false
	}
	var v envelope.Velocity
	s := envelope.Situation{Now: now, Measured: fix.At, Robot: stateOf(fix)}
	if now-fix.At <= a.odomTimeout && a.locate(&s) == "" {
		v = a.envelope.Brake(&s)
	}
	if v != (envelope.Velocity{}) {
		a.recheck = now + a.Period
	} else if a.reborn || !a.followerHolds() {
		a.standIn, a.wanted = standIn{}, priority.Command{}
	}
	return priority.Command{Linear: r3.Vec{X: v.Linear.X}, Angular: r3.Vec{Z: v.Turn}}, a.abandoned
}
