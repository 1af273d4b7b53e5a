// Package contextmanager has the continuous parts of the base's context manager, after Carbou,
// Andreu and Fraisse, "Events as a key of an autonomous robot controller": the ramp that
// junction functions start, the laws of stopping and recovery, and the observers that
// turn measurements into events. The net that chooses among the laws is netfile's "base".
package contextmanager

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Period is the longest time between two commands of a ramp that has not caught up.
const Period = 50 * time.Millisecond

// Ramp holds a law's commands to the robot's accelerations. Commands that keep to them
// pass unchanged and at once.
type Ramp struct {
	body steering.Body
	last geom.Twist
	// Until when each axis has used up its acceleration. At most a Period is saved up.
	speedAt, turnAt time.Duration
}

// NewRamp returns a ramp that starts from a command, which was sent at the given time.
func NewRamp(body steering.Body, from geom.Twist, at time.Duration) Ramp {
	return Ramp{body: body, last: from, speedAt: at, turnAt: at}
}

// Last returns the latest command.
func (r *Ramp) Last() geom.Twist { return r.last }

// Track goes on from what was sent in place of the latest command, so that the ramp does
// not run ahead of a robot that is held back.
func (r *Ramp) Track(sent geom.Twist) { r.last = sent }

// Within slows a command along its arc to a speed that the next step can reach.
func (r *Ramp) Within(wanted geom.Twist) geom.Twist {
	share := min(1, (math.Abs(r.last.Speed)+r.body.MaxAccel*Period.Seconds())/math.Abs(wanted.Speed))
	return geom.Twist{Speed: share * wanted.Speed, TurnRate: share * wanted.TurnRate}
}

// Toward returns the command that is as near to the one wanted as the time allows.
func (r *Ramp) Toward(now time.Duration, wanted geom.Twist) geom.Twist {
	axis := func(value *float64, at *time.Duration, wanted, accel float64) {
		*at = max(*at, now-Period)
		most, change := accel*(now-*at).Seconds(), wanted-*value
		if math.Abs(change) <= most+1e-9 {
			*value, *at = wanted, min(now, *at+time.Duration(math.Abs(change)/accel*float64(time.Second)))
		} else {
			*value, *at = *value+math.Copysign(most, change), now
		}
	}
	axis(&r.last.Speed, &r.speedAt, wanted.Speed, r.body.MaxAccel)
	axis(&r.last.TurnRate, &r.turnAt, wanted.TurnRate, r.body.MaxTurnAccel)
	return r.last
}

// Brake is the law of stopping. It returns the next command on the way to rest along the
// present arc, which is the way that the envelope has found clear.
func (r *Ramp) Brake(now time.Duration) geom.Twist {
	spare := min(Period, now-max(r.speedAt, r.turnAt)).Seconds()
	needed := max(math.Abs(r.last.Speed)/r.body.MaxAccel, math.Abs(r.last.TurnRate)/r.body.MaxTurnAccel)
	if needed <= spare+1e-9 {
		return r.Toward(now, geom.Twist{})
	}
	share := 1 - spare/needed
	return r.Toward(now, geom.Twist{Speed: share * r.last.Speed, TurnRate: share * r.last.TurnRate})
}

// Still reports whether a measured twist is that of a robot that stands.
func Still(t geom.Twist) bool { return math.Abs(t.Speed) < 0.01 && math.Abs(t.TurnRate) < 0.02 }
