package sdf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// tolerance is about how far an outline may stand off a curved or tilted shape, in metres.
const tolerance = 0.001

// convex is a convex solid, known by its support function: the greatest d·x of its
// points x, in its own frame. So one way of cutting serves every shape at every tilt.
type convex struct {
	at      pose
	support func(d r3.Vec) float64
}

// extent is the support function along the world's axes, about the solid's origin.
func (c convex) extent(d r3.Vec) float64 { return c.support(c.at.inverse().rotate(d)) }

func (c convex) top() float64    { return c.at.origin.Z + c.extent(up) }
func (c convex) bottom() float64 { return c.at.origin.Z - c.extent(r3.Vec{Z: -1}) }

// inTheWay leaves out what only touches the robot's heights.
func (c convex) inTheWay() bool { return c.top() > Low+1e-6 && c.bottom() < High-1e-6 }

// reach returns how far the part between Low and High extends on a bearing. By Lagrange
// duality, each slope of the direction gives an upper bound, and the least is exact.
func (c convex) reach(bearing float64) float64 {
	back, low, high := c.at.inverse(), Low-c.at.origin.Z, High-c.at.origin.Z
	level, rise := back.rotate(r3.Vec{X: math.Cos(bearing), Y: math.Sin(bearing)}), back.rotate(up)
	bound := func(elevation float64) float64 {
		slope := math.Tan(elevation)
		return c.support(r3.Add(level, r3.Scale(slope, rise))) - min(slope*low, slope*high)
	}
	flat := bound(0)
	if min(bound(-1e-6), bound(1e-6)) >= flat {
		return flat
	}
	// A golden-section search, from the outer end a towards b.
	a, b := -math.Pi/2, math.Pi/2
	best := b + (a-b)/math.Phi
	least := bound(best)
	for range 50 {
		next := a + (b-a)/math.Phi
		if value := bound(next); value < least {
			a, best, least = best, next, value
		} else {
			a, b = next, a
		}
	}
	return min(least, flat)
}

// outline returns a polygon that holds the shadow of the part between Low and High. It
// starts as a rectangle along a bearing, and loses corners until it fits.
func (c convex) outline(bearing float64) (ring []r2.Vec) {
	var refine func(a, reachA, b, reachB float64)
	refine = func(a, reachA, b, reachB float64) {
		middle, half := (a+b)/2, (b-a)/2
		out, side := (reachA+reachB)/2/math.Cos(half), (reachB-reachA)/2/math.Sin(half)
		if reach := c.reach(middle); out-reach > tolerance/2 && half > 1e-4 {
			refine(a, reachA, middle, reach)
			refine(middle, reach, b, reachB)
			return
		}
		corner := geom.Pose{X: c.at.origin.X, Y: c.at.origin.Y, Heading: middle}.Apply(r2.Vec{X: out, Y: side})
		if len(ring) == 0 || geom.Distance(corner, ring[len(ring)-1]) > 1e-6 {
			ring = append(ring, corner)
		}
	}
	for i := range 4 {
		a := bearing + float64(i)*math.Pi/2
		refine(a, c.reach(a), a+math.Pi/2, c.reach(a+math.Pi/2))
	}
	return ring
}

func flatten(v r3.Vec) r2.Vec { return r2.Vec{X: v.X, Y: v.Y} }
