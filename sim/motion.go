package sim

import (
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// motion is the state of a unicycle, and the integration of its kinematics.
type motion struct {
	pose  geom.Pose
	twist geom.Twist
}

// approach drives for dt seconds, while speed and turn rate each ramp to the
// target as fast as the limits allow and then stay there.
func (m *motion) approach(target geom.Twist, l Limits, dt float64) {
	target = geom.Twist{Speed: clamp(target.Speed, l.Speed), TurnRate: clamp(target.TurnRate, l.TurnRate)}
	for m.twist != target && dt > 0 {
		speed := newRamp(m.twist.Speed, target.Speed, l.Accel)
		turn := newRamp(m.twist.TurnRate, target.TurnRate, l.TurnAccel)
		h := min(dt, speed.lasts, turn.lasts)
		m.accelerate(speed.slope, turn.slope, h)
		m.twist = geom.Twist{Speed: speed.at(h), TurnRate: turn.at(h)}
		dt -= h
	}
	if dt > 0 && m.twist != (geom.Twist{}) {
		m.cruise(dt)
	}
}

// ramp is a value on its way to another at a steady rate.
type ramp struct {
	from, to, slope float64
	lasts           float64 // until the slope changes, in seconds
}

func newRamp(from, to, rate float64) ramp {
	if from == to {
		return ramp{from: from, to: to, lasts: math.Inf(1)}
	}
	return ramp{from: from, to: to, slope: math.Copysign(rate, to-from), lasts: math.Abs(to-from) / rate}
}

func (r ramp) at(t float64) float64 {
	// Times are whole nanoseconds. A ramp that rounding leaves a sliver of one
	// short is over, so that a base which stops on a step is truly at rest.
	if t >= r.lasts-1e-12 {
		return r.to
	}
	return r.from + r.slope*t
}

// cruise moves the pose along an exact arc.
func (m *motion) cruise(dt float64) {
	half, chord := m.twist.TurnRate*dt/2, m.twist.Speed*dt
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	sin, cos := math.Sincos(m.pose.Heading + half)
	m.pose = geom.Pose{X: m.pose.X + chord*cos, Y: m.pose.Y + chord*sin, Heading: geom.WrapAngle(m.pose.Heading + 2*half)}
}

// accelerate moves the pose under steady accelerations. The heading is exact.
// The position has no closed form, and comes from three-point Gauss–Legendre
// quadrature over pieces in which the base turns little.
func (m *motion) accelerate(accel, turnAccel, dt float64) {
	const (
		turnPerPiece = 0.1 // rad
		maxPieces    = 1024
		node         = 0.3872983346207417 // √(3/5) / 2
	)
	speed, rate := m.twist.Speed, m.twist.TurnRate
	heading := func(t float64) float64 { return m.pose.Heading + (rate+turnAccel*t/2)*t }
	if speed != 0 || accel != 0 {
		turn := max(math.Abs(rate), math.Abs(rate+turnAccel*dt)) * dt
		pieces := 1 + int(min(turn/turnPerPiece, maxPieces))
		h := dt / float64(pieces)
		var dx, dy float64
		for i := range pieces {
			for _, q := range [...]struct{ at, weight float64 }{{0.5 - node, 5. / 18}, {0.5, 8. / 18}, {0.5 + node, 5. / 18}} {
				t := (float64(i) + q.at) * h
				sin, cos := math.Sincos(heading(t))
				length := (speed + accel*t) * q.weight * h
				dx, dy = dx+length*cos, dy+length*sin
			}
		}
		m.pose.X, m.pose.Y = m.pose.X+dx, m.pose.Y+dy
	}
	m.pose.Heading = geom.WrapAngle(heading(dt))
}

func clamp(x, limit float64) float64 { return max(-limit, min(x, limit)) }
