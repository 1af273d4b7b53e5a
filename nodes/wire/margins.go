package wire

import "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"

// HasMargins reports whether a status states a margin and a pose_error that a follower can have.
func HasMargins(m *switchyard_msgs.Status) bool {
	return m.Margin > 0 && m.Margin <= 1000 && m.PoseError >= 0 && m.PoseError <= 10
}
