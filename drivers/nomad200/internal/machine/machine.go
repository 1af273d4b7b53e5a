// Package machine is an emulated Nomad 200: bytes in, bytes out. It is a plain state
// machine, which its caller steps.
//
// Left alone it is an ideal robot in empty space. To give it a body, send that body
// [Machine.Twist] and [Machine.Turret] after each [Machine.Advance] and
// [Machine.Serve], and pass back what the body senses.
//
// It knows ac, sp, pr, pa, vm, mv, st, lp, zr, ws, dp, da, ct, gs, tk, conf_ir, conf_sn,
// conf_tm, get_ir, get_sn, get_rc, get_rv, get_cp and get_bp, under any mask, with pose
// attachments.
//
// # Guesses
//
// Where the real robot's behaviour is not known, the emulator does as follows. The
// driver relies on none of this.
//
//   - At power-on the mask is FF FF FF FF FF 00 00, the speeds are 200, 450 and 450, and
//     the accelerations 300. There is no watchdog. All sensors fire, the sonars 12 ms apart.
//   - It answers NAK to a bad checksum, another opcode, a payload of the wrong size, a
//     sensor above 15 in a firing order, and a mode above 6 in mv.
//   - It skips bytes that make no frame, and gives half a frame up after 0.3 s of silence.
//   - Speeds are clamped to 200, 600 and 900. An acceleration of 0 is ignored.
//   - Any request that is not refused feeds the watchdog, which runs during ws but not zr.
//   - When the connection drops, the robot stops, and keeps its settings and odometry.
//   - Over TCP, a second client waits 0.5 s for the first to leave, and is then
//     disconnected without a greeting. So is one whose reply cannot be written for 0.2 s.
//   - x and y read ±32767 while they are beyond that. Angles are 0 to 3599.
//   - A bumper hit leaves the motors on. The robot can turn or back away.
//   - pr and pa reply at once. Requests during ws or zr wait their turn.
//   - pa counts the distance driven since zr, and turns by the shorter side.
//   - lp brakes as st does, and tk is silent.
//   - The compass is the turret's angle from bumper 0, and the laser has no points. Their
//     bits trade places between ct and the greeting, as the maker's client has it.
//   - A sonar reads at least 6 in, and an infrared count is 1.6 in. A sensor that does not
//     fire keeps its last value.
//   - The batteries start full, and lose one count in 10 minutes of use, down to 230.
package machine

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Horizon is how long the body is expected to keep one twist.
const Horizon = 50 * time.Millisecond

// clockStep is the resolution of the robot's clock.
const clockStep = 16400 * time.Microsecond

// The cautious speeds and acceleration that the machine powers on with.
var (
	usualSpeeds = [3]float64{200, 450, 450}
	topSpeeds   = [3]float64{200, 600, 900}
)

const usualAccel = 300

// Machine is one robot.
type Machine struct {
	now    time.Duration // since power-on
	worked time.Duration // with a motor running
	axes   [3]axis

	// body is the pose in the frame of the base at power-on, which never turns: bumper
	// 0 lies along its x axis. Its heading is that of the wheels.
	body geom.Pose
	// origin puts body in the odometry frame, and turretZero is what the odometry adds
	// to the turret's angle. dp, da and zr change them.
	origin     geom.Pose
	turretZero float64
	contacts   []float64 // directions in the frame of the base

	state  protocol.State
	layout protocol.Layout
	rings

	watchdog time.Duration // zero is off
	heard    time.Duration // when the last command came
	session
}

// New returns a machine that has just been switched on.
func New() *Machine {
	m := &Machine{layout: protocol.Layout{Mask: protocol.Standard()}}
	m.parser.MaxPayload = protocol.MaxRequest
	for i := range m.axes {
		m.axes[i] = axis{top: topSpeeds[i], speed: usualSpeeds[i], accel: usualAccel}
	}
	m.powerRings()
	return m
}

// Advance moves on to a time since power-on.
func (m *Machine) Advance(to time.Duration) {
	for m.now < to {
		step := min(to-m.now, Horizon)
		m.now += step
		m.roll(step)
		m.fire()
		if m.watchdog > 0 && m.now-m.heard >= m.watchdog && m.waiting.Op != protocol.Zero {
			m.abandon()
		}
		m.plan()
	}
}

// roll reckons where the body has got to, until it says so itself.
func (m *Machine) roll(step time.Duration) {
	if m.Twist() != (geom.Twist{}) {
		m.worked += step
	}
	dt := step.Seconds()
	way, turn := m.Twist().Speed*dt, m.Twist().TurnRate*dt
	sin, cos := math.Sincos(turn / 2)
	m.body = m.body.Compose(geom.Pose{X: way * cos, Y: way * sin, Heading: turn})
	for i := range m.axes {
		a := &m.axes[i]
		a.position, a.velocity, a.ramp = a.position+a.drive*dt, a.drive, toward(a.ramp, a.drive, a.change(step))
	}
}

