package arbiter_test

import (
	"fmt"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

const ms = time.Millisecond

// rig is an arbiter, and a node that talks to it and notes what it sends.
type rig struct {
	testing.TB
	sys           *embedded.System
	peer, arbiter *ros.Node
	log           strings.Builder
	heard         []string
	listening     *ros.Subscription
}

func newRig(tb testing.TB, parameters map[string]any) *rig {
	r := startRig(tb, ros.Options{Name: "arbiter", Parameters: parameters}, arbiter.Setup, "cmd_vel")
	r.expect(0, "0:[] 0:0")
	return r
}

func startRig(tb testing.TB, o ros.Options, setup ros.Setup, output string) *rig {
	r := &rig{TB: tb}
	o.Namespace = "r1"
	r.sys = embedded.New(embedded.Options{Log: ros.NewConsole(&r.log, slog.LevelWarn)})
	var err error
	if r.peer, err = r.sys.Start(ros.Options{Name: "peer", Namespace: "r1"}, func(n *ros.Node) error {
		note := func(what any) { r.heard = append(r.heard, fmt.Sprintf("%g:%v", n.Now().Seconds(), what)) }
		r.listening = cmdvel.Subscribe(n, output, ros.DefaultQoS, o.Parameters["stamped"] == true, func(t geometry_msgs.Twist) { note(t.Linear.X) })
		ros.Subscribe(n, "arbiter/winner", ros.LatchedQoS, func(m std_msgs.String) { note("[" + m.Data + "]") })
		return nil
	}); err != nil {
		tb.Fatal(err)
	}
	if r.arbiter, err = r.sys.Start(o, setup); err != nil {
		tb.Fatal(err)
	}
	return r
}

func (r *rig) input(topic string, stamped bool) func(speed float64) {
	pub := cmdvel.NewPublisher(r.peer, topic, stamped, "")
	return func(speed float64) {
		pub.Publish(geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: speed}})
		r.sys.Run(0)
	}
}

// expect runs for a time, and checks what was heard since it was last called:
// "time:speed" for a command, and "time:[name]" for a winner.
func (r *rig) expect(d time.Duration, want string) {
	r.Helper()
	r.sys.Run(d)
	if got := strings.Join(r.heard, " "); got != want {
		r.Errorf("heard %q, want %q", got, want)
	}
	r.heard = nil
}

func TestTeleopTakesOverAndSilenceBrakes(t *testing.T) {
	r := newRig(t, nil)
	follower, teleop := r.input("cmd_vel_follower", false), r.input("cmd_vel_teleop", false)
	follower(1)
	follower(2)
	r.expect(100*ms, "0:1 0:[follower] 0:2")
	teleop(3)
	r.expect(300*ms, "0.1:3 0.1:[teleop]")
	follower(4)
	teleop(math.NaN())
	r.expect(3*time.Second, "0.6:4 0.6:[follower] 0.9:0 0.9:[] 1.9:0 2.9:0")
	if !strings.Contains(r.log.String(), "NaN or infinity topic=/r1/cmd_vel_teleop") {
		t.Errorf("the log is %q", r.log.String())
	}
	follower(5)
	r.arbiter.Shutdown()
	r.expect(time.Minute, "3.4:5 3.4:[follower] 3.4:0 3.4:[]")
}

func TestInputsFromParameters(t *testing.T) {
	r := newRig(t, map[string]any{
		"stamped":          true,
		"topics":           map[string]any{"nav": map[string]any{"topic": "nav_vel", "timeout": 0, "priority": 1}},
		"topics.joy.topic": "/joy_vel", "topics.joy.timeout": 2, "topics.joy.priority": 255, "topics.joy.stamped": false,
	})
	r.input("cmd_vel_teleop", true)(9)
	r.input("nav_vel", true)(1)
	r.input("/joy_vel", false)(2)
	r.expect(time.Hour, "0:1 0:[nav] 0:2 0:[joy] 2:1 2:[nav]")
	for _, p := range r.arbiter.Parameters() {
		if p.Description == "" || p.Type == "double" && p.Unit == "" {
			t.Errorf("parameter %s lacks a description or a unit", p.Name)
		}
	}
}

func TestTuningAUsualInputKeepsTheOther(t *testing.T) {
	r := newRig(t, map[string]any{"topics.teleop.timeout": 0.2})
	r.input("cmd_vel_follower", false)(1)
	r.input("cmd_vel_teleop", false)(2)
	r.expect(300*ms, "0:1 0:[follower] 0:2 0:[teleop] 0.2:1 0.2:[follower]")
}

