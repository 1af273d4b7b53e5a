package nearby

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	coneMemory = 10 * time.Second
	maxCones   = 1000
)

// cone is floor that a sonar has seen to be empty.
type cone struct {
	origin, direction r2.Vec
	sin, cos, free    float64 // of the spread; and how far
	slack             float64 // how much further it probably is
	taken             time.Duration
}

// depth returns how far inside c a point is, with a share of its slack. It is negative outside.
func (c *cone) depth(p r2.Vec, share float64) float64 {
	to := r2.Sub(p, c.origin)
	side := r2.Dot(to, c.direction)*c.sin - math.Abs(r2.Cross(to, c.direction))*c.cos
	if side <= 0 {
		return side
	}
	return min(side, c.free+share*c.slack-geom.Length(to))
}

// remember keeps the cones of each new place, in the odometry frame, and lists them with
// the present ones in the base frame.
func (s *Survey) remember(now steering.Situation) {
	old := max(0, len(s.cones)-maxCones)
	for old < len(s.cones) && now.Now-s.cones[old].taken > coneMemory {
		old++
	}
	s.cones, s.local = slices.Delete(s.cones, 0, old), s.local[:0]
	forth, back := geom.Direction(now.Pose.Heading), geom.Direction(-now.Pose.Heading)
	for _, c := range s.cones {
		c.origin, c.direction = turned(r2.Sub(c.origin, now.Pose.Point()), back), turned(c.direction, back)
		s.local = append(s.local, c)
	}
	moved := geom.Distance(now.Pose.Point(), s.conesAt.Point()) > s.radius/5 ||
		math.Abs(geom.WrapAngle(now.Pose.Heading-s.conesAt.Heading)) > 0.07 || now.Now-s.conesOn > coneMemory/4
	if moved {
		s.conesAt, s.conesOn = now.Pose, now.Now
	}
	for i := range now.View {
		r := &now.View[i]
		if r.Spread == 0 || r.Held || r.Kind != sensing.Echo && r.Kind != sensing.Clear {
			continue
		}
		spread := geom.Direction(min(r.Spread, 1.5))
		c := cone{r.Origin, r.Direction, spread.Y, spread.X, r.Range - 1.5*r.Tolerance, r.Tolerance / 2, now.Now}
		if s.local = append(s.local, c); moved {
			c.origin, c.direction = r2.Add(now.Pose.Point(), turned(c.origin, forth)), turned(c.direction, forth)
			s.cones = append(s.cones, c)
		}
	}
}

// arc outlines the return of a cone. What it has found is somewhere on an arc, and whole
// arcs close a narrow door; so the parts that were seen empty from other places go.
func (s *Survey) arc(r *sensing.Return, spacing float64) {
	start, ranges := len(s.Outline), []float64{r.Range}
	if r.Kind == sensing.TooClose {
		ranges = []float64{r.Range, 1.5 * r.Range, 2 * r.Range}
	}
	for _, distance := range ranges {
		steps := math.Ceil(2 * r.Spread * distance / max(spacing, distance/30))
		along, by := turned(r.Direction, geom.Direction(-r.Spread)), geom.Direction(2*r.Spread/max(steps, 1))
		for range int(steps) + 1 {
			if p := r2.Add(r.Origin, r2.Scale(distance, along)); r.Kind == sensing.Echo || geom.Length(p) > s.radius {
				s.Outline = append(s.Outline, p)
			}
			along = turned(along, by)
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
	s.witnesses = s.witnesses[:0]
	for i := range s.local {
		if c := &s.local[i]; c.depth(middle, 1) > -half {
			s.witnesses = append(s.witnesses, c)
		}
	}
	s.depths = s.depths[:0]
	for _, p := range points {
		s.depths = append(s.depths, s.depth(p, 0))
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
				s.Outline = append(s.Outline, r2.Add(p, r2.Scale(min(s.depth(p, 1), r.Tolerance), r.Direction)))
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

func (s *Survey) depth(p r2.Vec, share float64) (most float64) {
	for _, c := range s.witnesses {
		most = max(most, c.depth(p, share))
	}
	return most
}
