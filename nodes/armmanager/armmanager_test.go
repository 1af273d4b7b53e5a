package armmanager_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/armmanager"
	"github.com/switchyard-ros/switchyard/nodes/armsim"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/sim/puma"
)

type goal = switchyard_msgs.MoveArmGoal

var swing = goal{Kind: "joints", Target: []float64{2, 0.8, -3, 0, -1, 0}}

// rig is a manager, and a simulated arm on a base.
type rig struct {
	*embedded.System
	manager, user  *ros.Node
	client         *ros.ActionClient[goal, switchyard_msgs.MoveArmResult, switchyard_msgs.MoveArmFeedback]
	truth          *puma.Arm
	marking, armed string
}

func newRig(t *testing.T, faults ...armsim.Fault) *rig {
	testenv.Long(t)
	r := &rig{System: embedded.New(embedded.Options{})}
	add := func(name string, setup ros.Setup) *ros.Node {
		n, err := r.Start(ros.Options{Name: name, SharedParameters: map[string]any{"mount": []float64{0, 0, 0}}}, setup)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	add("arm_simulator", armsim.New(armsim.Config{
		Config: puma.Config{Start: puma.Joints{0, 0.8, -3, 0, -1, 0}, Tool: 0.1, Payload: 2}, Mount: &r3.Vec{}, Faults: faults,
		Observe: func(_ time.Duration, a *puma.Arm) { r.truth = a },
	}))
	add("driver", unicycle.Setup)
	add("arbiter", arbiter.Setup)
	r.manager = add("arm_manager", armmanager.Setup)
	r.user = add("user", func(n *ros.Node) error {
		r.client = ros.NewActionClient(n, "move_arm", switchyard_msgs.MoveArm)
		ros.Subscribe(n, "arm_manager/marking", ros.LatchedQoS, func(m diagnostic_msgs.DiagnosticArray) { r.marking = m.Status[0].Message })
		ros.Subscribe(n, "/diagnostics", ros.DefaultQoS.WithDepth(50), func(m diagnostic_msgs.DiagnosticArray) {
			for _, s := range m.Status {
				if s.Name == "/arm_manager: Arm" {
					r.armed = s.Values[0].Value
				}
			}
		})
		return nil
	})
	r.Run(100 * time.Millisecond)
	return r
}

type outcome struct {
	over   bool
	reason string
	err    error
	cancel func()
}

func (r *rig) send(g goal) *outcome {
	o := &outcome{}
	o.cancel = r.client.Send(g, time.Second, func(m switchyard_msgs.MoveArmResult, err error) { o.over, o.reason, o.err = true, m.Reason, err }).Cancel
	return o
}

func (r *rig) end(t *testing.T, o *outcome, reason string) {
	t.Helper()
	if !r.RunUntil(10*time.Second, func() bool { return o.over }) || !strings.Contains(o.reason, reason) || (o.err == nil) != (reason == "") {
		t.Fatalf("the goal has come to %+v, want %q", o, reason)
	}
}

func TestGoalsFromOutside(t *testing.T) {
	r := newRig(t)
	r.end(t, r.send(goal{Kind: "fly"}), "must be one of joints")
	r.end(t, r.send(goal{Kind: "move", Target: []float64{math.NaN(), 0, 0}}), "takes numbers")
	first := r.send(swing)
	r.end(t, r.send(swing), "busy")
	r.Run(time.Second)
	if r.marking != "cpa, parked" || r.armed != "watch_contact, watch_progress" {
		t.Errorf("in joint space %q is marked, and %q armed", r.marking, r.armed)
	}
	first.cancel()
	r.end(t, first, "canceled")
	if !errors.Is(first.err, ros.ErrCanceled) || math.Abs(r.truth.Speed[0]) > 0.01 || r.truth.Angle[0] > 1 {
		t.Errorf("%v, with the joints at %v and moving at %v", first.err, r.truth.Angle, r.truth.Speed)
	}
	r.Run(time.Second)
	if r.marking != "ready, parked" || r.armed != "" {
		t.Errorf("at rest %q is marked, and %q armed", r.marking, r.armed)
	}
	carry := r.send(goal{Kind: "carry", Target: []float64{0.4, 0.3, 0}})
	r.Run(time.Second)
	if !strings.Contains(r.armed, "watch_singularity") {
		t.Errorf("in the task space %q is armed", r.armed)
	}
	ros.NewPublisher[std_msgs.Bool](r.user, "emergency_stopped", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: true})
	r.end(t, carry, "emergency stop")
	r.end(t, r.send(swing), "emergency stop")
}

