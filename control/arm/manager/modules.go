package manager

import (
	"errors"
	"maps"
	"slices"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/module"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

// laws gives the control module of each continuous function that commands the arm.
var laws = map[string]string{
	"hold": arm.CPA, "cpa": arm.CPA, "cparc": arm.CPARC, "chp": arm.CHP, "che": arm.CHE, "cimp": arm.CIMP, "coupled": arm.Coupled,
}

// modules is the execution layer, as the marking has configured it.
type modules struct {
	controls  map[string]*module.Control // by law
	observers map[string]*observer       // by continuous function

	function string // that commands the arm, or ""
	active   *module.Control
	law      arm.Law // that it runs
	refusal  string  // why the sub-goal could not be given that law, and the arm is held
}

type observer struct {
	*module.Estimator[event]
	context string // the place that has armed it, or ""
}

func (m *Manager) makeModules() error {
	control, err := netfile.Builtin(module.ControlNet)
	estimator, other := netfile.Builtin(module.EstimatorNet)
	if err = errors.Join(err, other); err != nil {
		return err
	}
	m.controls, m.observers = map[string]*module.Control{}, map[string]*observer{}
	for _, law := range laws {
		if m.controls[law], err = module.NewControl(control, m.hear); err != nil {
			return err
		}
	}
	for name := range rules {
		e, err := module.NewEstimator(estimator, func(e event) { m.events = append(m.events, e) })
		if err != nil {
			return err
		}
		m.observers[name] = &observer{Estimator: e}
	}
	return nil
}

func (m *Manager) hear(r module.Reply) {
	switch r.State {
	case module.TimedOut:
		m.timeOut()
	case module.Refused:
		m.check(errors.New("a control module has refused its program"))
	}
}

func (m *Manager) killModules() {
	for _, c := range m.controls {
		m.request(c, module.Kill)
	}
}

func (m *Manager) request(c *module.Control, r module.Request) {
	m.check(errors.Join(c.Send(r), c.Settle(m.now, m.stamp)))
}

// configure activates the control module and arms the observers that the marked places
// run, and stops all the others.
func (m *Manager) configure() {
	function, contexts := "", map[string]string{}
	for i, tokens := range m.net.Marking() {
		place := &m.net.Net().Places[i]
		for _, name := range place.Run {
			if tokens > 0 && laws[name] != "" {
				function = name
			} else if tokens > 0 {
				contexts[name] = place.Name
			}
		}
	}
	if function != m.function {
		m.activate(function)
	}
	for name, o := range m.observers {
		switch contexts[name] {
		case o.context:
		case "":
			m.check(o.Disarm())
		default:
			m.check(o.Arm(rules[name](m), 2*m.config.Period, m.stamp))
		}
		o.context = contexts[name]
	}
}

func (m *Manager) activate(function string) {
	if m.active != nil {
		m.request(m.active, module.Stop)
	} else {
		// The brakes have been bearing the arm's weight.
		m.torque = m.state.Torque(arm.Joints{}, arm.Joints{})
	}
	// What was seen in the last context means nothing in this one. A watchdog still counts.
	m.events = slices.DeleteFunc(m.events, func(e event) bool { return e.kind != "timeout" })
	m.function, m.active = function, m.controls[laws[function]]
	if m.active == nil {
		return
	}
	m.law, m.refusal = m.config.Hold(&m.state, m.config.bump(), m.config.MaxForce), ""
	if function != "hold" {
		if law, err := m.makeLaw(laws[function]); err == nil {
			m.law = law
		} else {
			m.refusal = err.Error()
		}
	}
	law := m.law
	m.check(m.active.Program(module.Program{
		Cycle:  func(dt float64) { m.torque = arm.Saturate(law.Torque(&m.state, dt)) },
		Period: m.config.Period, Timeout: m.config.Watchdog,
	}))
	m.request(m.active, module.Start)
}

// Armed returns the names of the observers that are looking for their events.
func (m *Manager) Armed() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.observers)), func(name string) bool { return !m.observers[name].Armed() })
}
