package sensing

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Outline is the points, in the base frame, where something may be: the whole arc of
// each return, at the near end of its tolerance.
type Outline []r2.Vec

// Outline appends to o the points within reach of the robot's centre, about spacing
// apart. So its size depends on the surroundings and not on the number of beams.
func (v View) Outline(o Outline, reach, spacing float64) Outline {
	last := r2.Vec{X: math.Inf(1)}
	for i := range v {
		r := &v[i]
		// Even what touches a sensor lies to one side of it.
		distance := max(r.Range-r.Tolerance, 0.01)
		if !r.Hit() || distance > reach+geom.Length(r.Origin) || r.Spread > 0 && geom.Length(r.Point())-r.Tolerance-r.Spread*geom.Length(r.Origin) > reach {
			continue
		}
		if r.Spread == 0 {
			p := r2.Add(r.Origin, r2.Scale(distance, r.Direction))
			if r2.Norm2(p) <= reach*reach && r2.Norm2(r2.Sub(p, last)) >= spacing*spacing/16 {
				o = append(o, p)
				last = p
			}
			continue
		}
		o = v.arc(o, r, distance, spacing)
	}
	return o
}

// Nearest returns the point that is nearest to a place, or that place if there is none.
func (o Outline) Nearest(to r2.Vec) r2.Vec {
	nearest, least := to, math.Inf(1)
	for _, p := range o {
		if d := r2.Norm2(r2.Sub(p, to)); d < least {
			nearest, least = p, d
		}
	}
	return nearest
}

// Free returns how far a disc at the robot's centre can go along a bearing before it
// touches a point. One that it already covers stops it only from coming nearer.
func (o Outline) Free(bearing, radius float64) float64 {
	along, free := geom.Direction(bearing), math.Inf(1)
	for _, p := range o {
		if x, y := r2.Dot(p, along), r2.Cross(along, p); x > 0 && y*y < radius*radius {
			free = min(free, x-math.Sqrt(radius*radius-y*y))
		}
	}
	return max(free, 0)
}

// FreeOnArc is like Free for a robot that drives at a speed, which may be negative, and
// a turn rate.
func (o Outline) FreeOnArc(speed, turnRate, radius float64) float64 {
	if math.Abs(turnRate) <= 1e-3*math.Abs(speed) {
		return o.Free(math.Atan2(0, speed), radius)
	}
	if speed == 0 {
		return math.Inf(1)
	}
	// Mirrored so that the robot goes forward and to the left, round (0, bend).
	bend, free := math.Abs(speed/turnRate), math.Inf(1)
	forward, left := math.Copysign(1, speed), math.Copysign(1, speed*turnRate)
	for _, p := range o {
		x, y := forward*p.X, bend-left*p.Y
		d := math.Sqrt(x*x + y*y)
		if math.Abs(d-bend) >= radius {
			continue
		}
		if r2.Norm2(p) <= radius*radius {
			if x > 0 {
				return 0
			}
			continue
		}
		angle := math.Atan2(x, y)
		if angle < 0 {
			angle += 2 * math.Pi
		}
		free = min(free, bend*(angle-math.Acos(max(-1, min(1, (d*d+bend*bend-radius*radius)/(2*d*bend))))))
	}
	return max(free, 0)
}
