package gazebo

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// track holds the last two seconds of a stream of poses. Streams are compared at one
// instant, since 50 ms between them would be 5 cm of error at 1 m/s.
type track []stampedPose

type stampedPose struct {
	stamp ros.Time
	pose  geom.Pose
}

const trackLength = 40

func (t *track) hear(m *nav_msgs.Odometry) {
	s := stampedPose{ros.TimeOf(m.Header.Stamp), tf.FromPose(m.Pose.Pose)}
	if sum := s.pose.X + s.pose.Y + s.pose.Heading; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	// A stamp that goes back is of a world that was reset.
	*t = slices.DeleteFunc(*t, func(old stampedPose) bool { return old.stamp >= s.stamp })
	if len(*t) == trackLength {
		*t = slices.Delete(*t, 0, 1)
	}
	*t = append(*t, s)
}

// end returns the last stamp of a track that is not empty.
func (t track) end() ros.Time { return t[len(t)-1].stamp }

// at returns the pose at an instant, or false if the track does not cover that.
func (t track) at(stamp ros.Time) (geom.Pose, bool) {
	i := slices.IndexFunc(t, func(s stampedPose) bool { return s.stamp >= stamp })
	switch {
	case i >= 0 && t[i].stamp == stamp:
		return t[i].pose, true
	case i <= 0:
		return geom.Pose{}, false
	}
	a, b := t[i-1], t[i]
	share := float64(stamp-a.stamp) / float64(b.stamp-a.stamp)
	p := geom.Lerp(a.pose.Point(), b.pose.Point(), share)
	return geom.Pose{X: p.X, Y: p.Y, Heading: geom.WrapAngle(a.pose.Heading + share*geom.WrapAngle(b.pose.Heading-a.pose.Heading))}, true
}
