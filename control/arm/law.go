package arm

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// The names of the laws: the paper's five, and that of the arm with its base.
const (
	CPA     = "CPA"
	CPARC   = "CPARC"
	CHP     = "CHP"
	CHE     = "CHE"
	CIMP    = "CIMP"
	Coupled = "coupled"
)

// State is what the sensors say.
type State struct {
	Angle, Speed Joints
	Chain               // at Angle
	Force        r3.Vec // of the surroundings on the tool
	Base         Base
}

// Law is a control law with its set point. Each starts its reference from the state that
// it is made in.
type Law interface {
	// Torque advances the law by dt seconds. With a dt of zero it changes nothing.
	Torque(s *State, dt float64) Joints
	// Join is the junction function. It sets the law's memory so that its first command
	// is the last of the law before.
	Join(s *State, last Joints)
	// Progress tells whether the set point is reached, or why it will not be.
	Progress(s *State) (arrived bool, trouble string)
}

// bandwidth, in rad/s, is where the position loops have their three poles.
const bandwidth = 30.0

// The gains of a position loop, for a unit of inertia.
const kd, kp, ki = 3 * bandwidth, 3 * bandwidth * bandwidth, bandwidth * bandwidth * bandwidth

// inertias, in kg·m², are about what each motor feels in any pose.
var inertias = Joints{3, 4, 0.95, 0.19, 0.17, 0.19}

// servo is the PID loop of each joint, with the model's torque fed forward.
type servo struct {
	angle, speed, accel Joints // the reference
	integral            Joints // the paper's Ti, in rad·s
	ripple              Joints // the quick part of speed, for which no friction is fed forward
}

func (v *servo) torque(s *State, dt float64) Joints {
	// Within this, an integral would only make the joint hunt from one side of its friction to the other.
	const still = 2e-5 // rad
	torque := s.Torque(v.speed.plus(-1, v.ripple), v.accel)
	for i, inertia := range inertias {
		e := v.angle[i] - s.Angle[i]
		v.integral[i] = geom.Clamp(v.integral[i]+dt*(e-geom.Clamp(e, still)), 2*peaks[i]/(inertia*ki))
		torque[i] += inertia * (kp*e + kd*(v.speed[i]-s.Speed[i]) + ki*v.integral[i])
	}
	return torque
}

// absorb is the paper's Ti = Uc/Ki, for the part of Uc that the law's other terms leave over.
func (v *servo) absorb(last, first Joints) {
	for i, inertia := range inertias {
		v.integral[i] += (last[i] - first[i]) / (inertia * ki)
	}
}

// steer moves the joints' reference so that the tool follows a pose with a velocity.
func (v *servo) steer(m Model, pose Pose, velocity Screw, dt float64) {
	const gain, smoothing = 50, 0.03 // 1/s against drift, s
	if dt > 0 {
		v.angle = v.angle.plus(dt, v.speed)
		smooth := v.speed.plus(-1, v.ripple)
		c := m.Forward(v.angle)
		v.speed = c.Jacobian.speeds(velocity.plus(min(gain, 0.5/dt), c.Tool.To(pose)))
		// A sensor's noise would make the friction of a slow joint flip at every cycle.
		v.ripple = Joints{}.plus(max(0, 1-dt/smoothing), v.speed.plus(-1, smooth))
	}
}

// profile goes from 0 to 1. Its speed rises smoothly, stays, and falls.
type profile struct {
	cruise, ramp float64 // s; the whole takes their sum
	time         float64
}

// newProfile takes the time that the move would need at full speed.
func newProfile(cruise, ramp float64) profile { return profile{cruise: max(cruise, ramp), ramp: ramp} }

// late returns the time since the end, which is negative before.
func (p *profile) late() float64 { return p.time - p.cruise - p.ramp }

func (p *profile) at() (share, speed, accel float64) {
	rise, up, jerk := smoothRamp(p.time, p.ramp)
	fall, down, back := smoothRamp(p.time-p.cruise, p.ramp)
	return (rise - fall) / p.cruise, (up - down) / p.cruise, (jerk - back) / p.cruise
}

// smoothRamp returns a speed that rises from 0 to 1 in a period, with its integral and its rate.
func smoothRamp(t, period float64) (distance, speed, accel float64) {
	u := max(0, min(t/period, 1))
	return period*u*u*u*(1-u/2) + max(0, t-period), u * u * (3 - 2*u), 6 * u * (1 - u) / period
}

// settled is Progress for a law whose reference ends with p.
func (p *profile) settled(there bool) (arrived bool, trouble string) {
	const patience = 2 // s
	if !there && p.late() > patience {
		trouble = "something keeps the arm from its set point"
	}
	return there && p.late() >= 0, trouble
}

// line is a straight move of the tool.
type line struct {
	profile
	from Pose
	by   Screw
}

func newLine(from Pose, by Screw, speed float64) line {
	const turnRate, accel = 0.5, 0.4 // rad/s, m/s²
	return line{newProfile(max(r3.Norm(by.Linear)/speed, r3.Norm(by.Angular)/turnRate), max(0.3, speed/accel)), from, by}
}

func (l *line) reference() (pose Pose, velocity, accel Screw) {
	share, speed, rate := l.at()
	return l.from.Moved(share, l.by), Screw{}.plus(speed, l.by), Screw{}.plus(rate, l.by)
}
