package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
)

// A robot is blocked while the certificate does not take it to its goal: it is stranded on
// its route, or its mission is queued. It is tried again when something has moved.

// retryAfter is the back-off between tries for moves that the last refusal did not blame.
const retryAfter = 500 * time.Millisecond

// blockage is what came of a blocked robot's last try.
type blockage struct {
	cause  *protocol.Reason // nil before the first try
	blamed []*robot
	moves  uint64 // the coordinator's count, at the snapshot
	// cooled keeps tries that fail slowly from taking up the planner.
	cooled time.Duration
}

func (c *Coordinator) newBlockage(j *Job, p *admission.Proposal, r *robot) *blockage {
	refusal := p.Refusals[r.id]
	b := &blockage{cause: refusal.Reason, moves: j.moves, cooled: c.now + 2*p.Cost}
	for _, id := range refusal.Blamed {
		b.blamed = append(b.blamed, j.then[id].robot)
	}
	return b
}

// outdated reports whether a robot that was to blame has moved since.
func (b *blockage) outdated() bool {
	return b.cause == nil || slices.ContainsFunc(b.blamed, func(r *robot) bool { return r.moved > b.moves })
}

func (c *Coordinator) blocked(r *robot) bool {
	return r.queued != nil || c.stranded(r) && !r.obstruction.shelved
}

// promising reports whether a blocked robot is to be tried again whatever its back-off says.
func (c *Coordinator) promising(b *blockage) bool {
	atRest := func() bool {
		return !slices.ContainsFunc(c.robots, func(r *robot) bool { return r != nil && c.driving(r) })
	}
	return b.outdated() || c.moves > b.moves && atRest()
}

// retryBlocked queues the blocked robots that may have a way again.
func (c *Coordinator) retryBlocked() {
	var due []*robot
	for r := range c.all {
		switch {
		case !c.blocked(r):
			if r.blockage != nil {
				c.touch(r) // Another's route has taken with it what stranded this one.
			}
			r.blockage = nil
			continue
		case r.blockage == nil:
			r.blockage, r.backoffs[retry] = new(blockage), backoff{}
			c.moved(r)
		}
		c.touch(r) // Whether it has hope depends on others.
		b := r.blockage
		if r.request == nil && r.movable() && c.now >= b.cooled && (c.promising(b) || c.moves > b.moves && c.rested(r, retry)) {
			due = append(due, r)
		}
	}
	if len(due) == 0 {
		return
	}
	for r := range c.all {
		c.repark(r)
		c.unwedge(r)
	}
	// Robots that block each other can go on only if they are planned together.
	for i := 0; i < len(due); i++ {
		if r := due[i]; c.robots[r.id] == r && r.blockage != nil && c.ask(request{kind: retry, robot: r}) {
			due = append(due, r.blockage.blamed...)
		}
	}
}

func retryQuery(r *robot) admission.Query {
	bypasses := r.obstruction.met && r.assignment != nil && len(r.assignment.Goals) > 0
	return admission.Query{Robot: r.id, Mission: r.queued, Resumes: !bypasses, Displaced: r.displaced}
}

// waiting returns queries for the blocked robots that a batch does not have.
func (c *Coordinator) waiting(batch []*request) (queries []admission.Query) {
	for r := range c.all {
		if c.blocked(r) && r.movable() && !slices.ContainsFunc(batch, func(q *request) bool { return q.robot == r }) {
			queries = append(queries, retryQuery(r))
		}
	}
	return queries
}

func (c *Coordinator) concludeRetry(q *request, j *Job, p *admission.Proposal) {
	r := q.robot
	c.dequeue(q)
	refusal, failed := p.Refusals[r.id]
	if !failed || r.blockage == nil {
		return
	}
	if r.queued != nil && refusal.Reason.Code.Permanent() {
		if r.assignment != nil && !r.makesWay() {
			r.halt = cancelling
		}
		c.dropQueued(r, protocol.Failed, refusal.Reason)
		return
	}
	if r.displaced && refusal.Reason.Code.Permanent() {
		c.abandon(r, refusal.Reason)
		return
	}
	pause := &r.backoffs[retry]
	pause.tries++
	if r.blockage.outdated() {
		pause.tries = 0
	}
	pause.wait(c.now, max(retryAfter, 4*p.Cost))
	r.blockage = c.newBlockage(j, p, r)
	c.touch(r)
}

