package machine

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// settling is the time constant, in seconds, with which a move closes on its target.
// It leaves room for a body that is measured only once a [Horizon].
const settling = 0.1

// axis is the servo of one motor. It is in the units of the wire.
type axis struct {
	top          float64 // the speed that the motor cannot exceed
	speed, accel float64 // as set by sp and ac

	abandoned   bool // it is stopping for want of a host
	positioning bool
	goal        float64 // a position if positioning, or else a velocity

	ramp  float64 // the velocity that the servo has worked up to
	drive float64 // the one that it will have a Horizon on, which the body is told

	position, velocity float64 // of the body
}

func (a *axis) run(velocity float64) {
	a.abandoned, a.positioning, a.goal = false, false, geom.Clamp(velocity, a.top)
}

func (a *axis) moveBy(distance float64) {
	a.abandoned, a.positioning, a.goal = false, true, a.position+distance
	if a.speed == 0 {
		a.run(0)
	}
}

func (a *axis) active() bool {
	return a.positioning || a.goal != 0 || a.drive != 0 || a.velocity != 0
}

// change returns how much the velocity can change in a time.
func (a *axis) change(d time.Duration) float64 {
	if a.abandoned {
		return max(a.accel, usualAccel) * d.Seconds()
	}
	return a.accel * d.Seconds()
}

// plan sets the drive.
func (a *axis) plan() {
	step := a.change(Horizon)
	want := a.goal
	if a.positioning {
		left, lag := a.goal-a.position, a.accel*settling
		want = math.Copysign(min(a.speed, math.Sqrt(lag*lag+2*a.accel*math.Abs(left))-lag), left)
		if math.Abs(left) < 0.25 && math.Abs(a.ramp) <= step {
			a.run(0)
			want = 0
		}
	}
	a.drive = toward(a.ramp, want, step)
}

func toward(from, to, step float64) float64 { return max(from-step, min(to, from+step)) }
