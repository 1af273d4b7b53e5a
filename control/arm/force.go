package arm

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Stroke is a straight move of the tool while it presses on a surface.
type Stroke struct {
	To           Pose    // how far it lies along Press does not count
	Press        r3.Vec  // of unit length; it stands for the paper's selection matrix
	Force, Speed float64 // N, m/s
}

// stroke is the reference that CHP and CHE share: first the force, and then the move.
type stroke struct {
	line
	press         r3.Vec
	initial, goal float64 // N
}

const pressTime = 0.3 // s

func newStroke(s *State, k Stroke) stroke {
	by := s.Tool.To(k.To)
	by.Linear = across(by.Linear, k.Press)
	l := stroke{newLine(s.Tool, by, k.Speed), k.Press, -r3.Dot(s.Force, k.Press), k.Force}
	l.time = -pressTime
	return l
}

// forces returns the force that is wanted along press, and that which is felt.
func (l *stroke) forces(s *State) (wanted, felt float64) {
	_, share, _ := smoothRamp(l.time+pressTime, pressTime)
	return l.initial + share*(l.goal-l.initial), -r3.Dot(s.Force, l.press)
}

func (l *stroke) Progress(s *State) (bool, string) {
	const tolerance, astray = 5e-4, 0.02 // m
	pose, _, _ := l.reference()
	e := r3.Norm(across(r3.Sub(pose.Position, s.Tool.Position), l.press))
	if e > astray {
		return false, "the tool does not follow its line: is something in the way?"
	}
	wanted, felt := l.forces(s)
	return l.settled(e < tolerance && felt > 0.8*wanted && felt < 1.2*wanted)
}

// hybrid is CHP. Along press it has only a force loop and damping, and across it only a
// position loop.
type hybrid struct {
	stroke
	integral Screw // Ki·Ti of both loops, as a wrench
}

// Hybrid returns CHP, the hybrid position/force law.
func Hybrid(s *State, k Stroke) Law { return &hybrid{stroke: newStroke(s, k)} }

func (l *hybrid) Torque(s *State, dt float64) Joints {
	const (
		forceP, forceI = 3, 80     // 1, 1/s
		mass, moment   = 8.0, 0.15 // kg and kg·m², no more than the tool feels in any direction
	)
	l.time += dt
	pose, velocity, accel := l.reference()
	actual, e := s.Jacobian.velocity(s.Speed), s.Tool.To(pose)
	e.Linear = across(e.Linear, l.press)

	wanted, felt := l.forces(s)
	growth := Screw{along(r3.Scale(mass*ki, e.Linear), forceI*(wanted-felt), l.press), r3.Scale(moment*ki, e.Angular)}
	l.integral = l.integral.plus(dt, growth)
	wrench := l.integral.plus(wanted+forceP*(wanted-felt), Screw{Linear: l.press})
	accel = accel.plus(kp, e).plus(kd, velocity.plus(-1, actual))
	return s.Torque(s.Jacobian.speeds(velocity), s.Jacobian.speeds(accel)).plus(1, s.Jacobian.torque(wrench))
}

// Join is the paper's Ti = Uc/Ki, with Uc taken to the task space where CHP integrates.
func (l *hybrid) Join(s *State, last Joints) {
	l.integral = l.integral.plus(1, s.Jacobian.wrench(last.plus(-1, l.Torque(s, 0))))
}

// external is CHE. Its force loop only shifts the reference of a position loop on all axes.
//
// That alone is not safe: to a sensor that reads zero, the loop would answer by shifting the
// reference into the surface for ever. So while it feels nothing, the law halts the stroke and
// goes at most blindTravel further. If the force has vanished all at once, it backs off.
type external struct {
	stroke
	servo
	model        Model
	shift, drift float64 // m and m/s along press; drift is what the surface's slope asks for
	deepest      float64 // that shift may be
	pace         float64 // of the stroke, from 0 to 1
	lately       float64 // N, the force of the last few cycles
	broken       bool
}

const blindTravel, retreat = 2e-4, 2e-3 // m

// External returns CHE, the external force law.
func (m Model) External(s *State, k Stroke) Law {
	return &external{stroke: newStroke(s, k), servo: servo{angle: s.Angle}, model: m, deepest: blindTravel, pace: 1}
}

func (l *external) Torque(s *State, dt float64) Joints {
	if dt > 0 {
		rate := l.forceLoop(s, dt)
		l.time += dt * l.pace
		pose, velocity, _ := l.reference()
		press := Screw{Linear: l.press}
		l.steer(l.model, pose.Moved(l.shift, press), Screw{}.plus(l.pace, velocity).plus(rate, press), dt)
		l.shift += dt * rate
	}
	return l.torque(s, dt)
}

// forceLoop sets the pace, and returns how fast the reference is to shift.
func (l *external) forceLoop(s *State, dt float64) float64 {
	const (
		compliance      = 1.2e-3      // m/s for a newton
		learning        = 8           // 1/s
		fastest, creep  = 0.05, 0.003 // m/s
		halting, memory = 0.04, 0.01  // s
	)
	wanted, felt := l.forces(s)
	feeling := felt > 0.1*wanted
	if !feeling && !l.broken && l.lately > 0.6*l.goal {
		l.broken, l.deepest = true, l.shift-retreat
	}
	l.lately += min(1, dt/memory) * (felt - l.lately)
	k := min(1, dt/halting)
	if feeling && !l.broken {
		l.pace, l.deepest = l.pace+k*(1-l.pace), l.shift+blindTravel
		l.drift = geom.Clamp(l.drift+dt*learning*compliance*(wanted-felt), fastest)
		return geom.Clamp(compliance*(wanted-felt)+l.pace*l.drift, fastest)
	}
	l.pace -= min(1, dt/halting) * l.pace
	return min(creep, (l.deepest-l.shift)/max(dt, 2*halting))
}

// Progress gives up once the force loop has broken, even if the reading comes back.
func (l *external) Progress(s *State) (bool, string) {
	if l.broken && l.shift-l.deepest < retreat/5 {
		return false, "the force has vanished: either the surface ends here, or the force sensor has failed"
	}
	return l.stroke.Progress(s)
}

func (l *external) Join(s *State, last Joints) { l.absorb(last, l.Torque(s, 0)) }
