package coordinator

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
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
}

// relapse notes that a robot has strayed with a route left to drive, and reports whether that is once too often.
func (c *Coordinator) relapse(r *robot, rest *route.Route) bool {
	state, left := c.fleet.State(r.id), rest.Length()
	switch {
	case r.strayedOn != r.mission || left < r.left-r.Radius:
		r.relapsed, r.strayedOn, r.left = 0, r.mission, left
	case state.Granted > c.fleet.Route(r.id).First:
		r.relapsed++
	}
	return r.relapsed >= mostRelapses
}

// rejoin puts a straight line from where a robot stands in front of the rest of its route. Unless
// its own body covers that, the robot is displaced, and a planner has to find the way.
func rejoin(from r2.Vec, rest route.Route) route.Route {
	rest.Lead = slices.Insert(rest.Lead, 0, route.Line(from, rest.Start))
	rest.Start = from
	for i := range rest.Stops {
		rest.Stops[i].Station++
	}
	return rest
}

// abandon ends the mission of a displaced robot that has no way back.
func (c *Coordinator) abandon(r *robot, cause *protocol.Reason) {
	c.park(r, c.fleet.State(r.id).Granted+1)
	r.stopped = true
	c.end(r, protocol.Failed, &protocol.Reason{Code: protocol.OffRoute, Place: r.last.Pose.Point(), Cause: cause})
	c.reroute(r)
	c.moved(r)
}

// unwedge frees a robot that has come to rest so near another that neither may be granted
// anything. Its route then starts a little further on, where the floor is free, and its follower
// drives straight there. Two bodies that do not touch overlap by less than their margins.
func (c *Coordinator) unwedge(r *robot) {
	const steps = 8
	if !c.stranded(r) || !c.standsStill(r) || !r.movable() {
		return
	}
	others, old := c.fleet.Overlapping(r.id), new(*c.fleet.Route(r.id))
	moving := func(id traffic.ID) bool { return c.fleet.State(id).Released < c.fleet.State(id).Granted }
	if len(others) == 0 || slices.ContainsFunc(others, moving) {
		return
	}
	for i := 1.0; i <= steps; i++ {
		rest := remainder(old, old.First, min(2*r.Margin*i/steps, old.Sector(old.First).Length), old.First+1)
		if geom.Distance(rest.Start, r.last.Pose.Point()) > 2*r.Margin {
			return
		}
		draft := c.fleet.Draft()
		err := draft.Set(r.id, rest)
		draft.Discard()
		if err == nil {
			c.fleet.Strand(r.id, rest)
			r.displaced = r.displaced && len(rest.Lead) == len(old.Lead)
			c.reroute(r)
			return
		}
	}
}
