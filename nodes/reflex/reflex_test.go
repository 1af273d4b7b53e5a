package reflex

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/forward"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
)

// start runs a reflex over a client that wants a speed, if that is not zero.
func start(t *testing.T, speed float64) (*clienttest.Robot, *ros.Node) {
	r := clienttest.New(t)
	r.Scan = clienttest.Around(0)
	r.Add("arbiter", arbiter.Setup, nil)
	if speed != 0 {
		r.Add("go_forward", forward.Setup, map[string]any{"speed": speed})
	}
	return r, r.Add("reflex", Setup, nil)
}

func expect(t *testing.T, r *clienttest.Robot, kind uint8, status string) {
	t.Helper()
	r.Run(1500 * time.Millisecond)
	if c := r.Commands["reflex"]; c.Kind != kind || c.Priority != 1 || !strings.Contains(r.Statuses["reflex"], status) {
		t.Errorf("it sends %+v and says %q; want kind %d and %q", c, r.Statuses["reflex"], kind, status)
	}
}

func TestItLearnsTheWayFromDecisions(t *testing.T) {
	for speed, way := range map[float64]float64{0.3: 0, -0.3: math.Pi} {
		r, _ := start(t, speed)
		r.Scan = clienttest.Around(0.4, way+math.Pi)
		expect(t, r, switchyard_msgs.CommandRelease, "watches")
		r.Scan = clienttest.Around(0.4, way)
		expect(t, r, switchyard_msgs.CommandTurn, "away from an obstacle")
		if got := r.Statuses["go_forward"]; got != "yields to reflex" {
			t.Errorf("the loser says %q", got)
		}
	}
}

func TestItLearnsTheWayFromOdometry(t *testing.T) {
	r, _ := start(t, 0)
	r.Scan = clienttest.Around(0.4, math.Pi)
	expect(t, r, switchyard_msgs.CommandRelease, "watches")
	r.Twist.Speed = -0.3
	expect(t, r, switchyard_msgs.CommandStop, "brakes")
}

func TestTheAgeOfScansCountsInTheBrakingDistance(t *testing.T) {
	// From 1 m/s it needs 0.8 m, and 0.1 m more for each 0.1 s of age.
	r, _ := start(t, 0)
	r.Twist.Speed, r.Scan = 1, clienttest.Around(1.7, 0)
	expect(t, r, switchyard_msgs.CommandRelease, "watches")
	r.Late = 600 * time.Millisecond
	expect(t, r, switchyard_msgs.CommandStop, "brakes")
}

func TestItStopsAndSaysWhy(t *testing.T) {
	r, node := start(t, -0.3)
	expect(t, r, switchyard_msgs.CommandRelease, "watches")
	r.Scan = nil
	expect(t, r, switchyard_msgs.CommandStop, "waits for readings from laser, which have stopped")
	r.Scan = clienttest.Scan(-math.Pi/2, math.Pi/360, func(float64) float64 { return 5 })
	expect(t, r, switchyard_msgs.CommandStop, "no sensor looks the way")
	r.Scan = clienttest.Scan(0, math.Pi/180, func(float64) float64 { return 0.38 })
	expect(t, r, switchyard_msgs.CommandStop, "dead end")
	r.Scan = clienttest.Around(0)
	r.Run(2 * time.Second)
	expect(t, r, switchyard_msgs.CommandRelease, "watches")
	ros.NewPublisher[std_msgs.Bool](r.Node, "emergency_stopped", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: true})
	expect(t, r, switchyard_msgs.CommandRelease, "emergency stop is latched")
	node.Shutdown()
	expect(t, r, switchyard_msgs.CommandLeave, "")
}

func TestItSlowsDownToWhatItCanSee(t *testing.T) {
	r, _ := start(t, 1)
	r.Scan.RangeMax = 1
	expect(t, r, switchyard_msgs.CommandGo, "slows down")
	if v := r.Commands["reflex"].Rate; v < 0.3 || 0.3*v+v*v/2 > 0.35 {
		t.Errorf("it allows %g m/s", v)
	}
	// It drives only for a client that could.
	ros.NewClient(r.Node, "arbiter/set_priority", switchyard_msgs.SetPriority).Call(
		switchyard_msgs.SetPriorityRequest{Client: "go_forward", Suspended: true}, time.Second, func(switchyard_msgs.SetPriorityResponse, error) {})
	expect(t, r, switchyard_msgs.CommandRelease, "watches")
}
