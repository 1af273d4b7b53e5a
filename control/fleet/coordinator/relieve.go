package coordinator

import (
	"iter"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// A route is planned against the traffic of its time, and later missions spoil that. Above
// all, a robot may not stay at its goal until all whose routes lead over it have passed, and
// meanwhile it blocks others. So robots are diverted while they drive.
const (
	// In each reliefPeriod, mostDiverted robots are planned again at most.
	reliefPeriod = time.Second
	mostDiverted = 4
	// divertAgain is the back-off between a robot's diversions.
	divertAgain = 10 * time.Second
	// A fleet that is on a schedule is diverted so many times as often, since that costs it less.
	scheduledFactor = 3
	// A goal is cleared once its robot is within nearGoal of it, if it would have to wait
	// for more than worthDiverting. So long may a robot wait for another to go first, too.
	nearGoal       = 20 * time.Second
	worthDiverting = 3 * time.Second
	// mostDiversions of one mission keep a robot from being sent round for ever.
	mostDiversions = 8
	// reserveAfter is the wait for others to pass its goal after which no new route may lead there.
	reserveAfter = 30 * time.Second
)

// relief tells when robots may be diverted. It need not outlast the coordinator.
type relief struct {
	nextRelief time.Duration
	counted    uint64        // missions, at the last
	trickles   time.Duration // until then, missions count as coming a few at a time
}

// diversions counts how often the mission of a number has been diverted.
type diversions struct {
	diverted uint64
	times    int
}

// relieve asks for a few diversions. It leaves a crowd alone that was planned as one, until later
// missions spoil that plan.
func (c *Coordinator) relieve() {
	if !c.options.Divert || c.options.Traffic.Blind || c.now < c.nextRelief {
		return
	}
	c.nextRelief = c.now + reliefPeriod
	if news := c.missions - c.counted; 0 < news && news <= admission.Crowd {
		c.trickles = c.now + time.Minute
	}
	c.counted = c.missions
	if c.now >= c.trickles && c.underway() > admission.Crowd {
		return
	}
	left := c.diversionFactor()*mostDiverted - c.asked(diversion)
	for r := range c.all {
		for q := range c.jams(r) {
			if left > 0 && c.helps(&q) && c.rested(q.robot, diversion) && c.ask(q) {
				left--
			}
		}
	}
}

// diversionFactor returns how many times as often as usual robots are diverted.
func (c *Coordinator) diversionFactor() int {
	if c.fleet.OnSchedule() {
		return scheduledFactor
	}
	return 1
}

func (c *Coordinator) underway() (robots int) {
	for r := range c.all {
		if state := c.fleet.State(r.id); state.Granted < state.End {
			robots++
		}
	}
	return robots
}

// jams yields the diversions that would help a robot.
func (c *Coordinator) jams(r *robot) iter.Seq[request] {
	return func(yield func(request) bool) {
		if r.inTheWay.Radius > 0 && r.denied.Kind() == protocol.Room && c.names[r.denied.Robots[0]] != nil {
			yield(request{kind: diversion, robot: c.names[r.denied.Robots[0]], other: r, aim: admission.LetPass})
			return
		}
		if r.assignment == nil {
			return
		}
		for _, passer := range c.latePassers(r) {
			q := request{kind: diversion, robot: passer, other: r, aim: admission.MissGoal}
			// If the passer cannot be sent another way, the robot can go first and then make way.
			if !c.divertible(passer) || !passer.movable() || !c.rested(passer, diversion) {
				q.robot, q.other, q.aim = r, passer, admission.ClearGoal
			}
			if (q.robot == passer || c.yields(r)) && !yield(q) {
				return
			}
		}
		wait := c.fleet.State(r.id).Wait
		switch other := c.robots[wait.For]; {
		case other == nil:
		case (wait.Cause == traffic.Deadlock || wait.Cause == traffic.Space && c.fleet.OnSchedule()) && c.fleet.Waited(r.id) > worthDiverting:
			yield(request{kind: diversion, robot: r, other: other, aim: admission.MissRoute})
		case wait.Cause == traffic.Space && c.fleet.Stalled(other.id) > worthDiverting && other.movable():
			yield(request{kind: diversion, robot: r, other: other, aim: admission.MissHold})
		}
	}
}

// latePassers returns those who would keep a robot from the last goal that it is near.
func (c *Coordinator) latePassers(r *robot) (late []*robot) {
	takes := func(r *robot, sectors int) float64 {
		return float64(sectors) * c.options.SectorLength / (admission.Cruise * r.Speed)
	}
	state := c.fleet.State(r.id)
	own := takes(r, state.End-state.Granted)
	if own >= nearGoal.Seconds() || r.assignment.ThenMakesWayFor != "" {
		return nil
	}
	for id, sectors := range c.fleet.Passers(r.id) {
		if passer := c.robots[id]; takes(passer, sectors)+c.fleet.Waited(id).Seconds() > own+worthDiverting.Seconds() {
			late = append(late, passer)
		}
	}
	return late
}

// reserves reports whether a robot has waited long for another to pass its last goal. Later
// missions would otherwise keep it from there for ever.
func (c *Coordinator) reserves(r *robot) bool {
	wait := c.fleet.State(r.id).Wait
	return wait.Cause == traffic.Deadlock && !r.makesWay() && c.fleet.Waited(r.id) > reserveAfter &&
		c.awaited(r, func(id traffic.ID) bool { return id == wait.For })
}

// helps reports whether a diversion may be tried. Only a robot that queues behind a roaming one
// lets that pass: no certificate could bring an idle one back afterwards.
func (c *Coordinator) helps(q *request) bool {
	r := q.robot
	if q.aim != admission.LetPass {
		return c.divertible(r)
	}
	return r.queued != nil && r.assignment == nil && c.yields(r) && r.blockage != nil && slices.Contains(r.blockage.blamed, q.other)
}

func (c *Coordinator) divertible(r *robot) bool {
	if !c.reroutable(r) || r.diverted == r.mission && r.times == mostDiversions {
		return false
	}
	state := c.fleet.State(r.id)
	return len(r.assignment.Goals) <= admission.MostGoals && !r.makesWay() && r.queued == nil && !r.obstruction.met &&
		r.intruder == nil && !c.stranded(r) && state.Granted < min(state.End, c.lastGoal(r))
}

func (c *Coordinator) concludeDiversion(q *request, diverted bool) {
	r := q.robot
	c.dequeue(q)
	pause := &r.backoffs[diversion]
	pause.tries++
	if diverted {
		if r.diverted != r.mission {
			r.diversions = diversions{diverted: r.mission}
		}
		r.times++
		pause.tries = 0
	}
	pause.wait(c.now, divertAgain/time.Duration(c.diversionFactor()))
}
