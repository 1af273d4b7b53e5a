package machine

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// patience is the silence after which half a frame is given up. It is well under
	// the second that the maker's client waits for a reply.
	patience = 300 * time.Millisecond
	// maxInput is the number of bytes that can wait to be served. More are lost.
	maxInput = 1 << 16
	// zeroLimit is the time after which zr gives up, just before the maker's client does.
	zeroLimit = 119 * time.Second
)

// session is the conversation with the host.
type session struct {
	parser   protocol.Parser
	received time.Duration    // when bytes last came
	waiting  protocol.Request // carried out and yet to be answered, if it has an Op
	until    time.Duration    // when a ws or zr times out
	out      []byte
}

// Greeting returns what the robot says first on a TCP connection.
func (m *Machine) Greeting() []byte { return m.layout.Greeting() }

// Hangup ends a connection. The robot stops, and keeps its settings.
func (m *Machine) Hangup() {
	m.parser.Reset()
	m.waiting = protocol.Request{}
	m.abandon()
	m.plan()
}

// Receive takes bytes from the host. They wait for [Machine.Execute] or [Machine.Serve].
func (m *Machine) Receive(data []byte) {
	m.parser.Feed(data[:min(len(data), maxInput-m.parser.Pending())])
	m.received = m.now
}

// Execute carries out the next request, if it has come and the one before has been
// answered. It reports whether it did.
func (m *Machine) Execute() bool {
	if m.waiting.Op != 0 {
		return false
	}
	if m.now-m.received >= patience {
		m.parser.Expire()
	}
	frame, err := m.parser.Next()
	if errors.Is(err, protocol.ErrIncomplete) {
		return false
	}
	var r protocol.Request
	if err == nil {
		r, err = protocol.ParseRequest(frame)
	}
	m.waiting, m.until = (protocol.Request{Op: r.Op}), 0
	if err != nil || !m.obey(&r) {
		m.waiting.Op = protocol.NAK
		return true
	}
	m.heard = m.now
	m.plan()
	return true
}

// Serve carries out and answers the requests that have come, in order, as far as a ws
// or zr lets it. The replies last until the next call.
func (m *Machine) Serve() []byte {
	m.out = m.out[:0]
	for m.answer(); m.Execute(); {
		m.answer()
	}
	return m.out
}

// answer answers the request that waits, if it is time.
func (m *Machine) answer() {
	op := m.waiting.Op
	if op == 0 {
		return
	}
	for i, wait := range m.waiting.Values {
		if wait != 0 && m.axes[i].active() && m.now < m.until {
			return
		}
	}
	if op == protocol.Zero {
		m.abandon()
		m.define(geom.Pose{})
		m.axes[protocol.Translation].position, m.turretZero = 0, -m.axes[protocol.Turret].position
		m.heard = m.now
	}
	m.waiting = protocol.Request{}
	m.refresh()
	m.out = m.layout.AppendReply(m.out, op, &m.state)
}

// allAxes gives the mode of mv that a command applies to every axis.
var allAxes = map[protocol.Op]protocol.Mode{
	protocol.SetAccelerations: protocol.ModeAcceleration, protocol.SetSpeeds: protocol.ModeSpeed,
	protocol.MoveBy: protocol.ModeRelative, protocol.MoveTo: protocol.ModeAbsolute,
	protocol.SetVelocities: protocol.ModeVelocity, protocol.Stop: protocol.ModeVelocity, protocol.GoLimp: protocol.ModeLimp,
}

// obey carries out a request, and reports whether it could.
func (m *Machine) obey(r *protocol.Request) bool {
	pose := m.origin.Compose(m.body)
	first, second := float64(r.Values[0]), float64(r.Values[1])
	switch r.Op {
	case protocol.SetMask:
		m.layout.Mask = r.Mask
	case protocol.SetWatchdog:
		m.watchdog = time.Duration(r.Setting) * time.Second
	case protocol.ConfigureInfrared, protocol.ConfigureSonar:
		return m.configure(r)
	case protocol.DefinePosition:
		m.define(geom.Pose{X: first * protocol.Length, Y: second * protocol.Length, Heading: pose.Heading})
	case protocol.DefineAngles:
		m.define(geom.Pose{X: pose.X, Y: pose.Y, Heading: first * protocol.Angle})
		m.turretZero = second - m.axes[protocol.Turret].position
	case protocol.WaitForStop:
		m.waiting, m.until = *r, m.now+time.Duration(r.Setting)*time.Second
	case protocol.Zero:
		m.home()
	case protocol.Move:
		if slices.Max(r.Modes[:]) > protocol.ModeAbsolute {
			return false // It has no model of torque.
		}
	default:
		mode := allAxes[r.Op]
		r.Modes = [3]protocol.Mode{mode, mode, mode}
	}
	for i, mode := range r.Modes {
		m.command(i, mode, float64(r.Values[i]))
	}
	return true
}

func (m *Machine) command(i int, mode protocol.Mode, value float64) {
	switch a := &m.axes[i]; mode {
	case protocol.ModeVelocity:
		a.run(value)
	case protocol.ModeLimp:
		a.run(0)
	case protocol.ModeRelative:
		a.moveBy(value)
	case protocol.ModeAbsolute:
		steer := m.origin.Compose(m.body).Heading / protocol.Angle
		way := value - [3]float64{a.position, steer, a.position + m.turretZero}[i]
		if i != protocol.Translation {
			way = math.Remainder(way, protocol.Turn)
		}
		a.moveBy(way)
	case protocol.ModeSpeed:
		a.speed = min(math.Abs(value), a.top)
	case protocol.ModeAcceleration:
		if value != 0 { // or the axis could never stop
			a.accel = math.Abs(value)
		}
	}
}

// home turns wheels and turret to bumper 0.
func (m *Machine) home() {
	m.axes[protocol.Translation].run(0)
	for i := protocol.Steering; i <= protocol.Turret; i++ {
		a := &m.axes[i]
		if a.speed == 0 {
			a.speed = usualSpeeds[i]
		}
		a.moveBy(-math.Remainder(a.position, protocol.Turn))
	}
	m.waiting, m.until = protocol.Request{Op: protocol.Zero, Values: [3]int{1, 1, 1}}, m.now+zeroLimit
}

// define makes the odometry read pose.
func (m *Machine) define(pose geom.Pose) { m.origin = pose.Compose(m.body.Inverse()) }
