package dispatch

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/dispatch/internal/codec"
	"github.com/switchyard-ros/switchyard/control/traffic"
)

// books is what the records so far have said of the fleet, and where to look for changes.
type books struct {
	affairs  affairs
	noted    []*robot     // that may differ from what is booked
	released []*robot     // that differ by a release alone
	struck   []traffic.ID // of robots that were booked, and have been removed
}

// booked is what the records so far have said of one robot.
type booked struct {
	noted, released bool // whether it is on those lists of the books
	identity, route bool // whether they have its present one
	mission         *Mission
	standing        standing
	hold            hold
}

func (b *books) note(r *robot) {
	if !r.booked.noted {
		r.booked.noted, b.noted = true, append(b.noted, r)
	}
}

func (b *books) strike(r *robot) {
	b.noted = slices.DeleteFunc(b.noted, func(other *robot) bool { return other == r })
	if r.booked.identity {
		b.struck = append(b.struck, r.id)
	}
}

// Record returns all that has changed since the last call and has to be durable
// before the pending orders, routes and verdicts go out, or nil if nothing has to. The
// records of a dispatcher, applied in order to a [Ledger], let [Restore] go on where
// it left off.
func (d *Dispatcher) Record() []byte {
	var w writer
	b := &d.books
	if now := (affairs{d.missions, d.paused, d.mapped}); now != b.affairs {
		b.affairs = now
		w.item(fleetItem, b.affairs.code)
	}
	for _, id := range b.struck {
		w.robot(leaveItem, id, func(*codec.Codec) {})
	}
	b.struck = b.struck[:0]
	revised, first := d.fleet.Revisions()
	for _, id := range revised {
		b.note(d.robots[id])
	}
	for _, r := range b.noted {
		d.book(&w, r)
		r.booked.noted = false
	}
	b.noted = b.noted[:0]
	if len(w.Bytes()) == 0 && len(first) == 0 {
		return nil
	}
	// A release has to be durable only once another robot has got that space.
	for _, r := range b.released {
		r.booked.released = false
		if d.robots[r.id] == r {
			d.bookHold(&w, r)
		}
	}
	b.released = b.released[:0]
	w.order(first)
	return w.Bytes()
}

// book writes what has changed about a robot, unless that is only a release.
func (d *Dispatcher) book(w *writer, r *robot) {
	b := &r.booked
	if !b.identity {
		b.identity = true
		w.robot(joinItem, r.id, (&identity{r.name, r.address, r.Body}).code)
	}
	now := d.hold(r)
	if !b.route || now.granted != b.hold.granted || now.end != b.hold.end {
		d.bookHold(w, r)
	} else if now != b.hold && !b.released {
		b.released, d.books.released = true, append(d.books.released, r)
	}
	if !b.route {
		b.route = true
		w.route(r.id, d.fleet.Route(r.id))
	}
	if b.mission != r.mission {
		b.mission = r.mission
		w.mission(r.id, r.mission)
	}
	if now := d.standing(r); now != b.standing {
		b.standing = now
		w.robot(standingItem, r.id, b.standing.code)
	}
}

func (d *Dispatcher) bookHold(w *writer, r *robot) {
	if now := d.hold(r); now != r.booked.hold {
		r.booked.hold = now
		w.robot(holdItem, r.id, r.booked.hold.code)
	}
}

func (d *Dispatcher) hold(r *robot) hold {
	state := d.fleet.State(r.id)
	return hold{state.Released, state.Granted, state.End}
}

func (d *Dispatcher) standing(r *robot) standing {
	s := standing{
		route: r.order.Route, mission: r.order.Mission, progress: Active,
		halt: r.order.Halt, placed: r.placed, stranger: slices.Contains(d.strangers, r), obeys: r.obeys,
		stopped: r.stopped, surrenders: r.surrenders,
	}
	if r.mission == nil {
		s.progress, s.reason = r.order.Progress, r.order.Reason
	}
	return s
}
