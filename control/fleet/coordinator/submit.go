package coordinator

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
)

// Terms tell how long the missions of one submission may wait for their verdicts.
type Terms struct {
	// They are not planned before Opens. Until Deadline they wait for the map and for their
	// robots to be ready. Both are readings of the clock that [Coordinator.Tick] tells.
	Opens, Deadline time.Duration
	// Gather is for how long one that would be refused is kept, and tried with later ones.
	Gather time.Duration
}

// Answer is the verdict on the mission that has a number.
type Answer struct {
	Submission uint64
	Robot      string
	protocol.Verdict
}

// submitted is a request's mission.
type submitted struct {
	*Terms  // the same for all of one submission
	number  uint64
	name    string
	mission protocol.Mission

	refusal  *protocol.Reason // of its last try
	expires  time.Duration    // when that becomes final
	answered bool
}

// Submit asks for robots to be given missions, each in place of the one that its robot has. It
// returns the number of the first, from which those of the others count on. Each gets one [Answer].
//
// Missions that depend on each other, as when robots swap places, must come in one call, or within
// each other's Gather. A mission that has to wait for another robot is admitted and queued.
func (c *Coordinator) Submit(missions []protocol.Mission, terms Terms) (number uint64) {
	first, seen := c.submissions+1, map[string]bool{}
	points := c.points()
	for _, m := range missions {
		c.submissions++
		q := &request{kind: submission, submitted: &submitted{Terms: &terms, number: c.submissions, name: m.Robot, mission: m}}
		err := m.Validate()
		if err == nil && points+m.Points() > protocol.MaxFleetPoints {
			err = fmt.Errorf("the missions of the fleet would have more than %d goals and path points in all", protocol.MaxFleetPoints)
		}
		if seen[m.Robot] {
			err = fmt.Errorf("%s has another mission in the same request", m.Robot)
		}
		if err != nil {
			c.refuse(q, protocol.Because(protocol.Invalid, err.Error()))
			continue
		}
		seen[m.Robot] = true
		points += m.Points()
		c.withdraw(m.Robot, "a later mission took its place")
		c.requests = append(c.requests, q)
	}
	c.due = true
	return first
}

// points returns how many goals and path points the coordinator keeps.
func (c *Coordinator) points() (sum int) {
	for r := range c.all {
		sum += r.queued.Points()
		if r.assignment != nil {
			sum += r.assignment.Points()
		}
	}
	for _, q := range c.requests {
		if q.kind == submission {
			sum += q.mission.Points()
		}
	}
	return sum
}

// withdraw refuses the mission of a robot that has no verdict yet, if there is one.
func (c *Coordinator) withdraw(name, why string) bool {
	i := slices.IndexFunc(c.requests, func(q *request) bool { return q.kind == submission && q.name == name })
	if i >= 0 {
		c.refuse(c.requests[i], protocol.Because(protocol.Withdrawn, why))
	}
	return i >= 0
}

func (c *Coordinator) refuse(q *request, reason *protocol.Reason) {
	c.answer(q, protocol.Verdict{Reason: reason})
}

func (c *Coordinator) answer(q *request, v protocol.Verdict) {
	q.answered = true
	c.dequeue(q)
	c.answers = append(c.answers, Answer{q.number, q.name, v})
}

// reviewSubmissions finds out which are ready to be planned, and refuses those whose time is up.
func (c *Coordinator) reviewSubmissions() {
	var open []*request
	// A submission waits as a whole, since its missions may need each other.
	unready := map[*Terms]bool{}
	for _, q := range slices.Clone(c.requests) {
		if q.kind != submission || c.running != nil && slices.Contains(c.running.batch, q) {
			continue
		}
		obstacle, overdue := c.unready(q.name), c.now >= q.Deadline
		switch {
		case q.refusal != nil && c.now >= q.expires:
			c.refuse(q, q.refusal)
		case obstacle != nil && overdue && c.now >= q.Opens:
			c.refuse(q, obstacle)
		default:
			// A silent robot may be restarting.
			waits := obstacle != nil || c.now < q.Opens || !overdue && c.names[q.name].silent()
			unready[q.Terms] = unready[q.Terms] || waits
			open = append(open, q)
		}
	}
	for _, q := range open {
		q.robot = nil
		if !unready[q.Terms] {
			q.robot = c.names[q.name]
		}
	}
}

// unready returns why a robot can be given no mission at present, or nil.
func (c *Coordinator) unready(name string) *protocol.Reason {
	about := func(code protocol.Code, robot string) *protocol.Reason {
		return &protocol.Reason{Code: code, Robots: []string{robot}}
	}
	switch r := c.names[name]; {
	case c.options.RequireMap && c.world == nil:
		return &protocol.Reason{Code: protocol.NoMap}
	case r == nil:
		return about(protocol.UnknownRobot, name)
	case len(c.split.lost) > 0:
		return protocol.Because(protocol.SplitBrain, c.SplitBrain())
	case c.incomplete() != nil:
		return c.incomplete()
	case len(c.foreign) > 0:
		return about(protocol.ForeignRoute, c.foreign[0].name)
	case r.stage != joined:
		return about(protocol.Unanswered, name)
	case r.halt != noHalt:
		return about(protocol.Halting, name)
	case r.takesRoom:
		return about(protocol.Roaming, name)
	}
	return nil
}

// judge gives the submissions of a job their verdicts, or leaves them for another try.
func (c *Coordinator) judge(j *Job, p *admission.Proposal) {
	var refused []*request
	for _, q := range j.batch {
		refusal, failed := p.Refusals[q.robot.id]
		switch {
		case q.answered:
		case !failed:
			c.admit(q, protocol.Verdict{Length: c.fleet.Route(q.robot.id).Length()})
		case refusal.Reason.Code.Permanent():
			c.refuse(q, refusal.Reason)
		default:
			refused = append(refused, q)
		}
	}
	// One that queues is a reason for others to queue behind it.
	for before := -1; before != len(refused); {
		before = len(refused)
		refused = slices.DeleteFunc(refused, func(q *request) bool { return c.enqueue(q, c.newBlockage(j, p, q.robot)) })
	}
	// A robot that is to blame may have been sent off while this was planned.
	sentOff := func(r *robot) bool {
		return slices.ContainsFunc(c.requests, func(q *request) bool {
			return q.kind == submission && q.name == r.name && q.refusal == nil && !slices.Contains(j.batch, q)
		})
	}
	for _, q := range refused {
		if b := c.newBlockage(j, p, q.robot); b.outdated() || slices.ContainsFunc(b.blamed, sentOff) {
			q.refusal = nil
			continue
		}
		if q.refusal == nil {
			q.expires = c.now + q.Gather
		}
		q.refusal, q.spoilers, q.retried = p.Refusals[q.robot.id].Reason, nil, false
	}
	c.reviewSubmissions()
}

func (c *Coordinator) admit(q *request, v protocol.Verdict) {
	c.missions++
	q.robot.mission, v.Mission = c.missions, c.missions
	c.touch(q.robot)
	c.answer(q, v)
}

// enqueue admits a mission that has no route, if what blocks it will pass.
func (c *Coordinator) enqueue(q *request, b *blockage) bool {
	r := q.robot
	first := c.firstToClear(b, &q.mission)
	if first == nil {
		return false
	}
	r.queued, r.dropped, r.blockage, r.stopped = &q.mission, nil, b, false
	r.backoffs[retry], r.queuedAt = backoff{}, c.now
	c.countMove(r) // It may make way now, though it was stopped.
	c.admit(q, protocol.Verdict{Reason: queuedBehind(first, b)})
	c.stopToQueue(r)
	return true
}