// dropQueued ends a robot's queued mission. A client hears of that once the robot stands.
func (c *Coordinator) dropQueued(r *robot, how protocol.Progress, reason *protocol.Reason) {
	r.queued = nil
	if r.assignment == nil {
		r.outcome, r.stopped = outcome{how, reason}, true
	} else {
		r.dropped = &outcome{how, reason}
	}
	c.touch(r)
	c.moved(r)
}

// place returns a robot's place in the queue for its goal, or nil if it has no queued mission.
func (c *Coordinator) place(r *robot) *admission.QueuePosition {
	if r.queued == nil {
		return nil
	}
	progress, _ := c.explainBlockage(r)
	p := &admission.QueuePosition{Mission: r.mission, Overdue: c.now-r.queuedAt > reserveAfter}
	if goals := r.queued.Goals; len(goals) > 0 && !r.queued.Leaves && progress == protocol.Active {
		p.Goal = &goals[len(goals)-1].Point
	}
	return p
}

// firstToClear returns a robot that is to blame for a mission's blockage and will move on, or nil.
func (c *Coordinator) firstToClear(b *blockage, m *protocol.Mission) *robot {
	for _, other := range b.blamed {
		if c.robots[other.id] == other && c.willClear(other, b.cause.Kind(), m) {
			return other
		}
	}
	return nil
}

// willClear reports whether a robot will in time cease to be a cause for which a mission has no route.
func (c *Coordinator) willClear(r *robot, cause protocol.Code, m *protocol.Mission) bool {
	givenPath := len(m.Path) > 0
	yields := c.yields(r) && !givenPath // Nobody makes way for a given path.
	switch {
	case r.queued != nil || r.takesRoom || r.Roams, c.fleet.Size(r.id).Granted.Radius > 0: // Its doubt may pass.
		return true
	case r.assignment == nil:
		// One that is held does not count: a mission that queued behind it would set it off after its reset.
		return yields && !r.stopped && !r.held() && !r.movable()
	case cause == protocol.NoOrder || cause == protocol.SearchLimit:
		return true
	case cause == protocol.GoalTaken || cause == protocol.EndsOnPath || givenPath:
		return yields
	}
	return yields || c.fleet.State(r.id).Granted < c.fleet.Route(r.id).Last()
}

func queuedBehind(first *robot, b *blockage) *protocol.Reason {
	return &protocol.Reason{Code: protocol.Queued, Robots: []string{first.name}, Hold: first.plight(), Cause: b.cause}
}

// explainBlockage returns the standing of a blocked robot. It counts as stranded once only a person can help it.
func (c *Coordinator) explainBlockage(r *robot) (protocol.Progress, *protocol.Reason) {
	b := cmp.Or(r.blockage, new(blockage))
	switch {
	case r.queued == nil && r.immobile():
		return protocol.Stranded, &protocol.Reason{Code: protocol.Shelved, Hold: r.plight()}
	case b.cause == nil && r.queued == nil:
		return protocol.Active, nil
	case b.cause == nil:
		return protocol.Active, &protocol.Reason{Code: protocol.Queued}
	}
	progress, reason := protocol.Stranded, &protocol.Reason{Code: protocol.Blocked, Cause: b.cause}
	if r.queued != nil {
		if first := c.firstToClear(b, r.queued); first != nil {
			reason = queuedBehind(first, b)
		} else if b.outdated() {
			reason = &protocol.Reason{Code: protocol.Queued}
		}
	}
	if r.movable() && c.promising(b) || r.queued != nil && (r.held() || c.hopeful(r)) {
		progress = protocol.Active
	}
	return progress, reason
}

// hopeful reports whether the queue that a robot stands in has one at its head that drives.
func (c *Coordinator) hopeful(r *robot) bool {
	line := []*robot{r}
	for i := 0; i < len(line); i++ {
		if line[i].blockage == nil {
			continue
		}
		for _, other := range line[i].blockage.blamed {
			if c.robots[other.id] != other || slices.Contains(line, other) {
				continue
			}
			if c.driving(other) || other.takesRoom && (other.denied == nil || other.hasBerth) {
				return true
			}
			line = append(line, other)
		}
	}
	return false
}

// stopToQueue halts a robot whose queued mission has replaced the one that it drives, as
// soon as it would stop in nobody's way.
func (c *Coordinator) stopToQueue(r *robot) {
	if r.queued != nil && r.assignment != nil && !r.makesWay() && r.halt == noHalt && (c.stranded(r) || !c.fleet.InTheWay(r.id)) {
		r.halt = surrendering
		c.touch(r)
	}
}
