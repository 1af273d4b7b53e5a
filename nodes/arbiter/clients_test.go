package arbiter_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// commands returns a function that sends a client's command.
func (r *rig) commands() func(sm.Command) {
	pub := ros.NewPublisher[sm.Command](r.peer, "commands", ros.DefaultQoS)
	return func(c sm.Command) {
		pub.Publish(&c)
		r.sys.Run(0)
	}
}

// collect returns where the messages of a topic will be.
func collect[M any, P cdr.Pointer[M]](r *rig, topic string, qos ros.QoS) *[]M {
	var list []M
	ros.Subscribe[M, P](r.peer, topic, qos, func(m M) { list = append(list, m) })
	return &list
}

func call[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](r *rig, name string, service msgs.Service[Req, Res], req Req) (res Res) {
	ros.NewClient[Req, Res, PReq, PRes](r.peer, "arbiter/"+name, service).Call(req, time.Second, func(got Res, err error) {
		res = got
		if err != nil {
			r.Error(err)
		}
	})
	r.sys.Run(0)
	return res
}

func (r *rig) state() sm.GetArbitrationResponse {
	return call(r, "get_arbitration", sm.GetArbitration, sm.GetArbitrationRequest{})
}

func goAt(client string, priority uint8, rate float64) sm.Command {
	return sm.Command{Client: client, Priority: priority, Kind: sm.CommandGo, Rate: rate}
}

// The log that the paper prints for its first experiment, with our word on the one
// command that is cleared while it runs.
func TestThePapersLog(t *testing.T) {
	r := newRig(t, nil)
	send, lines := r.commands(), collect[std_msgs.String](r, "arbiter/log", ros.DefaultQoS)
	forward, left := goAt("2", 9, 0.3), sm.Command{Client: "1", Priority: 1, Kind: sm.CommandTurn, Rate: 0.5}
	release := sm.Command{Client: "1", Kind: sm.CommandRelease}
	for _, c := range []sm.Command{
		{Client: "1", Priority: 1, Kind: sm.CommandReset}, {Client: "2", Priority: 9, Kind: sm.CommandReset}, release,
		forward, left, forward, left, forward, release, forward, forward,
	} {
		send(c)
	}
	var got strings.Builder
	for _, line := range *lines {
		got.WriteString("\n" + line.Data)
	}
	if want := `
* Accepted RESET from 1 *
- Rejected RESET from 2 -
* Accepted GO-FRWD from 2 *
- Cleared GO-FRWD from 2 -
* Accepted TURN-LEFT from 1 *
- Rejected GO-FRWD from 2 -
* Accepted TURN-LEFT from 1 *
- Rejected GO-FRWD from 2 -
* Accepted GO-FRWD from 2 *
* Accepted GO-FRWD from 2 *`; got.String() != want {
		t.Errorf("the log is%s", got.String())
	}
}

func TestClientsShareTheRobotWithInputs(t *testing.T) {
	r := newRig(t, map[string]any{"history": 3})
	send, teleop := r.commands(), r.input("cmd_vel_teleop", false)
	decisions := collect[sm.Decision](r, "decisions", ros.DefaultQoS)
	send(goAt("wander", 9, 1))
	send(sm.Command{Client: "seek", Priority: 5, Twist: geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 2}}})
	r.expect(100*ms, "0:1 0:[wander] 0:2 0:[seek]")
	if res := call(r, "set_priority", sm.SetPriority, sm.SetPriorityRequest{Client: "wander", Priority: 2}); !res.Success || res.Message != "" {
		t.Errorf("set_priority gave %+v", res)
	}
	send(goAt("wander", 9, 3))
	teleop(4)
	send(goAt("seek", 5, 5))
	r.expect(0, "0.1:3 0.1:[wander] 0.1:4 0.1:[teleop]")

	var told []string
	for _, d := range *decisions {
		told = append(told, fmt.Sprint(d.Command.Client, "@", d.Command.Priority, " ", []string{"accepted", "rejected", "preempted"}[d.Verdict], " ", d.Winner))
	}
	if got, want := strings.Join(told, ", "), "wander@9 accepted wander, wander@9 preempted seek, seek@5 accepted seek, "+
		"seek@5 preempted wander, wander@2 accepted wander, wander@2 preempted teleop, seek@5 rejected teleop"; got != want {
		t.Errorf("the decisions are %s", got)
	}
	s := r.state()
	if s.Winner != "teleop" || s.Reason != "teleop holds the robot" || s.Twist.Linear.X != 4 || !slices.Equal(s.History, (*decisions)[4:]) {
		t.Errorf("the state is %+v", s)
	}
	if got := fmt.Sprint(s.Contenders); got != "[{input follower 10 silent} {input teleop 100 running} {client wander 2 outranked} {client seek 5 outranked}]" {
		t.Errorf("the contenders are %s", got)
	}
	r.expect(time.Second, "0.6:0 0.6:[]") // The losers' commands are gone.
}

func TestFaultyRequestsAreAnswered(t *testing.T) {
	r := newRig(t, nil)
	send, decisions := r.commands(), collect[sm.Decision](r, "decisions", ros.DefaultQoS)
	send(goAt("wander", 9, math.NaN()))
	if d := (*decisions)[0]; d.Verdict != sm.DecisionRejected || !strings.Contains(d.Reason, "NaN") || !strings.Contains(r.log.String(), d.Reason) {
		t.Errorf("got %+v, and the log %q", d, r.log.String())
	}
	r.expect(0, "")
	if res := call(r, "set_priority", sm.SetPriority, sm.SetPriorityRequest{Client: "wander", Priority: 11}); res.Success || !strings.Contains(res.Message, "1 to 10") {
		t.Errorf("priority 11 gave %+v", res)
	}
	if res := call(r, "set_priority", sm.SetPriority, sm.SetPriorityRequest{Client: "late", Priority: 1}); !res.Success || !strings.Contains(res.Message, "not joined") {
		t.Errorf("an unknown client gave %+v", res)
	}
}

func TestAMoveRunsOnOdometry(t *testing.T) {
	r := newRig(t, nil)
	send, decisions := r.commands(), collect[sm.Decision](r, "decisions", ros.DefaultQoS)
	var odom nav_msgs.Odometry
	speed, x := 0.0, &odom.Pose.Pose.Position.X
	ros.Subscribe(r.peer, "cmd_vel", ros.DefaultQoS, func(m geometry_msgs.Twist) { speed = m.Linear.X })
	pub := ros.NewPublisher[nav_msgs.Odometry](r.peer, "odom", ros.SensorDataQoS)
	base := r.peer.Every(50*ms, func() {
		*x += speed * 0.05
		pub.Publish(&odom)
	})
	if pub.Subscribers() != 0 {
		t.Error("the arbiter listens to odometry before it needs to")
	}
	move := sm.Command{Client: "back", Priority: 5, Kind: sm.CommandGo, Rate: -0.5, Amount: 2}
	send(move)
	r.sys.Run(10 * time.Second)
	if math.Abs(*x+2) > 0.003 || speed != 0 || len(*decisions) != 2 || (*decisions)[1].Verdict != sm.DecisionDone {
		t.Fatalf("at %g with speed %g after %+v", *x, speed, *decisions)
	}
	send(move)
	r.sys.Run(time.Second)
	base.Stop()
	r.sys.Run(500 * ms)
	if speed != 0 || (*decisions)[3].Verdict != sm.DecisionPreempted || !strings.Contains(r.log.String(), "stopped back: there is no odometry") {
		t.Errorf("speed %g after %+v; the log is %q", speed, *decisions, r.log.String())
	}
}
