package sdf

import (
	"cmp"
	"math"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// pose is a rigid transform in space.
type pose struct {
	origin r3.Vec
	turn   quat.Number
}

var (
	identity = pose{turn: quat.Number{Real: 1}}
	unscaled = r3.Vec{X: 1, Y: 1, Z: 1}
	up       = r3.Vec{Z: 1}
)

func (p pose) rotate(v r3.Vec) r3.Vec { return r3.Rotation(p.turn).Rotate(v) }
func (p pose) apply(v r3.Vec) r3.Vec  { return r3.Add(p.origin, p.rotate(v)) }
func (p pose) compose(q pose) pose    { return pose{p.apply(q.origin), quat.Mul(p.turn, q.turn)} }

func (p pose) inverse() pose {
	back := pose{turn: quat.Conj(p.turn)}
	back.origin = back.rotate(r3.Scale(-1, p.origin))
	return back
}

// relativeTo returns the frame that a <pose> names, as SDF does since 1.7 or did before.
func relativeTo(e *element) string { return cmp.Or(e.attribute("relative_to"), e.attribute("frame")) }

// pose reads a <pose>.
func (r *reader) pose(e *element) pose {
	if e != nil && len(e.children) > 0 {
		r.failf(e, "<pose> holds numbers, not <%s>", e.children[0].name)
	}
	if e == nil || e.text == "" {
		return identity
	}
	unit := 1.0
	switch degrees := e.attribute("degrees"); strings.ToLower(degrees) {
	case "true", "1":
		unit = math.Pi / 180
	case "false", "0", "":
	default:
		r.failf(e, "degrees must be true or false, not %s", textfile.Quote(degrees))
	}
	switch format := e.attribute("rotation_format"); format {
	case "", "euler_rpy":
		v := r.numbers(e, 6)
		p := pose{vector(v), identity.turn}
		for i, axis := range []r3.Vec{{X: 1}, {Y: 1}, up} {
			p.turn = quat.Mul(quat.Number(r3.NewRotation(v[3+i]*unit, axis)), p.turn)
		}
		return p
	case "quat_xyzw":
		v := r.numbers(e, 7)
		q := quat.Number{Imag: v[3], Jmag: v[4], Kmag: v[5], Real: v[6]}
		if quat.Abs(q) > 1e-9 && unit == 1 {
			return pose{vector(v), quat.Scale(1/quat.Abs(q), q)}
		}
		r.failf(e, "a quaternion can be neither zero nor in degrees")
	default:
		r.failf(e, "rotation_format must be euler_rpy or quat_xyzw, not %s", textfile.Quote(format))
	}
	return identity
}
