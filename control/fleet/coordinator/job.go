package coordinator

import (
	"cmp"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// Job is work for an [admission.Planner]. Any goroutine may read its snapshot and its request.
type Job struct {
	Snapshot admission.Snapshot
	Request  admission.Request

	batch    []*request
	anchored []*robot
	// The robots by ID, and the count of moves, as at the snapshot.
	then  []premise
	moves uint64
}

// premise is what must not have changed about a robot, if a proposal is to change its route.
type premise struct {
	robot  *robot
	route  uint64
	queued *protocol.Mission
	held   float64 // its inflated radius
}

func (c *Coordinator) premiseOf(r *robot) premise {
	return premise{r, r.route, r.queued, c.fleet.Size(r.id).Held()}
}

// Job returns what the planner is to work on next, or nil if there is nothing or it is at work.
// The robots concerned get no further grants until [Coordinator.Commit].
func (c *Coordinator) Job() *Job {
	if c.running != nil || !c.due {
		return nil
	}
	c.due = false
	batch := c.nextBatch()
	if len(batch) == 0 {
		return nil
	}
	j := &Job{batch: batch, then: make([]premise, len(c.robots)), moves: c.moves}
	j.Snapshot = admission.Snapshot{
		World: cmp.Or(c.world, admission.OpenPlane), Obstacles: c.obstacles, Traffic: c.fleet.Snapshot(), Robots: make([]*admission.Robot, len(c.robots)),
	}
	for r := range c.all {
		j.Snapshot.Robots[r.id], j.then[r.id] = c.describe(r), c.premiseOf(r)
	}
	for _, q := range batch {
		c.add(j, q)
		j.anchored = append(append(j.anchored, q.robot), q.spoilers...)
	}
	if batch[0].kind == submission && !c.mapLost() {
		j.Request.Waiting = c.waiting(batch)
	}
	c.anchor(j, true)
	c.running = j
	return j
}

func (c *Coordinator) add(j *Job, q *request) {
	r, request := q.robot, &j.Request
	switch q.kind {
	case submission:
		request.Queries = append(request.Queries, admission.Query{Robot: r.id, Mission: &q.mission})
	case retry:
		request.Queries = append(request.Queries, retryQuery(r))
	case detour:
		request.Queries = append(request.Queries, admission.Query{Robot: r.id, Avoid: []int{int(q.other.id)}})
		request.Detour = true
	case bypass:
		request.Queries = append(request.Queries, bypassQuery(q))
	case resize:
		request.Resizes = append(request.Resizes, c.resizeFor(q))
	default:
		request.Diversions = append(request.Diversions, admission.Diversion{Robot: r.id, From: q.other.id, Aim: q.aim})
	}
}

func (c *Coordinator) describe(r *robot) *admission.Robot {
	body := r.Body
	body.Radius = c.plannedRadius(r)
	return &admission.Robot{
		Name: r.name, Body: body, Pose: r.last.Pose, Current: r.assignment, Hold: r.plight(), Mapless: r.Mapless, Senses: r.senses,
		Movable: r.movable(), Yields: c.yields(r), Stopped: r.stopped, Blocks: r.blocks, Reserves: c.reserves(r), Queued: c.place(r),
		Lacks: c.lacks(r), Unsure: r.last.Unsure, Reroutes: r.movable() && c.divertible(r) && r.assignment.ThenMakesWayFor == "",
	}
}

func (c *Coordinator) anchor(j *Job, on bool) {
	if slices.ContainsFunc(j.batch, func(q *request) bool { return q.retried }) {
		c.fleet.KeepOrder(on)
	}
	for _, r := range j.anchored {
		if c.robots[r.id] == r {
			c.fleet.Anchor(r.id, on)
		}
	}
}

// Commit takes the proposal for the last job, and reports whether it was still of use. A stale
// one costs only time: its requests stay in the queue, and next time the robots that spoiled it
// wait too, and nobody goes out of turn.
func (c *Coordinator) Commit(p *admission.Proposal) bool {
	j := c.running
	c.running, c.due = nil, true
	c.anchor(j, false)
	spoilers, ok := c.adopt(j, p)
	if !ok {
		for _, q := range j.batch {
			q.retried = true
			if q.kind == diversion {
				c.concludeDiversion(q, false) // It is not worth holding up others.
			}
		}
		for _, id := range spoilers {
			if r := c.robots[id]; r != nil {
				j.batch[0].spoilers = append(j.batch[0].spoilers, r)
			}
		}
		return false
	}
	for r := range c.all {
		if change, changed := p.Changes[r.id]; changed {
			c.assign(r, change)
		}
	}
	c.conclude(j, p)
	c.findIntruders()
	return true
}

// adopt has the kernel take over a proposal's routes, unless that is stale.
func (c *Coordinator) adopt(j *Job, p *admission.Proposal) (spoilers []traffic.ID, ok bool) {
	stale := c.frozen()
	for id, change := range p.Changes {
		stale = stale || !c.suits(j, id, change)
	}
	if stale || len(p.Changes) == 0 && !p.Resized && !p.Retimed {
		c.fleet.Abandon()
		return nil, !stale
	}
	spoilers, ok = c.fleet.Adopt(p.Fleet)
	return spoilers, ok || len(p.Changes) == 0 && !p.Resized // Refusals hold without the new times.
}

// suits reports whether a robot is still as a change to its route takes it to be.
func (c *Coordinator) suits(j *Job, id traffic.ID, change admission.Change) bool {
	r := c.robots[id]
	if r == nil || c.premiseOf(r) != j.then[id] || r.stage != joined || r.halt != noHalt || r.takesRoom {
		return false
	}
	i := slices.IndexFunc(j.batch, func(q *request) bool { return q.kind == submission && q.name == r.name })
	switch {
	case i >= 0 && j.batch[i].answered:
		return false // It was withdrawn.
	case change.Onward && r.assignment != j.Snapshot.Robots[id].Current:
		return false
	}
	return r.movable() || change.New && change.Assignment.MakesWayFor == ""
}

func (c *Coordinator) assign(r *robot, change admission.Change) {
	r.assignment, r.stopped, r.displaced = change.Assignment, false, false
	if change.New {
		r.queued, r.dropped = nil, nil
	}
	if r.queued == nil {
		r.blockage = nil
	}
	if !change.Resumed {
		c.reroute(r)
	}
	c.touch(r)
	c.countMove(r)
}

// conclude deals with each request of a job whose proposal has been taken.
func (c *Coordinator) conclude(j *Job, p *admission.Proposal) {
	if j.batch[0].kind == submission {
		c.judge(j, p)
		return
	}
	for _, q := range j.batch {
		if q.robot.request != q {
			continue // Its robot has been removed.
		}
		switch q.kind {
		case retry:
			c.concludeRetry(q, j, p)
		case detour:
			c.concludeDetour(q)
		case bypass:
			c.concludeBypass(q, j, p)
		case resize:
			c.concludeResize(q, j, p)
		default:
			_, diverted := p.Changes[q.robot.id]
			c.concludeDiversion(q, diverted)
		}
	}
}

// Plan works off the queue with a planner, with no time passing. It is for asking what would
// be admitted. Stop, which may be nil, cuts it short, and the coordinator is then of no more use.
func (c *Coordinator) Plan(planner *admission.Planner, stop func() bool) {
	for j := c.Job(); j != nil; j = c.Job() {
		proposal := planner.Plan(&j.Snapshot, &j.Request, stop)
		if stop != nil && stop() {
			return
		}
		c.Commit(proposal)
	}
}
