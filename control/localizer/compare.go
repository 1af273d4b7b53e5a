package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// catchment is how far from the end of a ray its surface is looked for, in metres.
const catchment = 0.3

// comparison sets an echo against the surface that it is most likely from. Lengths are
// along that surface's normal.
type comparison struct {
	usable   bool
	h        gradient
	miss     float64 // m by which it lies behind the surface, from the prior's mean
	aside    float64 // m by which it lies past the surface's end
	variance float64
	noise    float64 // the sensor's part of that
	blank    bool    // it ends where the map has nothing to say
	facing   float64 // the cosine of the incidence, or 0 if there is no surface
	open     bool    // a beam may well go on past the surface
	frontier bool    // the surface is the edge of unknown space
	sketched bool
}

// surface is where an echo should have come from, in the map frame.
type surface struct {
	*face                 // nil if there is none
	point, normal r2.Vec  // the second points away from the sensor
	tilt          float64 // rad, by which that may be wrong
	facing        float64
	miss, aside   float64
	open          bool
	sketched      bool
}

func (s *surface) distance() float64 {
	if s.face == nil {
		return math.Inf(1)
	}
	return math.Sqrt(s.miss*s.miss + s.aside*s.aside)
}

// viewpoint is a state from which echoes are compared with the map.
type viewpoint struct {
	at, ahead           r2.Vec
	anchor, anchorAhead r2.Vec
	depth               float64
}

func viewpointOf(v *vector) viewpoint {
	return viewpoint{
		at: r2.Vec{X: v[east], Y: v[north]}, ahead: geom.Direction(v[heading]), depth: v[depth],
		anchor: v.anchor().Point(), anchorAhead: geom.Direction(v[anchorHeading]),
	}
}

func (v *viewpoint) place(p r2.Vec) r2.Vec { return r2.Add(v.at, turned(p, v.ahead)) }

// drawn returns the variance of a surface's place that is known beforehand.
func (m *matcher) drawn() float64 { return m.mapError*m.mapError + m.floor.rough*m.floor.rough }

// compare finds each echo's surface from a state near the prior's mean.
func (m *matcher) compare(prior *belief, from *vector, weakest r2.Vec) {
	v := viewpointOf(from)
	offset := *from
	for i := range offset {
		offset[i] -= prior.mean[i]
	}
	mapped := max(m.drawn(), m.traits.misfit.mean)
	for i := range m.echoes {
		e := &m.echoes[i]
		e.comparison, e.weight, e.precision = comparison{}, 0, 0
		s := m.surfaceOf(e, &v)
		unmapped := s.sketched || s.distance() > catchment
		e.blank = unmapped && e.Spread == 0 && m.floor.blank(v.place(e.Point()), turned(e.normal, v.ahead))
		if s.face == nil {
			continue
		}
		e.facing, e.aside, e.open, e.frontier, e.sketched = s.facing, s.aside, s.open, s.frontier, s.sketched
		e.usable = e.facing >= grazing
		normal := s.normal
		// A wall that may be parallel to the direction least known tells nothing of it.
		if share := r2.Dot(normal, weakest); math.Abs(share) < 2*s.tilt {
			normal = r2.Sub(normal, r2.Scale(share, weakest))
		}
		e.h = gradient{-normal.X, -normal.Y, -r2.Cross(r2.Sub(s.point, v.at), s.normal)}
		if s.sketched {
			e.h[anchorEast], e.h[anchorNorth] = normal.X, normal.Y
			e.h[anchorHeading] = r2.Cross(r2.Sub(v.at, v.anchor), normal) - e.h[heading]
			e.variance = sketchError * sketchError
		} else {
			e.h[depth], e.variance = 1, mapped
		}
		e.miss = s.miss + e.h.dot(&offset)
		noise, swing := e.Tolerance/2*e.facing, (aimDoubt+edgeDoubt*e.Spread)*e.Range
		e.noise = noise*noise + swing*swing*(1-e.facing*e.facing) + 1e-6
		e.variance += e.noise
	}
}

// surfaceOf returns the first surface in a cone. A ray may have slipped past a chair's leg
// or through glass, so its surface is the one nearest to its end, as in a likelihood field.
func (m *matcher) surfaceOf(e *echo, v *viewpoint) surface {
	if e.Spread > 0 {
		return m.floor.outline.first(e, v)
	}
	solid := &m.floor.walls
	if m.traits.frontiersEcho() {
		solid = &m.floor.outline
	}
	first := solid.first(e, v)
	if m.floor.grid == nil {
		return first
	}
	s := m.floor.nearest(e, v)
	// That search knows only occupied cells, and not walls, pillars or frontiers.
	missed := first.face != nil && (first.trend == nil || first.frontier)
	if first.distance() < min(s.distance(), catchment) && (missed || s.face == nil) {
		return first
	}
	if s.face == nil {
		s = m.sketch.nearest(e, v)
	}
	if s.face == nil {
		return first
	}
	s.open = first.face == nil || first.open || first.miss <= 0
	return s
}

// first casts an echo's beam.
func (t *tree) first(e *echo, v *viewpoint) surface {
	b := t.cast(v.place(e.Origin), turned(e.Direction, v.ahead), e.half, e.Range+1)
	if b.face == nil {
		return surface{}
	}
	normal, tilt := b.surface()
	if b.inside && r2.Cross(b.left, normal) <= 0 && r2.Cross(normal, b.right) <= 0 {
		b.toward = normal // and not toward whichever step of a staircase is nearest
	}
	facing := r2.Dot(normal, b.toward)
	return surface{
		face: b.face, point: r2.Add(b.origin, r2.Scale(b.distance, b.toward)), normal: normal, tilt: tilt,
		facing: facing, miss: (e.Range-b.distance)*facing - v.depth, open: b.face.frontier || b.face.speck,
	}
}

// probe returns a search round a point for the surface of an echo, whose patch is turned by an angle.
func (p *patch) probe(point, by r2.Vec) probe {
	least := 0.0
	if p.flat {
		least = 0.5
	}
	return probe{point: point, normal: turned(p.normal, by), least: least, distance: catchment}
}

// nearest returns the border of cells that is nearest to the end of a ray.
func (m *Map) nearest(e *echo, v *viewpoint) surface {
	p := e.probe(v.place(r2.Sub(e.Point(), r2.Scale(v.depth, e.normal))), v.ahead)
	if !m.walls.near(&p) {
		return surface{}
	}
	s := p.surface(e, turned(e.Direction, v.ahead))
	s.miss += v.depth * (r2.Dot(p.normal, s.normal) - 1)
	return s
}

// surface describes what a probe has found for a ray, by the better of the two normals.
func (p *probe) surface(e *echo, ray r2.Vec) surface {
	s := surface{face: p.face, point: p.point, normal: p.normal, tilt: e.tilt}
	if t := p.face.trend; t.tilt < e.tilt {
		s.normal, s.tilt = r2.Scale(-1, t.normal), t.tilt
	}
	off := r2.Sub(p.point, p.nearest)
	if s.tilt >= mostTilt && p.distance > 0.005 {
		// Clutter has no normal, so it is matched point to point.
		s.normal = r2.Scale(math.Copysign(1/p.distance, r2.Dot(off, ray)), off)
		s.facing, s.miss = 1, r2.Dot(off, s.normal)
		return s
	}
	s.facing = max(r2.Dot(s.normal, ray), grazing)
	s.miss, s.aside = r2.Dot(off, s.normal), math.Abs(r2.Cross(off, s.normal))
	return s
}
