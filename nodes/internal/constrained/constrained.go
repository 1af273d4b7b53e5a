// Package constrained is what the process monitor and the navigator share: their
// parameters, the constraints of the map, and the robot's state among them.
//
//	/map, /obstacles  in  as package floor has them
//	odom              in  nav_msgs/Odometry
//	amcl_pose         in  geometry_msgs/PoseWithCovarianceStamped, if anybody publishes it
package constrained

import (
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
)

// Robot follows a robot among the constraints of a map.
type Robot struct {
	Config constraint.Config
	World  *world.World
	Set    *constraint.Set // nil without a map that can be used
	// Checksum is that of Set.
	Checksum uint64
	// Refusal says why the map cannot be used, if there is one and it cannot.
	Refusal string

	node                *ros.Node
	transforms          *tf.Buffer
	frames              *errand.Frames
	odomTimeout         time.Duration
	poseError, maxError float64
}

// Follow declares the parameters, and calls mapped when the constraints change. It calls
// step with each state, or with what keeps it from knowing the state.
func Follow(n *ros.Node, transforms *tf.Buffer, frames *errand.Frames, mapped func(), step func(s constraint.State, trouble string)) *Robot {
	r := &Robot{
		Config: constraint.DefaultConfig(client.Body(n)),
		node:   n, transforms: transforms, frames: frames, odomTimeout: 250 * time.Millisecond, maxError: 1,
	}
	c, fixed, metres := &r.Config, ros.ReadOnly(), ros.Unit("m")
	ros.Bind(n, &c.Margin, "margin", "Gap from the robot's rim that it must always be able to stop short of.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.StandOff, "stand_off", "Gap at which the robot follows walls and rounds corners, where there is room.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.Tolerance, "map_tolerance", "How far a constraint may lie in front of the grid cells that it covers.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.DelayTerm, "delay_term", "Allow for command_delay and odom_period in the constraints. Off is unsafe, and is for comparison.", fixed)
	ros.Bind(n, &c.Velocity, "velocity_constraints", "Let constraints depend on velocity. Off leaves only position, and is for comparison.", fixed)
	ros.Bind(n, &c.Period, "odom_period", "Usual time between odometry messages.", ros.Range(0.001, 1), fixed)
	ros.Bind(n, &r.odomTimeout, "odom_timeout", "Silence of odometry after which the robot is stopped.", ros.Positive(), fixed)
	ros.Bind(n, &r.maxError, "max_pose_error", "Two standard deviations of amcl_pose at which the robot counts as lost.", metres, ros.Range(0.001, 1000), fixed)

	floor.Listen(n, frames.Map, func(m *floor.Map) {
		var err error
		r.World, r.Refusal = m.World, ""
		if r.Set, err = constraint.Extract(m.World, c); err != nil {
			r.Refusal = err.Error()
		} else {
			r.Checksum = r.Set.Checksum()
		}
		mapped()
	})
	ros.SubscribeInPlace(n, "amcl_pose", ros.SensorDataQoS, func(m *geometry_msgs.PoseWithCovarianceStamped) {
		xx, xy, yy := m.Pose.Covariance[0], m.Pose.Covariance[1], m.Pose.Covariance[7]
		r.poseError = 2 * math.Sqrt(max(0, (xx+yy)/2+math.Hypot((xx-yy)/2, xy)))
	})
	var watchdog *ros.Timer
	silence := "waits for odometry"
	watchdog = n.After(r.odomTimeout, func() {
		watchdog.Reset(r.odomTimeout)
		step(constraint.State{}, silence)
	})
	ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		silence = "waits for odometry, which has stopped"
		if watchdog.Reset(r.odomTimeout); n.Active() {
			step(r.locate(m))
		}
	})
	return r
}

func (r *Robot) locate(odom *nav_msgs.Odometry) (constraint.State, string) {
	origin, err := r.transforms.Lookup(r.frames.Map, odom.Header.FrameID)
	s := constraint.State{Pose: origin.Pose.Compose(tf.FromPose(odom.Pose.Pose)), Twist: tf.FromTwist(odom.Twist.Twist), Error: r.poseError}
	switch {
	case r.Refusal != "":
		return s, r.Refusal
	case r.Set == nil:
		return s, "waits for a map"
	case err != nil:
		return s, "waits for a transform from " + odom.Header.FrameID + " to " + r.frames.Map
	case !origin.Static && r.frames.Timeout > 0 && r.node.Now().Sub(origin.Stamp) > r.frames.Timeout:
		return s, "waits for its localisation: the transform to " + r.frames.Map + " is out of date"
	case 0*(s.X+s.Y+s.Heading+s.Speed+s.TurnRate) != 0:
		return s, "waits for odometry without NaN or infinity"
	case !(s.Error <= r.maxError):
		return s, fmt.Sprintf("waits for its localisation, which may be off by more than %g m", r.maxError)
	}
	return s, ""
}
