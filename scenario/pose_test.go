package scenario

import (
	"fmt"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var controllers = []string{parts.Path, parts.Constraint, parts.Behavior, parts.Auto}

// crossRooms drives one robot through a door and back, and returns the warnings of its nodes too.
func crossRooms(t *testing.T, seed int, robot string) (*Result, string) {
	t.Helper()
	var log strings.Builder
	s := parse(t, fmt.Sprintf(`seed: %d
timeout: 120
world: {walls: [[0, 0, 8, 0], [8, 0, 8, 6], [8, 6, 0, 6], [0, 6, 0, 0], [4, 0, 4, 2], [4, 4, 4, 6]]}
robots: [{name: r1, start: [1.2, 2, 2.5], goals: [[6.5, 3.5], [1.5, 3.5]], %s}]`, seed, robot))
	result, err := Run(t.Context(), s, Options{Log: ros.NewConsole(&log, slog.LevelWarn)})
	if err != nil {
		t.Fatal(err)
	}
	return result, log.String()
}

func TestEveryControllerDrivesOnFaultyOdometry(t *testing.T) {
	testenv.Long(t)
	for _, controller := range controllers {
		sound, _ := crossRooms(t, 1, "controller: "+controller)
		for fault, warning := range map[string]string{"twist: zero": "of zero", "twist: odometry_frame": "in the odometry frame", "filter: true": ""} {
			got, log := crossRooms(t, 1, fmt.Sprintf("controller: %s, odometry_drift: {%s}", controller, fault))
			if !got.OK || got.SimTime > 1.05*sound.SimTime {
				t.Errorf("%s, %s: %+v; with sound odometry it takes %.1f s", controller, fault, got.Robots, sound.SimTime)
			}
			if !strings.Contains(log, warning) || strings.Count(log, "\n") != min(1, len(warning)) {
				t.Errorf("%s, %s: the warnings are %q", controller, fault, log)
			}
		}
	}
}

func TestAFaultyTwistDoesNotPassForLateness(t *testing.T) {
	for _, twist := range []string{"zero", "odometry_frame"} {
		for heading := -3; heading <= 3; heading++ {
			var log strings.Builder
			s := parse(t, fmt.Sprintf("robots: [{name: r1, start: [0, 0, %d], goals: [[3, 0], [0, 1]], odometry_drift: {twist: %s}}]", heading, twist))
			got, err := Run(t.Context(), s, Options{Log: ros.NewConsole(&log, slog.LevelWarn)})
			if err != nil || !got.OK || strings.Count(log.String(), "\n") != 1 {
				t.Errorf("%s from %d rad: %+v, %v\n%s", twist, heading, got, err, &log)
			}
		}
	}
}

func TestEveryControllerArrivesWithAMCL(t *testing.T) {
	testenv.Long(t)
	for _, controller := range controllers {
		for seed := 1; seed <= 3; seed++ {
			if got, log := crossRooms(t, seed, "localizer: amcl, odometry_drift: true, controller: "+controller); !got.OK {
				t.Errorf("%s, seed %d: %+v\n%s", controller, seed, got.Robots, log)
			}
		}
	}
}

func TestAFollowerTakesTheRoomThatAMCLNeeds(t *testing.T) {
	for _, poseError := range []string{"0.1", "0.15"} {
		if got, log := crossRooms(t, 1, "localizer: amcl, pose_error: "+poseError); !got.OK {
			t.Errorf("with %s: %+v\n%s", poseError, got.Robots, log)
		}
	}
}

func TestAFollowerAllowsForTheLocaliserThatItFinds(t *testing.T) {
	for robot, want := range map[string]float64{"localizer: amcl": 0.4, "localizer: true": 0.15, "localizer: false": 0} {
		s := parse(t, "world: {walls: [[0, 0, 6, 0], [6, 0, 6, 4], [0, 4, 0, 0]]}\nrobots: [{name: r1, start: [1, 2], goals: [[4, 2]], "+robot+"}]")
		nodes, reported := Nodes(s), map[float64]bool{}
		for _, node := range nodes {
			delete(node.Options.Parameters, "pose_error")
			if _, given := node.Options.Parameters["envelope.grant_margin"]; given {
				t.Errorf("%s is told what it has to find out", node.Options.Name)
			}
		}
		nodes = append(nodes, Node{ros.Options{Name: "listener"}, func(n *ros.Node) error {
			ros.SubscribeInPlace(n, "/supervisor/reports", ros.SensorDataQoS, func(m *switchyard_msgs.Report) { reported[m.PoseError] = true })
			return nil
		}})
		got, err := run(t.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
		if err != nil || !got.OK || len(reported) != 1 || !reported[want] {
			t.Errorf("%s: it reported %v, want %g: %+v, %v", robot, reported, want, got, err)
		}
	}
}

func TestAFastRobotWithALocalizerKeepsToItsMargin(t *testing.T) {
	testenv.Long(t)
	for seed := 1; seed <= 20; seed++ {
		s := parse(t, fmt.Sprintf(`seed: %d
world: {walls: [[0, 0, 18, 0], [18, 0, 18, 10], [18, 10, 0, 10], [0, 10, 0, 0]]}
robots: [{name: a, max_speed: 3, max_accel: 1.5, localizer: true, odometry_drift: true, start: [1, 5], goals: [[15, 4]]}]`, seed))
		r := &s.Robots[0]
		path, believed, truly := geom.Segment{A: r.Start.Point(), B: r.Mission.Goals[0].Point}, 0.0, 0.0
		l := localize(t, s, func(n *ros.Node, _ *embedded.System) {
			ros.SubscribeInPlace(n, "status", ros.LatchedQoS, func(m *switchyard_msgs.Status) { believed = max(believed, math.Abs(m.Lateral)) })
			ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS, func(m *switchyard_msgs.GroundTruth) {
				truly = max(truly, path.DistanceTo(geom.Pose{X: m.X[0], Y: m.Y[0]}.Point()))
			})
		})
		if !l.OK || believed > r.Margin || truly > r.Margin+r.PoseError {
			t.Errorf("seed %d: it believes that it is %.3f m off its path, and is %.3f m off: %v", seed, believed, truly, l)
		}
	}
}

// joystick is a robot that an operator drives straight ahead at 1 m/s, at a wall 4 m away.
type joystick struct {
	*embedded.System
	log        strings.Builder // warnings
	stop       *ros.Publisher[std_msgs.Bool]
	x          float64 // of the robot, by ground truth
	speed, top float64
	contacts   int
}

// newJoystick starts the scenario's nodes but for the fleet's. Each gets the remappings under
// its name, and is left out if those are nil.
func newJoystick(t *testing.T, robot string, remaps map[string]map[string]string) *joystick {
	t.Helper()
	j := new(joystick)
	j.System = embedded.New(embedded.Options{Log: ros.NewConsole(&j.log, slog.LevelWarn)})
	// It turns round first, so that it does not drive along the x axis of its odometry.
	s := parse(t, "world: {walls: [[4, -20, 4, 20]]}\nrobots: [{name: r1, start: [0, 0, 2], goals: [], "+robot+"}]")
	for _, node := range Nodes(s) {
		remap, listed := remaps[node.Options.Name]
		if listed && remap == nil || node.Options.Name == assembly.Supervisor || node.Options.Name == "follower" {
			continue
		}
		node.Options.Remap = remap
		if _, err := j.Start(node.Options, node.Setup); err != nil {
			t.Fatal(err)
		}
	}
	_, err := j.Start(ros.Options{Name: "operator", Namespace: "r1"}, func(n *ros.Node) error {
		j.stop = ros.NewPublisher[std_msgs.Bool](n, "emergency_stop", ros.DefaultQoS)
		commands, turned := cmdvel.NewPublisher(n, "cmd_vel_teleop", false, ""), false
		ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS, func(m *switchyard_msgs.GroundTruth) {
			j.speed = (m.X[0] - j.x) / 0.05
			j.x, j.top, j.contacts = m.X[0], max(j.top, j.speed), int(m.ContactCount)
			turned = turned || m.Heading[0] < 0.1
			command := geometry_msgs.Twist{Angular: geometry_msgs.Vector3{Z: -1}}
			if turned {
				command = tf.ToTwist(geom.Twist{Speed: 1})
			}
			commands.Publish(command)
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return j
}

var (
	// alone has the arbiter talk to the base itself.
	alone = map[string]map[string]string{"driver": nil, "arbiter": {"cmd_vel": "base/cmd_vel", "odom": "base/odom"}}
	// usualNames puts the base on cmd_vel and odom.
	usualNames = map[string]string{"/r1/base/cmd_vel": "/r1/cmd_vel", "/r1/base/odom": "/r1/odom"}
	wirings    = map[string]map[string]map[string]string{
		"through the driver":  {},
		"an arbiter alone":    alone,
		"the usual names":     {"simulator": usualNames},
		"the driver told too": {"simulator": usualNames, "driver": usualNames},
		"as twist_mux":        {"simulator": usualNames, "arbiter": {"cmd_vel_out": "cmd_vel"}},
	}
)

func TestFaultyOdometryStopsShortOfAWall(t *testing.T) {
	for wiring, remaps := range wirings {
		if wiring == "as twist_mux" {
			continue // It has no envelope.
		}
		for fault, warning := range map[string]string{"twist: zero": "of zero", "twist: odometry_frame": "in the odometry frame", "filter: 0.5": ""} {
			j := newJoystick(t, "odometry_drift: {"+fault+"}", remaps)
			j.Run(15 * time.Second)
			if gap := 4 - 0.3 - j.x; j.contacts > 0 || gap < 0.01 || gap > 0.15 || j.top < 0.98 {
				t.Errorf("%s, %s: it drove at %.2f m/s, and stands %.3f m from the wall", wiring, fault, j.top, gap)
			}
			if log := j.log.String(); !strings.Contains(log, warning) || strings.Count(log, "\n") != min(1, len(warning)) {
				t.Errorf("%s, %s: the warnings are %q", wiring, fault, log)
			}
		}
	}
}

func TestAnEmergencyStopReachesABaseOnTheUsualNames(t *testing.T) {
	for _, wiring := range []string{"the usual names", "the driver told too", "as twist_mux"} {
		j := newJoystick(t, "radius: 0.3", wirings[wiring])
		if !j.RunUntil(10*time.Second, func() bool { return j.speed > 0.95 }) {
			t.Fatalf("%s: it does not drive: %s", wiring, &j.log)
		}
		from := j.x
		j.stop.Publish(&std_msgs.Bool{Data: true})
		j.Run(5 * time.Second)
		if j.x-from > 0.6 || j.speed != 0 {
			t.Errorf("%s: it went on for %.2f m", wiring, j.x-from)
		}
	}
}

func TestTheArbiterReturnsToCmdVelOnlyWithItsDriver(t *testing.T) {
	for _, returns := range []bool{true, false} {
		j := newJoystick(t, "radius: 0.3", map[string]map[string]string{"driver": nil, "simulator": nil})
		ignore := func(geometry_msgs.Twist) {}
		var aside *ros.Subscription
		driver, err := j.Start(ros.Options{Name: "driver", Namespace: "r1"}, func(n *ros.Node) error {
			aside = cmdvel.Subscribe(n, cmdvel.DriverTopic, ros.DefaultQoS, false, ignore)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		j.Run(time.Second)
		aside.Close()
		usual := cmdvel.Subscribe(driver, "cmd_vel", ros.DefaultQoS, false, ignore)
		j.Run(time.Second)
		if len(driver.Publishers("cmd_vel")) > 0 {
			t.Error("it returned before a restarted driver could find its base")
		}
		if !returns {
			usual.Close()
		}
		j.Run(5 * time.Second)
		if got := len(driver.Publishers("cmd_vel")) > 0; got != returns {
			t.Errorf("the driver returns: %t; the arbiter: %t", returns, got)
		}
	}
}

// placer is a follower at rest, whose transform to the map comes before any amcl_pose.
type placer struct {
	*embedded.System
	node     *ros.Node
	status   switchyard_msgs.Status
	reported map[float64]bool
	log      strings.Builder
}

func newPlacer(t *testing.T) *placer {
	t.Helper()
	p := &placer{reported: map[float64]bool{}}
	p.System = embedded.New(embedded.Options{Log: ros.NewConsole(&p.log, slog.LevelWarn)})
	for _, node := range Nodes(parse(t, "robots: [{name: r1, start: [0, 0], goals: []}]")) {
		if node.Options.Name == "follower" {
			delete(node.Options.Parameters, "pose_error")
		} else if node.Options.Name != assembly.Supervisor {
			continue
		}
		if _, err := p.Start(node.Options, node.Setup); err != nil {
			t.Fatal(err)
		}
	}
	_, err := p.Start(ros.Options{Name: "amcl", Namespace: "r1"}, func(n *ros.Node) error {
		p.node = n
		odom, frames := ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.DefaultQoS), tf.NewBroadcaster(n)
		n.Every(50*time.Millisecond, func() {
			frames.Send(tf.Stamped(n.Now(), "map", "r1/odom", geom.Pose{}))
			m := nav_msgs.NewOdometry()
			m.Header = n.Now().Header("r1/odom")
			odom.Publish(&m)
		})
		ros.Subscribe(n, "status", ros.LatchedQoS, func(m switchyard_msgs.Status) { p.status = m })
		ros.SubscribeInPlace(n, "/supervisor/reports", ros.SensorDataQoS, func(m *switchyard_msgs.Report) { p.reported[m.PoseError] = true })
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *placer) advertise() {
	ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](p.node, "amcl_pose", ros.LatchedQoS)
}

func TestAFollowerWaitsForItsLocaliserToBeDiscovered(t *testing.T) {
	p := newPlacer(t)
	p.Run(time.Second)
	p.advertise()
	p.Run(5 * time.Second)
	if len(p.reported) != 1 || !p.reported[0.4] || p.status.PoseError != 0.4 {
		t.Errorf("it reported %v, and its status is %+v", p.reported, p.status)
	}
}

func TestAFollowerGrowsForALateLocaliser(t *testing.T) {
	p := newPlacer(t)
	p.Run(5 * time.Second)
	mentions(t, p.log.String(), "takes its poses as exact")
	p.advertise()
	p.Run(2 * time.Second)
	if !p.reported[0] || !p.reported[0.4] || p.status.PoseError != 0.4 {
		t.Errorf("it reported %v, and its status is %+v", p.reported, p.status)
	}
}

// runBeside runs a scenario in which no node is given pose_error unless the file does, beside a node of the test's.
func runBeside(t *testing.T, text string, setup func(*ros.Node)) *Result {
	t.Helper()
	s := parse(t, text)
	nodes := Nodes(s)
	for _, node := range nodes {
		if !strings.Contains(text, "pose_error") {
			delete(node.Options.Parameters, "pose_error")
		}
	}
	nodes = append(nodes, Node{ros.Options{Name: "peer", Namespace: "r1"}, func(n *ros.Node) error {
		setup(n)
		return nil
	}})
	got, err := run(t.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestALateLocaliserStopsARobotOnlyAtADoorThatIsTooNarrowForIt(t *testing.T) {
	for half, fits := range map[float64]bool{0.8: true, 0.6: false} {
		text := fmt.Sprintf("timeout: 40\nworld: {walls: [[7, %g, 7, 50], [7, -%[1]g, 7, -50]]}\nrobots: [{name: r1, start: [0, 0], goals: [[9, 0]]}]", half)
		got := runBeside(t, text, func(n *ros.Node) {
			n.After(3*time.Second, func() { ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, "amcl_pose", ros.LatchedQoS) })
		})
		if r := got.Robots[0]; got.OK != fits || !fits && (r.Distance < 5.5 || r.Distance > 6.6 || r.Code != string(protocol.UnsurePose)) {
			t.Errorf("at a door of %g m: %+v", 2*half, r)
		}
	}
}
