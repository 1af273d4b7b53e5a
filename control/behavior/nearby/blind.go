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

const blindMemory = 8 * time.Second

// recalled is a point of an earlier outline, in the odometry frame.
type recalled struct {
	at   r2.Vec
	seen time.Duration
}

// blindSector returns the middle of the sector that a lone scanner does not cover, and the
// cosine of half its width. A robot with other sensors too is taken to have none.
func blindSector(view sensing.View) (middle r2.Vec, cos float64, found bool) {
	n := slices.IndexFunc(view, func(r sensing.Return) bool { return r.Held })
	if n < 0 {
		n = len(view)
	}
	if n < 2 || view[0].Source != view[n-1].Source {
		return middle, 0, false
	}
	first, second := view[0].Direction, view[1].Direction
	step := math.Atan2(r2.Cross(first, second), r2.Dot(first, second))
	half := math.Pi - math.Abs(step)*float64(n-1)/2
	return geom.Turned(first, geom.Direction(-math.Copysign(half, step))), math.Cos(half), half > max(math.Abs(step), 0.1)
}

// recall adds to the outline what has passed out of a scanner's field of view. Without it,
// every way would look open as soon as the robot had turned from it.
func (s *Survey) recall(now steering.Situation) {
	middle, cos, found := blindSector(now.View)
	if !found {
		s.recalled = nil
		return
	}
	fresh, back, origin := len(s.Outline), now.Pose.Inverse(), now.View[0].Origin
	blind := func(p r2.Vec) bool { return r2.Dot(r2.Sub(p, origin), middle) > cos*geom.Length(r2.Sub(p, origin)) }
	s.recalled = slices.DeleteFunc(s.recalled, func(r recalled) bool {
		p := back.Apply(r.at)
		gone := !blind(p) || now.Now-r.seen > blindMemory || geom.Length(p) > s.reach || geom.Length(p) < s.radius
		if !gone {
			s.Outline = append(s.Outline, p)
		}
		return gone
	})
	for _, p := range s.Outline[:fresh] {
		if !blind(p) {
			s.recalled = append(s.recalled, recalled{now.Pose.Apply(p), now.Now})
		}
	}
}
