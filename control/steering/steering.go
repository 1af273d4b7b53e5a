// Package steering is what the reactive controllers share: a robot's size and limits,
// the distances and speeds that follow from them, and the choice of a free heading.
package steering

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Period is the time between a controller's steps.
const Period = 100 * time.Millisecond

// Step is the angle between the headings that a search tries.
const Step = math.Pi / 48

// Body is a robot's size and limits, with what follows from them for a controller that steps
// once a [Period].
type Body chassis.Body

// DefaultBody returns the default robot of a scenario, with a delay that suits a slow link too.
func DefaultBody() Body {
	b := Body(chassis.Default())
	b.Delay = 200 * time.Millisecond
	return b
}

// Situation is what a controller knows at one step.
type Situation struct {
	Now   time.Duration
	Pose  geom.Pose // in the odometry frame
	Twist geom.Twist
	View  sensing.View
}

// Cruise returns the speed from which the robot brakes in half its radius.
func (b Body) Cruise() float64 { return min(b.MaxSpeed, math.Sqrt(b.MaxAccel*b.Radius)) }

// Lag returns the longest time from a change until the base answers it, in seconds.
func (b Body) Lag() float64 { return (b.Delay + Period).Seconds() }

// Braking returns the distance in which the robot stops for what a reading of the
// given age shows.
func (b Body) Braking(speed float64, age time.Duration) float64 {
	return ramp.StoppingDistance(math.Abs(speed), b.MaxAccel, b.Lag()+age.Seconds())
}

// SafeSpeed returns the speed whose braking distance is that given.
func (b Body) SafeSpeed(distance float64, age time.Duration) float64 {
	return ramp.StoppingSpeed(distance, b.MaxAccel, b.Lag()+age.Seconds())
}

// SpeedFor returns a speed from which the robot stops gently within a distance.
func (b Body) SpeedFor(distance float64) float64 {
	return min(b.MaxSpeed, approach(max(distance, 0), b.MaxAccel, b.Lag()))
}

// TurnFor returns the turn rate that brings the robot round by an angle and no further.
func (b Body) TurnFor(angle float64) float64 {
	return math.Copysign(min(b.MaxTurnRate, approach(math.Abs(angle), b.MaxTurnAccel, b.Lag())), angle)
}

// Turning returns how many seconds the robot takes to turn by an angle.
func (b Body) Turning(angle float64) float64 {
	angle = math.Abs(geom.WrapAngle(angle))
	return max(angle/b.MaxTurnRate, 2*math.Sqrt(angle/b.MaxTurnAccel))
}

// approach leaves room to spare. With less than twice the lag, its last part overshoots.
func approach(gap, accel, lag float64) float64 { return ramp.StoppingSpeed(gap, 0.7*accel, 2*lag) }

// Toward returns the twist that takes the robot along a bearing at up to a speed. It
// slows down as much as it must to make the turn within about half its radius.
func (b Body) Toward(bearing, speed float64) geom.Twist {
	off := math.Abs(bearing)
	turning := b.Lag() + b.Turning(off)
	speed = min(speed*max(0, 1-off/(math.Pi/3)), b.Radius/(2*turning*off+1e-9))
	return geom.Twist{Speed: speed, TurnRate: b.TurnFor(bearing)}
}

// Opening turns from a bearing, to the left if side is 1 and to the right if it is −1,
// and returns the first angle up to limit at which a disc can go the distance.
func Opening(o sensing.Outline, from, side, limit, radius, distance float64) (angle float64, found bool) {
	for angle = 0; angle <= limit; angle += Step {
		if o.Free(from+side*angle, radius) >= distance {
			return angle, true
		}
	}
	return 0, false
}

// Dodge is like Pass to whichever side takes the smaller turn. If neither has a way, it
// returns the bearing that it was given.
func Dodge(o sensing.Outline, from, limit, tight, wide, distance float64) (bearing float64, found bool) {
	bearing, least := from, math.Inf(1)
	for _, side := range []float64{1, -1} {
		b, open := Pass(o, from, side, limit, tight, wide, distance)
		if turn := math.Abs(geom.WrapAngle(b - from)); open && turn < least {
			bearing, least, found = b, turn, true
		}
	}
	return bearing, found
}

// Pass is like Opening for the tight radius, but turns on until the wide one fits too.
// Where that one does not fit, it takes the middle of the gap. It returns a bearing.
func Pass(o sensing.Outline, from, side, limit, tight, wide, distance float64) (bearing float64, found bool) {
	first, found := Opening(o, from, side, limit, tight, distance)
	if !found {
		return 0, false
	}
	from += side * first
	angle := 0.0
	for ; angle < math.Pi/3 && o.Free(from+side*angle, wide) < distance; angle += Step {
		if o.Free(from+side*(angle+Step), tight) < distance {
			angle /= 2
			break
		}
	}
	return geom.WrapAngle(from + side*angle), true
}
