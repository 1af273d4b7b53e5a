// Package module holds the paper's execution layer: the generic control module and the
// observation module. Each is a built-in net, played as it is.
//
// Their clocks count in the stamps of measurements, and the watchdog in the caller's time.
package module

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// The built-in nets that the modules play.
const ControlNet, EstimatorNet = "control_module", "estimator_module"

// Request is a service of a control module, other than [Control.Program].
type Request string

// The requests. Kill goes before Stop, that before a program, that before Start, and Query last.
const (
	Start Request = "start"
	Stop  Request = "stop"
	Query Request = "query"
	Kill  Request = "kill"
)

// Program is what a control module runs.
type Program struct {
	// Cycle computes the law, dt seconds after it last did. The first dt is zero.
	Cycle           func(dt float64)
	Period, Timeout time.Duration
}

// State is what a [Reply] says of a module.
type State string

// The first three answer a query.
const (
	Inactive State = "inactive"
	Running  State = "running"
	Killed   State = "killed"
	Refused  State = "refused"   // a program, since the module is not inactive
	TimedOut State = "timed_out" // the watchdog has stopped the module
)

// Reply is the paper's status report.
type Reply struct {
	State State
	Program
}

// Control is a generic control module. Requests wait until the next Step or Settle.
type Control struct {
	player      *nets.Player[Program]
	stamp, last time.Duration
	cycled      bool // since the start
}

// NewControl returns an inactive module with no program. net is [ControlNet].
func NewControl(net *nets.Net, reply func(Reply)) (c *Control, err error) {
	type firing = nets.Firing[Program]
	c = &Control{}
	c.player, err = nets.NewPlayer(net, nets.Bindings[Program]{
		Numbers:    map[string]func() float64{"stamp": func() float64 { return c.stamp.Seconds() }},
		Continuous: map[string]func(*nets.Token[Program], time.Duration){"control_law": c.cycle},
		Junction: map[string]func(*firing){
			"load":     func(f *firing) { f.Result().Object = f.Subject().Object },
			"describe": func(f *firing) { f.Result().Object = f.In(net.Places[f.Transition.Read[0].Place].Name).Object },
		},
		Fired:  func(f *firing) { c.cycled = c.cycled && f.In("inactive") == nil },
		Output: func(_ string, t *nets.Token[Program]) { reply(Reply{State(t.Get("state").String()), t.Object}) },
	})
	return c, err
}

func (c *Control) cycle(t *nets.Token[Program], _ time.Duration) {
	if !c.cycled {
		c.cycled, c.last = true, c.stamp
	}
	t.Object.Cycle((c.stamp - c.last).Seconds())
	c.last = c.stamp
}

// Program asks the module to take a program. It fails if another is still waiting.
func (c *Control) Program(p Program) error {
	return c.player.Put("program", p, nets.Data{"period": expr.Number(p.Period.Seconds()), "timeout": expr.Number(p.Timeout.Seconds())})
}

// Send makes a request. It fails if one of its kind is still waiting.
func (c *Control) Send(r Request) error { return c.player.Put(string(r), Program{}, nil) }

// Settle serves requests and the watchdog, and computes nothing.
func (c *Control) Settle(now, stamp time.Duration) error {
	c.stamp = stamp
	return c.player.Settle(now)
}

// Step does that too, and runs a cycle if the measurement with that stamp is due for one.
func (c *Control) Step(now, stamp time.Duration) error {
	c.stamp = stamp
	return c.player.Step(now)
}
