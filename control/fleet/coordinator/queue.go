package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
)

// kind is a reason to plan.
type kind int

const (
	submission kind = iota // a mission that has no verdict yet
	retry                  // a robot that is stranded or queued
	detour                 // one that waits for another that will not move
	diversion              // one in a jam
	bypass                 // one whose route meets an obstacle
	resize                 // one that wants another size
	kinds
)

// queue has every request for a route. The planner takes the oldest that is ready, together
// with all others of its kind.
type queue struct {
	requests    []*request // oldest first
	running     *Job
	due         bool // whether a job may have become possible
	submissions uint64
}

type request struct {
	kind  kind
	robot *robot // nil while a submission's robot is not ready
	// spoilers have been granted something that an earlier proposal could not allow for.
	spoilers []*robot
	retried  bool // whether one was stale

	*submitted
	other *robot        // whom a detour or a diversion is to keep clear of
	aim   admission.Aim // of a diversion
	looks bool          // whether a bypass is to lead to another obstacle, if not round all
	size  sizeRequest   // of a resize
}

// backoff spaces out the attempts of one kind for one robot.
type backoff struct {
	tries int // in vain, in a row
	until time.Duration
}

// wait follows an attempt. The wait doubles with each that was in vain, up to eight times.
func (b *backoff) wait(now, base time.Duration) { b.until = now + base<<min(b.tries, 3) }

// ask queues a request that is no submission, if the robot may have one now.
func (c *Coordinator) ask(q request) bool {
	if q.robot.request != nil || q.kind != resize && !q.robot.movable() {
		return false
	}
	q.robot.request = &q
	c.requests = append(c.requests, &q)
	return true
}

// asked counts the requests of a kind.
func (c *Coordinator) asked(k kind) (requests int) {
	for _, q := range c.requests {
		if q.kind == k {
			requests++
		}
	}
	return requests
}

// rested reports whether a robot's back-off for a kind of request is over.
func (c *Coordinator) rested(r *robot, k kind) bool { return c.now >= r.backoffs[k].until }

// dequeue takes a request, which may be nil, out of the queue.
func (c *Coordinator) dequeue(q *request) {
	c.requests = slices.DeleteFunc(c.requests, func(other *request) bool { return other == q })
	if q != nil && q.kind != submission {
		q.robot.request = nil
	}
}

// wanted reports whether a request that is no submission still makes sense.
func (c *Coordinator) wanted(q *request) bool {
	r := q.robot
	switch {
	case q.kind == resize:
		return c.needsResize(r)
	case !r.movable():
		return false
	case q.kind == retry:
		return c.blocked(r)
	case q.kind == bypass:
		return !c.paused && c.bypassable(r)
	case c.paused || c.robots[q.other.id] != q.other:
		return false
	case q.kind == detour:
		return c.reroutable(r)
	}
	return c.helps(q)
}

// nextBatch returns the requests for the next job.
func (c *Coordinator) nextBatch() []*request {
	c.reviewSubmissions()
	for _, q := range slices.Clone(c.requests) {
		if q.kind != submission && !c.wanted(q) {
			c.dequeue(q)
		}
	}
	i := slices.IndexFunc(c.requests, func(q *request) bool { return q.robot != nil && (q.kind != submission || q.refusal == nil) })
	if i < 0 || c.frozen() {
		return nil
	}
	kind := c.requests[i].kind
	batch := slices.DeleteFunc(slices.Clone(c.requests), func(q *request) bool { return q.kind != kind || q.robot == nil })
	// A client that keeps replacing its mission makes each proposal stale that it has a part in.
	retried := func(q *request) bool { return q.retried }
	if kind == submission && slices.ContainsFunc(batch, retried) {
		batch = slices.DeleteFunc(batch, func(q *request) bool { return !retried(q) })
	}
	if kind == retry { // Of those that queue for one place, the first to be admitted gets it.
		slices.SortStableFunc(batch, func(a, b *request) int { return cmp.Compare(a.robot.mission, b.robot.mission) })
	}
	return batch
}
