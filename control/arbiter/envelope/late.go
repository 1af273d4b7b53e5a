package envelope

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/watchdog"
	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// overloaded is how late any command may be on a computer that cannot keep up.
	overloaded = time.Second
)

// lateBase is what the envelope knows of a base that answers later than Config.Delay.
type lateBase struct {
	suspended bool          // whether the meter has missed commands
	read      time.Duration // the time of the last odometry that it has had
	meter     lateness.Meter
	setOff    time.Duration // when a robot that still stands was first told to drive, or zero
}

func newLateBase(c *Config) lateBase {
	return lateBase{meter: lateness.Meter{Base: lateness.Base{Body: c.Body, WheelNoise: c.WheelNoise}}}
}

// timeout is how many seconds a command stands if no other follows.
func (e *Envelope) timeout() float64 {
	return seconds(max(e.Timeout, watchdog.TimeoutFor(e.cfg.Period)))
}

// Late returns by how much the base is known to answer late.
func (e *Envelope) Late() time.Duration { return e.meter.Proven() }

// Refused tells that the driver has just refused commands. If that was because they broke off,
// they count as very late until the base shows that they are not.
func (e *Envelope) Refused(brokenOff bool) {
	e.suspended = true
	if brokenOff {
		e.meter.Prove(overloaded)
	}
}

// measure returns for how much longer than Delay the commands before a situation may be in flight.
// The follower allows for that by itself, as far as the map and its grant go.
func (e *Envelope) measure(s *Situation) time.Duration {
	twist := twistOf(s.Robot.Velocity)
	switch {
	case s.Following && !s.Sensors:
		e.suspended = true
		return 0
	case e.suspended:
		e.meter.Sent(s.Now, twistOf(e.sent.last()))
		e.meter.Suspend(s.Now, twist)
	case s.Measured > e.read:
		e.meter.Measure(s.Now, s.Measured, twist)
	}
	e.suspended, e.read = false, s.Measured
	// While a command stays the same, only its promptest copy shows. Long gaps tell of later ones.
	late := lateness.WithReserve(e.meter.Proven())
	if !s.Following && s.Grant {
		late = max(late, e.settingOff(s))
	}
	switch uneven := s.Timeout - watchdog.TimeoutFor(e.cfg.Period); {
	case e.meter.Proven() >= lateness.Notable || late > 0 && s.Timeout >= lateness.Notable:
		return max(late, overloaded)
	case !s.Following: // whose gaps are those of its odometry
		return max(late, 4*uneven)
	}
	return late
}

// settingOff returns for how long a robot has stood through commands to drive. At the edge of
// its grant those are too small for the meter, and would add up unseen until the first has acted.
func (e *Envelope) settingOff(s *Situation) time.Duration {
	moves := geom.Length(s.Robot.Linear) >= standing
	waited := min(s.Measured-e.setOff-e.cfg.Delay, overloaded)
	switch {
	case e.setOff == 0:
		return 0
	case moves || s.Now-e.roaming.drove > overloaded+e.cfg.Delay:
		e.setOff = 0
		if moves && waited > lateness.Unnoticed+e.cfg.Period {
			e.meter.Prove(waited)
			return waited
		}
		return 0
	}
	return max(waited, 0)
}

func twistOf(v Velocity) geom.Twist { return geom.Twist{Speed: v.Linear.X, TurnRate: v.Turn} }
