package nearby

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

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
		g.rays = append(g.rays, ray{b.bearing, length(b.at)})
	}
}

// empty reports whether the beams on both sides of one of some points went past it.
func (g *glimpse) empty(points []r2.Vec) bool {
	n := len(g.rays)
	return n > 0 && slices.ContainsFunc(points, func(p r2.Vec) bool {
		p = g.frame.Apply(p)
		i, _ := slices.BinarySearchFunc(g.rays, math.Atan2(p.Y, p.X), func(r ray, bearing float64) int { return cmp.Compare(r.bearing, bearing) })
		return length(p)+inside < min(g.rays[i%n].distance, g.rays[(i+n-1)%n].distance)
	})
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
func (s *Survey) shifted(is, was []r2.Vec) bool {
	for i := range s.glimpses {
		if s.glimpses[i].empty(is) {
			return true
		}
	}
	return s.present.empty(was)
}
