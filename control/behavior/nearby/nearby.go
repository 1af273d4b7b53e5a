// Package nearby tells the behaviour layers what is round the robot: where things are,
// as points about evenly apart whatever the number of beams, and how those that move do.
// It keeps a few seconds of readings, and no map.
package nearby

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const shortestRun = 0.025 // m

// Mover is something that moves, in the base frame.
type Mover struct {
	Outline  sensing.Outline
	Velocity r2.Vec  // over the floor
	Doubt    float64 // m/s: the standard deviation of that
}

// Survey follows the surroundings of one robot.
type Survey struct {
	// Outline is everything within reach, where it is now, in the base frame.
	Outline sensing.Outline
	Movers  []Mover

	radius, reach, watch float64

	free         *sensing.FreeSpace
	now          time.Duration
	robot, forth r2.Vec // its place and direction in the odometry frame

	tracks   []*track
	glimpses []glimpse // oldest first
	present  glimpse

	recalled []recalled

	// Scratch.
	beams     []beam
	witnesses sensing.Cones
	depths    []float64
}

// New returns a survey for a robot of a radius. It outlines what is within reach of the
// robot's centre, and watches for movers as far as watch.
func New(radius, reach, watch float64) *Survey {
	return &Survey{radius: radius, reach: reach, watch: watch, free: sensing.NewFreeSpace(radius / 5)}
}

// Update takes the next situation. The results are valid until the next call.
func (s *Survey) Update(now steering.Situation) {
	s.follow(now)
	s.remember(now)
	s.Outline = s.Outline[:0]
	spacing := s.radius / 10
	// A laser's points are averaged in runs no longer than the spacing, unless noise alone would end those.
	run := max(spacing, shortestRun)
	var first, sum r2.Vec
	var count float64
	flush := func() {
		if count > 0 {
			s.Outline = append(s.Outline, r2.Scale(1/count, sum))
			sum = r2.Vec{}
			count = 0
		}
	}
	for i := range now.View {
		r := &now.View[i]
		if !r.Hit() || r.Range > s.reach+geom.Length(r.Origin) || r.Held && s.leftBehind(r) {
			continue
		}
		p := r.Point()
		if r.Spread > 0 || r.Held || r2.Norm2(r2.Sub(p, first)) > run*run {
			flush()
		}
		switch {
		case r.Spread > 0:
			s.arc(r, spacing)
		case !r.Held:
			if count == 0 {
				first = p
			}
			sum, count = r2.Add(sum, p), count+1
		case len(s.Outline) == 0 || geom.Length(r2.Sub(s.Outline.Nearest(p), p)) > spacing+2*r.Tolerance:
			// Any nearer to a fresh one, it was held only for being short by noise.
			s.Outline = append(s.Outline, p)
		}
	}
	flush()
	s.recall(now)
}

// leftBehind reports whether a held echo is from where a mover then was.
func (s *Survey) leftBehind(r *sensing.Return) bool {
	p, near := r.Point(), s.radius+r.Range*r.Spread
	for _, m := range s.Movers {
		then := r2.Add(p, r2.Scale(r.Age.Seconds(), m.Velocity))
		if r2.Norm2(r2.Sub(m.Outline.Nearest(then), then)) < near*near {
			return true
		}
	}
	return false
}
