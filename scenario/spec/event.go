package spec

import (
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

var actionKeys = []string{"goals", "path", "cancel", "stall", "teleop", "client", "emergency_stop", "lock", "enable", "disable", "order"}

// layers are those of the behaviour controller that can be switched.
var layers = []string{"drive", "goal", "avoidance"}

func (l *loader) readEvent(v yamlfile.Value) {
	m := v.Mapping(slices.Concat([]string{"at", "robot"}, actionKeys, []string{"laps", "priority", "suspend"})...)
	e := Event{At: duration(m.Need("at"), anyTime, 0), Robot: m.Need("robot").Text()}
	if m.Err() != nil {
		return
	}
	robot, known := l.byName[e.Robot]
	if !known {
		names := make([]string, len(l.Robots))
		for i, r := range l.Robots {
			names[i] = r.Name
		}
		if near, ok := suggest.Nearest(e.Robot, names); ok {
			m.Get("robot").Failf("no robot is named %s; did you mean %q?", textfile.Quote(e.Robot), near)
		}
		m.Get("robot").Failf("no robot is named %s", textfile.Quote(e.Robot))
		return
	}
	l.readAction(m, &l.Robots[robot], &e)
	if e.At > l.Timeout {
		m.Get("at").Warnf("the event at %g s comes after the timeout of %g s, so it never happens", e.At.Seconds(), l.Timeout.Seconds())
	}
	l.Events = append(l.Events, e)
}

func (l *loader) readAction(m yamlfile.Mapping, r *Robot, e *Event) {
	for _, key := range []string{"priority", "suspend"} {
		if m.Get(key).Present() && !m.Get("client").Present() {
			m.Get(key).Failf(`%q goes only with "client"`, key)
		}
	}
	actions := slices.DeleteFunc(slices.Clone(actionKeys), func(key string) bool { return !m.Get(key).Present() })
	switch {
	case len(actions) == 0:
		m.Failf("an event needs one of %s", strings.Join(actionKeys, ", "))
	case len(actions) > 1:
		m.Get(actions[1]).Failf("an event has one action, but this has both %s and %s", actions[0], actions[1])
	case hasMission(m):
		mission := l.readMission(r, m, m.Get("laps"))
		e.Mission = &mission
	case m.Get("laps").Present():
		m.Get("laps").Failf(lapsNeedPath)
	case actions[0] == "stall":
		e.Stall = duration(m.Get("stall"), someTime, 0)
	case actions[0] == "teleop":
		e.Teleop = readTeleop(m.Get("teleop").Mapping("speed", "turn_rate", "for"))
	case actions[0] == "client":
		e.Client = readClientChange(m, r)
	case actions[0] == "emergency_stop":
		e.Press = m.Get("emergency_stop").Choice("press", "reset") == "press"
		e.Reset = !e.Press
	case actions[0] == "lock":
		e.Lock = m.Get("lock").Bool(true)
		e.Unlock = !e.Lock
	case actions[0] != "cancel" && r.Controller != parts.Behavior:
		m.Get(actions[0]).Failf(`%q goes only with "controller: behavior", which robot %q does not have`, actions[0], r.Name)
	case actions[0] == "order":
		e.Order = l.readOrder(m.Get("order"), r)
	case actions[0] != "cancel":
		e.Switch = &Switch{Layer: m.Get(actions[0]).Called("layer").Choice(layers...), On: actions[0] == "enable"}
	case !r.Routed() && r.Pilot() == "":
		m.Get("cancel").Failf("robot %q has no client that takes goals, so it has no mission to cancel; suspend a client instead", r.Name)
	default:
		e.Cancel = m.Get("cancel").Bool(true)
		if !e.Cancel {
			m.Get("cancel").Failf("cancel must be true; to do nothing, remove the event")
		}
	}
}

func (l *loader) readOrder(v yamlfile.Value, r *Robot) *switchyard_msgs.Order {
	if v.IsScalar() {
		kinds := map[string]uint8{"start": switchyard_msgs.OrderStart, "stop": switchyard_msgs.OrderStop, "cancel": switchyard_msgs.OrderCancel}
		return &switchyard_msgs.Order{Kind: kinds[v.Choice("start", "stop", "cancel")]}
	}
	switch m := v.Mapping("move_to", "enable", "disable"); {
	case len(v.Entries()) != 1:
		v.Failf("an order is start, stop or cancel, or has just one of move_to, enable and disable")
		return nil
	case m.Get("enable").Present():
		return &switchyard_msgs.Order{Kind: switchyard_msgs.OrderEnable, Layer: m.Get("enable").Called("layer").Choice(layers...)}
	case m.Get("disable").Present():
		return &switchyard_msgs.Order{Kind: switchyard_msgs.OrderDisable, Layer: m.Get("disable").Called("layer").Choice(layers...)}
	default:
		goal := readGoal(m.Get("move_to"))
		if err := l.checkPoint(r, "goal", goal.Point); err != nil {
			m.Get("move_to").Failf("%w", err)
		}
		return &switchyard_msgs.Order{Kind: switchyard_msgs.OrderMoveTo, Goal: switchyard_msgs.Goal{
			X: goal.Point.X, Y: goal.Point.Y, Turn: goal.Turn, Heading: goal.Heading, Dwell: goal.Dwell.Seconds(),
		}}
	}
}

func readTeleop(m yamlfile.Mapping) *Teleop {
	t := &Teleop{For: duration(m.Need("for"), someTime, 0)}
	t.Speed = m.Get("speed").Number(yamlfile.Range{Min: -100, Max: 100, Unit: "m/s"}, 0)
	t.TurnRate = m.Get("turn_rate").Number(yamlfile.Range{Min: -100, Max: 100, Unit: "rad/s"}, 0)
	return t
}

func readClientChange(m yamlfile.Mapping, r *Robot) *ClientChange {
	if r.Routed() {
		m.Get("client").Failf("robot %q has no clients", r.Name)
		return nil
	}
	change := &ClientChange{Name: m.Get("client").Choice(r.Clients...), Priority: uint8(m.Get("priority").Integer(1, 10, 0))}
	if v := m.Get("suspend"); v.Present() {
		change.Suspend = v.Bool(false)
		change.Resume = !change.Suspend
	} else if change.Priority == 0 {
		m.Get("client").Failf(`"client" needs "priority" or "suspend" beside it`)
	}
	return change
}
