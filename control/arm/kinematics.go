// Package arm holds the model of a PUMA 560 and the control laws of Carbou, Andreu and
// Fraisse, "Events as a key of an autonomous robot controller" (IFAC 2002).
//
// Poses are in the arm's frame, which is at the shoulder with z up, unless it says otherwise.
// A [Law] turns a [State] into torques. Package module runs one law, package manager
// switches among them, and package mission orders the goals.
package arm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// The lengths of the standard Denavit-Hartenberg table.
const a2, a3, d3, d4 = 0.4318, 0.0203, 0.15005, 0.4318

var (
	offsets = Joints{2: d3, 3: d4}
	lengths = Joints{1: a2, 2: a3}
	twists  = Joints{1, 0, -1, 1, -1, 0} // sin α
	forearm = math.Hypot(a3, d4)

	lowest  = Joints{}.plus(math.Pi/180, Joints{-160, -45, -225, -110, -100, -266})
	highest = Joints{}.plus(math.Pi/180, Joints{160, 225, 45, 170, 100, 266})
)

// StopMargin is how far, in radians, goals keep from the joints' stops.
const StopMargin = 0.03

// Beyond returns the first joint, counted from 1, that is within a margin of its stops
// or past them, or 0.
func Beyond(q Joints, margin float64) int {
	for i := range q {
		if q[i] < lowest[i]+margin || q[i] > highest[i]-margin {
			return i + 1
		}
	}
	return 0
}

// Model is a PUMA 560 with a straight tool.
type Model struct {
	Tool  float64 // m from the wrist's centre to the tip
	Mount r3.Vec  // of the arm's frame in that of the base, whose axes it shares
}

// Chain is the arm at some joint angles.
type Chain struct {
	Tool     Pose
	Jacobian Jacobian

	frames [7]Pose
}

// Forward returns the arm at some joint angles.
func (m Model) Forward(q Joints) (c Chain) {
	c.frames[0].Rotation = identity
	for i := range q {
		from := &c.frames[i]
		sin, cos := math.Sincos(q[i])
		r := from.Rotation
		r.X, r.Y = along(r3.Scale(cos, r.X), sin, r.Y), along(r3.Scale(cos, r.Y), -sin, r.X)
		position := along(along(from.Position, offsets[i], r.Z), lengths[i], r.X)
		if twists[i] != 0 {
			r.Y, r.Z = r3.Scale(twists[i], r.Z), r3.Scale(-twists[i], r.Y)
		}
		c.frames[i+1] = Pose{position, r}
	}
	c.Tool = c.frames[6].Moved(m.Tool, Screw{Linear: c.frames[6].Rotation.Z})
	for i := range q {
		axis := c.frames[i].Rotation.Z
		c.Jacobian[i] = Screw{r3.Cross(axis, r3.Sub(c.Tool.Position, c.frames[i].Position)), axis}
	}
	return c
}

// Why a pose has no joint angles.
var (
	ErrOutOfReach = errors.New("it is out of the arm's reach")
	ErrStops      = errors.New("the joints' stops do not allow it in that orientation")
)

// Inverse returns the joint angles that put the tool at a pose. Of the eight branches it
// takes that within the stops which is nearest to some angles.
func (m Model) Inverse(tool Pose, near Joints) (best Joints, err error) {
	w := along(tool.Position, -m.Tool, tool.Rotation.Z)
	out2 := w.X*w.X + w.Y*w.Y - d3*d3
	cos := (out2 + w.Z*w.Z - a2*a2 - forearm*forearm) / (2 * a2 * forearm)
	if !(out2 > -1e-12 && math.Abs(cos) < 1+1e-12) {
		return best, ErrOutOfReach
	}
	least, err := math.Inf(1), ErrStops
	for branch := range 8 {
		sign := func(bit int) float64 { return float64(1 - 2*(branch>>bit&1)) }
		out, bend := sign(0)*math.Sqrt(max(out2, 0)), sign(1)*math.Acos(geom.Clamp(cos, 1))
		q := Joints{
			math.Atan2(w.Y, w.X) - math.Atan2(-d3, out),
			math.Atan2(w.Z, out) - math.Atan2(forearm*math.Sin(bend), a2+forearm*math.Cos(bend)),
			bend - math.Atan2(d4, a3),
		}
		q[3], q[4], q[5] = wrist(m.Forward(q).frames[3].Rotation, tool.Rotation, sign(2), near[3])
		cost := 0.0
		for i, weight := range (Joints{4, 4, 4, 1, 1, 1}) {
			q[i] = near[i] + geom.WrapAngle(q[i]-near[i])
			if q[i] > highest[i]-StopMargin {
				q[i] -= 2 * math.Pi
			} else if q[i] < lowest[i]+StopMargin {
				q[i] += 2 * math.Pi
			}
			cost += weight * math.Abs(q[i]-near[i])
		}
		if cost < least && Beyond(q, StopMargin) == 0 {
			best, least, err = q, cost, nil
		}
	}
	return best, err
}

// wrist solves Rz(q4)·Ry(−q5)·Rz(q6) for the turn from the forearm to the tool. Where only
// q4 + q6 is determined, q4 stays as it is.
func wrist(forearm, tool Rotation, sign, keep float64) (q4, q5, q6 float64) {
	x, y, z := forearm.undo(tool.X), forearm.undo(tool.Y), forearm.undo(tool.Z)
	sin := math.Hypot(z.X, z.Y)
	q5 = math.Atan2(sign*sin, z.Z)
	if sin < 1e-7 {
		return keep, q5, math.Atan2(x.Y, x.X) - keep
	}
	return math.Atan2(-sign*z.Y, -sign*z.X), q5, math.Atan2(-sign*y.Z, sign*x.Z)
}
