package base

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// fake is a driver whose base only notes what it is told.
type fake struct {
	*Driver
	told geom.Twist
}

func (f *fake) setup(n *ros.Node) error {
	f.Driver = New(n, Config{Limits: geom.Twist{Speed: 1, TurnRate: 2}, Drive: func(t geom.Twist) { f.told = t }})
	return nil
}

func start(t *testing.T, parameters map[string]any) (*drivertest.Rig, *fake) {
	r, f := drivertest.New(t), new(fake)
	r.Add("driver", parameters, f.setup)
	return r, f
}

func TestLimitsKeepCurvature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10000 {
		most := geom.Twist{Speed: 0.1 + random.Float64(), TurnRate: 0.1 + random.Float64()}
		wheels := Wheels{Separation: 0.1 + random.Float64(), MaxSpeed: 0.1 + random.Float64()}
		size := []float64{0, 1, 1, 1e200}
		in := geom.Twist{Speed: random.NormFloat64() * size[random.IntN(4)], TurnRate: random.NormFloat64() * size[random.IntN(4)]}
		out := wheels.Limit(limit(in, most))
		left, right := wheels.Speeds(out)
		used := max(math.Abs(out.Speed)/most.Speed, math.Abs(out.TurnRate)/most.TurnRate, max(left, -left, right, -right)/wheels.MaxSpeed-1e-15)
		bent := math.Abs(math.Atan2(in.TurnRate, in.Speed) - math.Atan2(out.TurnRate, out.Speed))
		if !(used <= 1 && bent < 1e-12) || out != in && used < 1-1e-12 {
			t.Fatalf("%v within %v and %v is %v", in, most, wheels, out)
		}
	}
}

func TestLatchHearsEveryQoS(t *testing.T) {
	for _, qos := range []ros.QoS{ros.DefaultQoS, ros.SensorDataQoS, ros.LatchedQoS, {Depth: 1, BestEffort: true, TransientLocal: true}} {
		r, f := start(t, nil)
		pub := ros.NewPublisher[std_msgs.Bool](r.Peer, "emergency_stop", qos)
		pub.Publish(&std_msgs.Bool{})
		r.Hold(1, 0)
		r.Run(time.Second)
		if f.told.Speed != 1 || r.Stopped {
			t.Errorf("%+v: false stopped the base", qos)
		}
		pub.Publish(&std_msgs.Bool{Data: true})
		for range 20 {
			pub.Publish(&std_msgs.Bool{})
		}
		r.Run(0)
		if f.told.Speed != 0 || !r.Stopped {
			t.Errorf("%+v: true did not stop the base", qos)
		}
		r.Run(time.Minute)
		if f.told.Speed != 0 || !strings.HasPrefix(r.Health.Message, "emergency stop: true came") {
			t.Errorf("%+v: later the base does %v, and reports %q", qos, f.told, r.Health.Message)
		}
	}
}

func TestLatchHearsAStopFromBeforeItsStart(t *testing.T) {
	r, f := drivertest.New(t), new(fake)
	ros.NewPublisher[std_msgs.Bool](r.Peer, "emergency_stop", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: true})
	r.Run(time.Second)
	r.Add("driver", nil, f.setup)
	r.Send(1, 0)
	r.Run(0)
	if f.told.Speed != 0 || !r.Stopped {
		t.Errorf("the base does %v", f.told)
	}
	r.Call("reset_emergency_stop")
	r.Run(time.Minute)
	if r.Stopped {
		t.Error("the same message stopped it again")
	}
}

func TestResetResumesNothing(t *testing.T) {
	r, f := start(t, map[string]any{"timeout": 60})
	r.Send(1, 0)
	r.Call("emergency_stop")
	r.Send(0.5, 0)
	r.Call("reset_emergency_stop")
	r.Run(time.Second)
	if f.told.Speed != 0 || f.Command().Speed != 0 || r.Stopped {
		t.Errorf("after a reset the base does %v; stopped: %v", f.told, r.Stopped)
	}
	r.Send(0.2, 0)
	r.Call("reset_emergency_stop")
	if f.told.Speed != 0.2 {
		t.Errorf("a new command gave %v", f.told)
	}
}

func TestBumpers(t *testing.T) {
	r, f := start(t, nil)
	for i, step := range []struct {
		reset    bool
		contacts []float64
		command  geom.Twist
		obeyed   bool
		latched  bool
	}{
		{false, nil, geom.Twist{Speed: 1}, true, false},
		{false, []float64{0.3}, geom.Twist{Speed: -1}, false, true},
		{true, []float64{0.3}, geom.Twist{Speed: 1, TurnRate: 1}, false, false},
		{false, []float64{0.3}, geom.Twist{TurnRate: 1}, true, false},
		{false, []float64{0.1}, geom.Twist{Speed: -1}, true, false},
		{false, []float64{0.1, math.Pi}, geom.Twist{TurnRate: 1}, false, true},
		{true, []float64{-3.1}, geom.Twist{Speed: 1}, true, false},
		{false, nil, geom.Twist{Speed: -1}, true, false},
		{false, []float64{-3.1}, geom.Twist{Speed: 1}, false, true},
	} {
		if step.reset {
			r.Call("reset_emergency_stop")
		}
		f.Bumpers(r.Now(), step.contacts)
		r.Send(step.command.Speed, step.command.TurnRate)
		r.Run(0)
		if (f.told != geom.Twist{}) != step.obeyed || r.Stopped != step.latched || len(r.Bumpers) != len(step.contacts) {
			t.Errorf("step %d: the base does %v, stopped is %v, and bumpers has %v", i, f.told, r.Stopped, r.Bumpers)
		}
	}

	r, f = start(t, map[string]any{"bumper_stop": false})
	f.Bumpers(r.Now(), []float64{0})
	r.Send(1, 0)
	r.Run(0)
	if f.told.Speed != 1 || r.Stopped {
		t.Errorf("with bumper_stop off the base does %v", f.told)
	}
}

