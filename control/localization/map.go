package localization

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Map tells what a beam should find. It never changes, so filters may share one.
type Map struct {
	faces []face
	boxes []box   // a hierarchy: the root first, and a first child right after its parent
	rough float64 // m: standard deviation of a surface's place, for the size of the cells
}

// face is a piece of wall or, if it has a radius, a pillar at A.
type face struct {
	geom.Segment
	radius   float64
	trend    *trend // nil unless it is the border of cells
	frontier bool   // unknown space lies behind it, so a beam may well go on
}

type box struct {
	centre           r2.Vec
	radius           float64 // of a disc that covers its faces
	from, to, second int32   // its faces, and its second child if it has any
}

// NewMap prepares a valid world.
func NewMap(w *world.World) *Map {
	m := new(Map)
	for _, s := range w.Walls {
		m.faces = append(m.faces, face{Segment: s})
	}
	for _, p := range w.Pillars {
		m.faces = append(m.faces, face{Segment: geom.Segment{A: p.Centre, B: p.Centre}, radius: p.Radius})
	}
	if w.Grid != nil {
		m.faces, m.rough = appendBorders(m.faces, w.Grid), min(w.Grid.Resolution, coarsest)/math.Sqrt(12)
	}
	if len(m.faces) > 0 {
		m.split(0, len(m.faces))
	}
	return m
}

// split adds the box of some faces, and those of its halves.
func (m *Map) split(from, to int) {
	faces, at := m.faces[from:to], len(m.boxes)
	low, high := faces[0].A, faces[0].A
	for i := range faces {
		b := faces[i].Bounds(faces[i].radius)
		low, high = r2.Vec{X: min(low.X, b.Min.X), Y: min(low.Y, b.Min.Y)}, r2.Vec{X: max(high.X, b.Max.X), Y: max(high.Y, b.Max.Y)}
	}
	m.boxes = append(m.boxes, box{centre: geom.Lerp(low, high, 0.5), radius: geom.Distance(low, high)/2 + 1e-6, from: int32(from), to: int32(to)})
	if len(faces) <= 4 {
		return
	}
	axis := r2.Vec{X: 1}
	if high.Y-low.Y > high.X-low.X {
		axis = r2.Vec{Y: 1}
	}
	middle, half := r2.Dot(r2.Add(low, high), axis), 0
	for i := range faces {
		if r2.Dot(r2.Add(faces[i].A, faces[i].B), axis) < middle {
			faces[i], faces[half] = faces[half], faces[i]
			half++
		}
	}
	if half == 0 || half == len(faces) {
		half = len(faces) / 2
	}
	m.split(from, from+half)
	m.boxes[at].second = int32(len(m.boxes))
	m.split(from+half, to)
}

// beam is a search for the nearest surface in a cone, which may be a ray.
type beam struct {
	origin, axis, left, right r2.Vec // all but the first are of unit length

	distance float64 // to what it has found, or as far as it looks
	face     *face   // nil if it has found nothing
	toward   r2.Vec  // of unit length
	inside   bool    // that is not along an edge of the cone
}

// cast returns what a cone finds within reach. Half is the direction of half its width.
func (m *Map) cast(origin, axis, half r2.Vec, reach float64) beam {
	b := beam{origin: origin, axis: axis, left: turned(axis, half), right: turned(axis, r2.Vec{X: half.X, Y: -half.Y}), distance: reach}
	if len(m.boxes) > 0 {
		m.search(0, &b)
	}
	return b
}

func (m *Map) search(at int32, b *beam) {
	n := &m.boxes[at]
	to, far := r2.Sub(n.centre, b.origin), b.distance+n.radius
	switch {
	case r2.Norm2(to) > far*far || r2.Cross(b.left, to) > n.radius || r2.Cross(to, b.right) > n.radius || r2.Dot(b.axis, to) < -n.radius:
	case n.second == 0:
		for i := n.from; i < n.to; i++ {
			b.meet(&m.faces[i])
		}
	case r2.Dot(r2.Sub(m.boxes[n.second].centre, m.boxes[at+1].centre), b.axis) > 0:
		m.search(at+1, b)
		m.search(n.second, b)
	default:
		m.search(n.second, b)
		m.search(at+1, b)
	}
}

// meet tries a face. It is convex, so either its nearest point is in the cone, or the
// nearest that is lies on an edge of the cone.
func (b *beam) meet(f *face) {
	if b.left != b.right {
		to := r2.Sub(f.Nearest(b.origin), b.origin)
		away := math.Sqrt(r2.Norm2(to))
		if away-f.radius >= b.distance {
			return
		}
		if r2.Cross(b.left, to) <= 0 && r2.Cross(to, b.right) <= 0 && away > f.radius {
			b.distance, b.face, b.toward, b.inside = away-f.radius, f, r2.Scale(1/away, to), true
			return
		}
		b.shoot(f, b.right)
	}
	b.shoot(f, b.left)
}

// shoot tries a face along one ray.
func (b *beam) shoot(f *face, ray r2.Vec) {
	to, along := r2.Sub(f.A, b.origin), r2.Sub(f.B, f.A)
	distance := math.Inf(1)
	if aside := r2.Cross(to, ray); math.Abs(aside) < f.radius {
		distance = r2.Dot(to, ray) - math.Sqrt(f.radius*f.radius-aside*aside)
	} else if slant := r2.Cross(ray, along); slant != 0 && math.Abs(aside/slant-0.5) <= 0.5+1e-9 {
		distance = r2.Cross(to, along) / slant
	}
	if distance > 0 && distance < b.distance {
		b.distance, b.face, b.toward, b.inside = distance, f, ray, false
	}
}

// surface returns the normal of what the beam has found, pointing away from the sensor,
// and by what angle that may be wrong.
func (b *beam) surface() (normal r2.Vec, tilt float64) {
	f, point := b.face, r2.Add(b.origin, r2.Scale(b.distance, b.toward))
	switch {
	case f.trend != nil && b.inside && f.trend.endsNear(point):
		return b.toward, max(f.trend.tilt, cornerTilt)
	case f.trend != nil:
		normal, tilt = f.trend.normal, f.trend.tilt
	case b.inside:
		return b.toward, 0
	case f.radius > 0:
		normal = r2.Unit(r2.Sub(f.A, point))
	default:
		normal = r2.Unit(r2.Vec{X: f.A.Y - f.B.Y, Y: f.B.X - f.A.X})
	}
	return r2.Scale(math.Copysign(1, r2.Dot(normal, b.toward)), normal), tilt
}

// turned returns v turned by the angle of the unit vector by.
func turned(v, by r2.Vec) r2.Vec { return r2.Vec{X: v.X*by.X - v.Y*by.Y, Y: v.X*by.Y + v.Y*by.X} }
