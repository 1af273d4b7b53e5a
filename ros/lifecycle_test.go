package ros_test

import (
	"strings"
	"testing"

	lc "github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func (r *rig) change(labels ...string) bool {
	ok := true
	for _, label := range labels {
		ok = ok && call(r, "/n/change_state", lc.ChangeState, lc.ChangeStateRequest{Transition: lc.Transition{Label: label}}).Success
	}
	return ok
}

func (r *rig) state() string {
	return call(r, "/n/get_state", lc.GetState, lc.GetStateRequest{}).CurrentState.Label
}

func sayer(n *ros.Node, qos ros.QoS) func(string) func() {
	pub := ros.NewPublisher[std_msgs.String](n, "say", qos)
	return func(text string) func() { return func() { pub.Publish(&std_msgs.String{Data: text}) } }
}

func TestAnInactiveNodeIsMuted(t *testing.T) {
	r := newRig(t)
	heard := r.listen("say", ros.DefaultQoS)
	var say func(string) func()
	n := r.node(ros.Options{}, func(n *ros.Node) {
		say = sayer(n, ros.DefaultQoS)
		n.Every(10*ms, say("tick"))
		n.After(15*ms, say("late"))
		n.OnActivate(say("on"))
		n.OnDeactivate(say("off"))
		n.OnShutdown(say("bye"))
	})
	equal(t, r.state(), "active")
	r.Run(10 * ms)
	equal(t, r.change("deactivate"), true)
	say("muted")()
	r.Run(100 * ms)
	equal(t, r.change("activate"), true)
	r.Run(10 * ms)
	n.Shutdown()
	n.Shutdown()
	r.Run(100 * ms)
	equal(t, *heard, []string{"on", "tick", "off", "on", "late", "tick", "off", "bye"})
}

func TestWithoutAutostart(t *testing.T) {
	r := newRig(t)
	heard := r.listen("say", ros.LatchedQoS.WithDepth(5))
	var states []string
	ros.Subscribe(r.probe, "/n/transition_event", ros.DefaultQoS, func(m lc.TransitionEvent) { states = append(states, m.GoalState.Label) })
	r.node(ros.Options{Parameters: map[string]any{"autostart": false}}, func(n *ros.Node) {
		say := sayer(n, ros.LatchedQoS)
		say("old map")()
		say("map")()
	})
	equal(t, r.state(), "unconfigured")
	equal(t, r.change("activate"), false)
	equal(t, r.change("configure"), true)
	var available []uint8
	for _, d := range call(r, "/n/get_available_transitions", lc.GetAvailableTransitions, lc.GetAvailableTransitionsRequest{}).AvailableTransitions {
		available = append(available, d.Transition.ID)
	}
	equal(t, available, []uint8{lc.TransitionCleanup, lc.TransitionActivate, lc.TransitionInactiveShutdown})
	equal(t, len(*heard), 0)
	equal(t, r.change("activate", "shutdown"), true)
	equal(t, *heard, []string{"map"})
	equal(t, r.state(), "finalized")
	equal(t, states, []string{"configuring", "inactive", "activating", "active", "shuttingdown", "finalized"})
}

func TestAHookMayShutTheNodeDown(t *testing.T) {
	r := newRig(t)
	heard := r.listen("say", ros.DefaultQoS)
	r.node(ros.Options{}, func(n *ros.Node) {
		n.OnDeactivate(n.Shutdown)
		n.OnDeactivate(sayer(n, ros.DefaultQoS)("off"))
	})
	r.change("deactivate")
	equal(t, *heard, []string{"off"})
	equal(t, r.probe.Nodes(), []string{"/probe"})
}

func TestANodeThatStartedItselfTellsAManagersUserWhatToSet(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{}, func(*ros.Node) {})
	equal(t, r.change("configure"), false)
	equal(t, r.state(), "active")
	if got := r.log.String(); !strings.Contains(got, "set this node's autostart to false") {
		t.Errorf("the log is %q", got)
	}
}