func TestTheBrakesHoldWhenTheManagerDies(t *testing.T) {
	r := newRig(t)
	r.send(swing)
	r.Run(time.Second)
	before := r.truth.Angle
	r.Kill(r.manager)
	r.Run(time.Second)
	if a := r.truth; !a.Braked || a.Speed != (puma.Joints{}) || a.Angle[0]-before[0] > 0.04 || math.Abs(a.Angle[1]-before[1]) > 1e-3 {
		t.Errorf("from %v it has gone to %v, at %v", before, a.Angle, a.Speed)
	}
}

func TestTheWatchdogGivesUpAndTheArmGoesOn(t *testing.T) {
	for _, gap := range []time.Duration{52 * time.Millisecond, 300 * time.Millisecond} {
		r := newRig(t, armsim.Fault{Kind: armsim.JointsSilent, At: 600 * time.Millisecond, For: gap})
		r.end(t, r.send(swing), "joint states have stopped")
		r.Run(400 * time.Millisecond)
		r.end(t, r.send(goal{Kind: "joints", Target: []float64{0.3, 0.8, -3, 0, -1, 0}}), "")
	}
}

func TestTheCoupledLawYieldsAtTheArbiter(t *testing.T) {
	r := newRig(t)
	reach := r.send(goal{Kind: "reach", Target: []float64{1.3, -0.15, 0}})
	r.end(t, r.send(goal{Kind: "drive", Target: []float64{1, 1}}), "the base is taken up")
	teleop := ros.NewPublisher[geometry_msgs.Twist](r.user, "cmd_vel_teleop", ros.DefaultQoS)
	hold := r.user.Every(20*time.Millisecond, func() { teleop.Publish(&geometry_msgs.Twist{}) })
	r.Run(2 * time.Second)
	if reach.over || r.truth.Mount.Origin.X > 0.001 || r.truth.Tip.X > 0.8 {
		t.Fatalf("while it is overruled: %+v, the base at %v and the tool at %v", reach, r.truth.Mount.Origin, r.truth.Tip)
	}
	hold.Stop()
	r.end(t, reach, "")
	if math.Abs(r.truth.Tip.X-1.3) > 0.002 {
		t.Errorf("the tool is at %v", r.truth.Tip)
	}
}

func TestLateAndLostMessages(t *testing.T) {
	r := newRig(t)
	for _, topic := range []string{"/joint_states", "/joint_torques"} {
		if err := r.SetFaults(topic, embedded.Faults{Delay: time.Millisecond, Jitter: 2 * time.Millisecond, Drop: 0.05, Duplicate: 0.05}); err != nil {
			t.Fatal(err)
		}
	}
	r.end(t, r.send(swing), "")
}

func TestTheNetsAreSound(t *testing.T) {
	for _, name := range []string{"arm", "control_module", "estimator_module"} {
		net, err := netfile.Builtin(name)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := explore.Check(net, explore.Options{}); err != nil || r.Ending != explore.Complete || len(r.Faults)+len(r.Dead) > 0 {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestEverySwitchGoesThroughCPAWithAJunction(t *testing.T) {
	net, err := netfile.Builtin("arm")
	if err != nil {
		t.Fatal(err)
	}
	switches := 0
	for _, transition := range net.Transitions {
		var from, to string
		for i, p := range net.Places {
			if !slices.Contains(p.Laws, "arm") || len(p.Run) == 0 {
				continue
			}
			law := strings.Replace(p.Run[0], "hold", "cpa", 1)
			if nets.Weight(transition.From, i) > 0 {
				from = law
			}
			if nets.Weight(transition.To, i) > 0 {
				to = law
			}
		}
		if from != to && from != "" && to != "" {
			switches++
			if from != "cpa" && to != "cpa" || !slices.Contains(transition.Junction, "join_"+to) {
				t.Errorf("%s goes from %s to %s with %v", transition.Name, from, to, transition.Junction)
			}
		}
	}
	if switches != 10 {
		t.Errorf("there are %d switches, want one each way for five laws", switches)
	}
}

func TestANetWithTwoLawsAtOnceIsRefused(t *testing.T) {
	text, _ := netfile.Source("arm")
	sound, _, _ := strings.Cut(string(text), "invariants:")
	for _, edit := range [][2]string{
		{"from: stopped, to: chp,", "from: stopped, to: [chp, che],"},
		{"from: [stopped, parked], to: coupled", "from: stopped, to: coupled"},
	} {
		file := filepath.Join(t.TempDir(), "mine.yaml")
		if err := os.WriteFile(file, []byte(strings.Replace(sound, edit[0], edit[1], 1)), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "m", Parameters: map[string]any{"net": file}}, armmanager.Setup)
		if err == nil || !strings.Contains(err.Error(), "is refused") {
			t.Errorf("with %q: %v", edit[1], err)
		}
	}
}
