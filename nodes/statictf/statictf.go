// Package statictf is a node that publishes one fixed transform on /tf_static.
//
// In a simulation it stands in for localisation: it puts a robot's odometry frame
// at the robot's start on the map.
package statictf

import (
	"fmt"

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
	send := func(float64) { broadcaster.Send(tf.Stamped(n.Now(), parent, child, pose)) }
	ros.Bind(n, &pose.X, "x", "Place of the child along the parent's x axis.", ros.Unit("m")).OnChange(send)
	ros.Bind(n, &pose.Y, "y", "Place of the child along the parent's y axis.", ros.Unit("m")).OnChange(send)
	ros.Bind(n, &pose.Heading, "heading", "Turn of the child, counter-clockwise.", ros.Unit("rad")).OnChange(send)
	if parent == "" || child == "" || parent == child {
		return fmt.Errorf("parent and child are %q and %q; they must name two frames", parent, child)
	}
	n.OnActivate(func() { send(0) })
	return nil
}
