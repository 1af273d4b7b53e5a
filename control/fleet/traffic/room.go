package traffic

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot that drives without a route promises nothing but to stay in its room. So the
// certificate takes it to fill all of that for good, and it gets none that another will need.

// TakeRoom strands a robot, which must have no moves left, at the start of a route that has
// room. If another holds any of that or has yet to pass there, it returns that one instead, and false.
func (f *Fleet) TakeRoom(id ID, rest route.Route) (other ID, ok bool) {
	r := f.robots[id]
	within := geom.Distance(rest.Start, r.route.Start)+rest.Room <= r.route.Room
	if !within {
		// It could never leave the route of a robot that it has stranded, if that were kept for it.
		stranded := f.passers(r.id, f.cert.At(r.id), func(*robot) bool { return true })
		f.table.Force(r.id, &route.Route{Start: rest.Start, Room: rest.Room}, r.size.Held())
		passers := f.passers(r.id, 0, func(other *robot) bool { return !slices.Contains(stranded, ID(other.id)) })
		if len(passers) > 0 {
			f.place(r)
			return passers[0], false
		}
	}
	f.Strand(id, rest)
	return id, true
}

// passers returns the robots that hold space in conflict with a station of another, or have moves
// that lead there. For some, the rest of the route counts even where they are stranded.
func (f *Fleet) passers(id, station int, whole func(*robot) bool) (passers []ID) {
	for _, span := range f.table.Conflicts(id, conflict.Station(station)) {
		other := f.robots[span.Robot]
		first, last := f.table.Next(span, conflict.Station(other.released))
		if first <= last && (first <= conflict.Station(f.cert.End(other.id)) || whole(other)) {
			passers = append(passers, ID(other.id))
		}
	}
	return passers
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
		if len(plan.passers(r.id, 0, func(*robot) bool { return false })) > 0 {
			return id, true
		}
		plan.table.Force(r.id, &route.Route{Enters: true}, r.size.Held())
	}
	return 0, false
}

// Anchored reports whether a robot is to get nothing more for now. See [Fleet.Anchor].
func (f *Fleet) Anchored(id ID) bool { return f.robots[id].anchored }
