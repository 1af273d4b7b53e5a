package follower

import (
	"fmt"
	"math"

	"github.com/switchyard-ros/switchyard/control/localization"
	"github.com/switchyard-ros/switchyard/control/tracking"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// footing is how the follower allows for the error of localisation.
type footing struct {
	anchor *tracking.Anchor // nil if poses are exact
	bound  float64          // by amcl_pose, or negative if nobody has published one
	doubt  string           // why the pose is not good enough to drive by, if it is not
}

func (f *follower) allowForError() {
	if f.poseError == 0 {
		return
	}
	f.anchor, f.bound = tracking.NewAnchor(f.poseError), -1
	ros.SubscribeInPlace(f.node, "amcl_pose", ros.LatchedQoS, func(m *geometry_msgs.PoseWithCovarianceStamped) {
		c := &m.Pose.Covariance
		f.bound = localization.Covariance{{c[0], c[1]}, {c[6], c[7]}}.Bound()
	})
}

// steady returns the pose to steer by, and pauses the robot while that is in doubt.
func (f *follower) steady(origin geom.Pose, odom *nav_msgs.Odometry) (geom.Pose, string) {
	speed := odom.Twist.Twist.Linear.X
	if math.IsNaN(speed) || math.IsInf(speed, 0) {
		speed = 0 // The core stops for it.
	}
	at := f.anchor.Step(f.node.Elapsed(), tracking.Fix{
		Origin: origin, Odometry: tf.FromPose(odom.Pose.Pose), Speed: speed, AtRest: f.output.AtRest, Bound: f.bound,
	})
	switch {
	case !at.Unsure:
		f.doubt = ""
	case f.doubt == "":
		f.doubt = fmt.Sprintf("waits for its localisation: its pose may be %.3f m off, and pose_error allows %g m", at.Error, f.poseError)
		f.node.Log().Warn(f.doubt)
	}
	if f.number == 0 && at.Unsure {
		return at.Pose, f.doubt // The supervisor must not place the robot by a guess.
	}
	f.core.Allow(at.Spare)
	f.core.Pause(f.grant.Pause || at.Unsure)
	return at.Pose, ""
}

// locate returns the robot's pose on the map, or why it is not known.
func (f *follower) locate(odom *nav_msgs.Odometry) (geom.Pose, string) {
	origin, err := f.tf.Lookup(f.mapFrame, odom.Header.FrameID)
	if err != nil {
		return geom.Pose{}, fmt.Sprintf("waits for a transform from %.200s to %s", odom.Header.FrameID, f.mapFrame)
	}
	if !origin.Static && f.node.Now().Sub(origin.Stamp) > f.tfTimeout && f.tfTimeout > 0 {
		return geom.Pose{}, "waits for its localisation: the transform to " + f.mapFrame + " is out of date"
	}
	pose := origin.Pose.Compose(tf.FromPose(odom.Pose.Pose))
	if 0*(pose.X+pose.Y+pose.Heading) != 0 {
		return geom.Pose{}, "waits for odometry without NaN or infinity"
	}
	if f.anchor != nil {
		return f.steady(origin.Pose, odom)
	}
	return pose, ""
}
