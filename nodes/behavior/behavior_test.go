package behavior

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	core "github.com/switchyard-ros/switchyard/control/behavior"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type (
	request = switchyard_msgs.LayerRequest
	order   = switchyard_msgs.Order
	status  = switchyard_msgs.LayerStatus
)

// rig is a robot that never moves, with no map on tf.
type rig struct {
	*clienttest.Robot
	t        *testing.T
	requests *ros.Publisher[request]
	orders   *ros.Publisher[order]
	last     status
	told     []status // all but the periodic ones
}

func newRig(t *testing.T) *rig {
	r := &rig{Robot: clienttest.New(t), t: t}
	r.Scan = clienttest.Around(0)
	for _, n := range Nodes() {
		r.Add(n.Name, n.Setup, nil)
	}
	r.requests, r.orders = ros.NewPublisher[request](r.Node, "layer_requests", ros.DefaultQoS), ros.NewPublisher[order](r.Node, "orders", ros.DefaultQoS)
	ros.Subscribe(r.Node, "order_status", ros.DefaultQoS, func(m status) {
		r.last = m
		if m.Event != switchyard_msgs.LayerStatusPeriodic {
			r.told = append(r.told, m)
		}
	})
	r.Run(time.Second)
	return r
}

func (r *rig) order(o order, events ...uint8) {
	r.t.Helper()
	r.told = nil
	r.orders.Publish(&o)
	r.Run(time.Second)
	if !slices.EqualFunc(r.told, events, func(m status, event uint8) bool { return m.Event == event }) {
		r.t.Fatalf("%+v is answered with %+v; want %v", o, r.told, events)
	}
}

func (r *rig) expect(mode, words string) {
	r.t.Helper()
	if r.last.Mode != mode || !strings.Contains(r.Statuses["behavior"], words) {
		r.t.Fatalf("it is %s and says %q; want %s and %q", r.last.Mode, r.Statuses["behavior"], mode, words)
	}
}

func (r *rig) twist() geom.Twist {
	switch c := r.Commands["behavior"]; c.Kind {
	case switchyard_msgs.CommandGo:
		return geom.Twist{Speed: c.Rate}
	case switchyard_msgs.CommandTurn:
		return geom.Twist{TurnRate: c.Rate}
	default:
		return tf.FromTwist(c.Twist)
	}
}

const (
	accepted = switchyard_msgs.LayerStatusAccepted
	done     = switchyard_msgs.LayerStatusDone
	failed   = switchyard_msgs.LayerStatusFailed
	refused  = switchyard_msgs.LayerStatusRefused
)

var onward = order{Kind: switchyard_msgs.OrderMoveTo, Goal: switchyard_msgs.Goal{X: 5}}

func TestGoalsAreInTheOdometryFrameUntilThereIsAMap(t *testing.T) {
	r := newRig(t)
	r.expect("idle", "waits for a goal")
	goals := ros.NewPublisher[geometry_msgs.PoseStamped](r.Node, "goal_pose", ros.DefaultQoS)
	send := func(frame string, remaining float64) {
		t.Helper()
		goals.Publish(&geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: 5})})
		r.Run(time.Second)
		if r.last.Header.FrameID != frame || r.last.Remaining != remaining || r.twist().Speed <= 0 {
			t.Errorf("%+v at %+v", r.last, r.twist())
		}
	}
	send("odom", 5)
	tf.NewStaticBroadcaster(r.Node).Send(tf.Stamped(0, "map", "odom", geom.Pose{X: 2}))
	r.Run(time.Second)
	send("map", 3)

	r.Scan = nil
	r.Run(2 * time.Second)
	r.expect("waiting", "laser")
	if r.twist() != (geom.Twist{}) {
		t.Errorf("it drives blind at %+v", r.twist())
	}
}

