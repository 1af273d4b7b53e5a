package sdf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func (r *reader) addCollision(collision *element, at pose, scale r3.Vec) {
	geometry := collision.child("geometry")
	if geometry == nil || len(geometry.children) == 0 {
		r.warnf(collision, "the collision %s has no shape", textfile.Quote(collision.attribute("name")))
		return
	}
	e, solid := geometry.children[0], convex{at: at}
	var half r3.Vec // of the box around the shape
	switch e.name {
	case "box":
		half = r3.Scale(0.5, times(scale, vector(r.sizes(e, "size", 1, 1, 1))))
		solid.support = func(d r3.Vec) float64 { return half.X*math.Abs(d.X) + half.Y*math.Abs(d.Y) + half.Z*math.Abs(d.Z) }
	case "sphere":
		half = r3.Scale(r.sizes(e, "radius", 1)[0]*max(scale.X, scale.Y, scale.Z), unscaled)
		solid.at.turn = identity.turn
		solid.support = func(d r3.Vec) float64 { return half.X * r3.Norm(d) }
	case "ellipsoid":
		half = times(scale, vector(r.sizes(e, "radii", 1, 1, 1)))
		solid.support = func(d r3.Vec) float64 { return r3.Norm(times(half, d)) }
	case "cylinder", "capsule", "cone":
		radius := 1.0
		if e.name == "capsule" {
			radius = 0.5
		}
		radius = r.sizes(e, "radius", radius)[0] * max(scale.X, scale.Y)
		half = r3.Vec{X: radius, Y: radius, Z: r.sizes(e, "length", 1)[0] * scale.Z / 2}
		solid.support = axial(e.name, radius, half.Z)
	case "polyline":
		r.addPolylines(geometry, at, scale)
		return
	case "plane":
		if p := r.plane(e, at); r2.Norm(flatten(p.normal)) > 0.01 {
			r.planes = append(r.planes, p)
		}
		return
	case "empty":
		return
	case "mesh":
		r.addMesh(e, at, scale)
		return
	default:
		r.failf(e, "<%s> is not a shape of SDF", e.name)
		return
	}
	if !solid.inTheWay() {
		return
	}
	axes := []r2.Vec{flatten(solid.at.rotate(r3.Vec{X: half.X})), flatten(solid.at.rotate(r3.Vec{Y: half.Y})), flatten(solid.at.rotate(r3.Vec{Z: half.Z}))}
	// A model that physics has settled is never quite upright.
	lean := r2.Norm(flatten(solid.at.rotate(up))) * max(half.X, half.Z)
	if e.name != "box" && half.X == half.Y && lean < tolerance/2 {
		pillar := geom.Disc{Centre: flatten(at.origin), Radius: solid.reach(0) + 2*lean}
		if !r.isFloor(e, solid.top(), 2*pillar.Radius) && r.fits(e, pillar.Centre) {
			r.Pillars = append(r.Pillars, pillar)
		}
		return
	}
	longest := slices.MaxFunc(axes, func(a, b r2.Vec) int { return cmp.Compare(r2.Norm2(a), r2.Norm2(b)) })
	r.addSolid(e, solid.top(), solid.outline(geom.Bearing(r2.Vec{}, longest)))
}

// axial returns the support function of a shape that is round about its z axis.
func axial(shape string, radius, half float64) func(r3.Vec) float64 {
	switch shape {
	case "capsule":
		return func(d r3.Vec) float64 { return radius*r3.Norm(d) + half*math.Abs(d.Z) }
	case "cone":
		return func(d r3.Vec) float64 { return max(half*d.Z, radius*math.Hypot(d.X, d.Y)-half*d.Z) }
	}
	return func(d r3.Vec) float64 { return radius*math.Hypot(d.X, d.Y) + half*math.Abs(d.Z) }
}

// addPolylines adds a prism. One polyline inside another is a hole in it.
func (r *reader) addPolylines(geometry *element, at pose, scale r3.Vec) {
	lines := geometry.all("polyline")
	height := r.sizes(lines[0], "height", 1)[0] * scale.Z
	var points []r3.Vec
	rings := make([][]r2.Vec, len(lines))
	for i, line := range lines {
		for _, point := range line.all("point") {
			v := r.numbers(point, 2)
			p := r3.Vec{X: v[0] * scale.X, Y: v[1] * scale.Y}
			points, rings[i] = append(points, p), append(rings[i], flatten(at.apply(p)))
			if len(points) > maxPoints {
				r.failf(point, "a collision's polylines are over the limit of %d points", maxPoints)
			}
			if !r.count(point) {
				return
			}
		}
		if len(rings[i]) < 2 {
			r.failf(line, "a <polyline> needs at least 2 points")
			return
		}
	}
	hull := convex{at, func(d r3.Vec) float64 {
		most := math.Inf(-1)
		for _, p := range points {
			most = max(most, r3.Dot(p, d))
		}
		return most + max(0, height*d.Z)
	}}
	if !hull.inTheWay() {
		return
	}
	if r2.Norm(flatten(at.rotate(up)))*max(height, High) > 5*tolerance {
		r.warnf(lines[0], "a tilted <polyline> is taken as its convex hull, which closes any opening in it")
		rings = [][]r2.Vec{hull.outline(0)}
	}
	r.addSolid(lines[0], hull.top(), rings...)
}
