package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// tree finds faces by where they are. The zero value has none.
type tree struct {
	faces []face
	boxes []box // a hierarchy: the root first, and a first child right after its parent
}

// face is a piece of wall or, if it has a radius, a pillar at A.
type face struct {
	geom.Segment
	radius   float64
	trend    *trend  // nil unless it is the border of cells
	frontier bool    // unknown space lies behind it, so a beam may well go on
	speck    bool    // it is part of something as small as a chair's leg, which beams often miss
	drawn    float64 // for a face of a sketch, how far the robot had driven
	fleeting bool    // it is sketched from something that may move, and lasts until the next keyframe
}

type box struct {
	centre           r2.Vec
	radius           float64 // of a disc that covers its faces
	from, to, second int32   // its faces, and its second child if it has any
}

// plant makes it the tree of some faces, whose order it changes.
func (t *tree) plant(faces []face) {
	t.faces, t.boxes = faces, t.boxes[:0]
	if len(faces) > 0 {
		t.split(0, len(faces))
	}
}

// split adds the box of some faces, and those of its halves.
func (t *tree) split(from, to int) {
	faces, at := t.faces[from:to], len(t.boxes)
	low, high := faces[0].A, faces[0].A
	for i := range faces {
		b := faces[i].Bounds(faces[i].radius)
		low, high = r2.Vec{X: min(low.X, b.Min.X), Y: min(low.Y, b.Min.Y)}, r2.Vec{X: max(high.X, b.Max.X), Y: max(high.Y, b.Max.Y)}
	}
	t.boxes = append(t.boxes, box{centre: geom.Lerp(low, high, 0.5), radius: geom.Distance(low, high)/2 + 1e-6, from: int32(from), to: int32(to)})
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
	t.split(from, from+half)
	t.boxes[at].second = int32(len(t.boxes))
	t.split(from+half, to)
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
func (t *tree) cast(origin, axis, half r2.Vec, reach float64) beam {
	b := beam{origin: origin, axis: axis, left: turned(axis, half), right: turned(axis, r2.Vec{X: half.X, Y: -half.Y}), distance: reach}
	if len(t.boxes) > 0 {
		t.search(0, &b)
	}
	return b
}

func (t *tree) search(at int32, b *beam) {
	n := &t.boxes[at]
	to, far := r2.Sub(n.centre, b.origin), b.distance+n.radius
	switch {
	case r2.Norm2(to) > far*far || r2.Cross(b.left, to) > n.radius || r2.Cross(to, b.right) > n.radius || r2.Dot(b.axis, to) < -n.radius:
	case n.second == 0:
		for i := n.from; i < n.to; i++ {
			b.meet(&t.faces[i])
		}
	case r2.Dot(r2.Sub(t.boxes[n.second].centre, t.boxes[at+1].centre), b.axis) > 0:
		t.search(at+1, b)
		t.search(n.second, b)
	default:
		t.search(n.second, b)
		t.search(at+1, b)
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

// probe is a search for the face nearest to a point, among those with a trend that face one way.
type probe struct {
	point    r2.Vec
	normal   r2.Vec  // of unit length, pointing into the surface that is looked for
	least    float64 // the cosine of the most by which a face's normal may differ
	fleeting bool    // such faces count too

	distance float64 // to what it has found, or as far as it looks
	face     *face   // nil if it has found nothing
	nearest  r2.Vec
}

// near narrows a probe down to the nearest of its faces, and reports whether it had a nearer one.
func (t *tree) near(p *probe) bool {
	before := p.face
	if len(t.boxes) > 0 {
		t.descend(0, p)
	}
	return p.face != before
}

func (t *tree) descend(at int32, p *probe) {
	n := &t.boxes[at]
	away := func(box int32) float64 { return r2.Norm2(r2.Sub(t.boxes[box].centre, p.point)) }
	switch far := p.distance + n.radius; {
	case away(at) > far*far:
	case n.second == 0:
		for i := n.from; i < n.to; i++ {
			p.meet(&t.faces[i])
		}
	case away(at+1) < away(n.second):
		t.descend(at+1, p)
		t.descend(n.second, p)
	default:
		t.descend(n.second, p)
		t.descend(at+1, p)
	}
}

func (p *probe) meet(f *face) {
	if f.trend == nil || f.fleeting && !p.fleeting || -r2.Dot(f.trend.normal, p.normal) < p.least {
		return
	}
	nearest := f.Nearest(p.point)
	if square := r2.Norm2(r2.Sub(nearest, p.point)); square < p.distance*p.distance {
		p.distance, p.face, p.nearest = math.Sqrt(square), f, nearest
	}
}
