package sensing

import (
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Skew is how a scan is spread over time, and so over the robot's way. The zero value is
// a scan of one instant. Times and poses are relative to the sweep's Taken and Robot.
type Skew struct {
	// Duration is from the first beam to the last, as well as it is known, and Start is
	// where the robot was at the first. Half way it faced Bend further left than if it had
	// turned evenly.
	Duration time.Duration
	Start    geom.Pose
	Bend     float64
	// Drivers stamp either end of a scan, and some reverse or rotate its beams. All that is
	// sure is that each was taken between Before and After, and so between two Bounds.
	Before, After time.Duration
	Bounds        [2]geom.Pose
}

// Place sets the poses of a sweep from its times, by where the robot was at each.
func (s *Sweep) Place(pose func(time.Duration) geom.Pose) {
	s.Robot = pose(s.Taken)
	if s.Duration == 0 && s.Before == 0 && s.After == 0 {
		return
	}
	back := s.Robot.Inverse()
	relative := func(offset time.Duration) geom.Pose {
		p := pose(s.Taken + offset)
		if p == s.Robot {
			return geom.Pose{} // without rounding
		}
		p = back.Compose(p)
		p.Heading = geom.WrapAngle(p.Heading)
		return p
	}
	s.Start = relative(-s.Duration)
	s.Bend = relative(-s.Duration/2).Heading - s.Start.Heading/2
	if s.Before == 0 && s.After == 0 {
		return
	}
	s.Bounds = [2]geom.Pose{relative(-s.Before), relative(s.After)}

	// A robot that turns back has its extreme heading in between.
	right, left := &s.Bounds[0].Heading, &s.Bounds[1].Heading
	if *right > *left {
		right, left = left, right
	}
	const parts = 4
	for i := time.Duration(1); i < parts; i++ {
		heading := relative((s.Before+s.After)*i/parts - s.Before).Heading
		*right, *left = min(*right, heading), max(*left, heading)
	}
}
