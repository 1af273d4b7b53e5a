// Package puma simulates a Unimation PUMA 560: rigid links, geared motors, viscous friction,
// Coulomb friction that sticks, joint stops, brakes, and a tool whose tip can touch a surface.
// The links touch nothing, and the coupling between the wrist's gears is left out.
//
// It shares no code with the controllers, and its equations take another form than theirs.
package puma

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Config describes an arm and what it can touch.
type Config struct {
	Start   Joints
	Tool    float64  // m from the wrist's centre to the tip
	Payload float64  // kg at the tip
	Wear    float64  // friction is the published one times 1+Wear
	Surface *Surface // or nil
}

// Arm is the state of a simulated arm. Its caller moves Mount, and the rest is for reading.
type Arm struct {
	Mount        Mount
	Angle, Speed Joints
	Torque       Joints   // of the motors
	Braked       bool     // as it is at the start
	AtStop       bool     // whether a joint has run into a stop in the last step
	Frames       [7]Frame // of the base and of the links, in the world
	Tip          r3.Vec
	Force        r3.Vec // of the surface on the tip

	config Config
}

// New returns an arm at rest on its brakes.
func New(c Config, m Mount) *Arm {
	a := &Arm{Mount: m, Angle: c.Start, Braked: true, config: c}
	a.place()
	return a
}

// Drive opens the brakes and sets the torques, as far as the motors can give them.
func (a *Arm) Drive(torque Joints) {
	for i, l := range &links {
		a.Torque[i] = max(-l.peak, min(torque[i], l.peak))
	}
	a.Braked = false
}

// Brake turns the motors off and closes the brakes, which hold as much as the motors can give.
func (a *Arm) Brake() { a.Torque, a.Braked = Joints{}, true }

// Step advances by dt seconds, which should be about a millisecond.
func (a *Arm) Step(dt float64) {
	e := motion(&a.Mount, &a.Frames, a.Speed, a.config.Payload, a.Tip)
	var push Joints
	for i := range push {
		push[i] = a.Torque[i] + r3.Dot(lever(&a.Frames[i], a.Tip), a.Force) - e.bias[i]
	}
	// Friction is whatever within its bounds comes nearest to stopping the joint. Projected
	// Gauss-Seidel finds that, and fast, as the motors' inertia makes the diagonal dominant.
	next := a.Speed
	for sweep, change := 0, 1.0; sweep < 50 && change > 1e-8*dt; sweep++ {
		change = 0
		for i := range links {
			l, row := &links[i], &e.inertia[i]
			impulse := dt*push[i] + row[i]*next[i]
			for j := range row {
				impulse -= row[j] * (next[j] - a.Speed[j])
			}
			grip := l.gear * (1 + a.config.Wear)
			low, high := grip*l.back, grip*l.forward
			if a.Braked {
				low, high = low-l.peak, high+l.peak
			}
			speed := (impulse - max(low*dt, min(impulse, high*dt))) / (row[i] + dt*grip*l.gear*l.viscous)
			low, high = Limits(i)
			speed = max(min(0, low-a.Angle[i])/dt, min(speed, max(0, high-a.Angle[i])/dt))
			change, next[i] = max(change, math.Abs(speed-next[i])), speed
		}
	}
	a.Speed, a.AtStop = next, false
	for i, speed := range next {
		a.Angle[i] += dt * speed
		low, high := Limits(i)
		a.AtStop = a.AtStop || speed < 0 && a.Angle[i] < low+1e-9 || speed > 0 && a.Angle[i] > high-1e-9
	}
	a.place()
}

func (a *Arm) place() {
	a.Frames = frames(&a.Mount, a.Angle)
	a.Tip = r3.Add(a.Frames[6].Origin, r3.Scale(a.config.Tool, a.Frames[6].Z))
	if a.config.Surface == nil {
		return
	}
	velocity := r3.Add(a.Mount.Velocity, r3.Scale(a.Mount.TurnRate, lever(&a.Frames[0], a.Tip)))
	for i, speed := range a.Speed {
		velocity = r3.Add(velocity, r3.Scale(speed, lever(&a.Frames[i], a.Tip)))
	}
	a.Force = a.config.Surface.force(a.Tip, velocity)
}
