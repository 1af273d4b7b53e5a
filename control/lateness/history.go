package lateness

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// historySize and historyStep make a history reach back past Latest and the usual delays.
	historySize = 128
	historyStep = 15 * time.Millisecond
)

// history is what a base with no delay would have done of late.
type history struct {
	command geom.Twist // the last
	newest  moment
	count   uint
	ring    [historySize]moment
}

type moment struct {
	at    time.Duration
	twist geom.Twist
}

// extend goes on to now.
func (h *history) extend(c *Base, now time.Duration) {
	dt, twist := float64(now-h.newest.at)/float64(time.Second), &h.newest.twist
	twist.Speed += geom.Clamp(h.command.Speed-twist.Speed, c.MaxAccel*dt)
	twist.TurnRate += geom.Clamp(h.command.TurnRate-twist.TurnRate, c.MaxTurnAccel*dt)
	h.newest.at = now
	if h.count == 0 || now-h.ring[(h.count-1)%historySize].at >= historyStep {
		h.ring[h.count%historySize] = h.newest
		h.count++
	}
}

// reset begins again with a base that is known to move so.
func (h *history) reset(now time.Duration, twist geom.Twist) {
	h.count, h.newest = 0, moment{now, twist}
}

// band is the values that a measurement may stand for.
type band struct{ low, high float64 }

// reading is a measured twist.
type reading struct{ speed, turnRate band }

// newReading allows for noise, and for a base that is not quite true to its commands. The noise
// of the wheels grows with what is asked of them.
func (h *history) newReading(c *Base, t geom.Twist) reading {
	const share, speedError, turnError, sigmas = 0.1, 0.01, 0.1, 5
	speed, turn := math.Abs(t.Speed), math.Abs(t.TurnRate)
	expected := h.newest.twist
	fastest := max(speed, math.Abs(expected.Speed)) + max(turn, math.Abs(expected.TurnRate), math.Abs(h.command.TurnRate))*c.Radius
	wheel := sigmas * c.WheelNoise * fastest
	speedRoom, turnRoom := speedError+share*speed+wheel, turnError+share*turn+wheel/c.Radius
	return reading{band{t.Speed - speedRoom, t.Speed + speedRoom}, band{t.TurnRate - turnRoom, t.TurnRate + turnRoom}}
}

// exactly returns the reading with no room for the speed, or for the turn rate.
func (r reading) exactly() [2]reading {
	middle := func(b band) band { return band{(b.low + b.high) / 2, (b.low + b.high) / 2} }
	return [2]reading{{middle(r.speed), r.turnRate}, {r.speed, middle(r.turnRate)}}
}

func (b band) holds(x float64) bool { return b.low <= x && x <= b.high }

// entry returns the share of the way from one value to another at which the band is reached, or infinity.
func (b band) entry(from, to float64) float64 {
	switch {
	case b.holds(from):
		return 0
	case from < b.low && to >= b.low:
		return (b.low - from) / (to - from)
	case from > b.high && to <= b.high:
		return (b.high - from) / (to - from)
	}
	return math.Inf(1)
}

// lastAgreed returns the latest time since which both the speed and the turn rate have agreed
// with a reading, if that is after a limit.
func (h *history) lastAgreed(r *reading, limit time.Duration) (at time.Duration, found bool) {
	at, later := h.newest.at, h.newest
	speedFound, turnFound := false, false
	for i := h.count; i > 0 && h.count-i < historySize && later.at > limit; i-- {
		earlier := h.ring[(i-1)%historySize]
		reaches := func(share float64) bool {
			if share <= 1 {
				at = min(at, later.at-time.Duration(share*float64(later.at-earlier.at)))
			}
			return share <= 1
		}
		speedFound = speedFound || reaches(r.speed.entry(later.twist.Speed, earlier.twist.Speed))
		turnFound = turnFound || reaches(r.turnRate.entry(later.twist.TurnRate, earlier.twist.TurnRate))
		if speedFound && turnFound {
			return at, true
		}
		later = earlier
	}
	return 0, false
}

// firstAgreed returns a time before which, back to a limit, the twist never agreed with a reading.
func (h *history) firstAgreed(r *reading, limit time.Duration) time.Duration {
	at, later := h.newest.at, h.newest
	for i := h.count; i > 0 && h.count-i < historySize && later.at > limit; i-- {
		earlier := h.ring[(i-1)%historySize]
		if r.speed.entry(later.twist.Speed, earlier.twist.Speed) <= 1 && r.turnRate.entry(later.twist.TurnRate, earlier.twist.TurnRate) <= 1 {
			at = earlier.at
		}
		later = earlier
	}
	if later.at > limit {
		return limit // The history is too short to tell.
	}
	return at
}
