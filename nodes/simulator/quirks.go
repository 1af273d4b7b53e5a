package simulator

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// TwistFault is a way in which a base gets the twist of its odometry wrong.
type TwistFault uint8

// The faults.
const (
	SoundTwist TwistFault = iota
	TwistInOdometryFrame
	ZeroTwist
)

// Quirks are what real robots' own software does to their odometry and localisation. The zero
// value is nothing.
type Quirks struct {
	Twist TwistFault
	// FilterAngle, if not zero, gives the robot a filter that publishes its odometry on tf. The
	// wheels' pose on base/odom is turned from that by this angle, about the frame's origin.
	FilterAngle float64
	// AMCL gives it a localiser that publishes when and what Nav2's AMCL would.
	AMCL bool
}

// Unturned returns the pose on tf that goes with one on the odometry topic.
func (q *Quirks) Unturned(wheels geom.Pose) geom.Pose {
	return geom.Pose{Heading: -q.FilterAngle}.Compose(wheels)
}

// quirks plays a robot's [Quirks].
type quirks struct {
	Quirks
	transforms *ros.Publisher[tf2_msgs.TFMessage] // nil if it has none to send
	message    tf2_msgs.TFMessage
	amcl       *amcl // or nil
}

func newQuirks(n *ros.Node, cfg *Robot, seed int64, mapFrame string, split bool) *quirks {
	if cfg.Quirks == (Quirks{}) {
		return nil
	}
	q, topic := &quirks{Quirks: cfg.Quirks}, "/tf"
	if split {
		topic = "/" + cfg.prefix() + "tf"
	}
	if q.FilterAngle != 0 || q.AMCL {
		q.transforms = ros.NewPublisher[tf2_msgs.TFMessage](n, topic, ros.DefaultQoS.WithDepth(100))
	}
	if q.AMCL {
		q.amcl = newAMCL(n, cfg, seed, mapFrame)
	}
	return q
}

// publish sends a robot's odometry as the quirks have it, after its transforms.
func (q *quirks) publish(r *robot, stamp ros.Time) {
	m := r.odometry
	pose := tf.FromPose(m.Pose.Pose)
	q.message.Transforms = q.message.Transforms[:0]
	if q.amcl != nil {
		q.message.Transforms = q.amcl.step(q.message.Transforms, stamp, r, pose)
	}
	if q.FilterAngle != 0 {
		q.message.Transforms = append(q.message.Transforms, tf.Stamped(stamp, m.Header.FrameID, m.ChildFrameID, pose))
		pose = geom.Pose{Heading: q.FilterAngle}.Compose(pose)
		m.Pose.Pose = tf.ToPose(pose)
	}
	if len(q.message.Transforms) > 0 {
		q.transforms.Publish(&q.message)
	}
	switch q.Twist {
	case SoundTwist:
	case TwistInOdometryFrame:
		v := r2.Scale(m.Twist.Twist.Linear.X, geom.Direction(pose.Heading))
		m.Twist.Twist.Linear = geometry_msgs.Vector3{X: v.X, Y: v.Y}
	case ZeroTwist:
		m.Twist.Twist = geometry_msgs.Twist{}
	}
	r.publisher.Publish(&m)
}