func TestOdometryGoesOn(t *testing.T) {
	far, moving := geom.Pose{X: 5, Y: 1, Heading: math.Pi / 2}, geom.Twist{Speed: 1}
	for name, c := range map[string]struct {
		before, after geom.Pose
		twist         geom.Twist // at both
		gap           time.Duration
		told, afresh  bool
	}{
		"moved while silent":       {before: far, after: geom.Pose{X: 5, Y: 3, Heading: 1}, gap: 3 * time.Second},
		"passes through zero":      {before: geom.Pose{X: -0.05}, twist: moving, gap: time.Second / 20},
		"turns past a half":        {before: geom.Pose{Heading: 3.14}, after: geom.Pose{Heading: -3.14}, gap: time.Second / 20},
		"is given a pose":          {after: far, gap: time.Second / 20},
		"restarted":                {before: far, gap: time.Minute, afresh: true},
		"restarted near its start": {before: geom.Pose{X: 0.05}, gap: time.Minute, afresh: true},
		"zeroed on the move":       {before: far, after: geom.Pose{X: 0.03}, twist: moving, gap: time.Second / 20, afresh: true},
		"came back out of reach":   {before: far, after: geom.Pose{X: -50}, gap: time.Second, afresh: true},
		"said that it restarted":   {before: far, after: geom.Pose{X: 5.1, Y: 1}, gap: time.Minute, told: true, afresh: true},
	} {
		r, f := start(t, nil)
		f.Odometry(r.Now(), c.before, c.twist)
		r.Run(c.gap)
		if c.told {
			f.Rebase()
		}
		want := c.after
		if c.afresh {
			want = c.before
		}
		for _, ahead := range []geom.Pose{{}, {X: 0.02}} {
			f.Odometry(r.Now(), c.after.Compose(ahead), c.twist)
			r.Run(0)
			if !drivertest.Near(r.Pose(), want.Compose(ahead), 1e-9) {
				t.Errorf("%s: at %v, want %v", name, r.Pose(), want.Compose(ahead))
			}
		}
	}
}

func TestRing(t *testing.T) {
	r, f := start(t, map[string]any{"base_frame": "site/r1/base_link"})
	frames := tf.Listen(r.Peer)
	ring := drivers.Ring{Mounts: drivers.Circle(4, 0.3, 0), Cone: 0.4, MinRange: 0.15, MaxRange: 6, Sigma: 0.5}
	sonar := f.NewRing(Sonar, ring, f.BaseFrame())
	ring.OnOff = true
	infrared := f.NewRing(Infrared, ring, f.BaseFrame())
	for i, distance := range []float64{0.1, 0.15, 6.1, math.NaN(), 1} {
		sonar.Publish(0, i, distance)
		infrared.Publish(0, i, distance)
	}
	r.Run(0)
	inf := float32(math.Inf(1))
	for frame, want := range map[string]float32{"sonar_0": -inf, "sonar_1": 0.15, "sonar_2": inf, "infrared_1": -inf, "infrared_2": inf} {
		m := r.Ranges["site/r1/"+frame]
		if isOnOff := frame[0] == 'i'; m.Range != want || m.Variance != 0.25 || (m.MinRange == m.MaxRange) != isOnOff || (m.RadiationType == 1) != isOnOff {
			t.Errorf("%s is %+v, want a range of %g", frame, m, want)
		}
	}
	for _, frame := range []string{"site/r1/sonar_1", "site/r1/infrared_1"} {
		if found, err := frames.Lookup(f.BaseFrame(), frame); err != nil || !drivertest.Near(found.Pose, geom.Pose{Y: 0.3, Heading: math.Pi / 2}, 1e-9) {
			t.Errorf("%s is at %v, %v", frame, found, err)
		}
	}
	if r.Readings != 6 {
		t.Errorf("%d readings came, want 6", r.Readings)
	}
}

func TestTheBaseStopsBeforeAnyNodeShutsDown(t *testing.T) {
	r, f := start(t, nil)
	var speeds []float64
	for _, name := range []string{"first", "second"} {
		r.Add(name, nil, func(n *ros.Node) error {
			commands := ros.NewPublisher[geometry_msgs.Twist](n, "cmd_vel", ros.DefaultQoS)
			n.OnDeactivate(func() {
				speeds = append(speeds, f.told.Speed)
				commands.Publish(&geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 1}})
			})
			return nil
		})
	}
	r.Hold(1, 0)
	r.Run(time.Second)
	if f.told.Speed != 1 {
		t.Fatal("the base does not drive")
	}
	r.Shutdown()
	if !slices.Equal(speeds, []float64{0, 0}) {
		t.Errorf("as the other nodes shut down, the base was told %v", speeds)
	}
}
