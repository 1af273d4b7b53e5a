package nomad200

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	p "github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const second = time.Second

func near(a, b, tolerance float64) bool { return a == b || math.Abs(a-b) <= tolerance }

func TestItTakesOverARobotInAnyState(t *testing.T) {
	r := newRig(t, nil)
	b := r.attach()
	b.meddle(
		p.Request{Op: p.SetMask, Mask: p.Mask{Sonar: 0xFFFF, Laser: true, Attach: p.AttachSonar}},
		p.Request{Op: p.DefineAngles, Values: [3]int{900, 1800}},
		p.Request{Op: p.DefinePosition, Values: [3]int{1000, -500}},
		p.Request{Op: p.SetVelocities, Values: [3]int{200}},
	)
	r.Run(2 * second)
	want := []p.Request{
		{Op: p.SetMask, Mask: p.Standard()}, {Op: p.Stop}, {Op: p.SetWatchdog, Setting: 1},
		{Op: p.ConfigureSonar, Setting: 3, Order: p.AllInTurn()}, {Op: p.ConfigureInfrared, Order: p.AllInTurn()},
		{Op: p.SetAccelerations, Values: [3]int{300, 300, 300}}, {Op: p.SetSpeeds, Values: [3]int{200, 450, 450}},
	}
	// Though the turret looks to the left, nothing moves unasked.
	if got := slices.Compact(b.requests); !slices.Equal(got, append(want, p.Request{Op: p.SetVelocities})) {
		t.Errorf("the robot heard %+v", got)
	}
	if pose := r.pose(); !near(pose.X, 2.54, 0.002) || !near(pose.Y, -1.27, 0.01) || !near(pose.Heading, math.Pi/2, 1e-9) {
		t.Errorf("the pose is %v", pose)
	}
	if report := fmt.Sprint(r.health); r.health.Level != 0 || !strings.Contains(report, "{motor battery (V) 12.85}") {
		t.Errorf("the report is %s", report)
	}
	b.spoil = alter(func(s *p.State) { s.ComputerBattery = 200 })
	r.drive(0.2, -0.3, 8*second)
	if got := b.requests[len(b.requests)-1].Values; got != [3]int{79, -172, -172} || !strings.Contains(r.health.Message, "computer battery is low") {
		t.Errorf("it ends with vm%v, and the report %q", got, r.health.Message)
	}
	if turret, err := r.frames.Lookup("base_link", "turret"); err != nil || !near(turret.Pose.Heading, 0, 0.006) {
		t.Errorf("the turret is at %v, %v", turret, err)
	}
}

func TestItAsksForNoMoreThanTheRobotCanDo(t *testing.T) {
	r := newRig(t, map[string]any{"max_speed": 500, "max_turn_rate": 500})
	b := r.attach()
	r.drive(-400, 400, second)
	if got := b.requests[len(b.requests)-1].Values; got != [3]int{-200, 291, 291} || !strings.Contains(r.log.String(), "held to 0.508") {
		t.Errorf("it sent vm%v, and logged %q", got, &r.log)
	}
}

func TestItStops(t *testing.T) {
	for name, c := range map[string]struct {
		cause  func(*rig, *robot)
		within time.Duration // until it brakes
	}{
		"commands cease":    {func(r *rig, _ *robot) { r.command = nil }, 550 * time.Millisecond},
		"emergency":         {func(r *rig, _ *robot) { r.call("emergency_stop") }, 0},
		"a bumper":          {func(_ *rig, b *robot) { b.Touch([]float64{3}) }, 50 * time.Millisecond},
		"the driver ends":   {func(r *rig, _ *robot) { r.driver.Shutdown() }, 0},
		"the driver dies":   {func(r *rig, _ *robot) { r.Kill(r.driver) }, 1050 * time.Millisecond},
		"the line is cut":   {func(_ *rig, b *robot) { b.cut = true }, 1050 * time.Millisecond},
		"replies cease":     {func(_ *rig, b *robot) { b.spoil = func([]byte) []byte { return nil } }, 800 * time.Millisecond},
		"it refuses any vm": {func(_ *rig, b *robot) { b.refuse = func(r p.Request) bool { return r.Op == p.SetVelocities } }, 150 * time.Millisecond},
	} {
		r := newRig(t, nil)
		b := r.attach()
		r.drive(0.4, 0, 2*second)
		cruise := b.Twist().Speed
		c.cause(r, b)
		r.Run(c.within)
		braking := b.Twist().Speed
		r.Run(3 * second)
		if !near(cruise, 0.4, 0.002) || braking >= cruise || b.Twist() != (geom.Twist{}) {
			t.Errorf("%s: the speed went from %v by %v to %v", name, cruise, braking, b.Twist())
		}
	}
}

