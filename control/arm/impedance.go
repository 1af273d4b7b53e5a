package arm

import "gonum.org/v1/gonum/spatial/r3"

// Stiffness is that of CIMP's spring, in N/m.
const Stiffness = 2000

// impedance is CIMP: a spring and a damper from the tool to a point that moves on a line.
type impedance struct {
	line
	preload Joints // of the spring, at the start
}

// Impedance returns CIMP, set to go straight to a pose at a speed in m/s.
func Impedance(s *State, to Pose, speed float64) Law {
	return &impedance{line: newLine(s.Tool, s.Tool.To(to), speed)}
}

func (l *impedance) Torque(s *State, dt float64) Joints {
	const (
		damping                    = 300    // N·s/m
		turnStiffness, turnDamping = 150, 8 // N·m/rad, N·m·s/rad
		relaxing                   = 0.5    // s
	)
	l.time += dt
	pose, velocity, accel := l.reference()
	e, slip := s.Tool.To(pose), velocity.plus(-1, s.Jacobian.velocity(s.Speed))
	wrench := Screw{along(r3.Scale(Stiffness, e.Linear), damping, slip.Linear), along(r3.Scale(turnStiffness, e.Angular), turnDamping, slip.Angular)}
	_, relaxed, _ := smoothRamp(l.time, relaxing)
	return s.Torque(s.Jacobian.speeds(velocity), s.Jacobian.speeds(accel)).plus(1, s.Jacobian.torque(wrench)).plus(1-relaxed, l.preload)
}

// Join has no integral to set. It preloads the spring, which then relaxes.
func (l *impedance) Join(s *State, last Joints) { l.preload = last.plus(-1, l.Torque(s, 0)) }

// Progress needs no force sensor to tell that the tool is held back: the spring shows it.
func (l *impedance) Progress(s *State) (bool, string) {
	const stretch = 0.018 // m
	pose, _, _ := l.reference()
	if r3.Norm(r3.Sub(pose.Position, s.Tool.Position)) > stretch {
		return false, "something holds the tool back"
	}
	return l.settled(true)
}
