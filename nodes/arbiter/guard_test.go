package arbiter_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// guarded is an arbiter on a robot that does not move, with a wall on the map 1 m ahead.
type guarded struct {
	*clienttest.Robot
	t            *testing.T
	teleop       *ros.Publisher[geometry_msgs.Twist]
	sent         geometry_msgs.Twist
	held, health string
	unlocalised  bool
}

var ahead = geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 1}}

func newGuarded(t *testing.T, parameters map[string]any) *guarded {
	g := &guarded{Robot: clienttest.New(t), t: t}
	n := g.Node
	g.Add("arbiter", arbiter.Setup, parameters)
	g.Add("map_server", mapserver.New(&world.World{Walls: []geom.Segment{{A: r2.Vec{X: 1, Y: -9}, B: r2.Vec{X: 1, Y: 9}}}}), nil)
	g.teleop = ros.NewPublisher[geometry_msgs.Twist](n, "cmd_vel_teleop", ros.DefaultQoS)
	for _, topic := range []string{"cmd_vel", "cmd_vel_out"} {
		ros.Subscribe(n, topic, ros.DefaultQoS, func(m geometry_msgs.Twist) { g.sent = m })
	}
	ros.Subscribe(n, "arbiter/envelope", ros.LatchedQoS, func(m std_msgs.String) { g.held = m.Data })
	ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { g.health = m.Status[0].Message })
	frames := tf.NewBroadcaster(n)
	n.Every(100*ms, func() {
		if !g.unlocalised {
			frames.Send(tf.Stamped(n.Now(), "map", "odom", geom.Pose{}))
		}
	})
	return g
}

// expect sends a command for some seconds, and checks the last speed and what is said.
func (g *guarded) expect(seconds int, command geometry_msgs.Twist, least, most float64, why string) {
	g.t.Helper()
	for range 5 * seconds {
		g.teleop.Publish(&command)
		g.Run(200 * ms)
	}
	g.sends(least, most, why)
}

// nudge is expect for a moment. This base never moves, so later commands would count as late.
func (g *guarded) nudge(command geometry_msgs.Twist, least, most float64, why string) {
	g.t.Helper()
	g.teleop.Publish(&command)
	g.Run(10 * ms)
	g.sends(least, most, why)
}

func (g *guarded) sends(least, most float64, why string) {
	g.t.Helper()
	if v := g.sent.Linear.X; v < least || v > most || !strings.Contains(g.held, why) || why == "" && g.held != "" {
		g.t.Errorf("it sends %g m/s and says %q; want %g to %g, and %q", v, g.held, least, most, why)
	}
}

func (g *guarded) set(name string, on bool) {
	value := rcl_interfaces.ParameterValue{Type: rcl_interfaces.ParameterTypeParameterBool, BoolValue: on}
	ros.NewClient(g.Node, "arbiter/set_parameters", rcl_interfaces.SetParameters).Call(
		rcl_interfaces.SetParametersRequest{Parameters: []rcl_interfaces.Parameter{{Name: "envelope." + name, Value: value}}},
		time.Second, func(rcl_interfaces.SetParametersResponse, error) {})
}

func TestOneCommandIsJudgedAgainAsTheRobotMoves(t *testing.T) {
	g := newGuarded(t, map[string]any{"topics.teleop.timeout": 0.0})
	g.expect(1, ahead, 1, 1, "")
	g.Pose.X = 0.695
	g.Run(2 * time.Second)
	g.expect(0, ahead, 0, 0, "stopped it for an obstacle on the map")
	if g.health != g.held {
		t.Errorf("the diagnostics say %q", g.health)
	}
	g.Pose.X = 0
	g.Run(200 * ms)
	g.expect(0, ahead, 1, 1, "")
}

func TestAllSixAxesAreSlowedAlike(t *testing.T) {
	g := newGuarded(t, nil)
	six := geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 0.5, Y: 0.25, Z: 1}, Angular: geometry_msgs.Vector3{X: 2, Y: 4, Z: 0.125}}
	g.expect(1, six, 0.5, 0.5, "")
	if g.sent != six {
		t.Errorf("got %+v", g.sent)
	}
	g.Pose.X = 0.6
	g.expect(1, six, 0.2, 0.4, "slows")
	if v := g.sent.Linear.X; g.sent != (geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: v, Y: v / 2, Z: 2 * v}, Angular: geometry_msgs.Vector3{X: 4 * v, Y: 8 * v, Z: v / 4}}) {
		t.Errorf("got %+v", g.sent)
	}
}

