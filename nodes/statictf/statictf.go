// Package statictf is a node that publishes one fixed transform on /tf_static.
//
// In a simulation it stands in for localisation: it puts a robot's odometry frame
// at the robot's start on the map. On a robot that has no localizer, a pose on
// initialpose moves that frame so that the robot stands there.
package statictf

import (
	"errors"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Setup makes n publish the transform that its parameters give.
func Setup(n *ros.Node) error {
	parent := ros.Declare(n, "parent", "map", "Frame that the pose is given in.", ros.ReadOnly()).Get()
	child := ros.Declare(n, "child", "odom", "Frame that the pose places.", ros.ReadOnly()).Get()
	var pose geom.Pose
	broadcaster := tf.NewStaticBroadcaster(n)
	moving := false // so that nobody hears a pose that is half set
	send := func(float64) {
		if !moving {
			broadcaster.Send(tf.Stamped(n.Now(), parent, child, pose))
		}
	}
	x := ros.Bind(n, &pose.X, "x", "Place of the child along the parent's x axis.", ros.Unit("m")).OnChange(send)
	y := ros.Bind(n, &pose.Y, "y", "Place of the child along the parent's y axis.", ros.Unit("m")).OnChange(send)
	heading := ros.Bind(n, &pose.Heading, "heading", "Turn of the child, counter-clockwise.", ros.Unit("rad")).OnChange(send)
	if parent == "" || child == "" || parent == child {
		return fmt.Errorf("parent and child are %q and %q; they must name two frames", parent, child)
	}
	n.OnActivate(func() { send(0) })
	if ros.Declare(n, "movable", true, "Take initialpose, and move the child, which is the frame of odom, so that the robot stands there.", ros.ReadOnly()).Get() {
		hearPoses(n, parent, child, func(to geom.Pose) error {
			moving = true
			err := errors.Join(x.Set(to.X), y.Set(to.Y), heading.Set(to.Heading))
			moving = false
			send(0)
			return err
		})
	}
	return nil
}

// odometryWait is how long a pose waits for odometry, which is heard only then.
const odometryWait = 3 * time.Second

// hearPoses calls move with the place of the child that each initialpose asks for.
func hearPoses(n *ros.Node, parent, child string, move func(geom.Pose) error) {
	var odometry *ros.Subscription
	ignore := func(why string) { n.Log().Error("ignored initialpose: " + why) }
	deadline := n.NewTimer(func() {
		odometry.Close()
		ignore("there is no odometry on odom")
	})
	ros.Subscribe(n, "initialpose", ros.SensorDataQoS, func(m geometry_msgs.PoseWithCovarianceStamped) {
		if frame := m.Header.FrameID; frame != parent && frame != "" {
			ignore(fmt.Sprintf("it is in the frame %q, not %q", frame, parent))
			return
		}
		if odometry != nil {
			odometry.Close()
		}
		deadline.Reset(odometryWait)
		odometry = ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS, func(odom *nav_msgs.Odometry) {
			odometry.Close()
			deadline.Stop()
			to := tf.FromPose(m.Pose.Pose).Compose(tf.FromPose(odom.Pose.Pose).Inverse())
			if odom.Header.FrameID != child {
				ignore(fmt.Sprintf("odometry is in the frame %q, but child is %q", odom.Header.FrameID, child))
			} else if 0*(to.X+to.Y+to.Heading) != 0 {
				ignore("it or the odometry holds NaN or infinity")
			} else if err := move(to); err != nil {
				ignore(err.Error())
			} else {
				n.Log().Info("placed by initialpose")
			}
		})
	})
}