func TestOrders(t *testing.T) {
	r := newRig(t)
	r.order(order{Kind: switchyard_msgs.OrderCancel}, refused)
	r.order(order{}, refused)
	r.order(order{Kind: switchyard_msgs.OrderReport, Sender: strings.Repeat("x", 200)}, refused)
	r.order(order{Kind: switchyard_msgs.OrderDisable, Layer: "gripper"}, refused)
	r.order(onward, accepted)
	r.order(order{Kind: switchyard_msgs.OrderMoveTo, Goal: switchyard_msgs.Goal{X: math.NaN()}}, accepted, failed)
	r.expect("seeking", "heads for (5.00, 0.00)")

	stop := order{Kind: switchyard_msgs.OrderStop, Sender: "r2", ID: 7}
	r.order(stop, done)
	r.expect("stopped", "switched off")
	if r.told[0].ID != 7 || r.told[0].Sender != "r2" || r.told[0].DriveEnabled || r.twist() != (geom.Twist{}) {
		t.Errorf("%+v at %+v", r.told[0], r.twist())
	}
	r.Run(20 * time.Second) // Standing is no local minimum.
	r.order(order{Kind: switchyard_msgs.OrderStart}, done)
	r.order(stop, done) // A repeat is not run.
	r.expect("seeking", "heads for")
	r.order(order{Kind: switchyard_msgs.OrderDisable, Layer: "goal"}, done)
	r.expect("roaming", "roams")
	r.order(order{Kind: switchyard_msgs.OrderCancel}, done, failed)
	r.expect("idle", "cancelled")
}

func TestARobotThatCannotMoveGivesUpUnlessItIsLatched(t *testing.T) {
	r := newRig(t)
	latch := ros.NewPublisher[std_msgs.Bool](r.Node, "emergency_stopped", ros.LatchedQoS)
	latch.Publish(&std_msgs.Bool{Data: true})
	r.order(onward, accepted)
	r.Run(20 * time.Second)
	r.expect("seeking", "emergency stop")
	latch.Publish(&std_msgs.Bool{})
	r.Run(20 * time.Second)
	r.expect("idle", "gets no nearer")
	if len(r.told) != 3 {
		t.Errorf("it tells %+v; want the event and the order's failure", r.told)
	}
}

func TestRequestsCountUntilTheyExpire(t *testing.T) {
	r := newRig(t)
	r.requests.Publish(&request{Layer: "left", Heading: 1, HeadingWeight: 1, Lifetime: 3})
	r.Run(time.Second)
	r.expect("idle", "waits for a goal")
	r.order(onward, accepted)
	r.requests.Publish(&request{Layer: "slow", SpeedWeight: 9})
	r.Run(300 * time.Millisecond)
	if got := r.twist(); got.TurnRate <= 0 || got.Speed > 0.1 {
		t.Errorf("%+v", got)
	}
	r.Run(4 * time.Second)
	if got := r.twist(); math.Abs(got.TurnRate) > 0.01 || got.Speed <= 0 || len(r.last.Layers) > 0 {
		t.Errorf("%+v with %v", got, r.last.Layers)
	}
}

func TestNoRequestOutweighsAvoidance(t *testing.T) {
	r := newRig(t)
	r.Scan = clienttest.Around(0.32, 0)
	r.order(order{Kind: switchyard_msgs.OrderDisable, Layer: "goal"}, done)
	r.requests.Publish(&request{Layer: "ram", HeadingWeight: 100, Speed: 100, SpeedWeight: 100, Lifetime: 5})
	r.Run(time.Second)
	r.expect("roaming", "roams")
	if r.twist().Speed > 0 || r.twist().TurnRate == 0 {
		t.Errorf("%+v", r.twist())
	}
}

func TestBadRequestsAreDropped(t *testing.T) {
	r := newRig(t)
	for _, m := range []request{
		{SpeedWeight: 1}, {Layer: strings.Repeat("x", 200), SpeedWeight: 1},
		{Layer: "a", Heading: math.NaN(), HeadingWeight: 1}, {Layer: "b", Speed: math.Inf(1), SpeedWeight: 1},
		{Layer: "c", HeadingWeight: -1}, {Layer: "d", SpeedWeight: 101}, {Layer: "e", Speed: -1, SpeedWeight: 1},
		{Layer: "f", SpeedWeight: 1, Lifetime: 61}, {Layer: "g", SpeedWeight: 1, Lifetime: math.NaN()},
		{Layer: "h", HeadingWeight: 1, Header: std_msgs.Header{FrameID: "nowhere"}},
	} {
		r.requests.Publish(&m)
	}
	for i := range core.MaxLayers + 5 {
		r.requests.Publish(&request{Layer: fmt.Sprintf("ok%02d", i), SpeedWeight: 1, Lifetime: 5})
	}
	r.Run(time.Second)
	if got := r.last.Layers; len(got) != core.MaxLayers || got[0] != "ok00" || got[len(got)-1] != "ok31" {
		t.Errorf("in force: %q", got)
	}
}
