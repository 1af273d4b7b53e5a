package sdf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A slab that is this low and this wide, in metres, is the floor.
	floorTop, floorWidth = 0.06, 2.0
	// planeMargin is how far an endless plane is drawn past all else, in metres.
	planeMargin = 10
)

// fits reports whether there is room for one more obstacle, at p.
func (r *reader) fits(e *element, p r2.Vec) bool {
	if !(max(math.Abs(p.X), math.Abs(p.Y)) <= maxCoordinate) {
		r.failf(e, "the <%s> reaches (%g, %g), past the limit of ±%.0f m", e.name, p.X, p.Y, maxCoordinate)
	}
	if len(r.Walls)+len(r.Pillars) >= maxObstacles {
		r.failf(e, "with this <%s>, the world is over the limit of %d walls and pillars", e.name, maxObstacles)
	}
	return r.err == nil
}

func (r *reader) addWall(e *element, a, b r2.Vec) {
	if r.fits(e, a) && r.fits(e, b) {
		r.Walls = append(r.Walls, geom.Segment{A: a, B: b})
	}
}

func (r *reader) isFloor(e *element, top, width float64) bool {
	floor := top <= floorTop && width >= floorWidth
	if floor {
		r.warnf(e, "a <%s> that is %.3g m across and only %.3g m high is taken as floor", e.name, width, top)
	}
	return floor
}

// addSolid adds the edges of a polygon, and hatches its inside.
func (r *reader) addSolid(e *element, top float64, rings ...[]r2.Vec) {
	var edges []edge
	for _, ring := range rings {
		for i, a := range ring {
			if b := ring[(i+1)%len(ring)]; a != b || len(ring) == 1 {
				edges = append(edges, edge{geom.Segment{A: a, B: b}, 1})
			}
		}
	}
	if l := linesAlong(edges); r.isFloor(e, top, l.high-l.low) {
		return
	}
	for _, edge := range edges {
		r.addWall(e, edge.A, edge.B)
	}
	if lines, ok := r.hatchLines(e, edges, hatching); ok {
		r.hatch(e, lines, lines.scan(edges, odd))
	}
}

// plane is a <plane>. It has no end, so one that is not level waits for the world's size.
type plane struct {
	element        *element
	origin, normal r3.Vec
	size           float64
}

func (r *reader) plane(e *element, at pose) plane {
	p := plane{element: e, origin: at.origin, normal: up, size: 1}
	if c := e.child("normal"); c != nil {
		p.normal = vector(r.numbers(c, 3))
		if r3.Norm(p.normal) == 0 {
			r.failf(c, "a plane's <normal> must not be zero")
		}
	}
	if e.child("size") != nil {
		p.size = slices.Max(r.sizes(e, "size", 1, 1))
	}
	p.normal = at.rotate(r3.Unit(p.normal))
	return p
}

// addPlanes puts a wall across the world where a robot would first touch each plane.
func (r *reader) addPlanes() {
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	hold := func(p r2.Vec, pad float64) {
		low = r2.Vec{X: min(low.X, p.X-pad), Y: min(low.Y, p.Y-pad)}
		high = r2.Vec{X: max(high.X, p.X+pad), Y: max(high.Y, p.Y+pad)}
	}
	for _, wall := range r.Walls {
		hold(wall.A, 0)
	}
	for _, pillar := range r.Pillars {
		hold(pillar.Centre, pillar.Radius)
	}
	for _, p := range r.planes {
		hold(flatten(p.origin), p.size/2)
	}
	centre, half := geom.Lerp(low, high, 0.5), geom.Distance(low, high)/2+planeMargin
	for _, p := range r.planes {
		level := flatten(p.normal)
		out := max(p.normal.Z*(p.origin.Z-Low), p.normal.Z*(p.origin.Z-High)) / r2.Norm(level)
		facing := geom.Pose{X: p.origin.X, Y: p.origin.Y, Heading: geom.Bearing(r2.Vec{}, level)}
		middle := facing.Inverse().Apply(centre).Y
		r.addWall(p.element, facing.Apply(r2.Vec{X: out, Y: middle - half}), facing.Apply(r2.Vec{X: out, Y: middle + half}))
	}
}
