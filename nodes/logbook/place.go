package logbook

import (
	"cmp"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// place knows where the robot is.
type place struct {
	node                           *ros.Node
	tf                             *tf.Buffer
	mapFrame, odomFrame, baseFrame string
	timeout                        time.Duration

	heard   bool // whether there has been odometry
	heardAt time.Duration
	pose    geom.Pose
	frame   string
}

func listen(n *ros.Node) *place {
	p := &place{node: n, tf: tf.Listen(n), mapFrame: "map", odomFrame: "odom", baseFrame: "base_link", timeout: 2 * time.Second}
	fixed := ros.ReadOnly()
	ros.Bind(n, &p.mapFrame, "map_frame", "Frame of the map.", fixed)
	ros.Bind(n, &p.odomFrame, "odom_frame", "Frame of odometry, for a robot that publishes it only on tf.", fixed)
	ros.Bind(n, &p.baseFrame, "base_frame", "Frame of the robot, for one that publishes its odometry only on tf.", fixed)
	ros.Bind(n, &p.timeout, "tf_timeout", "Age at which odometry or a transform no longer gives the place; 0 for any age.")
	ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		p.heard, p.heardAt, p.pose, p.frame = true, n.Elapsed(), tf.FromPose(m.Pose.Pose), cmp.Or(m.Header.FrameID, p.odomFrame)
	})
	n.OnClockJump(func() { p.heard = false })
	return p
}

// find returns the pose on the map, or else in the odometry frame, or else no frame.
func (p *place) find() (geom.Pose, string) {
	pose, frame := p.pose, p.frame
	if !p.heard || !p.fresh(p.node.Elapsed()-p.heardAt) {
		for _, frame := range []string{p.mapFrame, p.odomFrame} {
			if pose, ok := p.lookup(frame, p.baseFrame); ok {
				return pose, frame
			}
		}
		return geom.Pose{}, ""
	}
	if origin, ok := p.lookup(p.mapFrame, frame); ok {
		return origin.Compose(pose), p.mapFrame
	}
	return pose, frame
}

func (p *place) lookup(target, source string) (geom.Pose, bool) {
	t, err := p.tf.Lookup(target, source)
	return t.Pose, err == nil && (t.Static || p.fresh(p.node.Now().Sub(t.Stamp)))
}

func (p *place) fresh(age time.Duration) bool { return p.timeout == 0 || age <= p.timeout }