func TestAllSixAxesPass(t *testing.T) {
	r := newRig(t, nil)
	var got geometry_msgs.Twist
	want := geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 1, Y: 2, Z: 3}, Angular: geometry_msgs.Vector3{X: 4, Y: 5, Z: 6}}
	ros.Subscribe(r.peer, "cmd_vel", ros.DefaultQoS, func(m geometry_msgs.Twist) { got = m })
	ros.NewPublisher[geometry_msgs.Twist](r.peer, "cmd_vel_teleop", ros.SensorDataQoS).Publish(&want)
	r.sys.Run(0)
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDeactivationBrakesAndForgets(t *testing.T) {
	r := newRig(t, map[string]any{"topics.teleop.timeout": 0})
	teleop, client := r.input("cmd_vel_teleop", false), ros.NewClient(r.peer, "arbiter/change_state", lifecycle_msgs.ChangeState)
	change := func(label string) {
		client.Call(lifecycle_msgs.ChangeStateRequest{Transition: lifecycle_msgs.Transition{Label: label}}, time.Second,
			func(res lifecycle_msgs.ChangeStateResponse, err error) {
				if err != nil || !res.Success {
					t.Errorf("cannot %s: %v", label, err)
				}
			})
		r.sys.Run(0)
	}
	teleop(1)
	change("deactivate")
	teleop(2)
	r.expect(5*time.Second, "0:1 0:[teleop] 0:0 0:[]")
	change("activate")
	r.expect(time.Second, "5:0 6:0")
}

func TestSimulatedClock(t *testing.T) {
	r := newRig(t, map[string]any{"use_sim_time": true})
	teleop, pub := r.input("cmd_vel_teleop", false), ros.NewPublisher[rosgraph_msgs.Clock](r.peer, "/clock", ros.DefaultQoS)
	clock := func(t time.Duration) {
		pub.Publish(&rosgraph_msgs.Clock{Clock: ros.Time(t).Stamp()})
		r.sys.Run(0)
	}
	clock(time.Hour)
	teleop(1)
	r.expect(10*time.Second, "0:0 0:1 0:[teleop]") // A paused clock times nothing out.
	clock(time.Hour + 499*ms)
	r.expect(time.Second, "")
	clock(time.Hour + 100*ms)
	r.expect(0, "11:0 11:[]")
}

func TestBadParameters(t *testing.T) {
	many := map[string]any{}
	for i := range 300 {
		many[fmt.Sprintf("topics.t%d.topic", i)] = "t"
	}
	for want, parameters := range map[string]map[string]any{
		"topics.joy.topic: every input needs a topic": {"topics.joy.priority": 1},
		"own output":                             {"topics.joy.topic": "/cmd_vel"},
		"topics.joy.topic: \"a b\" holds":        {"topics.joy.topic": "a b"},
		"at most 255":                            {"topics.teleop.priority": 256},
		"topics.teleop.timeout":                  {"topics.teleop.timeout": -1},
		"did you mean \"topics.teleop.timeout\"": {"topics.teleop.timout": 1},
		"unknown parameter \"topics.joy\"":       {"topics.joy": 1},
		"idle_period":                            {"idle_period": 0},
		"needs the parameter locks.halt.timeout": {"locks.halt.topic": "halt", "locks.halt.priority": 1},
		"needs the parameter topics.a.priority":  {"twist_mux_mode": true, "topics.a.topic": "a", "topics.a.timeout": 1},
		"must agree on stamped":                  {"topics.a.topic": "a", "topics.b.topic": "/a", "topics.b.stamped": true},
		"the most is 256":                        many,
	} {
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "arbiter", Parameters: parameters}, arbiter.Setup)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

// relay returns a function that passes one command through an arbiter.
func relay(tb testing.TB, stamped bool) func() {
	r := newRig(tb, map[string]any{"stamped": stamped})
	r.listening.Close()
	sent, got := 0.0, 0.0
	cmdvel.Subscribe(r.peer, "cmd_vel", ros.DefaultQoS, stamped, func(t geometry_msgs.Twist) { got = t.Linear.X })
	follower := r.input("cmd_vel_follower", stamped)
	return func() {
		sent++
		follower(sent)
		r.sys.Run(ms)
		if got != sent {
			tb.Fatalf("command %g did not pass", sent)
		}
	}
}

func TestCommandsAllocateNothing(t *testing.T) {
	for _, stamped := range []bool{false, true} {
		if n := testing.AllocsPerRun(2000, relay(t, stamped)); n > 0 {
			t.Errorf("stamped %v: %g allocations a command", stamped, n)
		}
	}
}

func BenchmarkCommand(b *testing.B) {
	pass := relay(b, false)
	for b.Loop() {
		pass()
	}
}
