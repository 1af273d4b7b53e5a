package sdf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// surface is a mesh whose triangles share their vertices.
type surface struct {
	vertices []r3.Vec
	faces    [][3]int
	// component numbers the connected component of each vertex, from 0 to components.
	component  []int
	components int
	// boundary holds the edges at which the surface is open.
	boundary [][2]int
}

// weld joins triangles at the corners that coincide. Files repeat a vertex for each of its normals.
func weld(triangles []r3.Triangle) *surface {
	const perMetre = 1e6
	s := &surface{faces: make([][3]int, len(triangles))}
	known := make(map[r3.Vec]int, len(triangles)/2)
	for i, t := range triangles {
		for j, v := range t {
			key := r3.Vec{X: math.Round(v.X * perMetre), Y: math.Round(v.Y * perMetre), Z: math.Round(v.Z * perMetre)}
			index, found := known[key]
			if !found {
				index = len(s.vertices)
				known[key] = index
				s.vertices = append(s.vertices, v)
			}
			s.faces[i][j] = index
		}
	}
	s.findComponents()
	s.findBoundary()
	return s
}

// findComponents is union-find with path halving.
func (s *surface) findComponents() {
	parent := make([]int, len(s.vertices))
	for v := range parent {
		parent[v] = v
	}
	root := func(v int) int {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	for _, face := range s.faces {
		for _, v := range face[1:] {
			a, b := root(face[0]), root(v)
			parent[max(a, b)] = min(a, b)
		}
	}
	s.component = make([]int, len(s.vertices))
	for v := range s.vertices {
		if first := root(v); first < v {
			s.component[v] = s.component[first]
		} else {
			s.component[v] = s.components
			s.components++
		}
	}
}

// findBoundary finds the edges that faces do not run along equally often in both directions.
func (s *surface) findBoundary() {
	balance := map[[2]int]int{}
	for _, face := range s.faces {
		for i, a := range face {
			b := face[(i+1)%3]
			edge := [2]int{min(a, b), max(a, b)}
			balance[edge] += b - a
			if balance[edge] == 0 {
				delete(balance, edge)
			}
		}
	}
	for edge := range balance {
		s.boundary = append(s.boundary, edge)
	}
}

// centre moves the middle of the bounding box to the origin.
func (s *surface) centre() {
	low, high := s.vertices[0], s.vertices[0]
	for _, v := range s.vertices {
		low = r3.Vec{X: min(low.X, v.X), Y: min(low.Y, v.Y), Z: min(low.Z, v.Z)}
		high = r3.Vec{X: max(high.X, v.X), Y: max(high.Y, v.Y), Z: max(high.Z, v.Z)}
	}
	for i, v := range s.vertices {
		s.vertices[i] = r3.Sub(v, r3.Scale(0.5, r3.Add(low, high)))
	}
}
