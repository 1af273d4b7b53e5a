package coordinator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// takeHold follows each report. A robot that is held gives up making way.
func (c *Coordinator) takeHold(r *robot, hold protocol.Hold) {
	if hold != protocol.Free && r.makesWay() && r.halt == noHalt {
		r.halt = surrendering
		c.touch(r)
	}
	if hold != r.hold {
		r.hold = hold
		c.reword(r)
		c.moved(r)
	}
}

// giveUpMakingWay ends the assignment of a robot that has come to rest on its way aside or back.
func (c *Coordinator) giveUpMakingWay(r *robot, at r2.Vec) {
	a := *r.assignment
	a.Vacates = a.Vacates || geom.Distance(at, a.Goals[0].Point) > r.Margin
	r.stopped = false
	c.end(r, protocol.Done, epilogue(&a))
}

// epilogue tells why a robot whose assignment is done is not where it was sent, if it is not.
func epilogue(a *admission.Assignment) *protocol.Reason {
	if !a.Vacates {
		return nil
	}
	return &protocol.Reason{Code: protocol.Vacated, Robots: []string{a.MakesWayFor}}
}

// lastGoal returns the station at which a robot's assignment is done. The route goes on from
// there if the robot is then to make way.
func (c *Coordinator) lastGoal(r *robot) int {
	return r.assignment.LastGoal(c.fleet.Route(r.id))
}

// linger is for how long a robot stays at its last goal before it makes way, so that a new mission can start there.
const linger = time.Second

// leaveGoal follows the end of a mission whose route goes on, aside and back.
func (c *Coordinator) leaveGoal(r *robot) {
	a := r.assignment
	home := a.Goals[len(a.Goals)-1]
	home.Dwell = 0
	r.assignment = &admission.Assignment{Mission: protocol.Mission{Robot: r.name, Goals: []protocol.Goal{home}}, MakesWayFor: a.ThenMakesWayFor}
	r.lingers = c.now + linger
	c.touch(r)
	if !c.awaited(r, func(traffic.ID) bool { return true }) {
		granted := c.fleet.State(r.id).Granted
		c.fleet.Park(r.id, route.Route{First: r.last.Requested + 1, Start: c.fleet.Route(r.id).Station(granted)})
		c.end(r, protocol.Done, nil)
		c.reroute(r)
	}
	c.moved(r)
}

// awaited reports whether one of some robots has yet to pass where a robot ends.
func (c *Coordinator) awaited(r *robot, counts func(traffic.ID) bool) bool {
	for id := range c.fleet.Passers(r.id) {
		if counts(id) {
			return true
		}
	}
	return false
}
