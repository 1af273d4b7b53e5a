package ros

import (
	"errors"

	lc "github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
)

// Active reports whether the node's publishers and timers work. A node is active
// from the start unless its parameter autostart is false, and until a lifecycle
// manager deactivates it or it shuts down.
func (n *Node) Active() bool { return n.active }

// OnActivate calls f each time that the node becomes active. With autostart, the
// first time is straight after Setup.
func (n *Node) OnActivate(f func()) { n.life.onActivate = append(n.life.onActivate, f) }

// OnDeactivate calls f each time that the node stops being active, by a shutdown
// too. f can still publish: this is the place to send a zero command.
func (n *Node) OnDeactivate(f func()) { n.life.onDeactivate = append(n.life.onDeactivate, f) }

// OnShutdown calls f once, when the node ends, after the OnDeactivate hooks. It
// can publish if the node was active until then.
func (n *Node) OnShutdown(f func()) { n.life.onShutdown = append(n.life.onShutdown, f) }

// Shutdown runs the node's hooks and takes it out of the graph. It does nothing
// the second time.
func (n *Node) Shutdown() {
	switch {
	case n.closed:
	case !n.started:
		n.Fail(errors.New("shut down during setup"))
	case n.life.changing:
		n.life.shutdownNext = true
	default:
		n.changeState(lc.Transition{Label: "shutdown"})
		n.close()
	}
}

// lifecycle is the state machine of a managed node. Setup does the work of
// configuring, so that step and its undoing change only the state.
type lifecycle struct {
	state  lc.State
	events publisher

	onActivate, onDeactivate, onShutdown []func()
	deferred                             []func() // until the node is next active
	changing, shutdownNext               bool
}

var (
	unconfigured = lc.State{ID: lc.StatePrimaryStateUnconfigured, Label: "unconfigured"}
	inactive     = lc.State{ID: lc.StatePrimaryStateInactive, Label: "inactive"}
	active       = lc.State{ID: lc.StatePrimaryStateActive, Label: "active"}
	finalized    = lc.State{ID: lc.StatePrimaryStateFinalized, Label: "finalized"}
	configuring  = lc.State{ID: lc.StateTransitionStateConfiguring, Label: "configuring"}
	cleaningUp   = lc.State{ID: lc.StateTransitionStateCleaningup, Label: "cleaningup"}
	shuttingDown = lc.State{ID: lc.StateTransitionStateShuttingdown, Label: "shuttingdown"}
	activating   = lc.State{ID: lc.StateTransitionStateActivating, Label: "activating"}
	deactivating = lc.State{ID: lc.StateTransitionStateDeactivating, Label: "deactivating"}
)

// transition leads from one primary state to another by way of a passing one.
type transition struct {
	id, successID uint8
	label         string
	from, via, to lc.State
}

var configure = transition{lc.TransitionConfigure, lc.TransitionOnConfigureSuccess, "configure", unconfigured, configuring, inactive}

var transitions = []transition{
	configure,
	{lc.TransitionCleanup, lc.TransitionOnCleanupSuccess, "cleanup", inactive, cleaningUp, unconfigured},
	{lc.TransitionActivate, lc.TransitionOnActivateSuccess, "activate", inactive, activating, active},
	{lc.TransitionDeactivate, lc.TransitionOnDeactivateSuccess, "deactivate", active, deactivating, inactive},
	{lc.TransitionUnconfiguredShutdown, lc.TransitionOnShutdownSuccess, "shutdown", unconfigured, shuttingDown, finalized},
	{lc.TransitionInactiveShutdown, lc.TransitionOnShutdownSuccess, "shutdown", inactive, shuttingDown, finalized},
	{lc.TransitionActiveShutdown, lc.TransitionOnShutdownSuccess, "shutdown", active, shuttingDown, finalized},
}

// named reports whether a request means t, by its label or else its number.
func (t transition) named(want lc.Transition) bool {
	return want.Label == t.label || want.Label == "" && want.ID == t.id
}

func (t transition) firstHalf() lc.TransitionDescription {
	return lc.TransitionDescription{Transition: lc.Transition{ID: t.id, Label: t.label}, StartState: t.from, GoalState: t.via}
}

