package traffic

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/certificate"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// A planner works on a copy of the fleet, so that the fleet itself can go on granting. When it
// has done, the grants that were made meanwhile are made again in the copy, each through the
// checker. The copy's routes and certificate then take the place of the fleet's.

// Snapshot is a fleet at one moment. It shares nothing with the fleet that will change.
type Snapshot struct {
	robots       []*robot
	cert         *certificate.Certificate
	now, timedAt time.Duration
	timed        bool
}

// Snapshot returns the fleet as it is. From then on it notes its grants, until [Fleet.Adopt] or
// [Fleet.Abandon].
func (f *Fleet) Snapshot() *Snapshot {
	s := &Snapshot{robots: make([]*robot, len(f.robots)), cert: f.cert.Clone(nil), now: f.now, timedAt: f.timedAt, timed: f.timed}
	for id, r := range f.robots {
		if r != nil {
			s.robots[id], r.parked = r.clone(), false
		}
	}
	f.base, f.granted = s, f.granted[:0]
	return s
}

// clone leaves out what ties a robot to others.
func (r *robot) clone() *robot {
	return &robot{
		id: r.id, size: r.size, route: r.route, origin: r.origin, released: r.released, requested: r.requested,
		since: r.since, progress: r.progress, claim: claim{binding: r.claim.binding},
	}
}

// Abandon tells that nothing will be adopted for the last snapshot.
func (f *Fleet) Abandon() { f.base = nil }

// Load makes a fleet the same as a snapshot of another. It finds conflicts only for the routes
// that it does not have already, so a planner should keep its copy from one request to the next.
func (f *Fleet) Load(s *Snapshot) {
	f.robots, f.agenda, f.now = make([]*robot, len(s.robots)), nil, s.now
	f.timedAt, f.timed, f.revised = s.timedAt, s.timed, f.revised[:0]
	for id, r := range s.robots {
		if r != nil {
			f.robots[id] = r.clone()
		}
	}
	f.attach(f.table, s.cert.Clone(f.table))
	var missing []*robot
	f.table.Keep(func(id int) bool { return id < len(f.robots) && f.robots[id] != nil && f.robots[id].inTable(f) })
	for _, r := range f.robots {
		switch {
		case r == nil:
		case r.inTable(f):
			f.table.Pass(r.id, conflict.Station(r.released))
		default:
			missing = append(missing, r)
		}
	}
	for _, r := range missing {
		f.place(r)
	}
}

func (r *robot) inTable(f *Fleet) bool {
	return f.table.Has(r.id, r.live(), r.size.Radius, r.size.Granted, r.size.Reserved)
}

// Adopt takes over the routes, the sizes and the certificate of a plan: a fleet that has loaded this one's last
// snapshot, and has since committed drafts. It leaves the plan fit only for Load.
//
// If the plan no longer suits what has happened since the snapshot, the fleet stays as it is.
// Adopt then returns false, and the robots whose grants were to blame.
func (f *Fleet) Adopt(plan *Fleet) (spoilers []ID, ok bool) {
	base := f.base
	f.base = nil
	if base == nil || plan.cert.Promote(nil) != nil {
		return nil, false
	}
	for id, then := range base.robots {
		if then == nil || plan.robots[id].route.Same(&then.route) && plan.robots[id].size == then.size {
			continue
		}
		if f.displaced(base, id) || !f.agrees(plan, id, then.origin+base.cert.At(id)) {
			spoilers = append(spoilers, ID(id))
		}
	}
	if len(spoilers) > 0 {
		return spoilers, false
	}
	displaced := f.lift(plan, base)
	for _, id := range f.granted {
		if !slices.Contains(displaced, ID(id)) && !plan.regrant(int(id)) {
			plan.search.ring.add(id)
			return ids(plan.search.ring.robots), false
		}
	}
	if id, crossed := f.crossedRoom(plan, displaced); crossed {
		return []ID{id}, false
	}
	f.putBack(plan, displaced)
	spoilers = f.encroachers(plan)
	if len(spoilers) > 0 {
		return spoilers, false
	}
	f.exchange(plan)
	return nil, true
}