func TestItDoesNotDriveARobotThatRefusesItsWatchdog(t *testing.T) {
	r := newRig(t, nil)
	b := r.attach()
	b.refuse = func(r p.Request) bool { return r.Op == p.SetWatchdog }
	r.drive(0.4, 0, 3*second)
	if heard := b.heard(); strings.Contains(heard, "vm") || !strings.Contains(r.health.Message, "conf_tm failed: the robot answered with a NAK") {
		t.Errorf("the robot heard %s, and the report is %q", heard, r.health.Message)
	}
	b.refuse = nil
	r.Run(3 * second)
	if b.Twist().Speed == 0 || r.health.Level != 0 {
		t.Errorf("it did not recover: %q", r.health.Message)
	}
}

func TestReadings(t *testing.T) {
	r := newRig(t, map[string]any{"infrared.scale": 0.05, "sonar.order": []int{0, 1, 2, 15}, "sonar.interval": 0.1, "base_frame": "r1/base_link"})
	b := r.attach()
	b.spoil = alter(func(s *p.State) {
		s.Sonar, s.Infrared = [16]uint8{100, 255, 6, 50, 15: 254}, [16]uint8{0, 1, 14, 15}
		s.Bumpers, s.Steer, s.Turret = 1<<0|1<<19, -2700, 3600+1800 // Any angle will do.
	})
	r.Run(4 * second)
	for frame, want := range map[string]float64{
		"sonar_0": 2.54, "sonar_1": math.Inf(1), "sonar_2": math.Inf(-1), "sonar_15": 6.4516,
		"infrared_0": math.Inf(-1), "infrared_1": 0.05, "infrared_2": 0.7, "infrared_3": math.Inf(1),
	} {
		if got := r.reading("r1/" + frame); !near(got, want, 1e-6) {
			t.Errorf("%s reads %v, want %v", frame, got, want)
		}
	}
	if fired, idle := len(r.ranges["r1/sonar_0"]), len(r.ranges["r1/sonar_3"]); fired != 9 || idle != 0 {
		t.Errorf("a sonar that fires each 0.4 s gave %d readings, and one that never does %d", fired, idle)
	}
	if len(r.touched) != 2 || !near(r.touched[0], -math.Pi/2, 1e-9) || !near(r.touched[1], -math.Pi*0.6, 1e-9) || !r.latched {
		t.Errorf("the bumpers are at %v; latched: %v", r.touched, r.latched)
	}
	if at, err := r.frames.Lookup("r1/base_link", "r1/sonar_4"); err != nil || !near(at.Pose.X, -0.225, 1e-9) || !near(at.Pose.Y, 0, 1e-9) {
		t.Errorf("sonar 4 is at %v, %v", at, err)
	}
}

func TestOdometryPassesTheEndsOfItsCounters(t *testing.T) {
	for name, c := range map[string]struct {
		count   func(x int) int
		seconds float64
	}{
		"sticks at 83 m": {func(x int) int { return x }, 200},
		"wraps at 10 m":  {func(x int) int { return (x+4000)%8000 - 4000 }, 70},
	} {
		r := newRig(t, map[string]any{"period": 0.1, "sonar.order": []int{}, "infrared.mounts": []float64{}})
		b := r.attach()
		b.spoil = alter(func(s *p.State) { s.X, s.Clock = c.count(s.X), s.Clock-20_000 })
		r.Run(second)
		r.drive(0.508, 0, time.Duration(c.seconds)*second)
		r.drive(0, 0, 2*second)
		// The two ramps cancel.
		if pose := r.pose(); !near(pose.X, 0.508*c.seconds, 0.003) || pose.Y != 0 || r.longestStep() > 0.053 || r.log.Len() > 0 {
			t.Errorf("a count that %s: the pose is %v after steps of up to %v m; log: %s", name, pose, r.longestStep(), &r.log)
		}
	}
}

func TestOdometryAfterAnOutage(t *testing.T) {
	for name, c := range map[string]struct {
		during func(*robot)
		kept   bool // whether what it drove meanwhile can be known
	}{
		"nothing":       {func(*robot) {}, true},
		"a power cycle": {(*robot).powerOn, false},
		"another's dp":  {func(b *robot) { b.meddle(p.Request{Op: p.DefinePosition, Values: [3]int{9000}}) }, false},
		"a longer uptime": {func(b *robot) {
			b.powerOn()
			b.meddle(p.Request{Op: p.DefinePosition, Values: [3]int{300}})
			b.rig.Run(20 * second)
		}, false},
	} {
		r := newRig(t, nil)
		b := r.attach()
		r.drive(0.3, 0, 3*second)
		before := r.pose()
		b.cut, r.command = true, nil
		r.Run(5 * second)
		c.during(b)
		broken := r.health.Message
		b.cut, b.requests = false, nil
		r.Run(4 * second)
		want := before.X
		if c.kept {
			want = float64(b.meddle(p.Request{Op: p.GetState}).X) * p.Length
		}
		if heard := b.heard(); !near(r.pose().X, want, 0.002) || !strings.HasSuffix(heard, setupHeard) || !strings.Contains(broken, "no link") {
			t.Errorf("%s: x went from %v to %v, want %v; the robot heard %s; the report was %q", name, before.X, r.pose().X, want, heard, broken)
		}
		r.drive(0.3, 0, 2*second)
		if !near(r.pose().X, want+0.53, 0.03) {
			t.Errorf("%s: it drove on from %v to %v", name, want, r.pose())
		}
	}
}

