package puma

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Surface is an endless elastic plane, which may be bent into a dome and rippled.
type Surface struct {
	Point, Normal r3.Vec  // the normal is of unit length, and points out of the material
	Curvature     float64 // 1/m at Point; a dome if positive, and a bowl if negative
	Ripple        float64 // m, the amplitude of rings around Point
	Wavelength    float64 // m
	Stiffness     float64 // N/m
	Friction      float64 // Coulomb's coefficient
}

// Clearance returns how far a point is above the surface, and the normal there.
func (s *Surface) Clearance(p r3.Vec) (float64, r3.Vec) {
	p = r3.Sub(p, s.Point)
	above := r3.Dot(p, s.Normal)
	across := r3.Sub(p, r3.Scale(above, s.Normal))
	r := r3.Norm(across)
	height, slope := -s.Curvature*r*r/2, -s.Curvature*r
	if s.Ripple != 0 {
		k := 2 * math.Pi / s.Wavelength
		sin, cos := math.Sincos(k * r)
		height, slope = height+s.Ripple*(cos-1), slope-s.Ripple*k*sin
	}
	normal := r3.Unit(r3.Sub(s.Normal, r3.Scale(slope/max(r, 1e-12), across)))
	return (above - height) * r3.Dot(normal, s.Normal), normal
}

// force is Hunt and Crossley's, whose damping grows with depth and so starts from zero.
func (s *Surface) force(tip, velocity r3.Vec) r3.Vec {
	const (
		damping = 2.0  // s/m
		creep   = 2e-3 // m/s below which friction is viscous
	)
	clearance, normal := s.Clearance(tip)
	if clearance >= 0 {
		return r3.Vec{}
	}
	rising := r3.Dot(velocity, normal)
	load := max(0, -clearance*s.Stiffness*(1-damping*rising))
	slip := r3.Sub(velocity, r3.Scale(rising, normal))
	return r3.Scale(load, r3.Sub(normal, r3.Scale(s.Friction/math.Hypot(r3.Norm(slip), creep), slip)))
}
