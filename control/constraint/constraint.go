// Package constraint models obstacles as constraints on a robot's motion, after Austin
// and McCarragher, "Discrete Event Control for Mobile Robots".
//
// [Extract] makes a [Set] of walls, pillars and corners from a world. Each bounds the
// speed toward it by a [Curve]. A [Monitor], the paper's ψ, turns the robot's motion
// into events: a constraint has become active, or has been released.
package constraint

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Kind is the shape of a constraint.
type Kind string

// The kinds. A corner is a pillar with no radius, at the end of a wall.
const (
	Wall   Kind = "wall"
	Pillar Kind = "pillar"
	Corner Kind = "corner"
)

// Constraint is all that lies within Radius of a segment. That of a pillar or a corner
// is one point.
type Constraint struct {
	Kind   Kind
	Number int // from 1, among those of its kind
	geom.Segment
	Radius float64
}

// Name returns a name such as "wall 3".
func (c *Constraint) Name() string { return fmt.Sprint(c.Kind, " ", c.Number) }

// String returns the name and the place.
func (c *Constraint) String() string {
	place := fmt.Sprintf("(%.2f, %.2f)", c.A.X, c.A.Y)
	switch c.Kind {
	case Wall:
		return fmt.Sprintf("%s from %s to (%.2f, %.2f)", c.Name(), place, c.B.X, c.B.Y)
	case Pillar:
		return fmt.Sprintf("%s at %s, radius %.2f", c.Name(), place, c.Radius)
	}
	return c.Name() + " at " + place
}

// Distance returns how far p is from the constraint; less than zero inside a pillar.
func (c *Constraint) Distance(p r2.Vec) float64 { return c.DistanceTo(p) - c.Radius }

// Approach returns the distance from p, and the part of a velocity that shortens it.
func (c *Constraint) Approach(p, velocity r2.Vec) (distance, speed float64) {
	to := r2.Sub(c.Nearest(p), p)
	d := math.Sqrt(r2.Norm2(to))
	return d - c.Radius, r2.Dot(to, velocity) / max(d, 1e-9)
}

// Beyond returns how far p lies past either end of a wall, measured along it. It is
// negative abreast of the wall, and for other kinds.
func (c *Constraint) Beyond(p r2.Vec) float64 {
	if c.Kind != Wall {
		return -1
	}
	length := geom.Distance(c.A, c.B)
	along := r2.Dot(r2.Sub(p, c.A), r2.Sub(c.B, c.A)) / length
	return max(-along, along-length)
}

// Curve is the constraint v·τ + v²/2a ≤ Δx on the speed v toward an obstacle that is Δx
// away. With no delay it is the paper's eq. 7.
type Curve struct {
	Accel float64 // a, in m/s²
	Delay float64 // τ, in s
}

// Distance returns the least Δx for a speed. Moving away needs none.
func (c Curve) Distance(speed float64) float64 {
	if speed <= 0 {
		return 0
	}
	return ramp.StoppingDistance(speed, c.Accel, c.Delay)
}

// Speed returns the greatest speed for a Δx.
func (c Curve) Speed(distance float64) float64 {
	return ramp.StoppingSpeed(distance, c.Accel, c.Delay)
}

// Cosine is eq. 12: the cosine of the angle from a wall's normal at which a robot of the
// given speed stays on the curve. The paper prints sqrt(2aΔx/v), which is no pure number.
// It is negative, and leads away from the wall, where Δx is.
func (c Curve) Cosine(distance, speed float64) float64 {
	return math.Copysign(min(1, c.Speed(math.Abs(distance))/speed), distance)
}

// Config is what the monitor and the navigator must agree on.
type Config struct {
	steering.Body
	// Margin is the gap from the robot's rim at which Δx is zero. StandOff is the gap at
	// which it follows walls and rounds corners, where there is room.
	Margin, StandOff float64
	// Tolerance is how far a wall may lie in front of the cells that it covers.
	Tolerance float64
	// Period is the time between steps.
	Period time.Duration
	// DelayTerm puts τ into the constraints. Without Velocity they depend on position alone.
	DelayTerm, Velocity bool
}

// DefaultConfig returns the settings for a body.
func DefaultConfig(body steering.Body) Config {
	return Config{Body: body, Margin: 0.01, StandOff: 0.2, Tolerance: 0.1, Period: 50 * time.Millisecond, DelayTerm: true, Velocity: true}
}

// Curve returns the curve of every constraint, whether or not Velocity heeds it.
func (c *Config) Curve() Curve {
	if !c.DelayTerm {
		return Curve{Accel: c.MaxAccel}
	}
	return Curve{Accel: c.MaxAccel, Delay: (c.Delay + c.Period).Seconds()}
}

// Need returns the Δx that the constraints ask for at an approach speed.
func (c *Config) Need(speed float64) float64 {
	if !c.Velocity {
		return 0
	}
	return c.Curve().Distance(speed)
}

// Least returns the narrowest gap that a route may have.
func (c *Config) Least() float64 { return c.Margin + 0.01 }

// Gap returns the gap that a route keeps where it can, given an error of localisation.
// It grows in steps, so that routes need not change with every estimate.
func (c *Config) Gap(poseError float64) float64 {
	const step, most = 0.05, 0.3
	return max(c.StandOff, c.Least()+step*math.Ceil(min(poseError, most)/step))
}

// State is the continuous state of the robot, in the map frame.
type State struct {
	geom.Pose
	geom.Twist
	// Error is how far the position may be wrong, in metres.
	Error float64
}

// Velocity returns the velocity of the robot's centre.
func (s *State) Velocity() r2.Vec {
	sin, cos := math.Sincos(s.Heading)
	return r2.Vec{X: s.Speed * cos, Y: s.Speed * sin}
}
