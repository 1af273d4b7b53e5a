package coordinator

import (
	"cmp"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Ready is all that a coordinator has to have stored and sent. The record has to be durable
// before the rest goes out.
type Ready struct {
	// Record is what has changed since the last one, for a [StoredState]. It is nil if nothing has to last.
	Record []byte
	// Grants has those that have changed. It is valid until the next Ready.
	Grants  []protocol.Grant
	Answers []Answer
}

// Ready returns what has come of all calls since the last. With durable false it makes no
// record, for a supervisor that keeps no journal.
func (c *Coordinator) Ready(durable bool) Ready {
	c.grants = c.grants[:0]
	for _, r := range slices.Backward(c.touched) {
		r.touched = false
		if grant := c.compose(r); !grant.Equal(r.sent) {
			r.sent = grant
			c.grants = append(c.grants, grant)
		}
	}
	ready := Ready{Grants: c.grants, Answers: c.answers}
	c.touched, c.answers = c.touched[:0], nil
	if durable {
		ready.Record = c.record()
	}
	return ready
}

// Route returns the route that a robot's latest grant refers to, which the caller must not
// change. It is nil if the robot is on one from another supervisor.
func (c *Coordinator) Route(name string) *route.Route {
	r := c.names[name]
	if r.stage == unplaced {
		return nil
	}
	return c.fleet.Route(r.id)
}

// touch has a robot's grant written again.
func (c *Coordinator) touch(r *robot) {
	c.log.note(r)
	if !r.touched {
		r.touched = true
		c.touched = append(c.touched, r)
	}
}

// reword touches a robot and those who wait for it.
func (c *Coordinator) reword(r *robot) {
	c.touch(r)
	for other := range c.all {
		if wait := c.fleet.State(other.id).Wait; wait.Cause != traffic.NoCause && wait.For == r.id {
			c.touch(other)
		}
	}
}

func (c *Coordinator) compose(r *robot) protocol.Grant {
	g := protocol.Grant{
		Robot: r.name, Route: r.route, Granted: c.fleet.State(r.id).Granted, Mission: r.mission,
		Halt: r.halt != noHalt, Pause: c.paused || r.intruder != nil, MakesWay: r.makesWay(), InTheWay: r.inTheWay, FleetSize: c.told,
		InflatedRadius: c.fleet.Size(r.id).Held(), Resizes: r.resizes, Stretch: r.stretch,
	}
	if g.MakesWay && r.queued == nil && r.dropped == nil {
		g.MakesWayFor = r.assignment.MakesWayFor
	}
	g.Progress, g.Reason = c.standing(r)
	return g
}

var waitCodes = [...]protocol.Code{traffic.Space: protocol.Space, traffic.Deadlock: protocol.Deadlock, traffic.Turn: protocol.Turn}

func (c *Coordinator) intrusion(r *robot) *protocol.Reason {
	if r.intruder == nil {
		return nil
	}
	return &protocol.Reason{Code: protocol.Intruder, Robots: []string{r.intruder.name, r.name}, Place: c.fleet.Route(r.intruder.id).Start}
}

// standing returns how a robot's latest mission stands, and why.
func (c *Coordinator) standing(r *robot) (protocol.Progress, *protocol.Reason) {
	wait := c.fleet.State(r.id).Wait
	switch {
	case r.takesRoom && r.assignment == nil && r.queued == nil && r.last.Unsure && c.lacksClearance(r):
		return r.outcome.progress, r.shortfall
	case r.assignment == nil && r.queued == nil:
		return r.outcome.progress, cmp.Or(c.incomplete(), c.intrusion(r), r.denied, r.outcome.reason)
	case c.incomplete() != nil:
		return protocol.Active, c.incomplete()
	case r.takesRoom:
		return protocol.Active, cmp.Or(c.intrusion(r), r.denied, &protocol.Reason{Code: protocol.Roaming, Robots: []string{r.name}})
	case c.paused:
		return protocol.Active, &protocol.Reason{Code: protocol.Paused}
	case r.intruder != nil:
		return protocol.Stranded, c.intrusion(r)
	case c.obstructed(r) && !c.blocked(r):
		return protocol.Active, r.explainObstruction()
	case wait.Cause != traffic.NoCause && c.robots[wait.For] != nil && (!r.last.Unsure || !c.lacksClearance(r)):
		other := c.robots[wait.For]
		return protocol.Active, &protocol.Reason{Code: waitCodes[wait.Cause], Robots: []string{other.name}, Place: wait.Place, Hold: other.plight()}
	case c.lacksClearance(r):
		return protocol.Active, r.shortfall
	case c.blocked(r):
		return c.explainBlockage(r)
	}
	return protocol.Active, nil
}
