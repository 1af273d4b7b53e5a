package simulator

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func robotAt(name string, x, y, heading float64) Robot {
	return Robot{
		Name: name, Namespace: name, Start: geom.Pose{X: x, Y: y, Heading: heading}, Radius: 0.3,
		Limits: sim.Limits{Speed: 1, TurnRate: 2, Accel: 1, TurnAccel: 4},
	}
}

// rig is a simulator, and a later node that talks to it.
type rig struct {
	testing.TB
	*embedded.System
	peer  *ros.Node
	truth *switchyard_msgs.GroundTruth // the latest
}

func newRig(tb testing.TB, cfg Config, parameters map[string]any) *rig {
	r := &rig{TB: tb, System: embedded.New(embedded.Options{})}
	r.start(ros.Options{Name: "simulator", Parameters: parameters}, New(cfg))
	r.peer = r.start(ros.Options{Name: "peer"}, func(n *ros.Node) error {
		ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS, func(m *switchyard_msgs.GroundTruth) { r.truth = m })
		return nil
	})
	return r
}

func (r *rig) start(o ros.Options, setup ros.Setup) *ros.Node {
	n, err := r.Start(o, setup)
	if err != nil {
		r.Fatal(err)
	}
	return n
}

func (r *rig) drive(name string, speed, turnRate float64) {
	cmdvel.NewPublisher(r.peer, name+"/base/cmd_vel", false, "").Publish(tf.ToTwist(geom.Twist{Speed: speed, TurnRate: turnRate}))
}

func (r *rig) say(name string, onFloor bool) {
	ros.NewPublisher[std_msgs.Bool](r.peer, name+"/on_floor", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: onFloor})
}

func TestOdometryFollowsGroundTruth(t *testing.T) {
	robot := robotAt("r1", 3, 4, math.Pi/2)
	robot.Delay = 120 * time.Millisecond
	r := newRig(t, Config{Robots: []Robot{robot}}, nil)
	var all []nav_msgs.Odometry
	ros.Subscribe(r.peer, "/r1/base/odom", ros.DefaultQoS, func(m nav_msgs.Odometry) {
		if due := ros.Time(len(all) * int(Step)).Stamp(); r.truth == nil || r.truth.Header.Stamp != due || m.Header.Stamp != due {
			t.Fatalf("odometry %d is stamped %v, after the ground truth %v", len(all), m.Header.Stamp, r.truth)
		}
		all = append(all, m)
	})
	r.Run(10 * time.Millisecond)
	r.drive("r1", 1, 0)
	r.Run(2990 * time.Millisecond)

	want := nav_msgs.NewOdometry()
	want.Header.FrameID, want.ChildFrameID = "r1/odom", "r1/base_link"
	if len(all) != 61 || all[0] != want {
		t.Fatalf("got %d messages, the first %v", len(all), all[0])
	}
	const driven = 3 - 0.01 - 0.12 - 0.5
	if last := all[60]; math.Abs(last.Pose.Pose.Position.X-driven) > 1e-9 || last.Twist.Twist.Linear.X != 1 {
		t.Errorf("the last odometry is %v", last)
	}
	if g := r.truth; math.Abs(g.X[0]-3)+math.Abs(g.Y[0]-4-driven)+math.Abs(g.Heading[0]-math.Pi/2) > 1e-9 || g.Names[0] != "r1" || g.Header.FrameID != "map" {
		t.Errorf("the ground truth is %+v", g)
	}
}

func TestContactsAreReportedAndStopNobody(t *testing.T) {
	stalled := robotAt("c", 0, 5, 0)
	stalled.Stalls = []sim.Stall{{For: time.Second}}
	r := newRig(t, Config{
		World:  &world.World{Walls: []geom.Segment{{A: r2.Vec{X: 4, Y: 4}, B: r2.Vec{X: 4, Y: 6}}}},
		Robots: []Robot{robotAt("a", 0, 0, 0), robotAt("b", 4.02, 0, math.Pi), stalled, robotAt("d", 0, 9, 0)},
	}, nil)
	for _, name := range []string{"a", "b", "c"} {
		r.drive(name, 1, 0)
	}
	r.Run(10 * time.Second)
	var got []string
	for _, c := range r.truth.Contacts {
		got = append(got, fmt.Sprintf("%.3f s: %d, %d at %.2f %.2f", ros.TimeOf(c.Stamp).Seconds(), c.Robot, c.Other, c.X, math.Abs(c.Y)))
	}
	if want := []string{"2.210 s: 0, 1 at 2.01 0.00", "5.200 s: 2, -1 at 4.00 5.00"}; !slices.Equal(got, want) {
		t.Errorf("the contacts are %q, want %q", got, want)
	}
	if g := r.truth; g.ContactCount != 2 || !slices.Equal(g.Touched, []uint32{1, 1, 1, 0}) || math.Abs(g.X[0]-9.5) > 1e-9 {
		t.Errorf("the ground truth is %+v", g)
	}
}

