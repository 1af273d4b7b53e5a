package localization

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
)

// sketch is what a lidar has lately seen where the map is blank, in the frame of the
// belief's anchor. Matching it is lidar odometry: it ties the pose to the anchor, and so
// slows the growth of the covariance but never undoes it. Nothing is sketched in space
// that the map has as free, where it would be people and other robots.
type sketch struct {
	tree
	driven float64 // m
}

func (s *sketch) erase() { s.plant(s.faces[:0]) }

func mirrored(v r2.Vec) r2.Vec { return r2.Vec{X: v.X, Y: -v.Y} }

// nearest returns the sketched surface that is nearest to the end of a ray.
func (s *sketch) nearest(e *echo, v *viewpoint) surface {
	back := mirrored(v.anchorAhead)
	end, by := v.place(e.Point()), turned(v.ahead, back)
	p := e.probe(turned(r2.Sub(end, v.anchor), back), by)
	if !s.near(&p) {
		return surface{}
	}
	found := p.surface(e, turned(e.Direction, by))
	found.point, found.normal = end, turned(found.normal, v.anchorAhead)
	found.sketched = true
	return found
}

// draw moves the anchor to the robot and adds a view to the sketch, if that is due.
func (f *Filter) draw(view sensing.View) {
	s := &f.sketch
	step := f.belief.pose().Inverse().Compose(f.belief.mean.anchor())
	due := math.Hypot(step.X, step.Y) >= keyframe || math.Abs(geom.WrapAngle(step.Heading)) >= keyframeTurn
	if len(s.faces) == 0 {
		due = slices.ContainsFunc(f.echoes, func(e echo) bool { return e.blank })
	}
	if due {
		s.shift(step)
		f.belief.dropAnchor()
		f.trace(view)
	}
}

// shift puts the sketch in a frame in which the old one has a pose, and drops what is old.
func (s *sketch) shift(step geom.Pose) {
	faces := slices.DeleteFunc(s.faces, func(old face) bool { return s.driven-old.drawn > sketchLasts })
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
	var fresh []face
	var last r2.Vec
	for i := range view {
		r := &view[i]
		end := r.Point()
		if !counts(r) || r.Spread > 0 || r2.Norm2(r2.Sub(end, last)) < stroke*stroke/4 || len(s.faces)+len(fresh) == mostStrokes {
			continue
		}
		last = end
		e := echoAt(view, i, noise)
		if !f.floor.blank(v.place(end), turned(e.normal, v.ahead)) || f.floor.nearest(&e, &v).face != nil {
			continue
		}
		if known := s.nearest(&e, &v); known.distance() < stroke/2 {
			known.drawn = s.driven
			continue
		}
		half := r2.Vec{X: -e.normal.Y * stroke / 2, Y: e.normal.X * stroke / 2}
		if !e.flat {
			half = r2.Scale(0.2, half)
		}
		fresh = append(fresh, face{
			Segment: geom.Segment{A: r2.Sub(end, half), B: r2.Add(end, half)},
			trend:   &trend{normal: r2.Scale(-1, e.normal), tilt: e.tilt}, drawn: s.driven,
		})
	}
	s.plant(append(s.faces, fresh...))
}
