package steering

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
)

// Outline is like that of the view, but lets a scanner say where in its cone a sonar's
// echo came from. Otherwise the arcs would shut gaps that the scanner sees to be open. An
// echo that no beam accounts for, as from glass or a table top, keeps its whole arc.
func (s *Situation) Outline(o sensing.Outline, reach, spacing float64) sensing.Outline {
	view := s.View
	if !slices.ContainsFunc(view, func(r sensing.Return) bool { return r.Spread == 0 }) {
		return view.Outline(o, reach, spacing)
	}
	var coneStore [128]sensing.Return
	var pointStore [512]r2.Vec
	cones, points := coneStore[:0], pointStore[:0]
	for i := range view {
		if view[i].Spread > 0 {
			cones = append(cones, view[i])
		}
	}
	for i := 0; i < len(view) && len(cones) > 0; i++ {
		if r := &view[i]; r.Spread == 0 && r.Kind == sensing.Echo && !r.Held && r.Range < 2*reach {
			points = append(points, r.Point())
		}
	}
	for i := range cones {
		if c := &cones[i]; c.Kind == sensing.Echo && c.Range < 2*reach && explains(points, c) {
			c.Kind = sensing.Clear // as far as the echo, which trims the arcs of others
		}
	}
	o = sensing.View(cones).Outline(o, reach, spacing)
	// The beams of a scan lie together.
	for len(view) > 0 {
		run := 1
		for run < len(view) && view[run].Spread > 0 == (view[0].Spread > 0) {
			run++
		}
		if view[0].Spread == 0 {
			o = view[:run].Outline(o, reach, spacing)
		}
		view = view[run:]
	}
	return o
}

// explains reports whether some point lies on the arc of an echo, to within three standard
// deviations.
func explains(points []r2.Vec, cone *sensing.Return) bool {
	slope, slack := math.Tan(min(cone.Spread, 1)), 1.5*cone.Tolerance
	for _, p := range points {
		to := r2.Sub(p, cone.Origin)
		if math.Abs(r2.Cross(cone.Direction, to)) <= r2.Dot(to, cone.Direction)*slope+slack/2 && math.Abs(r2.Norm(to)-cone.Range) <= slack {
			return true
		}
	}
	return false
}
