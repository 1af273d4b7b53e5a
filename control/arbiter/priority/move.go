package priority

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Moves says how a Go or a Turn with an amount is driven.
type Moves struct {
	// Accel and TurnAccel are the braking, in m/s² and rad/s², that the base can
	// be counted on for.
	Accel, TurnAccel float64
	// Lag is the time allowed from a reading of odometry to the base's answer.
	Lag time.Duration
	// A move is given up when odometry has been silent for OdometryTimeout, or has
	// shown no progress for StallTimeout.
	OdometryTimeout, StallTimeout time.Duration
}

const (
	// A move ends at a creep, since slowing in proportion would never arrive.
	creepSpeed, creepTurnRate = 0.02, 0.03
	// It is done this many seconds of creeping before its end, as the base rolls on.
	rollOn = 0.1
	// firstOdometry is how long a move waits, at rest, for odometry to begin.
	firstOdometry = 2 * time.Second
	// jump is the metres, beyond those driven, that show odometry to have been reset.
	jump = 1.0
)

type odometry struct {
	pose    geom.Pose
	expires time.Duration
}

// move is the progress of the running command.
type move struct {
	left     float64
	mark     float64 // what was left when it last made progress
	markedAt time.Duration
	lapse    Cause // what it means if the command expires
}

func (a *Arbiter) startMove() {
	amount, slot := math.Abs(a.running.request.Amount), &a.sources[a.slot()]
	a.move = move{left: amount, mark: amount, markedAt: a.now, lapse: OdometryLost}
	if a.odometry.expires > a.now {
		a.drive()
	} else {
		slot.command, slot.expires = Command{}, after(a.now, max(firstOdometry, a.config.Moves.OdometryTimeout))
	}
}

// limits returns the braking and the creeping speed of the running move.
func (a *Arbiter) limits() (accel, creep float64) {
	r := &a.running.request
	if r.Kind == Turn {
		return a.config.Moves.TurnAccel, min(creepTurnRate, math.Abs(r.Rate))
	}
	return a.config.Moves.Accel, min(creepSpeed, math.Abs(r.Rate))
}

// drive sets the speed v from which the base can stop in what is left:
// v·lag + v²/(2·accel) = left.
func (a *Arbiter) drive() {
	r, slot := &a.running.request, &a.sources[a.slot()]
	accel, creep := a.limits()
	lost := accel * a.config.Moves.Lag.Seconds()
	speed := math.Sqrt(lost*lost+2*accel*a.move.left) - lost
	slot.command, slot.expires = r.at(min(max(speed, creep), math.Abs(r.Rate))), a.odometry.expires
}

// Odometry takes the robot's pose, and returns what to send, if anything. A pose
// that is not finite is dropped.
func (a *Arbiter) Odometry(now time.Duration, pose geom.Pose) (out Command, send bool) {
	out, send = a.Tick(now)
	if 0*pose.X+0*pose.Y+0*pose.Heading != 0 {
		return out, send
	}
	last := a.odometry
	a.odometry = odometry{pose, after(now, a.config.Moves.OdometryTimeout)}
	if a.running == nil || !a.running.request.IsMove() {
		return out, send
	}
	if last.expires <= now {
		last.pose, a.move.markedAt = pose, now
	}

	r, m := &a.running.request, &a.move
	dx, dy, turned := pose.X-last.pose.X, pose.Y-last.pose.Y, math.Remainder(pose.Heading-last.pose.Heading, 2*math.Pi)
	sin, cos := math.Sincos(last.pose.Heading + turned/2)
	unit := r.at(1)
	m.left -= unit.Linear.X*(dx*cos+dy*sin) + unit.Angular.Z*turned
	_, creep := a.limits()
	if m.left < m.mark-creep*a.config.Moves.StallTimeout.Seconds()/10 {
		m.mark, m.markedAt = m.left, now
	}
	switch {
	case math.Hypot(dx, dy) > jump+math.Abs(r.Rate)*a.config.Moves.OdometryTimeout.Seconds():
		m.lapse, a.sources[a.slot()].expires = OdometryJumped, now
	case m.left <= creep*rollOn:
		a.clear(Done, "")
	case now-m.markedAt >= a.config.Moves.StallTimeout:
		m.lapse, a.sources[a.slot()].expires = Stalled, now
	default:
		a.drive()
	}
	return a.elect(a.slot())
}
