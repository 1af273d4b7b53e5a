package envelope

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// usualWheelNoise is what the measure of lateness takes for noise in odometry.
const usualWheelNoise = 0.01

// lateBase is what the envelope knows of a base that answers later than Config.Delay.
type lateBase struct {
	metered bool          // whether the meter has followed the commands
	read    time.Duration // the time of the last odometry that it has had
	meter   lateness.Meter
}

func newLateBase(c *Config) lateBase {
	return lateBase{meter: lateness.Meter{Base: lateness.Base{
		MaxAccel: c.MaxAccel, MaxTurnAccel: c.MaxTurnAccel, Radius: c.Radius, WheelNoise: usualWheelNoise, Delay: c.Delay,
	}}}
}

// Late returns by how much the base is known to answer late.
func (e *Envelope) Late() time.Duration { return e.meter.Proven() }

// Refused tells that the driver has just refused commands. If that was because they broke off,
// they count as very late until the base shows that they are not.
func (e *Envelope) Refused(brokenOff bool) {
	e.metered = false
	if brokenOff {
		e.meter.Prove(time.Second)
	}
}

// measure returns for how much longer than Delay the commands before a situation may be in flight.
// The follower allows for that by itself, as far as the map and its grant go.
func (e *Envelope) measure(s *Situation) time.Duration {
	twist := twistOf(s.Robot.Velocity)
	switch {
	case s.Following && !s.Sensors:
		e.metered = false
		return 0
	case !e.metered:
		e.meter.Sent(s.Now, twistOf(e.sent.last()))
		e.meter.Suspend(s.Now, twist)
	case s.Measured > e.read:
		e.meter.Measure(s.Now, s.Measured, twist)
	}
	e.metered, e.read = true, s.Measured
	return lateness.WithReserve(e.meter.Proven())
}

func twistOf(v Velocity) geom.Twist { return geom.Twist{Speed: v.Linear.X, TurnRate: v.Turn} }
