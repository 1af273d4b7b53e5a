package navigator

import (
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/monitor"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestAPoseThatWasLatchedBeforeItStartedIsHeard(t *testing.T) {
	r := clienttest.New(t)
	poses := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](r.Node, "amcl_pose", ros.LatchedQoS)
	say := func(variance float64) {
		var m geometry_msgs.PoseWithCovarianceStamped
		m.Pose.Covariance[0] = variance
		poses.Publish(&m)
		r.Run(time.Second)
	}
	say(4)
	r.Add("map_server", mapserver.New(new(world.World)), nil)
	r.Add("localization", statictf.Setup, nil)
	r.Add("monitor", monitor.Setup, nil)
	r.Add("navigator", Setup, nil)
	ros.NewPublisher[geometry_msgs.PoseStamped](r.Node, "goal_pose", ros.DefaultQoS).Publish(&geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: 3})})
	r.Run(5 * time.Second)
	if status := r.Statuses["navigator"]; !strings.Contains(status, "may be off by more than 1 m") || r.Commands["navigator"].Rate != 0 {
		t.Errorf("with a lost localiser it says %q", status)
	}
	say(0.01)
	if r.Commands["navigator"].Rate == 0 {
		t.Errorf("with a good pose it stands, and says %q", r.Statuses["navigator"])
	}
}