// agrees reports whether a plan has kept all that a robot has been granted past an anchor.
func (f *Fleet) agrees(plan *Fleet, id, anchor int) bool {
	ours, theirs := f.robots[id], plan.robots[id]
	then, now := plan.State(ID(id)), f.State(ID(id)).Granted
	if now == anchor {
		return true
	}
	if then.Granted != anchor || now > then.End || ours.size != theirs.size {
		return false
	}
	for k := then.Granted; k < now; k++ {
		if ours.route.Sector(k) != theirs.route.Sector(k) {
			return false
		}
	}
	stops := func(r *robot) []route.Stop {
		return slices.DeleteFunc(slices.Clone(r.route.Stops), func(s route.Stop) bool { return s.Station < then.Granted || s.Station > now })
	}
	return slices.Equal(stops(ours), stops(theirs))
}

// displaced reports whether a robot has been added, parked or removed since a snapshot.
func (f *Fleet) displaced(base *Snapshot, id int) bool {
	if id >= len(base.robots) {
		return true
	}
	now, then := f.robots[id], base.robots[id]
	if now == nil || then == nil {
		return now != then
	}
	return now.parked
}

// lift takes the robots that have been displaced off the plan's floor, and returns them.
func (f *Fleet) lift(plan *Fleet, base *Snapshot) (displaced []ID) {
	for id := range f.robots {
		if f.displaced(base, id) {
			displaced = append(displaced, ID(id))
			plan.enrol(id, 0)
		}
	}
	return displaced
}

// putBack puts them where they are now. That strands in the plan whomever it has to.
func (f *Fleet) putBack(plan *Fleet, displaced []ID) {
	for _, id := range displaced {
		r := f.robots[id]
		if r == nil {
			plan.Remove(id)
			continue
		}
		plan.robots[id].size = r.size
		plan.Strand(id, r.route)
	}
}

// encroachers returns the robots that have come to hold space into which the plan has another grow.
// The checker does not know of them, since it looks only at the ends of grants.
func (f *Fleet) encroachers(plan *Fleet) (others []ID) {
	var grown []*robot
	for id, r := range f.robots {
		if r == nil {
			continue
		}
		plan.Report(ID(id), r.origin+r.released, 0)
		if plan.robots[id].size.Held() > r.size.Held() {
			grown = append(grown, plan.robots[id])
		}
	}
	for _, r := range grown {
		others = append(others, plan.crowding(r)...)
	}
	return others
}

// regrant moves a robot on by one station, as the fleet has done without knowing of the plan.
func (f *Fleet) regrant(id int) bool {
	const generosity = 25 // A failure costs a whole plan, where that of a request costs a wait.
	s := &f.search
	defer s.reset()
	s.budget = max(generosity*f.options.Budget, leastBudget)
	s.force(id)
	if s.run() != found || f.cert.Promote(s.moves) != nil {
		return false
	}
	must(f.cert.Advance(id))
	s.station[id]++
	return true
}

// exchange swaps tables with the plan, so that no conflict has to be found here.
func (f *Fleet) exchange(plan *Fleet) {
	for id, r := range f.robots {
		if r == nil {
			continue
		}
		planned := plan.robots[id]
		requested := r.origin + r.requested
		same := planned.route.Same(&r.route)
		if !same {
			requested = 0 // It will ask again on its new route.
		}
		planned.requested = 0 // It may have withdrawn some since.
		plan.Report(ID(id), r.origin+r.released, requested)
		same = same && planned.size == r.size && plan.State(ID(id)).End == f.State(ID(id)).End
		r.route, r.origin, r.released, r.requested = planned.route, planned.origin, planned.released, planned.requested
		r.size = planned.size
		if !same {
			f.revise(id, plan.cert.End(id))
		} else if n := differing(f.cert.Ranks(id), plan.cert.Ranks(id)); n > 0 {
			f.revise(id, plan.cert.At(id)+n)
		}
	}
	table := f.table
	f.attach(plan.table, plan.cert)
	plan.table, plan.robots = table, nil
	f.timedAt, f.timed = plan.timedAt, plan.timed
	f.scheduleAll()
}

// differing returns after how many moves two lists of ranks for them are the same.
func differing(a, b []time.Duration) int {
	n := len(a)
	for n > 0 && a[n-1] == b[n-1] {
		n--
	}
	return n
}
