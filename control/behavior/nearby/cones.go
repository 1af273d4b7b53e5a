package nearby

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// remember adds the present cones to the free space.
func (s *Survey) remember(now steering.Situation) {
	s.now, s.robot, s.forth = now.Now, now.Pose.Point(), geom.Direction(now.Pose.Heading)
	for i := range now.View {
		r := &now.View[i]
		if r.Spread == 0 || r.Held || r.Kind != sensing.Echo && r.Kind != sensing.Clear {
			continue
		}
		s.free.Add(r.Source, sensing.Cone{
			Origin: s.onFloor(r.Origin), Direction: geom.Turned(r.Direction, s.forth), Edge: geom.Direction(min(r.Spread, 1.5)),
			Free: r.Range - 1.5*r.Tolerance, Slack: r.Tolerance / 2, Taken: now.Now,
		})
	}
}

// onFloor takes a point from the base frame to the odometry frame.
func (s *Survey) onFloor(p r2.Vec) r2.Vec { return r2.Add(s.robot, geom.Turned(p, s.forth)) }

// arc outlines the return of a cone. What it has found is somewhere on an arc, and whole
// arcs close a narrow door; so the parts that were seen empty from other places go.
func (s *Survey) arc(r *sensing.Return, spacing float64) {
	start, ranges := len(s.Outline), []float64{r.Range}
	if r.Kind == sensing.TooClose {
		ranges = []float64{r.Range, 1.5 * r.Range, 2 * r.Range}
	}
	for _, distance := range ranges {
		steps := math.Ceil(2 * r.Spread * distance / max(spacing, distance/30))
		along, by := geom.Turned(r.Direction, geom.Direction(-r.Spread)), geom.Direction(2*r.Spread/max(steps, 1))
		for range int(steps) + 1 {
			if p := r2.Add(r.Origin, r2.Scale(distance, along)); r.Kind == sensing.Echo || geom.Length(p) > s.radius {
				s.Outline = append(s.Outline, p)
			}
			along = geom.Turned(along, by)
		}
	}
	points := s.Outline[start:]
	if len(points) == 0 {
		s.Outline = append(s.Outline, r.Point())
		return
	}
	middle, half := r.Point(), r.Range*r.Spread
	if r.Kind == sensing.TooClose {
		half += r.Range
	}
	s.witnesses = s.free.Near(s.witnesses[:0], s.now, s.onFloor(middle), half)
	s.depths = s.depths[:0]
	for _, p := range points {
		s.depths = append(s.depths, s.witnesses.Depth(s.onFloor(p), 0))
	}
	least := slices.Min(s.depths)
	switch noise := 2*spacing + r.Range/30; {
	case least > noise && r.Held:
		s.Outline = s.Outline[:start]
	case least > noise:
		// All of it was empty, so this has come since, and may be anywhere on the arc.
	default:
		s.Outline = s.Outline[:start]
		for i, p := range points {
			if s.depths[i] <= least+spacing/4 {
				// Of many noisy ranges some fall short, and the others tell by how much.
				s.Outline = append(s.Outline, r2.Add(p, r2.Scale(min(s.witnesses.Depth(s.onFloor(p), 1), r.Tolerance), r.Direction)))
			}
		}
	}
	// Far off, the middle of what is left is the best guess. There is time to learn better.
	if left := len(s.Outline) - start; left > 2 && r.Kind == sensing.Echo {
		trim := min(0.4*(geom.Length(middle)-1.7*s.radius), s.radius/2) / (2 * half / float64(len(points)-1))
		if n := min(int(trim), (left-1)/2); n > 0 {
			s.Outline = slices.Delete(s.Outline[:start+left-n], start, start+n)
		}
	}
}
