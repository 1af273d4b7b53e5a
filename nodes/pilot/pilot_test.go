package pilot_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/pilot"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type rig struct {
	*clienttest.Robot
	t     *testing.T
	state string
	grid  nav_msgs.OccupancyGrid
}

// start sends the robot to (x, 0) of its odometry.
func start(t *testing.T, x float64, parameters map[string]any) *rig {
	r := &rig{Robot: clienttest.New(t), t: t}
	r.Add("pilot", pilot.Setup, parameters)
	ros.Subscribe(r.Node, "pilot/state", ros.LatchedQoS, func(m std_msgs.String) { r.state = m.Data })
	ros.Subscribe(r.Node, "local_map", ros.LatchedQoS, func(m nav_msgs.OccupancyGrid) { r.grid = m })
	goals := ros.NewPublisher[geometry_msgs.PoseStamped](r.Node, "goal_pose", ros.DefaultQoS)
	r.expect(0.2, "idle", "waits for a goal", false)
	goals.Publish(&geometry_msgs.PoseStamped{Header: std_msgs.Header{FrameID: "odom"}, Pose: tf.ToPose(geom.Pose{X: x})})
	return r
}

func (r *rig) expect(seconds float64, state, words string, moves bool) {
	r.t.Helper()
	r.Run(time.Duration(seconds * float64(time.Second)))
	c := r.Commands["pilot"]
	if r.state != state || !strings.Contains(r.Statuses["pilot"], words) || (c.Rate != 0 || c.Twist != geometry_msgs.Twist{}) != moves {
		r.t.Fatalf("it is %s, says %q and commands %+v; want %s and %q", r.state, r.Statuses["pilot"], c, state, words)
	}
}

func TestItDrivesOnlyWhileItSenses(t *testing.T) {
	r := start(t, 4, map[string]any{"use_map": false})
	r.expect(0.2, "waiting", "a first scan", false)
	r.Scan = clienttest.Around(2, 0)
	r.expect(1, "following", "follows a path to (4.00, 0.00)", true)
	if r.grid.Header.FrameID != "odom" || !slices.Contains(r.grid.Data, world.Occupied) {
		t.Errorf("its local map, in the frame %q, has no obstacle", r.grid.Header.FrameID)
	}
	r.Scan = nil
	r.expect(1.2, "waiting", "readings from laser", false)
}

func TestItWaitsForTheMapThatItIsToUse(t *testing.T) {
	r := start(t, 4, nil)
	r.Scan = clienttest.Around(2)
	r.expect(0.5, "waiting", "set use_map to false", false)
}

func TestItGivesUpWhenShutIn(t *testing.T) {
	r := start(t, 2, map[string]any{"use_map": false, "patience": 1.0})
	r.Scan = clienttest.Scan(0, 0.01746, func(float64) float64 { return 0.6 })
	r.expect(0.7, "blocked", "no way leads there", false)
	r.expect(1, "idle", "cannot reach (2.00, 0.00): no way leads there", false)
}

func TestItRefusesAGoalBeyondItsLimit(t *testing.T) {
	r := start(t, 1e6, map[string]any{"use_map": false})
	r.Scan = clienttest.Around(2)
	r.expect(0.5, "idle", "over 1000 m away", false)
}
