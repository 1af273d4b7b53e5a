package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/motion"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const dt = float64(steering.Period) / 1e9 // s

// force is one of the paper's, in its components along the robot's way and to the left of
// it (eqs. 12 and 20), now and a step ago. Both kinds point at their source.
type force struct{ now, before r2.Vec }

// repulsion is eq. 11 for a point that the robot passes at a speed, with the distance
// taken from the rim. Its size is 1 at a gap of scale.
func repulsion(p r2.Vec, speed, radius, scale float64) force {
	at := func(p r2.Vec) r2.Vec {
		d := max(geom.Length(p), 1e-9)
		near := scale / max(d-radius, scale/4)
		return r2.Scale(near*near/d, p)
	}
	return force{at(p), at(r2.Vec{X: p.X + speed*dt, Y: p.Y})}
}

// attraction is eq. 19 for a goal at p.
func attraction(p r2.Vec, speed float64) force {
	at := func(p r2.Vec) r2.Vec { return r2.Scale(geom.Length(p), p) }
	return force{at(p), at(r2.Vec{X: p.X + speed*dt, Y: p.Y})}
}

// turn is the controller of layers 1 and 2. It returns the change of heading that brings
// the force's source to a bearing.
//
// The robot is taken to hold its heading, so its own input u was nothing, and all change
// in the error is from the source's approach and drift.
func (f force) turn(bearing, decay float64) float64 {
	toward := geom.Direction(bearing)
	// Eqs. 15 and 22, and 16 and 23.
	e, before := r2.Sub(r2.Scale(geom.Length(f.now), toward), f.now), r2.Sub(r2.Scale(geom.Length(f.before), toward), f.before)
	u := r2.Vec{X: motion.Law(0, e.X, before.X, decay, 1), Y: motion.Law(0, e.Y, before.Y, decay, 1)}
	// Eqs. 17 and 24 take the angle of u, which is half of the one wanted and falls as the
	// rate asks for more. This is the angle of the force that u brings about.
	wanted := r2.Add(f.now, r2.Scale(1/decay, u))
	return geom.WrapAngle(angle(f.now) - angle(wanted))
}

// weight is A of eq. 27, for an angle between the robot's velocity and the repulsive force.
// It is level at both ends.
func weight(theta float64) float64 {
	return math.Sin(math.Pi / 2 * max(0, -math.Cos(theta)) * smoothstep((theta-math.Pi/2)*8/math.Pi))
}

// blend is eq. 26, less the present heading.
func blend(a, avoid, seek float64) float64 { return a*a*avoid + (1-a)*(1-a)*seek }

func smoothstep(x float64) float64 {
	x = max(0, min(x, 1))
	return x * x * (3 - 2*x)
}

func angle(v r2.Vec) float64 { return math.Atan2(v.Y, v.X) }

// seen returns p in the frame whose x axis is the unit vector along.
func seen(p, along r2.Vec) r2.Vec { return r2.Vec{X: r2.Dot(p, along), Y: r2.Cross(along, p)} }