func TestARestartBetweenTwoPollsIsNoticed(t *testing.T) {
	r := newRig(t, nil)
	b := r.attach()
	r.drive(0.3, 0.3, 3*second)
	b.heard()
	b.powerOn()
	r.Run(2 * second)
	if b.heard() != "vm "+setupHeard || r.longestStep() > 0.02 {
		t.Errorf("no new setup, or a step of %v m", r.longestStep())
	}
}

func TestZero(t *testing.T) {
	r := newRig(t, nil)
	b := r.attach()
	r.drive(0.2, 0.6, 5*second)
	if answer := r.call("zero"); answer.Message != "the robot is moving" {
		t.Errorf("while moving: %v", answer)
	}
	r.drive(0, 0, 2*second)
	b.heard()
	answer := r.call("zero")
	r.Run(10 * second)
	if s, heard := b.meddle(p.Request{Op: p.GetState}), b.heard(); !answer.Success || s.Motion != (p.Motion{}) || heard != "st conf_tm zr "+setupHeard {
		t.Errorf("%v: the robot heard %s, and is at %v", answer, heard, s.Motion)
	}

	r.drive(0, 0.6, 4*second)
	r.drive(0, 0, 2*second)
	answer = r.call("zero")
	r.Run(second)
	b.heard()
	r.call("emergency_stop")
	if b.heard() != "st" || !strings.Contains(answer.Message, "emergency") || r.call("zero").Success {
		t.Errorf("an emergency stop while zeroing: %v", answer)
	}
	r.Run(20 * second)
	if strings.Contains(b.heard(), "zr") {
		t.Error("zr was sent again")
	}
}

func TestAnEmergencyStopsTheTurret(t *testing.T) {
	r := newRig(t, nil)
	b := r.attach()
	r.Run(second)
	for _, angle := range []float64{3, math.NaN()} {
		r.turret.Publish(&std_msgs.Float64{Data: angle})
	}
	r.Run(second)
	r.call("emergency_stop")
	r.turret.Publish(&std_msgs.Float64{Data: -3})
	r.call("reset_emergency_stop")
	r.Run(10 * second)
	if !near(b.Turret(), 0.52, 0.08) {
		t.Errorf("the turret came to %v", b.Turret())
	}
}

// The line takes 10 bit times a byte each way. One reply is late enough to be given up.
func TestTheBudgetOf9600Baud(t *testing.T) {
	r := newRig(t, nil)
	b, line := r.newRobot(), link.Port{Baud: 9600}
	var free [2]ros.Time
	var lag time.Duration
	carry := func(way int, deliver func([]byte)) func([]byte) {
		return func(data []byte) {
			data, free[way] = slices.Clone(data), max(free[way], r.Now()).Add(line.LineTime(len(data))+lag)
			lag = 0
			r.user.After(free[way].Sub(r.Now()), func() { deliver(data) })
		}
	}
	var inFlight, worst int
	toRobot := carry(0, b.receive)
	toDriver := link.Serve(r.user, func(data []byte) { inFlight++; worst = max(worst, inFlight); toRobot(data) })
	b.send = carry(1, func(data []byte) { inFlight--; toDriver(data) })
	r.drive(0.5, 0.5, 2*second)
	lag = 210 * time.Millisecond
	r.Run(second)
	if worst != 2 {
		t.Fatal("no reply was late")
	}
	r.poses, worst = nil, 0
	r.Run(10 * second)
	if len(r.poses) < 140 || worst != 1 || r.log.Len() > 0 {
		t.Errorf("%d poses in 10 s, with up to %d requests on the line; log: %s", len(r.poses), worst, &r.log)
	}
}

func TestBadParameters(t *testing.T) {
	for want, parameters := range map[string]map[string]any{
		"set the parameter port": {},
		"4800, 9600":             {"port": t.TempDir() + "/tty", "baud": 115200},
		"watchdog":               {"port": "ros", "watchdog": 0},
		"sonar.order":            {"port": "ros", "sonar.order": []int{16}},
		"the most is 16":         {"port": "ros", "sonar.order": make([]int, 17)},
		"infrared.scale":         {"port": "ros", "infrared.scale": 0},
	} {
		if _, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "driver", Parameters: parameters}, Setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add([]byte{1, 50, 0, 5, 1, 2, 0, 8, 11, 0x5C})
	f.Fuzz(func(t *testing.T, noise []byte) {
		reply := p.Layout{Mask: p.Standard()}.AppendReply(nil, p.SetVelocities, new(p.State))
		for data := slices.Concat(noise, reply); ; {
			frame, spent := split(data)
			if frame == nil {
				t.Fatal("the reply behind the noise was not found")
			}
			// Noise can make a sound frame of the reply's first bytes, one time in 256.
			data = data[spent:]
			if len(data) < len(reply) {
				return
			}
		}
	})
}
