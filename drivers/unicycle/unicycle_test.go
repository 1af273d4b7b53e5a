package unicycle

import (
	"fmt"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// start returns a system with a driver and a node that setup has wired to it.
func start(tb testing.TB, parameters map[string]any, setup func(*ros.Node)) (*embedded.System, *ros.Node, *strings.Builder) {
	log := new(strings.Builder)
	sys := embedded.New(embedded.Options{Log: ros.NewConsole(log, slog.LevelWarn)})
	if _, err := sys.Start(ros.Options{Name: "peer"}, func(n *ros.Node) error { setup(n); return nil }); err != nil {
		tb.Fatal(err)
	}
	driver, err := sys.Start(ros.Options{Name: "driver", Parameters: parameters}, Setup)
	if err != nil {
		tb.Fatal(err)
	}
	return sys, driver, log
}

func TestCommandsAndWatchdog(t *testing.T) {
	for _, stamped := range []bool{false, true} {
		var pub *cmdvel.Publisher
		var heard []string
		sys, driver, log := start(t, map[string]any{"max_speed": 2, "timeout": 1, "stamped": stamped, "base_stamped": !stamped}, func(n *ros.Node) {
			pub = cmdvel.NewPublisher(n, "cmd_vel", stamped, "")
			cmdvel.Subscribe(n, "base/cmd_vel", ros.DefaultQoS, !stamped, func(c geometry_msgs.Twist) {
				heard = append(heard, fmt.Sprintf("%g:%v", n.Now().Seconds(), tf.FromTwist(c)))
			})
		})
		send := func(speed, turnRate float64, wait time.Duration) {
			pub.Publish(tf.ToTwist(geom.Twist{Speed: speed, TurnRate: turnRate}))
			sys.Run(wait)
		}
		sys.Run(time.Second)
		if log.Len() > 0 {
			t.Errorf("silence at rest drew %q", log)
		}
		send(-4, 1, 500*time.Millisecond)
		send(1, 8, 500*time.Millisecond)
		send(math.NaN(), 0, 2*time.Second)
		send(1, 1, 0)
		driver.Shutdown()
		sys.Run(time.Minute)
		want := "0:{0 0} 1:{0 0} 1:{-2 0.5} 1.5:{0.25 2} 2.5:{0 0} 3.5:{0 0} 4:{1 1} 4:{0 0}"
		if got := strings.Join(heard, " "); got != want {
			t.Errorf("the base heard %s, want %s", got, want)
		}
		if !strings.Contains(log.String(), "NaN") || !strings.Contains(log.String(), "commands have ceased") {
			t.Errorf("the log is %q", log)
		}
	}
}

func TestOdometry(t *testing.T) {
	for _, broadcast := range []bool{true, false} {
		var pub *ros.Publisher[nav_msgs.Odometry]
		var buffer *tf.Buffer
		var got []nav_msgs.Odometry
		var found tf.Transform
		var lookup error
		sys, _, log := start(t, map[string]any{"odom_frame": "r1/odom", "base_frame": "r1/base", "publish_tf": broadcast}, func(n *ros.Node) {
			pub, buffer = ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.SensorDataQoS), tf.Listen(n)
			ros.Subscribe(n, "odom", ros.DefaultQoS, func(m nav_msgs.Odometry) {
				got = append(got, m)
				found, lookup = buffer.Lookup("r1/odom", "r1/base")
			})
		})
		m := nav_msgs.Odometry{Header: ros.Time(7e9).Header("the_base's_own")}
		m.Pose.Pose, m.Pose.Covariance[7], m.Twist.Twist.Linear.X = tf.ToPose(geom.Pose{X: 1, Y: 2, Heading: 3}), 0.1, 0.5
		bad := m
		bad.Pose.Pose.Orientation.W = math.NaN()
		pub.Publish(&m)
		pub.Publish(&bad)
		sys.Run(0)

		m.Header.FrameID, m.ChildFrameID = "r1/odom", "r1/base"
		if len(got) != 1 || got[0] != m || !strings.Contains(log.String(), "dropped odometry") {
			t.Errorf("got %v, and the log %q", got, log)
		}
		if p := found.Pose; (lookup == nil) != broadcast || broadcast && (math.Abs(p.X-1)+math.Abs(p.Y-2)+math.Abs(p.Heading-3) > 1e-12 || found.Stamp != 7e9) {
			t.Errorf("publish_tf %v: the transform is %v, %v", broadcast, found, lookup)
		}
	}
}