func (m *Machine) plan() {
	for i := range m.axes {
		m.axes[i].plan()
	}
	// The motor pushes on, but what it pushes against does not give.
	wheels := &m.axes[protocol.Translation]
	for _, direction := range m.contacts {
		if wheels.drive*math.Cos(direction-m.body.Heading) > 1e-3*math.Abs(wheels.drive) {
			wheels.drive, wheels.ramp = 0, 0
		}
	}
}

// abandon stops all axes, however gentle the accelerations have been set.
func (m *Machine) abandon() {
	for i := range m.axes {
		m.axes[i].run(0)
		m.axes[i].abandoned = true
	}
}

// Twist returns the velocity that the wheels are to have.
func (m *Machine) Twist() geom.Twist {
	return geom.Twist{
		Speed:    m.axes[protocol.Translation].drive * protocol.Length,
		TurnRate: m.axes[protocol.Steering].drive * protocol.Angle,
	}
}

// Turret returns the angle of the turret from the heading of the wheels.
func (m *Machine) Turret() float64 {
	// Rounded, so that a turret which keeps up with the wheels is exactly ahead.
	apart := math.Round((m.axes[protocol.Turret].position-m.axes[protocol.Steering].position)*1000) / 1000
	return geom.WrapAngle(apart * protocol.Angle)
}

// Sense tells where the body is, from where it was at power-on, and how it moves. The
// turret has no body of its own, and shares the errors of the steering.
func (m *Machine) Sense(pose geom.Pose, twist geom.Twist) {
	slip := m.body.Inverse().Compose(pose)
	m.body = pose
	wheels := &m.axes[protocol.Translation]
	wheels.position, wheels.velocity = wheels.position+slip.X/protocol.Length, twist.Speed/protocol.Length
	lag := twist.TurnRate/protocol.Angle - m.axes[protocol.Steering].velocity
	for i := protocol.Steering; i <= protocol.Turret; i++ {
		a := &m.axes[i]
		a.position, a.velocity = a.position+slip.Heading/protocol.Angle, a.velocity+lag
		if math.Abs(a.velocity) < 1e-6 {
			a.velocity = 0
		}
	}
	m.plan()
}

// Touch tells where the body is being touched, as bearings from the heading of the wheels.
func (m *Machine) Touch(bearings []float64) {
	m.contacts, m.state.Bumpers = m.contacts[:0], 0
	for _, bearing := range bearings {
		direction := m.body.Heading + bearing
		m.contacts = append(m.contacts, direction)
		m.state.Bumpers |= 1 << wrap(direction/(2*math.Pi)*protocol.Bumpers, protocol.Bumpers)
	}
	m.plan()
}

// attachment returns the motion that the robot reports at present.
func (m *Machine) attachment() protocol.Attachment {
	pose, clock := m.origin.Compose(m.body), uint32(m.now.Truncate(clockStep).Milliseconds())
	motion := protocol.Motion{
		X: round(pose.X / protocol.Length), Y: round(pose.Y / protocol.Length),
		Steer:  wrap(pose.Heading/protocol.Angle, protocol.Turn),
		Turret: wrap(m.axes[protocol.Turret].position+m.turretZero, protocol.Turn),
	}
	for i := range m.axes {
		motion.Velocities[i] = round(m.axes[i].velocity)
	}
	return protocol.Attachment{Motion: motion, PoseTime: clock, ReadingTime: clock}
}

// refresh brings the state up to the present.
func (m *Machine) refresh() {
	s, now := &m.state, m.attachment()
	s.Motion, s.Clock, s.BumpersAt, s.CompassAt, s.LaserAt = now.Motion, now.PoseTime, now, now, now
	s.Compass, s.Motors = wrap(m.axes[protocol.Turret].position, protocol.Turn), 0
	for i := range m.axes {
		if m.axes[i].active() {
			s.Motors |= 1 << i
		}
	}
	// The batteries sag with use, but never run flat.
	charge := func(used time.Duration) uint8 { return uint8(255 - min(used/(10*time.Minute), 25)) }
	s.ComputerBattery, s.MotorBattery = charge(m.now), charge(m.worked)
}

func round(x float64) int { return int(math.Round(x)) }

// wrap rounds x into 0 to period − 1.
func wrap(x float64, period int) int { return (round(x)%period + period) % period }
