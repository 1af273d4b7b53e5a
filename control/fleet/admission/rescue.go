package admission

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// serve admits a request's queries, or refuses them.
func (f *fleetCopy) serve(request *Request) {
	if len(request.Queries) == 0 {
		return
	}
	jobs := f.jobsFor(request.Queries)
	f.admit(jobs, request.Detour)
	var again []Query
	for i, j := range jobs {
		if j.refusal == nil {
			continue
		}
		if j.Queued == nil && j.origin == asked && !j.refusal.Code.Permanent() && j.refusal.Code != protocol.BudgetSpent {
			j.refusal = cmp.Or(f.impossible(j), j.refusal)
		}
		f.proposal.Refusals[j.id] = Refusal{j.refusal, f.blame(j)}
		if !j.refusal.Code.Permanent() {
			again = append(again, request.Queries[i])
		}
	}
	// In heavy traffic the refused ones queue, and are then tried with those that they wait for.
	if len(again) > 0 && !f.inTraffic(len(again)) {
		f.rescue(again, request.Waiting)
	}
}

// impossible returns why a job could not be done on an empty floor either, or nil. Such a one must not queue.
func (f *fleetCopy) impossible(j *job) *protocol.Reason {
	alone := &batch{fleetCopy: f}
	switch {
	case j.laid:
		return nil
	case len(j.Goals) > 0:
		return alone.plan(f.newJob(j.robot, j.Assignment, asked))
	case len(j.Path) > 0:
		return alone.follow(j)
	}
	return nil
}

// rescue tries refused queries again, together with robots that wait for a route. A robot that
// has stopped in a doorway strands another right in front of it, and then neither can go
// on unless both are planned at once.
func (f *fleetCopy) rescue(refused, waiting []Query) {
	blamed := func(id traffic.ID) bool {
		return slices.ContainsFunc(refused, func(q Query) bool { return slices.Contains(f.proposal.Refusals[q.Robot].Blamed, id) })
	}
	waiting = slices.DeleteFunc(slices.Clone(waiting), func(q Query) bool {
		if q.Mission != nil {
			return !blamed(q.Robot)
		}
		return !f.fleet.Stranded(q.Robot)
	})
	if len(waiting) == 0 {
		return
	}
	// Those that wait come first, so that none of them is refused for a later mission's sake.
	jobs := f.jobsFor(slices.Concat(waiting, refused))
	f.admit(jobs, false)
	for _, j := range jobs {
		if j.refusal == nil {
			delete(f.proposal.Refusals, j.id)
		}
	}
}

// Traffic within nearby metres may shut a robot in, and within wayOut it may keep one from leaving a corridor to make way.
const nearby, wayOut = 3, 12

// blame returns the other robots on which a job's refusal may depend, the likeliest first.
func (f *fleetCopy) blame(j *job) (blamed []traffic.ID) {
	add := func(r *robot) {
		if r != j.robot && !slices.Contains(blamed, r.id) {
			blamed = append(blamed, r.id)
		}
	}
	for reason := j.refusal; reason != nil; reason = reason.Cause {
		for _, name := range reason.Robots {
			add(f.names[name])
		}
		near := map[protocol.Code]float64{protocol.SearchLimit: nearby, protocol.NoRoom: wayOut}[reason.Code]
		if near == 0 {
			continue
		}
		// A search that fails cannot tell whose route has left it no room.
		for r := range f.all {
			if f.passesNear(r, reason.Place, near, f.wallsFor(j.robot)) {
				add(r)
			}
		}
	}
	return blamed
}

// passesNear reports whether a robot has yet to drive within some metres of a place, with no wall between.
func (f *fleetCopy) passesNear(r *robot, place r2.Vec, near float64, walls *routing.Planner) bool {
	const thin = 0.01 // m
	curve, _ := f.ahead(r)
	return slices.ContainsFunc(curve, func(arc route.Arc) bool {
		at := arc.Chord().Nearest(place)
		if geom.Distance(at, place) > near {
			return false
		}
		_, obstructed := walls.Obstructed([]route.Arc{route.Line(at, place)}, thin, 0)
		return !obstructed
	})
}
