package constraint

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Sample is a point of the paper's figure 8.
type Sample struct {
	Distance, Speed float64 // Δx, and the speed at which it shrinks
}

// Measure returns how a short move closes on the constraint that it comes nearest to
// breaking. The speed is zero if it closes on none that is near.
func (s *Set) Measure(c *Config, from, to r2.Vec, seconds float64) Sample {
	p, velocity, curve := geom.Lerp(from, to, 0.5), r2.Scale(1/seconds, r2.Sub(to, from)), c.Curve()
	worst, least := Sample{}, math.Inf(1)
	s.Find(geom.Segment{A: p, B: p}, c.Radius+c.Margin+0.5+2*curve.Distance(c.MaxSpeed), func(id ID) bool {
		distance, speed := s.All[id].Approach(p, velocity)
		distance -= c.Radius + c.Margin
		if slack := curve.Speed(distance) - speed; speed > 0 && slack < least {
			worst, least = Sample{Distance: distance, Speed: speed}, slack
		}
		return false
	})
	return worst
}
