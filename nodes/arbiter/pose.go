package arbiter

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/envelope"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
)

func (a *arbiter) takeError(m *geometry_msgs.PoseWithCovarianceStamped) {
	c := &m.Pose.Covariance
	bound := func(variance, most float64) float64 {
		if b := a.sigmas * math.Sqrt(variance); b < most {
			return b
		}
		return most // for NaN too
	}
	const mostHeadingError = 0.2
	a.poseError = bound((c[0]+c[7])/2+math.Hypot((c[0]-c[7])/2, (c[1]+c[6])/2), a.maxError)
	a.headingError = bound(c[35], mostHeadingError)
}

// locate places the frame of odometry on the map, or says why it cannot.
func (a *arbiter) locate(s *envelope.Situation) (trouble string) {
	origin, err := a.feed.Origin(a.mapFrame)
	switch {
	case err != nil:
		return "it waits for a transform from " + a.feed.OdomFrame() + " to " + a.mapFrame
	case !origin.Static && a.tfTimeout > 0 && a.node.Now().Sub(origin.Stamp) > a.tfTimeout:
		return "its pose on the map is out of date"
	}
	s.Origin, s.Error, s.HeadingError, a.located = origin.Pose, a.poseError, a.headingError, true
	return ""
}
