package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/certificate"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Draft is a set of new routes and sizes that are admitted together or not at all. Robots
// that swap places need that: neither route can be driven without the other.
//
// Until a draft has been committed or discarded, its fleet may only be read, and
// shows the routes of the draft.
type Draft struct {
	fleet   *Fleet
	changes []change
}

// change is what it takes to give a robot its old route and size back.
type change struct {
	robot                       *robot
	route                       route.Route
	size                        Size
	origin, released, requested int
	entry                       certificate.Entry
}

// Refusal says why a draft has no certificate.
type Refusal struct {
	// Robots are those among whom no order was found. Nobody else matters.
	Robots []ID
	// Robot cannot get past By at Place.
	Robot, By ID
	Place     r2.Vec
	// Parked tells that By is there for good, on its goal or with no route.
	Parked bool
	// Proven tells that no order exists. Otherwise the search gave up.
	Proven bool
}

// Draft starts an empty draft.
func (f *Fleet) Draft() *Draft { return &Draft{fleet: f} }

// Set has a robot drive onward from the end of its grant, in place of the rest
// of its route. A grant is never taken back, so that is where onward must start.
//
// A robot that holds a single station may instead start afresh, with a higher
// station number, from a free place that is within its margin.
func (d *Draft) Set(id ID, onward route.Route) error {
	d.Unset(id)
	f := d.fleet
	r, state := f.robots[id], f.State(id)
	if err := onward.Validate(); err != nil {
		return err
	}
	const rounding = 1e-6
	at, from := r.route.Station(state.Granted), onward.First
	switch {
	case from > state.Granted && state.Released == state.Granted:
		onward.Enters = r.route.OffFloor(state.Released)
	case from == state.Granted && geom.Distance(onward.Start, at) <= rounding:
		onward = join(&r.route, state.Released, onward)
	default:
		return fmt.Errorf("the route must start at the end of the grant, station %d at (%.2f, %.2f)", state.Granted, at.X, at.Y)
	}
	d.save(r, from-onward.First, onward.Last()-onward.First)
	r.route, r.origin, r.released, r.requested = onward, onward.First, 0, 0
	r.size = r.size.over(onward.First, from)
	err := cmp.Or(onward.Validate(), f.table.Set(r.id, &r.route, r.size.Radius, r.size.Granted, r.size.Reserved))
	if err == nil && from > state.Granted {
		if holders := f.Overlapping(id); len(holders) > 0 {
			err = &OverlapError{holders[0]}
		}
	}
	if err != nil {
		d.Unset(id)
	}
	return err
}

// OverlapError is for a route that starts afresh in space that another robot holds.
type OverlapError struct{ Holder ID }

func (*OverlapError) Error() string { return "the route starts in space that another robot holds" }

// TooLarge reports whether an error of [Draft.Set] is for the memory that the route would take.
func TooLarge(err error) bool {
	return errors.Is(err, conflict.ErrTooDense) || errors.Is(err, conflict.ErrFull)
}

// join puts what a robot still holds of its old route in front of a new one.
func join(old *route.Route, released int, onward route.Route) route.Route {
	var held []route.Arc
	for k := released; k < onward.First; k++ {
		held = append(held, old.Sector(k))
	}
	var stops []route.Stop
	for _, stop := range old.Stops {
		if released <= stop.Station && stop.Station < onward.First {
			stops = append(stops, stop)
		}
	}
	onward.First, onward.Start = released, old.Station(released)
	onward.Lead, onward.Stops = append(held, onward.Lead...), append(stops, onward.Stops...)
	onward.Enters = old.OffFloor(released)
	return onward
}

// Resume has a stranded robot drive the rest of its route after all.
func (d *Draft) Resume(id ID) {
	d.Unset(id)
	r := d.fleet.robots[id]
	d.save(r, d.fleet.cert.At(r.id), r.route.Last()-r.origin)
}

func (d *Draft) save(r *robot, at, end int) {
	d.changes = append(d.changes, change{r, r.route, r.size, r.origin, r.released, r.requested, d.fleet.reset(r, at, end)})
}

// Unset takes a robot out of the draft, if it is in it.
func (d *Draft) Unset(id ID) {
	i := slices.IndexFunc(d.changes, func(c change) bool { return c.robot.id == int(id) })
	if i < 0 {
		return
	}
	f, c := d.fleet, d.changes[i]
	d.changes = slices.Delete(d.changes, i, i+1)
	r := c.robot
	r.route, r.origin, r.released, r.requested = c.route, c.origin, c.released, c.requested
	r.size = c.size
	f.cert.Restore(r.id, c.entry)
	f.search.station[r.id] = f.cert.At(r.id)
	f.place(r)
}

// Discard leaves the fleet as it was.
func (d *Draft) Discard() {
	if len(d.changes) > 1 {
		drafted := make([]bool, len(d.fleet.robots))
		for _, c := range d.changes {
			drafted[c.robot.id] = true
		}
		d.fleet.table.Keep(func(id int) bool { return id >= len(drafted) || !drafted[id] })
	}
	for len(d.changes) > 0 {
		d.Unset(ID(d.changes[len(d.changes)-1].robot.id))
	}
}

// Commit admits the draft if it finds a certificate for it. Otherwise the draft
// stays open, to be changed and committed again, or discarded.
func (d *Draft) Commit() *Refusal {
	f := d.fleet
	if refusal := f.certify(); refusal != nil {
		return refusal
	}
	d.changes, f.timed = nil, false
	f.scheduleAll()
	return nil
}

// CommitInOrder admits the draft with a certificate that the caller has found: moves of one
// sector each, named by their robots. They take every robot of the draft to its end,
// and go before all the moves that they do not name. If the checker rejects them, the
// draft stays open.
func (d *Draft) CommitInOrder(moves []ID) error {
	f := d.fleet
	order := make([]int32, len(moves))
	made := make([]int, len(f.robots))
	for i, id := range moves {
		if id < 0 || int(id) >= len(f.robots) || f.robots[id] == nil {
			return fmt.Errorf("move %d is of no robot", i)
		}
		order[i] = int32(id)
		f.search.looked += len(f.table.Conflicts(int(id), conflict.Sector(f.cert.At(int(id))+made[id]))) // as the checker will
		made[id]++
	}
	if err := f.cert.Promote(order); err != nil {
		return err
	}
	d.changes, f.timed = nil, false
	f.scheduleAll()
	return nil
}
