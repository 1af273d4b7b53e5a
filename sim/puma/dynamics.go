package puma

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Joints is a value for each joint.
type Joints = [6]float64

const (
	gravity = 9.81
	degree  = math.Pi / 180
)

// link is a row of Corke and Armstrong-Hélouvry's PUMA 560, in standard Denavit-Hartenberg
// frames. The motor's figures are on the motor's side of the gear.
type link struct {
	d, a, twist     float64 // twist is the sine of alpha, which is 0 or ±90°
	low, high       float64 // degrees
	mass            float64
	centre, inertia r3.Vec
	gear, rotor     float64
	viscous         float64
	forward, back   float64 // Coulomb friction
	peak            float64 // N·m at the joint
}

var links = [6]link{
	{0, 0, 1, -160, 160, 0, r3.Vec{}, r3.Vec{Y: 0.35}, 62.6111, 200e-6, 1.48e-3, 0.395, -0.435, 97.6},
	{0, 0.4318, 0, -45, 225, 17.4, r3.Vec{X: -0.3638, Y: 0.006, Z: 0.2275}, r3.Vec{X: 0.13, Y: 0.524, Z: 0.539}, 107.815, 200e-6, 0.817e-3, 0.126, -0.071, 186.4},
	{0.15005, 0.0203, -1, -225, 45, 4.8, r3.Vec{X: -0.0203, Y: -0.0141, Z: 0.070}, r3.Vec{X: 0.066, Y: 0.086, Z: 0.0125}, 53.7063, 200e-6, 1.38e-3, 0.132, -0.105, 89.4},
	{0.4318, 0, 1, -110, 170, 0.82, r3.Vec{Y: 0.019}, r3.Vec{X: 0.0018, Y: 0.0013, Z: 0.0018}, 76.0364, 33e-6, 71.2e-6, 11.2e-3, -16.9e-3, 24.2},
	{0, 0, -1, -100, 100, 0.34, r3.Vec{}, r3.Vec{X: 0.0003, Y: 0.0004, Z: 0.0003}, 71.923, 33e-6, 82.6e-6, 9.26e-3, -14.5e-3, 20.1},
	{0, 0, 0, -266, 266, 0.09, r3.Vec{Z: 0.032}, r3.Vec{X: 0.00015, Y: 0.00015, Z: 0.00004}, 76.686, 33e-6, 36.7e-6, 3.96e-3, -10.5e-3, 21.3},
}

// Limits returns the angles at which a joint, counted from 0, meets its stops.
func Limits(joint int) (low, high float64) {
	return links[joint].low * degree, links[joint].high * degree
}

// Frame is an origin and three axes.
type Frame struct{ Origin, X, Y, Z r3.Vec }

// Out takes a direction from f's own axes to those that f is given in.
func (f *Frame) Out(v r3.Vec) r3.Vec {
	return r3.Add(r3.Add(r3.Scale(v.X, f.X), r3.Scale(v.Y, f.Y)), r3.Scale(v.Z, f.Z))
}

// In undoes Out.
func (f *Frame) In(v r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(v, f.X), Y: r3.Dot(v, f.Y), Z: r3.Dot(v, f.Z)}
}

// Mount is the motion of the arm's base frame, which stays upright, in the world.
type Mount struct {
	Origin, Velocity, Accel      r3.Vec
	Heading, TurnRate, TurnAccel float64
}

// frames returns the base frame, and that of each link.
func frames(m *Mount, q Joints) (f [7]Frame) {
	sin, cos := math.Sincos(m.Heading)
	f[0] = Frame{m.Origin, r3.Vec{X: cos, Y: sin}, r3.Vec{X: -sin, Y: cos}, r3.Vec{Z: 1}}
	for i := range links {
		l, from := &links[i], &f[i]
		sin, cos = math.Sincos(q[i])
		x, y, z := from.Out(r3.Vec{X: cos, Y: sin}), from.Out(r3.Vec{X: -sin, Y: cos}), from.Z
		origin := r3.Add(from.Origin, r3.Add(r3.Scale(l.d, z), r3.Scale(l.a, x)))
		if l.twist != 0 {
			y, z = r3.Scale(l.twist, z), r3.Scale(-l.twist, y)
		}
		f[i+1] = Frame{origin, x, y, z}
	}
	return f
}

// lever returns the velocity of a point for a unit speed of the joint that turns about f.
func lever(f *Frame, point r3.Vec) r3.Vec { return r3.Cross(f.Z, r3.Sub(point, f.Origin)) }

// equations are those of motion without friction: inertia·q″ + bias = torque.
type equations struct {
	inertia [6]Joints
	bias    Joints
}

// motion projects each body's inertial forces on the joints (d'Alembert's principle). The
// payload is a point mass at the tip.
func motion(m *Mount, f *[7]Frame, speed Joints, payload float64, tip r3.Vec) (e equations) {
	spin, spinUp := r3.Vec{Z: m.TurnRate}, r3.Vec{Z: m.TurnAccel}
	accel := r3.Add(m.Accel, r3.Vec{Z: gravity}) // of the origin of f[i]
	for i := range links {
		l, own := &links[i], &f[i+1]
		turn := r3.Scale(speed[i], f[i].Z)
		spinUp, spin = r3.Add(spinUp, r3.Cross(spin, turn)), r3.Add(spin, turn)
		accelAt := func(point r3.Vec) r3.Vec {
			r := r3.Sub(point, f[i].Origin)
			return r3.Add(accel, r3.Add(r3.Cross(spinUp, r), r3.Cross(spin, r3.Cross(spin, r))))
		}
		addMass := func(mass float64, point r3.Vec) {
			var levers [6]r3.Vec
			a := accelAt(point)
			for j := range i + 1 {
				levers[j] = lever(&f[j], point)
				e.bias[j] += mass * r3.Dot(levers[j], a)
				for k := range j + 1 {
					e.inertia[j][k] += mass * r3.Dot(levers[j], levers[k])
				}
			}
		}
		addMass(l.mass, r3.Add(own.Origin, own.Out(l.centre)))
		if i == len(links)-1 {
			addMass(payload, tip)
		}
		momentum := func(w r3.Vec) r3.Vec {
			w = own.In(w)
			return own.Out(r3.Vec{X: w.X * l.inertia.X, Y: w.Y * l.inertia.Y, Z: w.Z * l.inertia.Z})
		}
		moment := r3.Add(momentum(spinUp), r3.Cross(spin, momentum(spin)))
		for j := range i + 1 {
			e.bias[j] += r3.Dot(f[j].Z, moment)
			h := momentum(f[j].Z)
			for k := range j + 1 {
				e.inertia[j][k] += r3.Dot(h, f[k].Z)
			}
		}
		e.inertia[i][i] += l.gear * l.gear * l.rotor
		accel = accelAt(own.Origin)
	}
	for j := range links {
		for k := range j {
			e.inertia[k][j] = e.inertia[j][k]
		}
	}
	return e
}
