package dispatch

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
)

// A route is planned against the traffic of its time, and later missions spoil that. Above
// all, a robot may not stop at its goal until all whose routes lead over it have passed, and
// meanwhile it blocks others. So robots are diverted while they drive.
const (
	// In each reliefPeriod, mostDiverted robots are planned again at most.
	reliefPeriod = time.Second
	mostDiverted = 4
	// A robot is left alone for divertAgain, doubled for each attempt in a row that was in vain.
	divertAgain = 10 * time.Second
	// A goal is cleared once its robot is within nearGoal of it, if it would have to wait
	// for more than worthDiverting. So long may a robot wait for another to go first, too.
	nearGoal       = 20 * time.Second
	worthDiverting = 3 * time.Second
	// longestDiversion is how many metres longer a route may get to avoid another.
	longestDiversion = 30
	// mostDiversions of one mission keep a robot from being sent round for ever.
	mostDiversions = 8
)

// relief tells when robots may be diverted. It need not outlast the dispatcher.
type relief struct {
	nextRelief time.Duration
	counted    uint64        // missions, at the last
	trickles   time.Duration // until then, missions count as coming a few at a time
}

// diversions limit how often a robot is planned again, and need not either.
type diversions struct {
	nextDiversion time.Duration
	inVain        int
	// The mission of this number has been diverted so many times.
	diverted uint64
	times    int
}

// A diversion is to take a robot clear of another.
type diversion struct {
	robot, from *robot
	clears      clearing
}

// clearing is what of the other robot's a diversion is to miss.
type clearing int

const (
	itsGoal clearing = iota
	itsRoute
	itsHold // of a robot that has stalled
)

// relieve diverts a few robots. It leaves a crowd alone that was planned as one, until later
// missions spoil that plan.
func (d *Dispatcher) relieve() {
	if !d.options.Divert || d.options.Traffic.Blind || d.paused || d.now < d.nextRelief {
		return
	}
	d.nextRelief = d.now + reliefPeriod
	if news := d.missions - d.counted; 0 < news && news <= crowd {
		d.trickles = d.now + time.Minute
	}
	d.counted = d.missions
	b := &batch{Dispatcher: d}
	if d.now >= d.trickles && b.busy() {
		return
	}
	for _, v := range b.diversions() {
		if b.forecast == nil {
			b.foreseeAll()
		}
		if r := v.robot; b.divert(v) {
			if r.diverted != r.order.Mission {
				r.diverted, r.times = r.order.Mission, 0
			}
			r.nextDiversion, r.inVain, r.times = d.now+divertAgain, 0, r.times+1
		} else {
			r.inVain = min(r.inVain+1, 3)
			r.nextDiversion = d.now + divertAgain<<r.inVain
		}
	}
}

func (b *batch) diversions() (due []diversion) {
	add := func(v diversion) {
		if len(due) < mostDiverted && b.divertible(v.robot) && !slices.ContainsFunc(due, func(w diversion) bool { return w.robot == v.robot }) {
			due = append(due, v)
		}
	}
	takes := func(r *robot, sectors int) float64 {
		return float64(sectors) * b.options.SectorLength / (cruise * r.Speed)
	}
	for r := range b.all {
		if r.mission == nil {
			continue
		}
		state := b.fleet.State(r.id)
		if own := takes(r, state.End-state.Granted); own < nearGoal.Seconds() {
			for id, sectors := range b.fleet.Passers(r.id) {
				if passer := b.robots[id]; takes(passer, sectors)+b.fleet.Waited(id).Seconds() > own+worthDiverting.Seconds() {
					add(diversion{passer, r, itsGoal})
				}
			}
		}
		switch other := b.robots[state.Wait.For]; {
		case other == nil:
		case state.Wait.Cause == traffic.Deadlock && b.fleet.Waited(r.id) > worthDiverting:
			add(diversion{r, other, itsRoute})
		case state.Wait.Cause == traffic.Space && b.fleet.Stalled(other.id) > worthDiverting && b.movable(other):
			add(diversion{r, other, itsHold})
		}
	}
	return due
}

func (b *batch) divertible(r *robot) bool {
	if r.diverted == r.order.Mission && r.times == mostDiversions {
		return false
	}
	m := r.mission
	return m != nil && len(m.Goals) > 0 && len(m.Goals) <= mostGoals && m.MakesWayFor == "" && b.now >= r.nextDiversion &&
		b.movable(r) && r.sightings == nil && r.intruder == nil && !b.isStranded(r) && !b.parked(r.id)
}

// divert gives a robot a new route if one serves the purpose and fits into the order that
// there is, and reports whether it has. It moves nobody else.
func (b *batch) divert(v diversion) bool {
	j := b.onward(v.robot)
	defer dropPlanners([]*job{j})
	old, _ := b.ahead(v.robot)
	longest := float64(longestDiversion)
	if v.clears == itsHold {
		// It is expected to stand as long again.
		longest = min(longest, b.fleet.Stalled(v.from.id).Seconds()*cruise*j.Speed)
		b.fence(v.from, j)
		defer b.foresee(v.from)
	}
	if !j.plannable() || b.plan(j) != nil || len(j.course.blockers) > 0 || j.course.length() > length(old)+longest {
		return false
	}
	switch curve, clearance := j.course.curve(), j.reach()+v.from.reach(); v.clears {
	case itsGoal:
		if goal := b.fleet.Route(v.from.id).Station(b.fleet.State(v.from.id).End); (lane{curve, clearance}).room(goal) < 0 {
			return false
		}
	case itsRoute:
		if theirs, _ := b.ahead(v.from); 2*(lane{theirs, clearance}).shares(curve) >= (lane{theirs, clearance}).shares(old) {
			return false
		}
	}
	if b.draft = b.fleet.Draft(); !b.put(j) || !b.draft.Fit() {
		b.draft.Discard()
		return false
	}
	b.reroute(j.robot)
	b.foresee(j.robot)
	return true
}

// shares returns for about how many metres a curve is within the lane.
func (l lane) shares(curve []route.Arc) (metres float64) {
	for _, arc := range route.Cut(curve, 1) {
		if l.room(arc.End().Point()) < 0 {
			metres += arc.Length
		}
	}
	return metres
}
