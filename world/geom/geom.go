// Package geom is plane geometry in ROS conventions: metres, radians, and
// angles that grow counter-clockwise.
package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Pose is a position and a heading. It doubles as the rigid transform from the
// frame that it places to the frame that it is given in.
type Pose struct {
	X, Y, Heading float64
}

// Point returns the position of p.
func (p Pose) Point() r2.Vec { return r2.Vec{X: p.X, Y: p.Y} }

// Apply takes v from p's own frame to the frame that p is given in.
func (p Pose) Apply(v r2.Vec) r2.Vec {
	sin, cos := math.Sincos(p.Heading)
	return r2.Vec{X: p.X + cos*v.X - sin*v.Y, Y: p.Y + sin*v.X + cos*v.Y}
}

// Compose takes q from p's own frame to the frame that p is given in.
func (p Pose) Compose(q Pose) Pose {
	v := p.Apply(q.Point())
	return Pose{X: v.X, Y: v.Y, Heading: WrapAngle(p.Heading + q.Heading)}
}

// Inverse returns the transform that undoes p.
func (p Pose) Inverse() Pose {
	sin, cos := math.Sincos(p.Heading)
	return Pose{X: -cos*p.X - sin*p.Y, Y: sin*p.X - cos*p.Y, Heading: WrapAngle(-p.Heading)}
}

// Twist is the velocity of a unicycle.
type Twist struct {
	Speed    float64 // m/s, forward
	TurnRate float64 // rad/s, to the left
}

// WrapAngle returns the angle in (−π, π] that equals a.
func WrapAngle(a float64) float64 {
	if a > -math.Pi && a <= math.Pi {
		return a
	}
	a = math.Remainder(a, 2*math.Pi)
	if a == -math.Pi {
		return math.Pi
	}
	return a
}

// Distance returns the distance between two points.
func Distance(a, b r2.Vec) float64 {
	// math.Hypot guards against an overflow that no floor is large enough for,
	// at several times the cost.
	return math.Sqrt(r2.Norm2(r2.Sub(a, b)))
}

// Bearing returns the direction from a to b.
func Bearing(a, b r2.Vec) float64 { return math.Atan2(b.Y-a.Y, b.X-a.X) }

// Lerp returns the point a share t of the way from a to b.
func Lerp(a, b r2.Vec, t float64) r2.Vec { return r2.Add(a, r2.Scale(t, r2.Sub(b, a))) }

// Direction returns the unit vector at an angle from the x axis.
func Direction(angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: cos, Y: sin}
}

// Turned returns v, rotated by the angle of the unit vector by.
func Turned(v, by r2.Vec) r2.Vec { return r2.Vec{X: v.X*by.X - v.Y*by.Y, Y: v.X*by.Y + v.Y*by.X} }

// Length is r2.Norm without its guard against overflow, which is slow.
func Length(v r2.Vec) float64 { return math.Sqrt(r2.Norm2(v)) }

// Clamp returns x, held to within limit of zero.
func Clamp(x, limit float64) float64 { return max(-limit, min(x, limit)) }
