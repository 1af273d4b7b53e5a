package envelope

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	trailPoints = 32
	trailStep   = 0.03 // m
	longestGap  = 0.3  // m between two points, beyond which the way between is not known
)

// trail is the last metre that the robot's centre has driven, in the frame of odometry.
type trail struct {
	points [trailPoints]r2.Vec // newest first; the first is where the robot is
	count  int
}

func (t *trail) note(at r2.Vec) {
	if geom.Distance(at, t.points[0]) > longestGap {
		t.count = 0
	}
	t.points[0] = at
	if t.count == 0 || geom.Distance(at, t.points[1]) >= trailStep {
		copy(t.points[1:], t.points[:])
		t.count = min(max(t.count, 1)+1, trailPoints)
	}
}

// beside returns the nearest point of the trail to p, and whether the robot has left that behind.
func (t *trail) beside(p r2.Vec) (foot r2.Vec, behind bool) {
	least := math.Inf(1)
	for i := 1; i < t.count; i++ {
		a, way := t.points[i-1], r2.Sub(t.points[i], t.points[i-1])
		along := r2.Dot(r2.Sub(p, a), way) / (r2.Norm2(way) + rounding*rounding)
		q := r2.Add(a, r2.Scale(max(0, min(along, 1)), way))
		if d := r2.Norm2(r2.Sub(p, q)); d < least {
			foot, least = q, d
		}
	}
	return foot, foot != t.points[0]
}
