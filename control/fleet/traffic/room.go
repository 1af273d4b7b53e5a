package traffic

import (
	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot that drives without a route promises nothing but to stay in its room. So the
// certificate takes it to fill all of that for good, and it gets none that another will need.

// TakeRoom strands a robot, which must have no moves left, at the start of a route that has
// room. If another holds any of that or has yet to pass there, it returns that one instead, and false.
func (f *Fleet) TakeRoom(id ID, rest route.Route) (needer ID, ok bool) {
	r := f.robots[id]
	within := geom.Distance(rest.Start, r.route.Start)+rest.Room <= r.route.Room
	if !within {
		f.table.Force(r.id, &route.Route{Start: rest.Start, Room: rest.Room}, r.size.Held())
		other := f.needer(r.id)
		if other != none {
			f.place(r)
			return ID(other), false
		}
	}
	f.Strand(id, rest)
	return id, true
}

// needer returns a robot that holds space in conflict with another's first station, or has moves that lead there.
func (f *Fleet) needer(id int) int {
	for _, span := range f.table.Conflicts(id, conflict.Station(0)) {
		other := f.robots[span.Robot]
		first, last := f.table.Next(span, conflict.Station(other.released))
		if first <= min(last, conflict.Station(f.cert.End(other.id))) {
			return other.id
		}
	}
	return none
}

// crossedRoom returns a robot that has taken room since a plan's snapshot, where the plan needs it.
// The plan must have caught up with all else. Putting that robot back would strand others.
func (f *Fleet) crossedRoom(plan *Fleet, displaced []ID) (ID, bool) {
	for _, id := range displaced {
		r := f.robots[id]
		if r == nil || r.route.Room == 0 {
			continue
		}
		plan.table.Force(r.id, &route.Route{Start: r.route.Start, Room: r.route.Room}, r.size.Held())
		if plan.needer(r.id) != none {
			return id, true
		}
		plan.table.Force(r.id, &route.Route{Enters: true}, r.size.Held())
	}
	return 0, false
}

// Anchored reports whether a robot is to get nothing more for now. See [Fleet.Anchor].
func (f *Fleet) Anchored(id ID) bool { return f.robots[id].anchored }
