package sdf

import (
	"errors"
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// faces are triangles in the world's frame, anticlockwise from outside.
type faces = iter.Seq[r3.Triangle]

var (
	unitCube     = prism(4, math.Sqrt2/2)
	unitCylinder = prism(16, 1)
)

// prism returns a regular one round the z axis, 1 m long, with its corners at a radius.
func prism(sides int, radius float64) *surface {
	var triangles []r3.Triangle
	corner := func(i int, z float64) r3.Vec {
		p := r2.Scale(radius, geom.Direction(math.Pi*float64(2*i+1)/float64(sides)))
		return r3.Vec{X: p.X, Y: p.Y, Z: z}
	}
	for i := range sides {
		a, b, c, d := corner(i, -0.5), corner(i+1, -0.5), corner(i+1, 0.5), corner(i, 0.5)
		triangles = append(triangles, r3.Triangle{a, b, c}, r3.Triangle{a, c, d}, r3.Triangle{{Z: 0.5}, d, c}, r3.Triangle{{Z: -0.5}, b, a})
	}
	return weld(triangles)
}

// facesOf returns those of a box, a cylinder or a mesh, of which floors are made, or nil.
func (r *reader) facesOf(c collision) faces {
	geometry := c.child("geometry")
	if geometry == nil || len(geometry.children) == 0 {
		return nil
	}
	switch e := geometry.children[0]; e.name {
	case "box":
		return unitCube.placed(c.at, times(c.scale, vector(r.sizes(e, "size", 1, 1, 1))))
	case "cylinder":
		radius := r.sizes(e, "radius", 1)[0]
		return unitCylinder.placed(c.at, times(c.scale, r3.Vec{X: radius, Y: radius, Z: r.sizes(e, "length", 1)[0]}))
	case "mesh":
		s := r.surfaceOf(e)
		if s == nil {
			return nil
		}
		r.triangles += len(s.faces)
		if r.triangles > maxTriangles {
			r.failf(e, "with this <mesh>, the world is over the limit of %d triangles", maxTriangles)
		}
		return s.placed(c.at, r.meshScale(e, c.scale))
	case "heightmap", "image":
		r.unreadable(e, "the "+e.name+" "+quote(e.value("uri")), errors.New("robots drive on a level floor; give what stands on it as shapes or meshes"))
	}
	return nil
}

func (s *surface) placed(at pose, scale r3.Vec) faces {
	points := make([]r3.Vec, len(s.vertices))
	for i, v := range s.vertices {
		points[i] = at.apply(times(scale, v))
	}
	return func(yield func(r3.Triangle) bool) {
		for _, face := range s.faces {
			if scale.X*scale.Y*scale.Z < 0 {
				face[0], face[1] = face[1], face[0]
			}
			if !yield(r3.Triangle{points[face[0]], points[face[1]], points[face[2]]}) {
				return
			}
		}
	}
}