func TestContactsAreBoundedButAllCounted(t *testing.T) {
	var heap Config
	for i := range 50 {
		heap.Robots = append(heap.Robots, robotAt(fmt.Sprint("r", i), 0, 0, 0))
	}
	r := newRig(t, heap, nil)
	r.Run(time.Second)
	if g := r.truth; len(g.Contacts) != maxContacts || g.ContactCount != 50*49/2 || g.Touched[49] != 49 {
		t.Errorf("%d contacts are listed of %d", len(g.Contacts), g.ContactCount)
	}
}

func TestOnFloor(t *testing.T) {
	for _, c := range []struct {
		enters, leaves bool
		does           string
		seen           bool
	}{
		{false, false, "off", true},
		{true, false, "", false},
		{true, false, "off", false},
		{true, false, "on", true},
		{true, false, "on off", true},
		{true, false, "off move", true},
		{false, true, "", true},
		{false, true, "move off", false},
		{true, true, "off on move off", false},
		{true, true, "move", true},
		{true, true, "on off on", true},
		{false, true, "off spin", false},
		{false, true, "off creep", true},
	} {
		robot := robotAt("a", 0, 0, 0)
		robot.Enters, robot.Leaves = c.enters, c.leaves
		r := newRig(t, Config{Robots: []Robot{robot, robotAt("b", 3, 0, math.Pi)}}, nil)
		for word := range strings.FieldsSeq(c.does) {
			switch word {
			case "move":
				r.drive("a", 0.1, 0)
				r.Run(time.Second)
				r.drive("a", 0, 0)
			case "creep":
				r.drive("a", 1e-3, 0)
			case "spin":
				r.drive("a", 0, 1)
			default:
				r.say("a", word == "on")
			}
			r.Run(time.Second)
		}
		r.drive("b", 1, 0)
		r.Run(6 * time.Second)
		if r.truth.OnFloor[0] != c.seen || (r.truth.ContactCount > 0) != c.seen {
			t.Errorf("%+v: the ground truth is %+v", c, r.truth)
		}
	}
}

func TestNoiseFollowsSeedAndName(t *testing.T) {
	end := func(seed int64, names ...string) float64 {
		cfg := Config{Seed: seed}
		for _, name := range names {
			robot := robotAt(name, 0, 0, 0)
			robot.Noise = 0.05
			cfg.Robots = append(cfg.Robots, robot)
		}
		r := newRig(t, cfg, nil)
		r.drive(names[len(names)-1], 1, 0)
		r.Run(5 * time.Second)
		return r.truth.Y[len(names)-1]
	}
	if y := end(1, "a"); y != end(1, "b", "a") || y == end(2, "a") || y == end(1, "b") {
		t.Error("a robot's noise must depend on the seed and its name, and on nothing else")
	}
}

func TestLateTimerStillJudgesTheCurve(t *testing.T) {
	r := newRig(t, Config{
		World:  &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{Y: 2}, Radius: 0.3}}},
		Robots: []Robot{robotAt("a", 0, 0, 0)},
	}, map[string]any{"use_sim_time": true})
	clock := ros.NewPublisher[rosgraph_msgs.Clock](r.peer, "/clock", ros.DefaultQoS)
	r.drive("a", 1, 1)
	for _, now := range []ros.Time{100e9, 106.52e9} { // about once round
		clock.Publish(&rosgraph_msgs.Clock{Clock: now.Stamp()})
		r.Run(0)
	}
	if g := r.truth; g.ContactCount != 1 || ros.TimeOf(g.Header.Stamp) != 106.5e9 {
		t.Errorf("the ground truth is %+v", g)
	}
}

