package arm

import "gonum.org/v1/gonum/spatial/r3"

// yield is the admittance of an arm that is held: it takes the tool off what it has hit.
type yield struct {
	mount          r3.Vec
	bump, maxForce float64 // N

	offset   Joints  // rad, by which it has given way
	distance float64 // m, by which the tool has since it last was free
	away     r3.Vec  // from the obstacle; zero unless it gives way
}

// step returns the joints' speeds by which the tool gives way, from angles at which it is held.
func (y *yield) step(s *State, held Joints, dt float64) Joints {
	const (
		admittance = 5e-4 // m/s for each newton
		fastest    = 2    // rad/s
		farthest   = 0.3  // m, since the sensor may be wrong
	)
	if dt == 0 {
		return Joints{}
	}
	force, carried := r3.Norm(s.Force), !s.Base.Resting()
	switch {
	case force > y.maxForce || carried && force > y.bump:
		y.away = r3.Unit(s.Force)
	case !carried && force < y.bump:
		y.away, y.distance = r3.Vec{}, 0
	}
	if y.away == (r3.Vec{}) || y.distance > farthest {
		return Joints{}
	}
	// A base takes long to brake, so the arm takes back the way that it still makes.
	drift := r3.Add(r3.Vec{X: s.Base.Speed}, r3.Cross(r3.Vec{Z: s.Base.TurnRate}, r3.Add(s.Tool.Position, y.mount)))
	speed := admittance*force + max(0, -r3.Dot(drift, y.away))
	speeds := s.Jacobian.speeds(Screw{Linear: r3.Scale(speed, y.away)})
	speeds = Joints{}.plus(min(1, fastest/speeds.Largest()), speeds)
	offset := y.offset.plus(dt, speeds)
	if Beyond(held.plus(1, offset), StopMargin/2) > 0 {
		return Joints{}
	}
	y.offset, y.distance = offset, y.distance+speed*dt
	return speeds
}
