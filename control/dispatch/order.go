package dispatch

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
)

// Progress is how a robot's latest mission stands.
type Progress uint8

// A mission is Active, or Stranded for a time, until it ends in one of the other
// ways.
const (
	NoMission Progress = iota
	Active
	// Stranded means that a robot has stopped for good in its way. The mission
	// goes on once that robot has moved or been removed.
	Stranded
	Done
	Cancelled
	Failed
)

// Order is all that the supervisor has to say to a robot, but for its route.
type Order struct {
	Robot string
	// Route counts the robot's routes. Granted and Halt are for this one.
	Route   uint64
	Granted int
	// Halt means: brake now, and report Halted. Pause means: brake now, and stay
	// until an order without it.
	Halt, Pause bool
	// MakesWay tells that nobody has asked for this route but the dispatcher.
	MakesWay bool

	Mission  uint64
	Progress Progress
	// Cause and For tell why the robot gets no further grant, and Reason says that
	// in words, or else why it is paused or stranded or why its mission ended.
	Cause  traffic.Cause
	For    string
	Reason string
}

// Route returns the route that a robot's latest order refers to. The caller must
// not change it.
func (d *Dispatcher) Route(name string) *route.Route { return d.fleet.Route(d.names[name].id) }

// Orders yields the orders that have changed since it was last called.
func (d *Dispatcher) Orders(yield func(Order) bool) {
	for len(d.changed) > 0 {
		r := d.changed[len(d.changed)-1]
		d.changed, r.changed = d.changed[:len(d.changed)-1], false
		d.compose(r)
		if r.order != r.sent {
			if r.sent = r.order; !yield(r.order) {
				return
			}
		}
	}
}

func (d *Dispatcher) touch(r *robot) {
	d.books.note(r)
	if !r.changed {
		r.changed, d.changed = true, append(d.changed, r)
	}
}

// reroute follows each change to a robot's route.
func (d *Dispatcher) reroute(r *robot) {
	r.order.Route++
	r.order.Halt, r.surrenders, r.booked.route = false, false, false
	d.touch(r)
}

func (d *Dispatcher) end(r *robot, how Progress, reason string) {
	r.mission, r.order.Halt, r.surrenders = nil, false, false
	r.order.Progress, r.order.Reason = how, reason
	d.touch(r)
}

func (d *Dispatcher) compose(r *robot) {
	o, state := &r.order, d.fleet.State(r.id)
	o.Granted, o.Pause, o.MakesWay = state.Granted, d.paused || r.intruder != nil, r.makesWay()
	o.Cause, o.For = traffic.NoCause, ""
	if r.mission == nil {
		return
	}
	wait, other := state.Wait, d.robots[state.Wait.For]
	o.Progress = Active
	switch {
	case d.paused:
		wait, o.Reason = traffic.Wait{}, "the fleet is paused"
	case r.intruder != nil:
		o.Cause, o.For = traffic.Space, r.intruder.name
		wait, o.Reason = traffic.Wait{}, fmt.Sprintf("waits for %s to be moved from %s, where it has stopped in space granted to %s",
			o.For, place(d.fleet.Route(r.intruder.id).Start), r.name)
		o.Progress = Stranded
	case wait.Cause != traffic.NoCause && other != nil:
		if o.Cause, o.For = wait.Cause, other.name; wait != r.wait {
			if o.Reason = explain(wait, other.name); r.mission.MakesWayFor != "" {
				o.Reason = r.mission.purpose() + "; " + o.Reason
			}
			if other.immobile() {
				o.Reason += "; " + other.name + " is " + other.plight()
			}
		}
	case d.isStranded(r) && r.immobile():
		wait, o.Reason, o.Progress = traffic.Wait{}, "cannot go on: it is "+r.plight()+", and others go first", Stranded
	case d.isStranded(r) && !d.unsettled:
		wait, o.Reason, o.Progress = traffic.Wait{}, r.stranded, Stranded
	default:
		wait, o.Reason = traffic.Wait{}, r.mission.purpose()
	}
	r.wait = wait
}

func explain(wait traffic.Wait, other string) string {
	switch at := place(wait.Place); wait.Cause {
	case traffic.Deadlock:
		return "waits for " + other + " to go first at " + at + ", to avoid a deadlock"
	case traffic.Turn:
		return "waits for space at " + at + ": " + other + " has waited longer for it"
	default:
		return "waits for space at " + at + ", which " + other + " holds"
	}
}

func place(p r2.Vec) string {
	// Adding zero turns a rounded −0 into 0.
	tenth := func(v float64) float64 { return math.Round(10*v)/10 + 0 }
	return fmt.Sprintf("(%.1f, %.1f)", tenth(p.X), tenth(p.Y))
}
