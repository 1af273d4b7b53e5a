package sensing

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Masked stands in a sweep's ranges for an echo from the robot itself. Such a beam is
// blind, and reads as [Invalid].
const Masked = -math.MaxFloat32

const (
	housing = 0.025 // m: nothing gets this near to the axis of a scanner
	cover   = 0.035 // m: how far in front of any sensor its cover may be
	rim     = 0.005 // m: what is less deep in the robot's disc may be touching it
)

// Body tells a robot's own echoes from those of other things.
type Body struct {
	// Radius is that of a disc that covers the robot, or 0 if unknown.
	Radius float64
	// SelfRadius, unless it is 0, is how far from the centre all that is found is the
	// robot's own, even what is too close to measure.
	SelfRadius float64
}

// Mask replaces the ranges of echoes from the robot itself: from within SelfRadius, from a
// cover inside its rim, and from a scanner's housing wherever that is. The rest of the disc
// is not masked: a robot may fill little of it, and a thing can step in.
func (b Body) Mask(s *Sweep) {
	nearest := 0.0
	if len(s.Ranges) > 1 {
		nearest = housing
	}
	first, step := s.angles()
	mount := s.Mount.Point()
	furthest := float32(max(cover, b.SelfRadius+geom.Length(mount)))
	for i, raw := range s.Ranges {
		if raw > furthest {
			continue
		}
		kind, d, _ := s.Read(raw)
		if kind != Echo && kind != TooClose {
			continue
		}
		away := geom.Length(r2.Add(mount, r2.Scale(d, geom.Direction(first+float64(i)*step))))
		if away < b.SelfRadius || kind == Echo && (d <= nearest || d <= cover && away < b.Radius-rim) {
			s.Ranges[i] = Masked
		}
	}
}
