package nearby

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	glimpsePeriod = 500 * time.Millisecond
	maxGlimpses   = 8
	inside        = 0.1 // m by which a point must be short of the beams to be on empty floor
)

// glimpse is the floor that was empty at one moment.
type glimpse struct {
	taken time.Duration
	frame geom.Pose // from the odometry frame to the robot's
	rays  []ray     // by bearing
}

type ray struct{ bearing, distance float64 }

func (g *glimpse) take(now steering.Situation, beams []beam) {
	g.taken, g.frame, g.rays = now.Now, now.Pose.Inverse(), g.rays[:0]
	for _, b := range beams {
		g.rays = append(g.rays, ray{b.bearing, geom.Length(b.at)})
	}
}

// empty reports whether the beams near a point, and the next on each side, went past it.
func (g *glimpse) empty(p r2.Vec) bool {
	n, p := len(g.rays), g.frame.Apply(p)
	bearing, distance := math.Atan2(p.Y, p.X), geom.Length(p)
	half := min(inside/2/distance, 0.5)
	i, _ := slices.BinarySearchFunc(g.rays, geom.WrapAngle(bearing-half), func(r ray, bearing float64) int { return cmp.Compare(r.bearing, bearing) })
	for k := range n {
		r := g.rays[(i+k+n-1)%n]
		if r.distance < distance+inside {
			return false
		}
		if k > 0 && math.Abs(geom.WrapAngle(r.bearing-bearing)) > half {
			break
		}
	}
	return n > 0
}

// glance records the present, and keeps it if it is time to.
func (s *Survey) glance(now steering.Situation) {
	s.present.take(now, s.beams)
	if n := len(s.glimpses); n == 0 || now.Now-s.glimpses[n-1].taken >= glimpsePeriod {
		kept := s.present
		kept.rays = slices.Clone(kept.rays)
		s.glimpses = append(s.glimpses[max(0, n+1-maxGlimpses):], kept)
	}
}

// shifted reports whether a thing is on floor that was empty, or has left floor empty.
// The part of a wall or a box that the robot sees slides too, but does neither.
func (s *Survey) shifted(t *track, b *blob, now steering.Situation) bool {
	if b.echo != nil {
		return s.entered(b.echo, now)
	}
	wasEmpty := func(p r2.Vec) bool {
		p = now.Pose.Apply(p)
		return slices.ContainsFunc(s.glimpses, func(g glimpse) bool { return g.empty(p) })
	}
	left := slices.ContainsFunc(t.was, s.present.empty)
	if t.was == nil || now.Now-t.wasAt > proof/2 {
		t.was, t.wasAt = t.was[:0], now.Now
		for _, p := range b.outline {
			t.was = append(t.was, now.Pose.Apply(p))
		}
	}
	return left || slices.ContainsFunc(b.outline, wasEmpty)
}

// entered reports whether cones have seen all of an echo's arc empty. A post that was
// between two cones, or is at the edge of this one, leaves some of it unseen.
func (s *Survey) entered(echo *sensing.Return, now steering.Situation) bool {
	if echo.Kind != sensing.Echo {
		return false
	}
	s.witnesses = s.free.Near(s.witnesses[:0], now.Now, now.Pose.Apply(echo.Point()), echo.Range*echo.Spread)
	beyond := *echo
	beyond.Range += echo.Tolerance
	// It may be as thin as the end of a wall, so each point stands for the arc half-way to the next.
	gap := max(echo.Tolerance, echo.Range/30, 0.01)
	steps := math.Ceil(2 * echo.Spread * echo.Range / gap)
	for i := range int(steps) + 1 {
		p := now.Pose.Apply(beyond.Edge(echo.Spread * (2*float64(i)/steps - 1)))
		if s.witnesses.Depth(p, 0) <= gap/2 {
			return false
		}
	}
	return true
}
