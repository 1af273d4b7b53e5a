package sdf

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/world/internal/mesh"
)

// addMesh adds the shadow of a <mesh>.
func (r *reader) addMesh(e *element, at pose, scale r3.Vec) {
	s := r.surfaceOf(e)
	if s == nil {
		return
	}
	scale = r.meshScale(e, scale)
	points := make([]r3.Vec, len(s.vertices))
	for i, v := range s.vertices {
		points[i] = at.apply(times(scale, v))
		if !r.fits(e, flatten(points[i])) {
			return
		}
	}
	if e.attribute("optimization") == "convex_hull" {
		r.addHull(e, at.origin, points)
		return
	}
	r.addShadow(e, r.cast(e, s, points, scale.X*scale.Y*scale.Z < 0))
}

// meshScale returns the scale of a <mesh> in a model that has one of its own.
func (r *reader) meshScale(e *element, outer r3.Vec) r3.Vec {
	if c := e.child("scale"); c != nil && c.text != "" {
		return times(outer, vector(r.numbers(c, 3)))
	}
	return outer
}

// addHull adds the convex hull of points, which Gazebo collides with in place of their mesh.
func (r *reader) addHull(e *element, origin r3.Vec, points []r3.Vec) {
	hull := convex{pose{origin, identity.turn}, func(d r3.Vec) float64 {
		// A dot product costs far less than other steps.
		if !r.spend(e, 1+len(points)/100) {
			return 0
		}
		most := math.Inf(-1)
		for _, p := range points {
			most = max(most, r3.Dot(r3.Sub(p, origin), d))
		}
		return most
	}}
	if hull.inTheWay() {
		r.addSolid(e, hull.top(), hull.outline(0))
	}
}

// selection is the part of a mesh file that a <mesh> asks for.
type selection struct {
	file, submesh string
	centred       bool
}

// surfaceOf returns the surface that a <mesh> names, or fails.
func (r *reader) surfaceOf(e *element) *surface {
	if s := r.resolved[e]; s != nil {
		return s
	}
	address, submesh := cmp.Or(e.value("uri"), e.value("filename")), e.child("submesh")
	file, err := r.find(e.file, address)
	key := selection{file, submesh.value("name"), isTrue(submesh.value("center"))}
	if err == nil && r.surfaces[key] == nil {
		r.surfaces[key], err = r.loadSurface(key)
		r.spend(e, len(r.meshes[file]))
	}
	if err != nil {
		r.unreadable(e, "the mesh "+quote(address), err)
	}
	r.resolved[e] = r.surfaces[key]
	return r.resolved[e]
}

func (r *reader) loadSurface(key selection) (*surface, error) {
	if r.meshes[key.file] == nil {
		parts, err := mesh.Read(r.fsys, key.file)
		if err != nil {
			return nil, err
		}
		r.meshes[key.file] = parts
		for _, part := range parts {
			r.loaded += len(part.Triangles)
		}
	}
	if r.loaded > maxTriangles {
		return nil, fmt.Errorf("the world's mesh files are over the limit of %d triangles in all", maxTriangles)
	}
	var triangles []r3.Triangle
	var names []string
	for _, part := range r.meshes[key.file] {
		names = append(names, part.Name)
		if key.submesh == "" || key.submesh == part.Name {
			triangles = append(triangles, part.Triangles...)
		}
	}
	if len(triangles) == 0 {
		hint := ""
		if near, ok := suggest.Nearest(key.submesh, slices.Compact(names)); ok {
			hint = "; did you mean " + textfile.Quote(near) + "?"
		}
		return nil, fmt.Errorf("%s has no submesh %s%s", key.file, textfile.Quote(key.submesh), hint)
	}
	s := weld(triangles)
	if key.centred && key.submesh != "" {
		s.centre()
	}
	return s, nil
}
