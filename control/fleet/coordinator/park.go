package coordinator

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// halted parks a robot where it has stopped, and frees the rest of its space.
func (c *Coordinator) halted(r *robot) {
	at, motion := r.last.Pose.Point(), r.last.Motion
	first := max(c.fleet.State(r.id).Granted, r.last.Requested) + 1
	replaced := r.queued != nil && !r.makesWay()
	goesOn := r.stage != unplaced && r.assignment != nil && r.halt != cancelling && !replaced &&
		(motion == protocol.Strayed || motion == protocol.Halted && r.halt == surrendering)
	givesUp := goesOn && r.makesWay() && (r.held() || r.takesRoom)
	var trouble *protocol.Reason
	if goesOn && !givesUp {
		trouble = c.surrender(r, first)
		if trouble == nil {
			return
		}
	}
	c.park(r, first)
	c.foreign = without(c.foreign, r)
	r.stage, r.stopped = max(r.stage, placed), r.route != 0 && r.queued == nil
	switch {
	case motion == protocol.Restarted && (r.assignment != nil || r.queued != nil) && r.halt != cancelling:
		r.queued, r.stopped = nil, true
		c.end(r, protocol.Failed, &protocol.Reason{Code: protocol.FollowerRestarts, Place: at})
	case r.assignment == nil:
	case givesUp:
		c.giveUpMakingWay(r, at)
	case trouble != nil:
		c.end(r, protocol.Failed, trouble)
	case r.halt == cancelling:
		c.end(r, protocol.Cancelled, &protocol.Reason{Code: protocol.WasCancelled, Place: at})
	default:
		c.end(r, protocol.Failed, &protocol.Reason{Code: protocol.StoppedItself, Place: at})
	}
	c.reroute(r)
	c.moved(r)
}

// park gives a robot a route that is only a station of some number, where it has last reported.
func (c *Coordinator) park(r *robot, first int) {
	old, state, at := c.fleet.Route(r.id), c.fleet.State(r.id), r.last.Pose.Point()
	spot := route.Route{First: first, Start: at}
	if r.route == 0 {
		spot.Enters = r.last.Enters
	} else if r.stage != unplaced {
		spot.Enters = state.Released == state.Granted && old.OffFloor(state.Released)
	}
	// Standing on its route, it is sure to need no space that it did not hold.
	nearest := r.Margin / 2
	for k := state.Released; k < state.Granted; k++ {
		arc := old.Sector(k)
		s, _ := arc.Project(at)
		p := arc.At(min(max(s, 0), arc.Length)).Point()
		if geom.Distance(p, at) < nearest {
			spot.Start, nearest = p, geom.Distance(p, at)
		}
	}
	c.fleet.Park(r.id, spot)
	// A follower that has only just started is placed by a pose that may be as wrong as it says.
	if fresh := r.stage == unplaced || r.last.Motion == protocol.Restarted; fresh && r.last.ExtraError > 0 && r.last.Wanted() > c.fleet.Size(r.id).Held() {
		c.fleet.Inflate(r.id, r.last.Wanted())
		r.resizes++
	}
	c.parkApart(r, spot)
}

// parkApart moves a robot's station away from a neighbour that it overlaps, within its margin.
// Robots that were stopped without warning stand a few centimetres off their routes. It reports
// whether it has, which it cannot while the neighbour drives.
func (c *Coordinator) parkApart(r *robot, spot route.Route) bool {
	const spare = 1e-4 // m
	others := c.fleet.Overlapping(r.id)
	if len(others) != 1 {
		return false
	}
	other, state := c.robots[others[0]], c.fleet.State(others[0])
	theirs := c.fleet.Route(other.id).Station(state.Granted)
	away := geom.Direction(geom.Bearing(theirs, spot.Start))
	spot.Start = r2.Add(theirs, r2.Scale(c.fleet.Size(r.id).Held()+c.fleet.Size(other.id).Held()+c.fleet.Route(other.id).Room+spare, away))
	if state.Released < state.Granted || geom.Distance(spot.Start, r.last.Pose.Point()) >= r.Steerable() {
		return false
	}
	c.fleet.Park(r.id, spot)
	return true
}

// repark parks a halted robot apart from a neighbour that has come to rest after it.
func (c *Coordinator) repark(r *robot) {
	if r.assignment != nil || !r.stopped && r.queued == nil || !r.movable() {
		return
	}
	current, at := c.fleet.Route(r.id), c.fleet.State(r.id).Granted
	if c.parkApart(r, route.Route{First: at + 1, Start: current.Station(at)}) {
		c.reroute(r)
		c.moved(r)
	}
}

// moved follows any change in where a robot will stand, or in whether it can leave.
func (c *Coordinator) moved(r *robot) {
	c.countMove(r)
	c.findIntruders()
}

func (c *Coordinator) countMove(r *robot) {
	c.moves++
	r.moved = c.moves
}

// findIntruders puts each grant on hold that a stray robot has come to stand in, until its
// robot has given it up. A grant is never taken back.
func (c *Coordinator) findIntruders() {
	for r := range c.all {
		if r.intruder != nil {
			r.intruder = nil
			c.touch(r)
		}
	}
	for r := range c.all {
		if !c.standsStill(r) {
			continue
		}
		for _, id := range c.fleet.Overlapping(r.id) {
			state := c.fleet.State(id)
			if state.Released < state.End || c.fleet.Route(id).Room > protocol.LeastRoom {
				c.robots[id].intruder = r
				c.askToSurrender(c.robots[id])
				c.touch(c.robots[id])
			}
		}
	}
}

// standsStill reports whether a robot holds only the place where it was found at rest.
func (c *Coordinator) standsStill(r *robot) bool {
	return r.assignment == nil || c.fleet.State(r.id).End == c.fleet.Route(r.id).First
}
