package dispatch

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// halted parks a robot where it has stopped, and frees the rest of its space.
func (d *Dispatcher) halted(r *robot) {
	old, state, at := d.fleet.Route(r.id), d.fleet.State(r.id), r.last.Pose.Point()
	spot := route.Route{First: max(state.Granted, r.last.Requested) + 1, Start: at}
	cancelled := r.order.Halt && !r.surrenders
	goesOn := r.placed && r.mission != nil && !cancelled && (r.last.Motion == Strayed || r.last.Motion == Halted && r.surrenders)
	givesUp := goesOn && r.makesWay() && r.held()
	var trouble error
	if goesOn && !givesUp {
		if trouble = d.surrender(r, spot.First); trouble == nil {
			return
		}
	}
	if stranger := slices.Index(d.strangers, r); stranger >= 0 {
		d.strangers = slices.Delete(d.strangers, stranger, stranger+1)
	}
	if r.order.Route == 0 {
		spot.Enters = r.last.Enters
	} else if r.placed {
		spot.Enters = state.Released == state.Granted && old.OffFloor(state.Released)
	}
	// Standing on its route, it is sure to need no space that it did not hold.
	nearest := r.Margin / 2
	for k := state.Released; k < state.Granted; k++ {
		arc := old.Sector(k)
		s, _ := arc.Project(at)
		if p := arc.At(min(max(s, 0), arc.Length)).Point(); geom.Distance(p, at) < nearest {
			spot.Start, nearest = p, geom.Distance(p, at)
		}
	}
	d.fleet.Park(r.id, spot)
	d.parkApart(r, spot)
	r.placed, r.stopped = true, r.order.Route != 0
	switch {
	case r.mission == nil:
	case givesUp:
		d.giveUpMakingWay(r, at)
	case trouble != nil:
		d.end(r, Failed, fmt.Sprintf("stopped at %s: %v", place(at), trouble))
	case cancelled:
		d.end(r, Cancelled, "cancelled; stopped at "+place(at))
	case r.last.Motion == Restarted:
		d.end(r, Failed, "stopped at "+place(at)+": its follower was restarted")
	default:
		d.end(r, Failed, "stopped by itself at "+place(at))
	}
	d.reroute(r)
	d.moved()
}

// parkApart moves a robot's station away from a neighbour that it overlaps, within its margin.
// Robots that were stopped without warning stand a few centimetres off their routes. It reports
// whether it has, which it cannot while the neighbour drives.
func (d *Dispatcher) parkApart(r *robot, spot route.Route) bool {
	const spare = 1e-4 // m
	others := d.fleet.Overlapping(r.id)
	if len(others) != 1 {
		return false
	}
	other, state := d.robots[others[0]], d.fleet.State(others[0])
	theirs := d.fleet.Route(other.id).Station(state.Granted)
	away := geom.Direction(geom.Bearing(theirs, spot.Start))
	spot.Start = r2.Add(theirs, r2.Scale(r.reach()+other.reach()+spare, away))
	if state.Released < state.Granted || geom.Distance(spot.Start, r.last.Pose.Point()) >= steerable*r.Margin {
		return false
	}
	d.fleet.Park(r.id, spot)
	return true
}

// repark parks a halted robot apart from a neighbour that has come to rest after it.
func (d *Dispatcher) repark(r *robot) {
	if r.mission != nil || !r.stopped || !d.movable(r) {
		return
	}
	spot := *d.fleet.Route(r.id)
	spot.First++
	if d.parkApart(r, spot) {
		d.reroute(r)
		d.moved()
	}
}

// moved follows any change in where robots stand for good.
func (d *Dispatcher) moved() {
	for r := range d.all {
		if r.intruder != nil {
			r.intruder = nil
			d.touch(r)
		}
		if r.mission != nil && d.isStranded(r) {
			d.unsettled = true
		}
	}
	// A grant is never taken back, so one that a stray robot has come to stand in
	// is put on hold, until its robot has given it up.
	for r := range d.all {
		if !d.standsStill(r) {
			continue
		}
		for _, id := range d.fleet.Overlapping(r.id) {
			if state := d.fleet.State(id); state.Released < state.End {
				d.robots[id].intruder = r
				d.askToSurrender(d.robots[id])
				d.touch(d.robots[id])
			}
		}
	}
}

// standsStill reports whether a robot holds only the place where it was found at rest.
func (d *Dispatcher) standsStill(r *robot) bool {
	return r.mission == nil || d.fleet.State(r.id).End == d.fleet.Route(r.id).First
}

func (d *Dispatcher) isStranded(r *robot) bool {
	return d.fleet.State(r.id).End < d.fleet.Route(r.id).Last()
}
