package follower

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/watchdog"
	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// An approach overshoots unless its time constant is e times the delay, of which the estimate
// of lateness has a part in reserve.
const lagPerLateness = 2.5

// Link is what becomes of the follower's commands on their way to the base.
type Link struct {
	// Cut tells that the base gets zeros in their place.
	Cut bool
	// Overridden tells that it gets another's commands, or slower ones.
	Overridden bool
	// Timeout is how long the last command stands if no other follows, or zero if nobody says.
	Timeout time.Duration
}

// SetLink tells the follower of a change in its link. After a cut, the robot comes to rest
// before it goes on.
func (f *Follower) SetLink(l Link) { f.link, f.quiet = l, false }

// OdometryAge tells how old the next step's odometry is. That is not held against a robot at rest, as
// when it starts among a backlog of messages: only driving could show that the lateness is over.
func (f *Follower) OdometryAge(age time.Duration) {
	if f.routed && !f.output.AtRest && age > lateness.Unnoticed+duration(f.period) {
		f.meter.Prove(age)
	}
}

func newMeter(c *Config) lateness.Meter {
	return lateness.Meter{Base: lateness.Base{Body: c.Body, WheelNoise: c.WheelNoise}}
}

// measure updates the lateness, on the whole way from odometry to a command and back.
func (f *Follower) measure(velocity geom.Twist) {
	if f.cut || f.link.Cut || f.link.Overridden || f.room.Radius > 0 {
		f.meter.Suspend(f.now, velocity)
	} else {
		f.meter.Measure(f.now, f.now, velocity)
	}
	// How late such commands are is not known until they act, and zeros after them hide that they have not.
	standing := math.Abs(velocity.Speed) < restSpeed && math.Abs(velocity.TurnRate) < restTurnRate
	lagging := f.meter.Suspected() > f.meter.Proven() && f.sent.last.Speed > restSpeed
	f.unanswered = standing && (lagging || f.unanswered && f.now-f.drove < lateness.Latest)
	// A watchdog that has learnt to wait longer lets as much lateness set in unseen.
	unseen := f.link.Timeout - watchdog.TimeoutFor(duration(f.period))
	f.late = seconds(max(lateness.WithReserve(f.meter.Suspected()), unseen))
}

// timeout is how long a command may stand, in seconds.
func (f *Follower) timeout() float64 {
	return seconds(max(f.link.Timeout, watchdog.TimeoutFor(duration(f.period))))
}

// lag is how long a command is expected to act, with a little in reserve.
func (f *Follower) lag() float64 { return f.lagWhen(f.late) }

func (f *Follower) lagWhen(late float64) float64 { return 1.3*f.period + lagPerLateness*late }

// lateLag is what lateness adds to that.
func (f *Follower) lateLag() float64 { return lagPerLateness * f.late }

// cycle is how long the robot takes to see what a command has done, but for the known delay.
func (f *Follower) cycle() float64 { return f.period + f.late }

// settled reports whether every command to move has had its effect, however late.
func (f *Follower) settled() bool { return seconds(f.now-f.drove) >= f.late }

// lateSpeed returns the top speed for the present lateness.
func (f *Follower) lateSpeed() float64 {
	if f.late == 0 {
		return f.cfg.MaxSpeed
	}
	if f.meter.Probing(f.now) {
		return 0
	}
	slow := f.cfg
	slow.Period += duration(f.late)
	return topSpeed(&slow)
}

// lateBy returns how much later than they should commands or odometry are known to come.
func (f *Follower) lateBy() time.Duration {
	uneven := f.link.Timeout/2 - f.cfg.Period
	return max(f.meter.Proven(), uneven)
}