func TestRangesAndBumpersAreRelayed(t *testing.T) {
	r := drivertest.New(t)
	r.Add("driver", nil, Setup)
	for _, kind := range []string{"sonar", "infrared"} {
		pub := ros.NewPublisher[sensor_msgs.Range](r.Peer, "base/"+kind, ros.SensorDataQoS)
		for i := range 24 {
			pub.Publish(&sensor_msgs.Range{Header: r.Now().Header(fmt.Sprint(kind, "_", i)), Range: float32(i)})
		}
	}
	ros.NewPublisher[switchyard_msgs.Bumpers](r.Peer, "base/bumpers", ros.SensorDataQoS).Publish(&switchyard_msgs.Bumpers{Bearings: []float64{0.5}})
	r.Run(0)
	if len(r.Ranges) != 48 || r.Ranges["infrared_7"].Range != 7 || len(r.Bumpers) != 1 || !r.Stopped {
		t.Errorf("%d sensors and the bumpers %v came; stopped: %v", len(r.Ranges), r.Bumpers, r.Stopped)
	}
}

func TestHealthFollowsTheBase(t *testing.T) {
	r := drivertest.New(t)
	r.Add("driver", nil, Setup)
	for range 2 {
		r.Run(3 * time.Second)
		if r.Health.Message != "the base does not hear commands; the base gives no odometry" {
			t.Errorf("with no base: %q", r.Health.Message)
		}
		below := r.Add("base", nil, func(n *ros.Node) error {
			cmdvel.Subscribe(n, "base/cmd_vel", ros.DefaultQoS, false, func(geometry_msgs.Twist) {})
			pub := ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.DefaultQoS)
			n.Every(time.Second/20, func() { pub.Publish(&nav_msgs.Odometry{}) })
			return nil
		})
		r.Run(time.Second)
		if r.Health.Level != 0 {
			t.Errorf("with a base: %q", r.Health.Message)
		}
		r.Kill(below)
	}
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]ros.Options{
		"max_speed":      {Parameters: map[string]any{"max_speed": 0}},
		"timeout":        {Parameters: map[string]any{"timeout": 0}},
		"needs a name":   {Parameters: map[string]any{"odom_frame": ""}},
		"both \"odom\"":  {Parameters: map[string]any{"base_frame": "odom"}},
		"hear itself":    {Remap: map[string]string{"base/bumpers": "bumpers"}},
		"both \"wheel\"": {Parameters: map[string]any{"left_joint": "wheel", "right_joint": "wheel"}},
		"interface":      {Parameters: map[string]any{"interface": "tracks"}},
	} {
		o.Name = "driver"
		if _, err := embedded.New(embedded.Options{}).Start(o, Setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

// cycle returns a function that passes a command down and odometry up.
func cycle(tb testing.TB) func() {
	var commands *cmdvel.Publisher
	sent, heard := 0, 0
	sys, _, _ := start(tb, nil, func(n *ros.Node) {
		commands = cmdvel.NewPublisher(n, "cmd_vel", false, "")
		odom, m := ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.DefaultQoS), nav_msgs.NewOdometry()
		m.Header.FrameID = "wheels"
		cmdvel.Subscribe(n, "base/cmd_vel", ros.DefaultQoS, false, func(geometry_msgs.Twist) { odom.Publish(&m) })
		tf.Listen(n)
		ros.SubscribeInPlace(n, "odom", ros.DefaultQoS, func(*nav_msgs.Odometry) { heard++ })
	})
	return func() {
		sent++
		commands.Publish(tf.ToTwist(geom.Twist{Speed: 3, TurnRate: 1}))
		sys.Run(time.Millisecond)
		if heard < sent {
			tb.Fatal("no odometry came")
		}
	}
}

func TestMessagesAllocateNothing(t *testing.T) {
	if n := testing.AllocsPerRun(2000, cycle(t)); n > 0 {
		t.Errorf("%g allocations a cycle", n)
	}
}

func BenchmarkCommandAndOdometry(b *testing.B) {
	pass := cycle(b)
	for b.Loop() {
		pass()
	}
}

func TestBothEndsTakeTheTypeOfPeersThatStartLater(t *testing.T) {
	var peer *ros.Node
	sys, _, _ := start(t, nil, func(n *ros.Node) { peer = n })
	sys.Run(time.Second)
	speed := 0.0
	pub := cmdvel.NewPublisher(peer, "cmd_vel", true, "")
	cmdvel.Subscribe(peer, "base/cmd_vel", ros.DefaultQoS, true, func(c geometry_msgs.Twist) { speed = c.Linear.X })
	sys.Run(time.Second)
	pub.Publish(tf.ToTwist(geom.Twist{Speed: 0.5}))
	sys.Run(time.Millisecond)
	if speed != 0.5 {
		t.Errorf("the base was told %g m/s", speed)
	}
}
