package tf

import (
	"math"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Yaw returns the heading of the x axis that q gives, seen from above. q need not
// be of unit length, and all zeros count as no rotation.
func Yaw(q geometry_msgs.Quaternion) float64 {
	return math.Atan2(2*(q.W*q.Z+q.X*q.Y), q.W*q.W+q.X*q.X-q.Y*q.Y-q.Z*q.Z)
}

// UpsideDown reports whether q turns the z axis downward.
func UpsideDown(q geometry_msgs.Quaternion) bool { return q.W*q.W+q.Z*q.Z < q.X*q.X+q.Y*q.Y }

// ToQuaternion returns the rotation by yaw about the z axis.
func ToQuaternion(yaw float64) geometry_msgs.Quaternion {
	sin, cos := math.Sincos(yaw / 2)
	return geometry_msgs.Quaternion{Z: sin, W: cos}
}

// FromPose returns p as seen from above.
func FromPose(p geometry_msgs.Pose) geom.Pose {
	return geom.Pose{X: p.Position.X, Y: p.Position.Y, Heading: Yaw(p.Orientation)}
}

// ToPose returns p as a message.
func ToPose(p geom.Pose) geometry_msgs.Pose {
	return geometry_msgs.Pose{Position: geometry_msgs.Point{X: p.X, Y: p.Y}, Orientation: ToQuaternion(p.Heading)}
}

// FromTransform returns t as seen from above.
func FromTransform(t geometry_msgs.Transform) geom.Pose {
	return geom.Pose{X: t.Translation.X, Y: t.Translation.Y, Heading: Yaw(t.Rotation)}
}

// ToTransform returns p as a message.
func ToTransform(p geom.Pose) geometry_msgs.Transform {
	return geometry_msgs.Transform{Translation: geometry_msgs.Vector3{X: p.X, Y: p.Y}, Rotation: ToQuaternion(p.Heading)}
}

// FromTwist returns the forward speed and the turn rate of t.
func FromTwist(t geometry_msgs.Twist) geom.Twist {
	return geom.Twist{Speed: t.Linear.X, TurnRate: t.Angular.Z}
}

// ToTwist returns t as a message.
func ToTwist(t geom.Twist) geometry_msgs.Twist {
	return geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: t.Speed}, Angular: geometry_msgs.Vector3{Z: t.TurnRate}}
}