func TestTheRobotStopsWhenWhatItGoesByDoes(t *testing.T) {
	for why, spoil := range map[string]func(*guarded){
		"readings from laser have stopped":   func(g *guarded) { g.Scan = nil },
		"its odometry has stopped":           func(g *guarded) { g.Lost = true },
		"its pose on the map is out of date": func(g *guarded) { g.unlocalised = true },
		"check the clocks":                   func(g *guarded) { g.Late = 5 * time.Second },
		`no transform is known from "lidar"`: func(g *guarded) { g.Scan.Header.FrameID = "lidar" },
	} {
		g := newGuarded(t, nil)
		g.Scan = clienttest.Around(2, 0)
		g.expect(1, ahead, 1, 1, "")
		spoil(g)
		g.expect(3, ahead, 0, 0, why)
		g.Scan, g.Lost, g.Late, g.unlocalised = clienttest.Around(2, 0), false, 0, false
		g.expect(2, ahead, 1, 1, "")
	}
}

func TestARobotThatHasNeverBeenLocalisedCanBeDriven(t *testing.T) {
	g := newGuarded(t, nil)
	g.unlocalised, g.Pose.X = true, 0.7
	g.expect(2, ahead, 1, 1, "")
	if !strings.Contains(g.health, "no pose") {
		t.Errorf("the diagnostics say %q", g.health)
	}
}

func TestTheErrorOfAMCLIsAllowedFor(t *testing.T) {
	g := newGuarded(t, nil)
	g.Pose.X = 0.5
	poses := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](g.Node, "amcl_pose", ros.LatchedQoS)
	for variance, speed := range map[float64]float64{0: 0.48, 0.01: 0, math.NaN(): 0} {
		var m geometry_msgs.PoseWithCovarianceStamped
		m.Pose.Covariance[0] = variance
		poses.Publish(&m)
		g.expect(1, ahead, speed, 1.1*speed, "map")
	}
}

func TestAnOperatorSwitchesEachPartOff(t *testing.T) {
	g := newGuarded(t, nil)
	g.Pose.X, g.Scan = 0.7, clienttest.Around(0.3, 0)
	ros.NewPublisher[sm.Route](g.Node, "route", ros.LatchedQoS).Publish(&sm.Route{Header: std_msgs.Header{FrameID: "map"}, Number: 1})
	for _, part := range [][2]string{{"grant", "its grant"}, {"map", "on the map"}, {"sensors", "that it senses"}} {
		g.expect(1, ahead, 0, 0, part[1])
		g.set(part[0], false)
	}
	g.expect(1, ahead, 1, 1, "")
}

func TestTwistMuxModeHasNoEnvelopeUnlessAsked(t *testing.T) {
	g := newGuarded(t, map[string]any{"twist_mux_mode": true})
	g.Pose.X = 0.7
	g.expect(1, ahead, 1, 1, "")
	g.set("enabled", true)
	g.expect(1, ahead, 0, 0, "on the map")
}

func TestTheFollowersStatusMakesUpForLostMessages(t *testing.T) {
	g := newGuarded(t, map[string]any{"envelope.map": false})
	routes, statuses := ros.NewPublisher[sm.Route](g.Node, "route", ros.LatchedQoS), ros.NewPublisher[sm.Status](g.Node, "status", ros.LatchedQoS)
	route := sm.Route{Header: std_msgs.Header{FrameID: "map"}, Number: 7, Lead: []sm.Arc{{Length: 2}}}
	routes.Publish(&route)
	g.Run(time.Second)
	g.nudge(ahead, 0.1, 0.3, "its grant")
	statuses.Publish(&sm.Status{Phase: sm.StatusDriving, Route: 7, Granted: 1})
	g.expect(1, ahead, 1, 1, "")
	statuses.Publish(&sm.Status{Route: 8})
	g.expect(1, ahead, 0, 0, "latest route")
	statuses.Publish(&sm.Status{Fleet: 2, Life: 3}) // The follower and the supervisor start afresh.
	g.Run(0)
	route.Fleet, route.Life, route.Number = 2, 3, 1
	routes.Publish(&route)
	g.expect(2, geometry_msgs.Twist{}, 0, 0, "")
	g.nudge(ahead, 0.1, 0.3, "its grant")
}

func TestALocalizerTakesOverFromAStaticTransform(t *testing.T) {
	g := newGuarded(t, nil)
	g.unlocalised = true
	tf.NewStaticBroadcaster(g.Node).Send(tf.Stamped(0, "map", "odom", geom.Pose{}))
	g.expect(1, ahead, 1, 1, "")
	g.Add("localizer", func(n *ros.Node) error {
		frames := tf.NewBroadcaster(n)
		n.Every(100*ms, func() { frames.Send(tf.Stamped(n.Now(), "map", "odom", geom.Pose{X: 0.7})) })
		return nil
	}, nil)
	g.expect(1, ahead, 0, 0, "on the map")
}
