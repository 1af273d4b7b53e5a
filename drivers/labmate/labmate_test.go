package labmate

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/drivers/labmate/protocol"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// floor is a rig with an emulator on a simulated body, which is the judge of motion.
type floor struct {
	*drivertest.Rig
	emulator *ros.Node
	body     *sim.Unicycle
	told     geom.Twist
}

func newFloor(t *testing.T) *floor {
	f, p := &floor{Rig: drivertest.New(t)}, Profile()
	var err error
	if f.body, err = sim.NewUnicycle(sim.Config{Limits: sim.Limits{Speed: 9, TurnRate: 9, Accel: p.MaxAccel, TurnAccel: p.MaxTurnAccel}}); err != nil {
		t.Fatal(err)
	}
	cmdvel.Subscribe(f.Peer, "base/cmd_vel", ros.DefaultQoS, false, func(m geometry_msgs.Twist) {
		f.told = tf.FromTwist(m)
		f.body.Command(f.Peer.Elapsed(), f.told)
	})
	odom := ros.NewPublisher[nav_msgs.Odometry](f.Peer, "base/odom", ros.DefaultQoS)
	f.Peer.Every(50*time.Millisecond, func() {
		f.body.Advance(f.Peer.Elapsed())
		var m nav_msgs.Odometry
		m.Pose.Pose, m.Twist.Twist = tf.ToPose(f.body.Pose()), tf.ToTwist(f.body.Twist())
		odom.Publish(&m)
	})
	f.emulator = f.Add("emulator", nil, Emulate)
	return f
}

func (f *floor) addDriver() *ros.Node { return f.Add("driver", map[string]any{"port": "ros"}, Setup) }

func (f *floor) still() bool { return f.body.Twist() == geom.Twist{} && f.told == geom.Twist{} }

func (f *floor) tracked() bool { return drivertest.Near(f.Pose(), f.body.Pose(), 0.003) }

func TestOdometryFollowsTheBodyPastTheWrap(t *testing.T) {
	f := newFloor(t)
	f.addDriver()
	f.Hold(0.8, -0.01)
	f.Run(100 * time.Second)
	f.Send(0, 0)
	f.Run(2 * time.Second)
	if !f.tracked() || f.Pose().X < protocol.Span || f.Log.Len() > 0 || f.Health.Level != 0 {
		t.Errorf("odom says %v, and the body is at %v; the log is %q", f.Pose(), f.body.Pose(), &f.Log)
	}
	if got := len(f.Odometry); got < 20*102 {
		t.Errorf("%d odometry messages came in 102 s", got)
	}
}

func TestTheProfileStatesTheDelay(t *testing.T) {
	for _, phase := range []time.Duration{0, 17 * time.Millisecond, 45 * time.Millisecond} {
		f := newFloor(t)
		f.Run(phase)
		f.addDriver()
		f.Hold(0.5, 0)
		f.Run(2 * time.Second)
		count := len(f.Odometry)
		f.RunUntil(time.Second, func() bool { return len(f.Odometry) > count })
		measured, x := ros.TimeOf(f.Odometry[count].Header.Stamp), f.Pose().X
		f.Send(0.1, 0)
		f.RunUntil(time.Second, func() bool { return f.told.Speed < 0.2 })
		f.body.Advance(f.Peer.Elapsed())
		delay := f.Now().Sub(measured)
		if driven := f.body.Pose().X - x; delay != Profile().Delay || math.Abs(driven-0.5*delay.Seconds()) > 0.001 {
			t.Errorf("phase %v: the base acts %v and %g m after the pose that was answered", phase, delay, driven)
		}
	}
}

func TestWheelsShareTheirLimit(t *testing.T) {
	f := newFloor(t)
	f.Add("driver", map[string]any{"port": "ros", "max_speed": 2, "max_turn_rate": 3}, Setup)
	f.Hold(1, 2)
	f.Run(time.Second)
	if math.Abs(f.told.Speed+0.17*f.told.TurnRate-1) > 0.002 || math.Abs(f.told.TurnRate/f.told.Speed-2) > 0.005 {
		t.Errorf("the base does %v", f.told)
	}
}

func TestWhatStopsTheBase(t *testing.T) {
	for name, c := range map[string]struct {
		do     func(*floor, *ros.Node)
		within time.Duration
	}{
		"commands cease":    {func(f *floor, _ *ros.Node) { f.Send(0.5, 0) }, 565 * time.Millisecond},
		"an emergency":      {func(f *floor, _ *ros.Node) { f.Call("emergency_stop") }, 50 * time.Millisecond},
		"the driver ends":   {func(_ *floor, driver *ros.Node) { driver.Shutdown() }, 25 * time.Millisecond},
		"the driver dies":   {func(f *floor, driver *ros.Node) { f.Kill(driver) }, 565 * time.Millisecond},
		"no reply is heard": {func(f *floor, _ *ros.Node) { _ = f.SetFaults("/link/from_base", embedded.Faults{Drop: 1}) }, 500 * time.Millisecond},
		"nothing is heard":  {func(f *floor, _ *ros.Node) { _ = f.SetFaults("/link/*", embedded.Faults{Drop: 1}) }, 565 * time.Millisecond},
	} {
		f := newFloor(t)
		driver := f.addDriver()
		f.Hold(0.5, 0)
		f.Run(time.Second)
		if f.still() {
			t.Fatal("the base never moved")
		}
		c.do(f, driver)
		f.Run(c.within)
		if f.told != (geom.Twist{}) {
			t.Errorf("%s: after %v the base does %v", name, c.within, f.told)
		}
		if f.RunUntil(10*time.Second, func() bool { return f.told != geom.Twist{} }) {
			t.Errorf("%s: the base set off again", name)
		}
	}
}

