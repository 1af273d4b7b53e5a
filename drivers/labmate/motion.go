package labmate

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/labmate/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// arrival is how near its end a motion counts as done, in metres or radians.
const arrival = 0.002

// motion is the emulator's motion controller, a plain state machine. The zero value
// is a base at power-on.
type motion struct {
	settings                    protocol.Command // the last Configure
	configured, paused, stopped bool
	fed                         time.Duration // when the watchdog last was

	mode   protocol.Op
	cruise geom.Twist // at full speed

	// For a motion with an end, in metres for PointGo and otherwise in radians:
	left       float64 // still to go
	direction  float64 // 1 or −1
	pace, ramp float64 // its top speed and its acceleration
	rate       float64 // the speed last asked for
}

func (m *motion) obey(now time.Duration, c protocol.Command) {
	m.fed = now
	switch c.Op {
	case protocol.Status:
	case protocol.Configure:
		m.settings, m.configured, m.paused = c, true, false
		m.end()
	case protocol.Pause, protocol.Resume:
		m.paused = c.Op == protocol.Pause
	case protocol.EmergencyStop:
		m.stopped = true
		m.end()
	case protocol.Release:
		m.stopped = false
	default:
		if m.configured && !m.stopped {
			m.begin(c)
		}
	}
}

func (m *motion) end() { m.mode, m.cruise = protocol.Status, geom.Twist{} }

func (m *motion) begin(c protocol.Command) {
	speed, radius, s := m.cruise.Speed, math.Abs(c.Radius), m.settings
	if c.Op == protocol.ContinuousTurn && (speed == 0 || radius == 0 || m.mode >= protocol.PointGo) {
		c.Op = protocol.PointTurn
	}
	m.mode, m.left, m.direction, m.rate = c.Op, math.Abs(c.Angle), math.Copysign(1, c.Angle), 0
	switch c.Op {
	case protocol.ContinuousTurn:
		m.cruise.TurnRate = m.direction * math.Abs(speed) / radius
	case protocol.PointGo:
		m.left, m.direction, m.ramp = math.Abs(c.Distance), math.Copysign(1, c.Distance), s.Accel
		m.cruise = wheels.Limit(geom.Twist{Speed: m.direction * math.Abs(s.Speed)})
		m.pace = math.Abs(m.cruise.Speed)
	case protocol.PointTurn:
		rate := math.Abs(s.TurnRate)
		m.ramp = s.TurnAccel
		if radius > 0 {
			rate, m.ramp = min(rate, math.Abs(s.Speed)/radius), min(m.ramp, s.Accel/radius)
		}
		m.cruise = wheels.Limit(geom.Twist{Speed: rate * radius, TurnRate: m.direction * rate})
		m.pace = math.Abs(m.cruise.TurnRate)
	default:
		m.cruise = geom.Twist{Speed: c.Speed, TurnRate: c.TurnRate}
	}
	if m.mode >= protocol.PointGo && (m.pace == 0 || m.ramp <= 0) {
		m.end() // It would never arrive.
	}
}

// step takes the base's move over the last dt seconds, in the frame of its start, and
// the velocity that it ended with.
func (m *motion) step(now time.Duration, move geom.Pose, twist geom.Twist, dt float64) {
	if w := m.settings.Watchdog; w > 0 && (now-m.fed).Seconds() >= w {
		m.end()
	}
	switch m.mode {
	case protocol.ContinuousTurn:
		// The turn goes on while its rate runs down, so it is ended that much early.
		m.left -= m.direction * move.Heading
		rate := max(0, m.direction*twist.TurnRate)
		if m.left <= rate*dt/2+rate*rate/(2*max(m.settings.TurnAccel, arrival)) {
			m.mode, m.cruise.TurnRate = protocol.Go, 0
		}
	case protocol.PointGo:
		m.approach(move.X, dt)
	case protocol.PointTurn:
		m.approach(move.Heading, dt)
	}
}

// approach picks the speed from which the base can just stop at the end, if it starts
// to brake one step from now.
func (m *motion) approach(moved, dt float64) {
	m.left -= m.direction * moved
	if m.left <= arrival {
		m.end()
		return
	}
	gain := m.ramp * dt
	wanted := m.rate + gain
	if m.paused { // A ramp keeps the base on its arc.
		wanted = max(0, m.rate-gain)
	}
	m.rate = min(m.pace, wanted, math.Sqrt(gain*gain+2*m.ramp*m.left)-gain)
}

// twist returns what the wheels are to do.
func (m *motion) twist() geom.Twist {
	switch {
	case m.mode >= protocol.PointGo:
		share := m.rate / m.pace
		return geom.Twist{Speed: share * m.cruise.Speed, TurnRate: share * m.cruise.TurnRate}
	case m.paused:
		return geom.Twist{}
	}
	return wheels.Limit(m.cruise)
}
