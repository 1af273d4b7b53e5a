package localizer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	sketchError = 0.015 // m, of a sketched surface's place
	stroke      = 0.1   // m: the length of a sketched face
	sketchLasts = 20    // m of driving, for a face that is not seen again
	mostStrokes = 4000
	// The sketch is added to after this much motion.
	keyframe     = 0.5 // m
	keyframeTurn = 0.4 // rad
	// steadyFit is the share of the last scan's fit that one must have to be sketched.
	steadyFit = 0.6
)

// sketch is what a lidar has lately seen where the map is blank, in the frame of the
// belief's anchor. Matching it is lidar odometry: it ties the pose to the anchor, and so
// slows the growth of the covariance but never undoes it. Nothing is sketched in space
// that the map has as free, where it would be people and other robots.
type sketch struct {
	tree
	driven   float64 // m
	fleeting bool    // such faces count
}

func (s *sketch) erase() { s.plant(s.faces[:0]) }

func mirrored(v r2.Vec) r2.Vec { return r2.Vec{X: v.X, Y: -v.Y} }

// nearest returns the sketched surface that is nearest to the end of a ray.
func (s *sketch) nearest(e *echo, v *viewpoint) surface {
	back := mirrored(v.anchorAhead)
	end, by := v.place(e.Point()), turned(v.ahead, back)
	p := e.probe(turned(r2.Sub(end, v.anchor), back), by)
	p.fleeting = s.fleeting
	if !s.near(&p) {
		return surface{}
	}
	found := p.surface(e, turned(e.Direction, by))
	found.point, found.normal = end, turned(found.normal, v.anchorAhead)
	found.sketched = true
	return found
}

// sinceAnchor returns how far the pose is from the anchor, and how far it is turned.
func (b *belief) sinceAnchor() (way, turn float64) {
	pose, anchor := b.pose(), b.mean.anchor()
	return geom.Distance(pose.Point(), anchor.Point()), math.Abs(geom.WrapAngle(pose.Heading - anchor.Heading))
}

// heed decides whether fleeting faces count at the next correction. They do where nothing
// that keeps pace with the robot can pass for standing: after a turn on the spot, and after
// a step so long that the thing has left its face behind.
func (s *sketch) heed(b *belief) {
	way, turn := b.sinceAnchor()
	s.fleeting = way >= widestMover || way < stroke && turn >= keyframeTurn
}

// draw moves the anchor to the robot and adds a view to the sketch, if that is due.
func (f *Filter) draw(view sensing.View) {
	s := &f.sketch
	way, turn := f.belief.sinceAnchor()
	due := way >= keyframe || turn >= keyframeTurn
	if len(s.faces) == 0 {
		due = slices.ContainsFunc(f.echoes, func(e echo) bool { return e.blank })
	}
	if due {
		s.shift(f.belief.pose().Inverse().Compose(f.belief.mean.anchor()))
		f.belief.dropAnchor()
		f.trace(view)
	}
}

// shift puts the sketch in a frame in which the old one has a pose, and drops what is old.
func (s *sketch) shift(step geom.Pose) {
	faces := slices.DeleteFunc(s.faces, func(old face) bool { return old.fleeting || s.driven-old.drawn > sketchLasts })
	by := geom.Direction(step.Heading)
	for i := range faces {
		old := &faces[i]
		old.A, old.B = r2.Add(step.Point(), turned(old.A, by)), r2.Add(step.Point(), turned(old.B, by))
		old.trend.normal = turned(old.trend.normal, by)
	}
	s.plant(faces)
}

// trace adds the echoes of a view that neither the map nor the sketch has. The anchor must be at the robot.
func (f *Filter) trace(view sensing.View) {
	s, v := &f.sketch, viewpointOf(&f.belief.mean)
	noise := scanNoise(view)
	lines := linesOf(view, noise)
	kinds := sortEchoes(view, lines)
	var fresh []face
	var last r2.Vec
	for i := range view {
		r := &view[i]
		end := r.Point()
		if !counts(r) || r.Spread > 0 || kinds[i] == sliding || r2.Norm2(r2.Sub(end, last)) < stroke*stroke/4 || len(s.faces)+len(fresh) == mostStrokes {
			continue
		}
		last = end
		e, length := echoAt(view, i, noise), stroke
		switch wall := &lines[i]; {
		case wall.flat:
			// Strokes join up along a wall, so that later beams do not fall between them.
			e.patch, end, length = wall.patch, wall.foot, min(max(wall.pitch, stroke), 2*catchment)
		case !e.flat:
			length = stroke / 5
		}
		if !f.floor.blank(v.place(end), turned(e.normal, v.ahead)) || f.floor.nearest(&e, &v).face != nil {
			continue
		}
		if known := s.nearest(&e, &v); known.distance() < stroke/2 {
			known.drawn = s.driven
			continue
		}
		half := r2.Vec{X: -e.normal.Y * length / 2, Y: e.normal.X * length / 2}
		fresh = append(fresh, face{
			Segment: geom.Segment{A: r2.Sub(end, half), B: r2.Add(end, half)},
			trend:   &trend{normal: r2.Scale(-1, e.normal), tilt: e.tilt}, drawn: s.driven, fleeting: kinds[i] == movable,
		})
	}
	s.plant(append(s.faces, fresh...))
}
