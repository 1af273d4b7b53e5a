package arm

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Joints is a value for each joint.
type Joints [6]float64

// plus returns a + k·b.
func (a Joints) plus(k float64, b Joints) Joints {
	for i := range a {
		a[i] += k * b[i]
	}
	return a
}

// Largest returns the largest magnitude in a.
func (a Joints) Largest() (largest float64) {
	for _, x := range a {
		largest = max(largest, math.Abs(x))
	}
	return largest
}

// Screw is a velocity of the tool, a small displacement, or a force with its moment.
type Screw struct{ Linear, Angular r3.Vec }

func (a Screw) plus(k float64, b Screw) Screw {
	return Screw{along(a.Linear, k, b.Linear), along(a.Angular, k, b.Angular)}
}

func (a Screw) dot(b Screw) float64 { return r3.Dot(a.Linear, b.Linear) + r3.Dot(a.Angular, b.Angular) }

func (a Screw) numbers() Joints {
	return Joints{a.Linear.X, a.Linear.Y, a.Linear.Z, a.Angular.X, a.Angular.Y, a.Angular.Z}
}

// along returns a + k·b.
func along(a r3.Vec, k float64, b r3.Vec) r3.Vec { return r3.Add(a, r3.Scale(k, b)) }

// across returns v without its part along a unit vector.
func across(v, unit r3.Vec) r3.Vec { return along(v, -r3.Dot(v, unit), unit) }

// Rotation is a frame's three axes, which are the columns of its matrix.
type Rotation struct{ X, Y, Z r3.Vec }

var identity = Rotation{r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}}

// RPY returns the rotation by roll, pitch and yaw about the fixed axes, as in URDF.
func RPY(roll, pitch, yaw float64) Rotation {
	return identity.turned(r3.Vec{X: roll}).turned(r3.Vec{Y: pitch}).turned(r3.Vec{Z: yaw})
}

// Apply takes v out of the rotated frame.
func (r Rotation) Apply(v r3.Vec) r3.Vec { return along(along(r3.Scale(v.X, r.X), v.Y, r.Y), v.Z, r.Z) }

func (r Rotation) undo(v r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(r.X, v), Y: r3.Dot(r.Y, v), Z: r3.Dot(r.Z, v)}
}

// turned returns r after a turn about a fixed axis, by that axis's length.
func (r Rotation) turned(turn r3.Vec) Rotation {
	if turn == (r3.Vec{}) {
		return r
	}
	by := r3.NewRotation(r3.Norm(turn), turn)
	return Rotation{by.Rotate(r.X), by.Rotate(r.Y), by.Rotate(r.Z)}
}

// turnTo returns the shortest turn that takes r to another rotation.
func (r Rotation) turnTo(to Rotation) r3.Vec {
	axis := r3.Scale(0.5, r3.Add(r3.Add(r3.Cross(r.X, to.X), r3.Cross(r.Y, to.Y)), r3.Cross(r.Z, to.Z)))
	sin, cos := r3.Norm(axis), (r3.Dot(r.X, to.X)+r3.Dot(r.Y, to.Y)+r3.Dot(r.Z, to.Z)-1)/2
	switch {
	case sin > 1e-7:
		return r3.Scale(math.Atan2(sin, cos)/sin, axis)
	case cos > 0:
		return axis
	}
	// After half a turn, any vector and its image add up to one along the axis.
	for _, sum := range []r3.Vec{r3.Add(r.X, to.X), r3.Add(r.Y, to.Y), r3.Add(r.Z, to.Z)} {
		if r3.Norm(sum) > r3.Norm(axis) {
			axis = sum
		}
	}
	return r3.Scale(math.Pi, r3.Unit(axis))
}

// Pose is a position and an orientation.
type Pose struct {
	Position r3.Vec
	Rotation Rotation
}

// To returns the displacement from p to another pose.
func (p Pose) To(to Pose) Screw {
	return Screw{r3.Sub(to.Position, p.Position), p.Rotation.turnTo(to.Rotation)}
}

// Moved returns p after a share of a displacement.
func (p Pose) Moved(share float64, by Screw) Pose {
	return Pose{along(p.Position, share, by.Linear), p.Rotation.turned(r3.Scale(share, by.Angular))}
}

// Jacobian is the tool's velocity for a unit speed of each joint.
type Jacobian [6]Screw

func (j *Jacobian) velocity(speed Joints) (v Screw) {
	for i := range j {
		v = v.plus(speed[i], j[i])
	}
	return v
}

// torque returns what the joints must give for the tool to exert a wrench.
func (j *Jacobian) torque(wrench Screw) (torque Joints) {
	for i := range j {
		torque[i] = j[i].dot(wrench)
	}
	return torque
}

// wrench undoes torque.
func (j *Jacobian) wrench(torque Joints) Screw {
	var rows [6]Joints
	for i := range j {
		rows[i] = j[i].numbers()
	}
	w := solve(rows, torque)
	return Screw{r3.Vec{X: w[0], Y: w[1], Z: w[2]}, r3.Vec{X: w[3], Y: w[4], Z: w[5]}}
}

// speeds undoes velocity, by damped least squares, so that it stays finite at a singularity.
func (j *Jacobian) speeds(v Screw) Joints {
	const damping = 1e-6
	var normal [6]Joints
	for i := range j {
		normal[i] = j.torque(j[i])
		normal[i][i] += damping
	}
	return solve(normal, j.torque(v))
}

// solve is Gaussian elimination, which unlike gonum's allocates nothing in the control
// cycle. An unknown that the rows do not determine is zero.
func solve(rows [6]Joints, b Joints) (x Joints) {
	const tiny = 1e-12
	for c := range rows {
		for r := c + 1; r < len(rows); r++ {
			if math.Abs(rows[r][c]) > math.Abs(rows[c][c]) {
				rows[r], rows[c], b[r], b[c] = rows[c], rows[r], b[c], b[r]
			}
		}
		for r := c + 1; r < len(rows) && math.Abs(rows[c][c]) > tiny; r++ {
			k := rows[r][c] / rows[c][c]
			for i := c; i < len(rows); i++ {
				rows[r][i] -= k * rows[c][i]
			}
			b[r] -= k * b[c]
		}
	}
	for c := len(rows) - 1; c >= 0; c-- {
		for i := c + 1; i < len(rows); i++ {
			b[c] -= rows[c][i] * x[i]
		}
		if math.Abs(rows[c][c]) > tiny {
			x[c] = b[c] / rows[c][c]
		}
	}
	return x
}
