package dispatch

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot that has come to rest off its route keeps its mission. It is stranded where it stands,
// on a route that leads back to the rest of its old one.

// mostRelapses is how often a robot may drive off its route again before it has got any further.
const mostRelapses = 5

// relapses tell a robot that cannot follow its route from one that was pushed off it.
type relapses struct {
	relapsed int
	// Of the mission of this number, so many metres were left when it last strayed.
	strayedOn uint64
	left      float64
	// displaced tells that it is so far from its route that its goals are planned for again.
	displaced bool
}

// relapse notes that a robot has strayed with a route left to drive, and reports whether that is once too often.
func (d *Dispatcher) relapse(r *robot, rest *route.Route) bool {
	state, left := d.fleet.State(r.id), rest.Length()
	switch {
	case r.strayedOn != r.order.Mission || left < r.left-r.Radius:
		r.relapsed, r.strayedOn, r.left = 0, r.order.Mission, left
	case state.Granted > d.fleet.Route(r.id).First:
		r.relapsed++
	}
	return r.relapsed >= mostRelapses
}

// rejoin puts a way from where a robot stands in front of the rest of its route.
func (d *Dispatcher) rejoin(r *robot, rest route.Route) (route.Route, error) {
	way, err := d.wayBack(r, rest.Start)
	if err != nil {
		return rest, err
	}
	sectors := route.Cut(way, d.options.SectorLength)
	rest.Start, rest.Lead = r.last.Pose.Point(), append(sectors, rest.Lead...)
	for i := range rest.Stops {
		rest.Stops[i].Station += len(sectors)
	}
	return rest, nil
}

func (d *Dispatcher) wayBack(r *robot, to r2.Vec) ([]route.Arc, error) {
	from := r.last.Pose.Point()
	if r.displaced = geom.Distance(from, to) > r.Radius; !r.displaced {
		return []route.Arc{route.Line(from, to)}, nil // Its own body covers that.
	}
	if d.unmapped {
		return nil, errors.New("the supervisor has no map to lead it back by")
	}
	b, j := &batch{Dispatcher: d}, &job{robot: r, from: r.last.Pose}
	defer dropPlanners([]*job{j})
	b.foreseeAll()
	q := b.query(j)
	way, err := d.planner(r).Plan(q, to)
	if blocked := new(planning.BlockedError); errors.As(err, &blocked) {
		q.Forecast = nil // It waits for that robot to move.
		way, err = d.planner(r).Plan(q, to)
	}
	if err != nil {
		return nil, fmt.Errorf("no way leads back to its route at %s", place(to))
	}
	return way.Curve, nil
}

// unwedge frees a robot that has come to rest so near another that neither may be granted
// anything. Its route then starts a little further on, where the floor is free, and its follower
// drives straight there. Two bodies that do not touch overlap by less than their margins.
func (d *Dispatcher) unwedge(r *robot) {
	const steps = 8
	if r.mission == nil || !d.isStranded(r) || !d.standsStill(r) || !d.movable(r) {
		return
	}
	others, old := d.fleet.Overlapping(r.id), d.fleet.Route(r.id)
	moving := func(id traffic.ID) bool { return d.fleet.State(id).Released < d.fleet.State(id).Granted }
	if len(others) == 0 || slices.ContainsFunc(others, moving) {
		return
	}
	for i := 1.0; i <= steps; i++ {
		rest := remainder(old, old.First, min(2*r.Margin*i/steps, old.Sector(old.First).Length), old.First+1)
		if geom.Distance(rest.Start, r.last.Pose.Point()) > 2*r.Margin {
			return
		}
		draft := d.fleet.Draft()
		err := draft.Set(r.id, rest)
		draft.Discard()
		if err == nil {
			d.fleet.Strand(r.id, rest)
			d.reroute(r)
			return
		}
	}
}