func (t transition) secondHalf() lc.TransitionDescription {
	success := lc.Transition{ID: t.successID, Label: "transition_success"}
	return lc.TransitionDescription{Transition: success, StartState: t.via, GoalState: t.to}
}

func (n *Node) whenActive(f func()) { n.life.deferred = append(n.life.deferred, f) }

func (n *Node) startLifecycle() {
	l := &n.life
	l.state = unconfigured
	autostart := Declare(n, "autostart", true, "Become active without waiting for a lifecycle manager.", ReadOnly()).Get()
	n.active = autostart // which lets Setup publish
	l.events.open(n, "~/transition_event", new(lc.TransitionEvent).TypeName(), DefaultQoS)
	Serve(n, "~/change_state", lc.ChangeState, func(req lc.ChangeStateRequest) lc.ChangeStateResponse {
		done := n.changeState(req.Transition)
		// A lifecycle manager says only that it failed.
		if !done && autostart && l.state == active && configure.named(req.Transition) {
			n.log.Warn("cannot be configured, since it is active already: under a lifecycle manager, set this node's autostart to false")
		}
		return lc.ChangeStateResponse{Success: done}
	})
	Serve(n, "~/get_state", lc.GetState, func(lc.GetStateRequest) lc.GetStateResponse {
		return lc.GetStateResponse{CurrentState: l.state}
	})
	Serve(n, "~/get_available_states", lc.GetAvailableStates, availableStates)
	Serve(n, "~/get_available_transitions", lc.GetAvailableTransitions, l.availableTransitions)
	Serve(n, "~/get_transition_graph", lc.GetAvailableTransitions, transitionGraph)
}

func (n *Node) finishLifecycle() {
	if n.active {
		n.changeState(lc.Transition{ID: lc.TransitionConfigure})
		n.changeState(lc.Transition{ID: lc.TransitionActivate})
	}
}

// changeState takes a transition, and reports whether the current state has it.
func (n *Node) changeState(want lc.Transition) bool {
	for _, t := range transitions {
		if t.from == n.life.state && t.named(want) {
			n.take(t)
			return true
		}
	}
	return false
}

func (n *Node) take(t transition) {
	l := &n.life
	run := func(hooks []func()) {
		for _, f := range hooks {
			f()
		}
	}
	l.changing = true
	n.enter(t.firstHalf())
	if t.to == active {
		deferred := l.deferred
		n.active, l.deferred = true, nil
		run(deferred)
		run(l.onActivate)
	}
	if t.from == active {
		run(l.onDeactivate)
	}
	if t.to == finalized {
		run(l.onShutdown)
	}
	n.active, l.changing = t.to == active, false
	n.enter(t.secondHalf())
	if l.shutdownNext {
		l.shutdownNext = false
		n.Shutdown()
	}
}

func (n *Node) enter(step lc.TransitionDescription) {
	n.life.state = step.GoalState
	if n.life.events.wanted() {
		n.life.events.send(&lc.TransitionEvent{
			Timestamp: uint64(n.Now()), Transition: step.Transition, StartState: step.StartState, GoalState: step.GoalState,
		})
	}
}

func availableStates(lc.GetAvailableStatesRequest) lc.GetAvailableStatesResponse {
	return lc.GetAvailableStatesResponse{AvailableStates: []lc.State{
		unconfigured, inactive, active, finalized, configuring, cleaningUp, shuttingDown, activating, deactivating,
	}}
}

func (l *lifecycle) availableTransitions(lc.GetAvailableTransitionsRequest) (res lc.GetAvailableTransitionsResponse) {
	for _, t := range transitions {
		if t.from == l.state {
			res.AvailableTransitions = append(res.AvailableTransitions, t.firstHalf())
		}
	}
	return res
}

func transitionGraph(lc.GetAvailableTransitionsRequest) (res lc.GetAvailableTransitionsResponse) {
	for i, t := range transitions {
		res.AvailableTransitions = append(res.AvailableTransitions, t.firstHalf())
		if i == 0 || t.via != transitions[i-1].via { // the shutdowns share a second half
			res.AvailableTransitions = append(res.AvailableTransitions, t.secondHalf())
		}
	}
	return res
}