func TestBadConfig(t *testing.T) {
	for want, spoil := range map[string]func(*Robot){
		"robot 2 has no name":     func(r *Robot) { r.Name = "" },
		"named \"a\"":             func(r *Robot) { r.Name = "a" },
		"same namespace":          func(r *Robot) { r.Namespace = "/a" },
		"robot \"b\": namespace":  func(r *Robot) { r.Namespace = "b c" },
		"robot \"b\": the start":  func(r *Robot) { r.Start.Y = math.NaN() },
		"robot \"b\": the radius": func(r *Robot) { r.Radius = 0 },
		"robot \"b\": the limit":  func(r *Robot) { r.Limits.Accel = 0 },
	} {
		robots := []Robot{robotAt("a", 0, 0, 0), robotAt("b", 1, 0, 0)}
		spoil(&robots[1])
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "simulator"}, New(Config{Robots: robots}))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

// fleet returns robots that drive in circles, each with its arbiter, its driver,
// and a controller that answers odometry with a command. Each controller checks
// that the pose which it looks up is the true one.
func fleet(tb testing.TB, count int) (r *rig, arbiters []*ros.Node) {
	var cfg Config
	for i := range count {
		robot := robotAt(fmt.Sprint("r", i), 5*float64(i%10), 5*float64(i/10), float64(i))
		robot.Noise, robot.Delay = 0.01, 70*time.Millisecond
		cfg.Robots = append(cfg.Robots, robot)
	}
	r = newRig(tb, cfg, nil)
	for i, robot := range cfg.Robots {
		start := func(name string, parameters map[string]any, setup ros.Setup) *ros.Node {
			remap := map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
			return r.start(ros.Options{Name: name, Namespace: robot.Name, Remap: remap, Parameters: parameters}, setup)
		}
		odom, base := robot.Name+"/odom", robot.Name+"/base_link"
		start("start", map[string]any{"child": odom, "x": robot.Start.X, "y": robot.Start.Y, "heading": robot.Start.Heading}, statictf.Setup)
		start("driver", map[string]any{"odom_frame": odom, "base_frame": base}, unicycle.Setup)
		arbiters = append(arbiters, start("arbiter", nil, arbiter.Setup))
		start("controller", nil, func(n *ros.Node) error {
			buffer, pub := tf.Listen(n), cmdvel.NewPublisher(n, "cmd_vel_follower", false, "")
			ros.SubscribeInPlace(n, "odom", ros.DefaultQoS, func(*nav_msgs.Odometry) {
				at, err := buffer.Lookup("map", base)
				if err != nil || math.Abs(at.Pose.X-r.truth.X[i])+math.Abs(at.Pose.Y-r.truth.Y[i]) > 1e-9 {
					tb.Fatalf("%s believes that it is at %v: %v", robot.Name, at.Pose, err)
				}
				pub.Publish(tf.ToTwist(geom.Twist{Speed: 0.5, TurnRate: 1 + 0.1*math.Sin(at.Pose.Heading)}))
			})
			return nil
		})
	}
	return r, arbiters
}

func TestWholeChain(t *testing.T) {
	r, arbiters := fleet(t, 3)
	r.Run(5 * time.Second)
	if n := testing.AllocsPerRun(200, func() { r.Run(Step) }); n > 0 {
		t.Errorf("%g allocations a step", n)
	}
	r.Kill(arbiters[0])
	r.Run(1200 * time.Millisecond) // The watchdog, the delay, and braking.
	x := slices.Clone(r.truth.X)
	r.Run(time.Second)
	if r.truth.X[0] != x[0] || r.truth.X[1] == x[1] {
		t.Errorf("only the robot whose arbiter died should stand, but x went from %v to %v", x, r.truth.X)
	}
	if err := r.Err(); err != nil || len(r.Warnings()) > 0 {
		t.Error(err, r.Warnings())
	}
}

func BenchmarkStepOfHundredWholeRobots(b *testing.B) {
	r, _ := fleet(b, 100)
	r.Run(time.Second)
	for b.Loop() {
		r.Run(Step)
	}
}
