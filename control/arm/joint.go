package arm

import "gonum.org/v1/gonum/spatial/r3"

// stopTime returns how long CPA takes to stop from some speeds.
func stopTime(speed Joints) float64 {
	const braking, shortest = 5, 0.03 // rad/s², s
	return max(speed.Largest()/braking, shortest)
}

// StoppedAt returns where CPA would bring the arm to rest.
func StoppedAt(q, speed Joints) Joints { return q.plus(stopTime(speed)/2, speed) }

// stop is CPA as every switch uses it.
type stop struct {
	servo
	from, initial Joints
	time          float64
	yield         *yield // or nil
}

// Stop returns CPA, set to bring the arm to rest and hold it there.
func Stop(s *State) Law { return &stop{from: s.Angle, initial: s.Speed} }

// Hold is [Stop] that gives way to a force of over maxForce, and while the base moves to
// one of over bump. Both are in newtons.
func (m Model) Hold(s *State, bump, maxForce float64) Law {
	return &stop{from: s.Angle, initial: s.Speed, yield: &yield{mount: m.Mount, bump: bump, maxForce: maxForce}}
}

func (l *stop) Torque(s *State, dt float64) Joints {
	l.time += dt
	lost, slowed, rate := smoothRamp(l.time, stopTime(l.initial))
	l.angle, l.speed, l.accel = l.from.plus(l.time-lost, l.initial), l.initial.plus(-slowed, l.initial), Joints{}.plus(-rate, l.initial)
	if l.yield != nil {
		l.speed = l.speed.plus(1, l.yield.step(s, l.angle, dt))
		l.angle = l.angle.plus(1, l.yield.offset)
	}
	return l.torque(s, dt)
}

func (l *stop) Join(s *State, last Joints) { l.absorb(last, l.Torque(s, 0)) }

func (l *stop) Progress(s *State) (bool, string) {
	const settling, rest, patience = 0.1, 0.005, 3 // s, rad/s, s
	late := l.time - stopTime(l.initial)
	if late > patience {
		return false, "the arm does not come to rest"
	}
	return late > settling && s.Speed.Largest() < rest, ""
}

// Pace limits a move in joint space.
type Pace struct {
	Joint float64 // rad/s of the fastest joint
	Tool  float64 // m/s of the tool, on average over a leg; 0 for no limit
}

type leg struct {
	profile
	from, by Joints
}

// move goes straight in joint space from point to point, and rests at each.
type move struct {
	servo
	legs []leg
}

// MoveJoints returns CPA, set to go through some joint angles.
func (m Model) MoveJoints(s *State, pace Pace, points ...Joints) Law {
	const accel = 2.5 // rad/s²
	l, from := &move{}, s.Angle
	for _, to := range points {
		by := to.plus(-1, from)
		cruise := by.Largest() / pace.Joint
		if pace.Tool > 0 {
			cruise = max(cruise, r3.Norm(r3.Sub(m.Forward(to).Tool.Position, m.Forward(from).Tool.Position))/pace.Tool)
		}
		l.legs = append(l.legs, leg{newProfile(cruise, max(0.3, pace.Joint/accel)), from, by})
		from = to
	}
	return l
}

// Convert returns joint angles for poses of the tool, each on the branch nearest to the one before.
func (m Model) Convert(from Joints, poses ...Pose) (points []Joints, err error) {
	for _, pose := range poses {
		if from, err = m.Inverse(pose, from); err != nil {
			return nil, err
		}
		points = append(points, from)
	}
	return points, nil
}

// MoveTool returns CPARC: CPA with its points given in the task space.
func (m Model) MoveTool(s *State, pace Pace, poses ...Pose) (Law, error) {
	points, err := m.Convert(s.Angle, poses...)
	if err != nil {
		return nil, err
	}
	return m.MoveJoints(s, pace, points...), nil
}

func (l *move) Torque(s *State, dt float64) Joints {
	if len(l.legs) > 1 && l.legs[0].late() >= 0 {
		l.legs = l.legs[1:]
	}
	leg := &l.legs[0]
	leg.time += dt
	share, speed, accel := leg.at()
	l.angle, l.speed, l.accel = leg.from.plus(share, leg.by), Joints{}.plus(speed, leg.by), Joints{}.plus(accel, leg.by)
	return l.torque(s, dt)
}

func (l *move) Join(s *State, last Joints) { l.absorb(last, l.Torque(s, 0)) }

func (l *move) Progress(s *State) (bool, string) {
	const tolerance, astray = 5e-4, 0.05 // rad
	e := l.angle.plus(-1, s.Angle).Largest()
	if e > astray {
		return false, "the joints do not follow their reference: is something in the way?"
	}
	return l.legs[0].settled(len(l.legs) == 1 && e < tolerance)
}
