package arm

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// The figures of Corke and Armstrong-Hélouvry (ICRA 1994). Those of the motors are on
// the motor's side of the gear.
var (
	masses  = Joints{0, 17.4, 4.8, 0.82, 0.34, 0.09}
	centres = [6]r3.Vec{1: {X: -0.3638, Y: 0.006, Z: 0.2275}, 2: {X: -0.0203, Y: -0.0141, Z: 0.070}, 3: {Y: 0.019}, 5: {Z: 0.032}}
	moments = [6]r3.Vec{
		{Y: 0.35}, {X: 0.13, Y: 0.524, Z: 0.539}, {X: 0.066, Y: 0.086, Z: 0.0125},
		{X: 0.0018, Y: 0.0013, Z: 0.0018}, {X: 0.0003, Y: 0.0004, Z: 0.0003}, {X: 0.00015, Y: 0.00015, Z: 0.00004},
	}
	gears    = Joints{62.6111, 107.815, 53.7063, 76.0364, 71.923, 76.686}
	rotors   = Joints{200e-6, 200e-6, 200e-6, 33e-6, 33e-6, 33e-6}
	viscous  = Joints{1.48e-3, 0.817e-3, 1.38e-3, 71.2e-6, 82.6e-6, 36.7e-6}
	forward  = Joints{0.395, 0.126, 0.132, 11.2e-3, 9.26e-3, 3.96e-3}
	backward = Joints{0.435, 0.071, 0.105, 16.9e-3, 14.5e-3, 10.5e-3}
	peaks    = Joints{97.6, 186.4, 89.4, 24.2, 20.1, 21.3} // N·m at the joint
)

// Saturate returns as much of some torques as the motors can give.
func Saturate(torque Joints) Joints {
	for i := range torque {
		torque[i] = geom.Clamp(torque[i], peaks[i])
	}
	return torque
}

// Torque returns what the motors must give for some speeds and accelerations, against
// gravity and friction, by the recursion of Newton and Euler.
func (c *Chain) Torque(speed, accel Joints) (torque Joints) {
	var (
		spin, spinUp r3.Vec
		origin       = r3.Vec{Z: 9.81} // acceleration of the joint's frame
		loads        [6]Screw          // of each link, about the shoulder
	)
	for i := range loads {
		joint, link := &c.frames[i], &c.frames[i+1]
		spinUp = along(along(spinUp, accel[i], joint.Rotation.Z), speed[i], r3.Cross(spin, joint.Rotation.Z))
		spin = along(spin, speed[i], joint.Rotation.Z)
		at := func(point r3.Vec) r3.Vec {
			r := r3.Sub(point, joint.Position)
			return r3.Add(origin, r3.Add(r3.Cross(spinUp, r), r3.Cross(spin, r3.Cross(spin, r))))
		}
		inertia := func(w r3.Vec) r3.Vec {
			w = link.Rotation.undo(w)
			return link.Rotation.Apply(r3.Vec{X: w.X * moments[i].X, Y: w.Y * moments[i].Y, Z: w.Z * moments[i].Z})
		}
		centre := r3.Add(link.Position, link.Rotation.Apply(centres[i]))
		force := r3.Scale(masses[i], at(centre))
		loads[i] = Screw{force, r3.Add(r3.Add(inertia(spinUp), r3.Cross(spin, inertia(spin))), r3.Cross(centre, force))}
		origin = at(link.Position)
	}
	var load Screw
	for i := len(loads) - 1; i >= 0; i-- {
		load = load.plus(1, loads[i])
		joint := &c.frames[i]
		rigid := r3.Dot(joint.Rotation.Z, r3.Sub(load.Angular, r3.Cross(joint.Position, load.Linear)))
		torque[i] = rigid + gears[i]*(gears[i]*(rotors[i]*accel[i]+viscous[i]*speed[i])+coulomb(i, speed[i]))
	}
	return torque
}

// coulomb rounds friction off about zero speed, so that no command has a step in it.
func coulomb(joint int, speed float64) float64 {
	const blend = 0.004 // rad/s
	share := speed / math.Sqrt(speed*speed+blend*blend)
	if share < 0 {
		return share * backward[joint]
	}
	return share * forward[joint]
}
