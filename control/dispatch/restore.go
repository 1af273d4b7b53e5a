package dispatch

import (
	"errors"
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Restore returns a dispatcher that goes on from a ledger: it keeps every grant,
// route and mission, and the certificate, which the checker verifies first. Its Orders
// yields every robot's order once, and its records follow those in the ledger. The
// ledger is neither changed nor kept.
//
// The map and the robots' sightings are not in a ledger. If there was a map, nothing
// is planned unasked until [Dispatcher.SetWorld] has been called again.
func Restore(options Options, l *Ledger) (*Dispatcher, error) {
	d := New(options)
	d.books.affairs = l.affairs
	d.missions, d.paused, d.mapped, d.unmapped = l.affairs.missions, l.affairs.paused, l.affairs.mapped, l.affairs.mapped
	holds := make([]*traffic.Hold, len(l.accounts))
	for id, a := range l.accounts {
		if a == nil {
			continue
		}
		if err := d.vet(a); err != nil {
			return nil, fmt.Errorf("the fleet's state is not sound: robot %d: %w", id, err)
		}
		holds[id] = &traffic.Hold{
			Reach: a.who.body.reach(), Route: cloneRoute(*a.route), Released: a.hold.released, Granted: a.hold.granted, End: a.hold.end,
		}
		d.reinstate(traffic.ID(id), a)
	}
	var err error
	if d.fleet, err = traffic.Restore(options.Traffic, holds, l.order()); err != nil {
		return nil, fmt.Errorf("the fleet's state is not sound: %w", err)
	}
	for r := range d.all {
		at := d.fleet.Route(r.id).Station(r.booked.hold.released)
		r.last.Pose = geom.Pose{X: at.X, Y: at.Y}
	}
	d.moved()
	return d, nil
}

// vet holds an account to the rules that reports and missions have to meet.
func (d *Dispatcher) vet(a *account) error {
	s := &a.standing
	report := Report{Robot: a.who.name, Address: a.who.address, Body: a.who.body}
	switch err := report.validate(); {
	case err != nil:
		return err
	case d.names[a.who.name] != nil:
		return fmt.Errorf("another robot is named %q too", a.who.name)
	case s.progress > Failed || (a.mission != nil) != (s.progress == Active):
		return errors.New("its progress does not fit its mission")
	case a.mission != nil:
		return a.mission.validate()
	}
	return nil
}

func (d *Dispatcher) reinstate(id traffic.ID, a *account) {
	s := a.standing
	r := &robot{Body: a.who.body, name: a.who.name, address: a.who.address, id: id, placed: s.placed, stopped: s.stopped, surrenders: s.surrenders}
	r.order = Order{Route: s.route, Halt: s.halt, Mission: s.mission, Progress: s.progress, Reason: s.reason}
	if a.mission != nil {
		m := *a.mission
		m.Goals, m.Path = slices.Clone(m.Goals), slices.Clone(m.Path)
		r.mission = &m
	}
	r.booked = booked{identity: true, route: true, mission: r.mission, standing: s, hold: a.hold}
	d.enrol(r)
	d.side(r, s.obeys)
	if s.stranger {
		d.strangers = append(d.strangers, r)
	}
}

func cloneRoute(r route.Route) route.Route {
	r.Lead, r.Loop, r.Stops = slices.Clone(r.Lead), slices.Clone(r.Loop), slices.Clone(r.Stops)
	return r
}
