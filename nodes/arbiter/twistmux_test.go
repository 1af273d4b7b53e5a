package arbiter_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func (r *rig) lock(topic string, qos ros.QoS) func(on bool) {
	pub := ros.NewPublisher[std_msgs.Bool](r.peer, topic, qos)
	return func(on bool) {
		pub.Publish(&std_msgs.Bool{Data: on})
		r.sys.Run(0)
	}
}

func lockParameters(timeout float64) map[string]any {
	return map[string]any{"locks.halt.topic": "halt", "locks.halt.priority": 255, "locks.halt.timeout": timeout}
}

func TestTwistMuxSampleFiles(t *testing.T) {
	dir := testenv.Shared(t, "data/configs/twist_mux") + "/"
	o, setup, rest, err := arbiter.FromArgs([]string{
		"--twist-mux", dir + "joystick.yaml", dir + "twist_mux_locks.yaml", "--ros-args", "-r", "a:=b", "--", "--twist-mux=" + dir + "twist_mux_topics.yaml",
	})
	if err != nil || !slices.Equal(rest, []string{"--ros-args", "-r", "a:=b", "--"}) {
		t.Fatal(rest, err)
	}
	r := startRig(t, o, setup, "cmd_vel_out")
	nav, joy, tablet := r.input("nav_vel", true), r.input("joy_vel", false), r.input("tab_vel", true)
	pause, closing := r.lock("pause_navigation", ros.DefaultQoS), r.lock("stop_closing_loop", ros.SensorDataQoS)
	r.expect(0, "0:[] 0:0")
	nav(1)
	pause(true)
	nav(2)
	r.expect(0, "0:1 0:[navigation] 0:0 0:[pause]")
	tablet(3)
	joy(4)
	tablet(5)
	closing(true)
	r.expect(time.Second, "0:3 0:[tablet] 0:4 0:[joystick] 0:0 0:[loop_closure] 1:0")
	closing(false)
	pause(false)
	nav(6)
	r.expect(500*ms, "1:[pause] 1:[] 1:6 1:[navigation] 1.5:0 1.5:[]")
	if s := r.state(); s.Reason != "no input is fresh: navigation timed out" || len(s.Contenders) != 7 {
		t.Errorf("the state is %+v", s)
	}
}

func TestWhatChoosesTwistMuxOutput(t *testing.T) {
	for want, o := range map[string]ros.Options{
		"cmd_vel":     {Name: "arbiter"},
		"cmd_vel_out": {Name: "twist_mux"},
		"base/vel":    {Name: "arbiter", Remap: map[string]string{"cmd_vel_out": "base/vel"}},
	} {
		n, err := embedded.New(embedded.Options{}).Start(o, arbiter.Setup)
		if err != nil || len(n.Publishers(want)) != 1 {
			t.Errorf("%+v does not send on %s: %v", o, want, err)
		}
	}
}

func TestPrioritiesAreClampedAndTopicsShared(t *testing.T) {
	input := func(priority int, timeout float64) map[string]any {
		return map[string]any{"topic": "vel", "priority": priority, "timeout": timeout}
	}
	r := startRig(t, ros.Options{Name: "arbiter", Parameters: map[string]any{
		"twist_mux_mode": true, "topics.b": input(1000, 0.5), "topics.a": input(255, 0.2),
	}}, arbiter.Setup, "cmd_vel_out")
	send := r.input("vel", true)
	r.expect(0, "0:[] 0:0")
	send(1)
	r.expect(500*ms, "0:1 0:[a] 0.2:1 0.2:[b] 0.5:0 0.5:[]")
	if !strings.Contains(r.log.String(), "topics.b.priority is 1000, and counts as 255") {
		t.Errorf("the log is %q", r.log.String())
	}
}

func TestALostHeartbeatBrakesAndIsReported(t *testing.T) {
	r := startRig(t, ros.Options{Name: "arbiter", Parameters: lockParameters(0.3)}, arbiter.Setup, "cmd_vel")
	teleop, beat := r.input("cmd_vel_teleop", false), r.lock("halt", ros.DefaultQoS)
	reports := collect[diagnostic_msgs.DiagnosticArray](r, "/diagnostics", ros.DefaultQoS)
	reasons := collect[std_msgs.String](r, "arbiter/reason", ros.LatchedQoS)
	r.expect(0, "0:0 0:[halt]")
	beat(false)
	teleop(1)
	r.expect(200*ms, "0:[] 0:1 0:[teleop]")
	beat(false)
	teleop(2)
	r.expect(time.Second, "0.2:2 0.5:0 0.5:[halt]")
	const why = "lock halt holds the robot: its heartbeat is missing"
	s := (*reports)[0].Status[0]
	if s.Level != diagnostic_msgs.DiagnosticStatusWarn || s.Message != why || !strings.Contains(fmt.Sprint(s.Values), "{input teleop blocked by lock halt (priority 100)}") {
		t.Errorf("the diagnostics are %+v", s)
	}
	if (*reasons)[len(*reasons)-1].Data != why || !strings.Contains(r.log.String(), why) {
		t.Errorf("the reasons are %v, and the log is %q", *reasons, r.log.String())
	}
}

func TestALatchedLockOutlivesARestartAndAClockJump(t *testing.T) {
	parameters := lockParameters(0)
	parameters["use_sim_time"] = true
	r := newRig(t, parameters)
	r.lock("halt", ros.LatchedQoS)(true)
	r.sys.Kill(r.arbiter)
	if _, err := r.sys.Start(ros.Options{Name: "arbiter", Namespace: "r1", Parameters: parameters}, arbiter.Setup); err != nil {
		t.Fatal(err)
	}
	r.sys.Run(0)
	ros.NewPublisher[rosgraph_msgs.Clock](r.peer, "/clock", ros.DefaultQoS).Publish(&rosgraph_msgs.Clock{Clock: ros.Time(time.Hour).Stamp()})
	r.input("cmd_vel_teleop", false)(1)
	if s := r.state(); s.Winner != "halt" || s.Twist.Linear.X != 0 {
		t.Errorf("the state is %+v", s)
	}
	r.lock("halt", ros.SensorDataQoS)(false) // A weaker publisher is heard too.
	if s := r.state(); s.Winner != "teleop" {
		t.Errorf("the state is %+v", s)
	}
}

func TestAFixedTypeReportsAMismatch(t *testing.T) {
	r := newRig(t, map[string]any{"use_stamped": false, "topics.follower.stamped": true})
	reports := collect[diagnostic_msgs.DiagnosticArray](r, "/diagnostics", ros.DefaultQoS)
	follower, teleop := r.input("cmd_vel_follower", true), r.input("cmd_vel_teleop", true)
	r.expect(900*ms, "")
	follower(1)
	teleop(2)
	r.expect(100*ms, "0.9:1 0.9:[follower]")
	if s := (*reports)[0].Status[0]; s.Message != "/r1/peer uses geometry_msgs/msg/TwistStamped on /r1/cmd_vel_teleop, not geometry_msgs/msg/Twist" {
		t.Errorf("the diagnostics are %+v", s)
	}
}

func TestBadArguments(t *testing.T) {
	for want, args := range map[string][]string{
		"needs a file": {"--twist-mux", "--ros-args"},
		"absent.yaml":  {"--twist-mux", "absent.yaml"},
	} {
		if _, _, _, err := arbiter.FromArgs(args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