func TestTheLatchOutlivesTheDriver(t *testing.T) {
	f := newFloor(t)
	driver := f.addDriver()
	f.Hold(0.5, 0)
	f.Run(time.Second)
	f.Call("emergency_stop")
	f.Run(time.Second)
	f.Kill(driver)
	f.addDriver()
	f.Run(2 * time.Second)
	if !f.still() || !f.Stopped {
		t.Errorf("under a new driver the base does %v", f.told)
	}
	f.Call("reset_emergency_stop")
	f.Run(time.Second)
	if f.still() || f.Stopped {
		t.Error("a reset did not free the base")
	}
}

func TestABriefHitLatchesAndTheRobotBacksAway(t *testing.T) {
	f := newFloor(t)
	f.addDriver()
	pub := ros.NewPublisher[switchyard_msgs.Bumpers](f.Peer, "base/bumpers", ros.DefaultQoS)
	f.Hold(0.5, 0)
	f.Run(time.Second)
	pub.Publish(&switchyard_msgs.Bumpers{Bearings: []float64{2}})
	pub.Publish(&switchyard_msgs.Bumpers{})
	f.Run(time.Second)
	if !f.Stopped || !f.still() {
		t.Error("the hit was missed")
	}
	pub.Publish(&switchyard_msgs.Bumpers{Bearings: []float64{-1}})
	f.Run(time.Second)
	f.Call("reset_emergency_stop")
	f.Run(time.Second)
	if !f.still() || len(f.Bumpers) != 1 || f.Bumpers[0] != 0 {
		t.Errorf("with the bumpers %v the base does %v", f.Bumpers, f.told)
	}
	f.Hold(-0.2, 0)
	f.Run(time.Second)
	if f.told.Speed != -0.2 || f.Stopped {
		t.Errorf("backing away, the base does %v", f.told)
	}
}

func TestARestartedBaseIsSetUpAgain(t *testing.T) {
	for _, down := range []time.Duration{0, 10 * time.Second} {
		f := newFloor(t)
		f.addDriver()
		for range 3 {
			f.Hold(0.5, 0.5)
			f.Run(4 * time.Second)
			moved := !f.still()
			f.Send(0, 0)
			f.Run(time.Second)
			if !moved || !f.tracked() {
				t.Errorf("down for %v: odom says %v, and the body is at %v", down, f.Pose(), f.body.Pose())
			}
			f.Kill(f.emulator)
			f.Run(down)
			f.emulator = f.Add("emulator", nil, Emulate)
		}
	}
}

func TestEveryReadingFitsTheLine(t *testing.T) {
	f, p := newFloor(t), Profile()
	f.Add("driver", map[string]any{"port": "ros", "base_frame": "r1/base_link", "infrared.mounts": []float64{0.3, 0.1, 0, 0.3, -0.1, 0}}, Setup)
	frames := tf.Listen(f.Peer)
	f.Run(time.Second)
	inf := float32(math.Inf(1))
	distances := []float32{0.31, inf, -inf, 5.99}
	fire := func(kind string, count int, rate float64) *ros.Timer {
		pub := ros.NewPublisher[sensor_msgs.Range](f.Peer, "base/"+kind, ros.DefaultQoS)
		return f.Peer.Every(time.Duration(float64(time.Second)/rate), func() {
			for i := range count + 1 {
				pub.Publish(&sensor_msgs.Range{Header: std_msgs.Header{FrameID: fmt.Sprint("r1/", kind, "_", i)}, Range: distances[i%4]})
			}
		})
	}
	sonar, infrared := fire("sonar", protocol.Sonars, p.Sonar.Rate), fire("infrared", protocol.Infrareds, p.Infrared.Rate)
	f.Run(time.Second)
	sonar.Stop()
	infrared.Stop()
	f.Run(time.Second)
	if f.Readings != int(24*p.Sonar.Rate+2*p.Infrared.Rate) {
		t.Errorf("%d readings came", f.Readings)
	}
	for i := range protocol.Sonars {
		m, want := f.Ranges[fmt.Sprint("r1/sonar_", i)], distances[i%4]
		if m.Range != want && !(math.Abs(float64(m.Range-want)) <= 0.0125) || ros.TimeOf(m.Header.Stamp).Sub(2e9).Abs() > 5*time.Millisecond {
			t.Errorf("sonar %d gave %+v, want %g at 2 s", i, m, want)
		}
	}
	found, err := frames.Lookup("r1/base_link", "r1/infrared_1")
	if f.Ranges["r1/infrared_0"].Range != -inf || f.Ranges["r1/infrared_1"].Range != inf || err != nil || found.Pose.Y != -0.1 {
		t.Errorf("infrared 1 gave %+v, at %v, %v", f.Ranges["r1/infrared_1"], found, err)
	}
}

func TestBadParameters(t *testing.T) {
	for want, parameters := range map[string]map[string]any{
		"set the parameter port": {},
		"take 85ms":              {"port": "ros", "baud": 4800},
		"twice poll_period":      {"port": "ros", "poll_period": 0.3},
		"there are 2 numbers":    {"port": "ros", "sonar.mounts": []float64{1, 2}},
		"at most 8 sensors":      {"port": "ros", "infrared.mounts": make([]float64, 27)},
		"must be under":          {"port": "ros", "sonar.min_range": 7},
		"reaches 6.35 m":         {"port": "ros", "sonar.max_range": 10},
	} {
		if _, err := drivertest.New(t).Start(ros.Options{Name: "driver", Parameters: parameters}, Setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
