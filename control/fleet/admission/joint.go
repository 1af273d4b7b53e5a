package admission

import (
	"cmp"
	"maps"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/mapf"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Crowd is the number of robots above which they are not planned one by one at all.
const Crowd = 120

// Limits on planning robots together.
const (
	// More jobs than a handful are planned together as soon as their own itineraries clash.
	handful = 16
	// mostJointGoals is of a robot that is planned; one with more keeps its itinerary.
	mostJointGoals = 200
	// mostDrafted is how many robots under way may get new routes for the sake of a batch.
	mostDrafted = 256
	// mostTrack is how many sectors those who keep their itineraries may have left.
	mostTrack = 1_000_000
	// One attempt may spend leastBudget, and budgetEach for each robot that it plans. A batch
	// has as much as mostAttempts of its largest.
	leastBudget  = 1_000_000
	budgetEach   = 10_000
	mostAttempts = 4
)

// together is what a batch keeps between its attempts to plan robots together.
type together struct {
	// mapless tells that all jobs with goals are of robots with no map. They are then planned on
	// what the fleet has seen, and nobody who has the map is moved.
	mapless        bool
	spent, allowed int
	tried          []*job   // the jobs of the last attempt that failed
	drafted        []*robot // robots under way whose routes may be changed too
	// Why the last attempt failed, if that is known.
	stuck *mapf.Failure
	clash *traffic.Refusal // among the robots that keep their itineraries
}

// free reports whether a job's way can be planned with those of others.
func (j *job) free() bool {
	return j.plannable() && len(j.Goals) <= mostJointGoals && j.Mapless == j.amongMapless && !j.apart
}

// noteMapless sets b.mapless.
func (b *batch) noteMapless() {
	has := func(mapless bool) bool {
		return slices.ContainsFunc(b.jobs, func(j *job) bool { return j.plannable() && j.Mapless == mapless })
	}
	b.mapless = has(true) && !has(false)
	for _, j := range b.jobs {
		j.amongMapless = b.mapless
	}
}

func (b *batch) freeJobs() []*job {
	return slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return !j.free() })
}

// underway returns how many robots outside the batch have yet to drive, and how many sectors.
func (b *batch) underway() (robots, sectors int) {
	for r := range b.all {
		if state := b.fleet.State(r.id); b.job(r) == nil && state.Granted < state.End {
			robots, sectors = robots+1, sectors+state.End-state.Granted
		}
	}
	return robots, sectors
}

// busy reports whether a crowd of robots is under way outside the batch.
func (b *batch) busy() bool {
	robots, _ := b.underway()
	return robots > Crowd
}

// crowded reports whether that crowd is larger than the batch, and has so far to go that a search
// for a whole new order or plan takes seconds.
func (b *batch) crowded() bool {
	const far = 15_000 // sectors
	robots, sectors := b.underway()
	return robots > max(Crowd, len(b.jobs)) && sectors > far
}

// congested reports whether the jobs, planned one by one, meet head on so much that they would
// spend more time waiting for each other than a joint plan loses on detours.
func (b *batch) congested() bool {
	const share = 0.04 // of the metres that they drive
	driven, opposed := 0.0, 0.0
	for _, j := range b.jobs {
		driven += j.itinerary.length()
		for _, id := range slices.Sorted(maps.Keys(j.itinerary.headOn)) {
			opposed += j.itinerary.headOn[id]
		}
	}
	return len(b.jobs) > handful && opposed > share*driven
}

// admitCrowd plans a large batch together from the start, and refuses the jobs that stand in
// the way of that. It reports whether the batch is settled.
func (b *batch) admitCrowd() bool {
	if b.options.Traffic.Blind || len(b.freeJobs()) <= Crowd {
		return false
	}
	b.layAll(func(j *job) bool { return j.plannable() && !j.free() })
	keeps := func(id traffic.ID) bool { return b.job(b.robots[id]) != nil }
	var jam *protocol.Reason
	oversized := len(b.oversized)
	for !b.planTogether() {
		switch clash := b.clash; {
		case b.meter.Cancelled():
			return true
		case len(b.oversized) > oversized:
			// Nothing that is left could be driven without the rest.
			b.draft.Discard()
			for _, j := range b.jobs {
				j.refusal = b.oversized[oversized]
			}
			b.jobs = nil
			return true
		case b.giveUp():
			jam = b.refused[len(b.refused)-1].cause
		case jam != nil && b.spent >= b.allowed:
			// What has defeated this search would keep the other remedies busy for hours.
			for _, j := range b.freeJobs() {
				b.refuse(j, &protocol.Reason{Code: protocol.BudgetSpent, Cause: jam})
			}
			return false
		case clash != nil && slices.ContainsFunc(clash.Robots, keeps):
			b.remedy(clash)
			b.tried = nil
		default:
			return false
		}
	}
	return true
}

// planTogether plans all jobs with goals together, among the robots that keep their routes,
// and admits the batch with the order of that plan. If it finds none, it leaves the jobs as
// they were, but for those that it had to plan alone, and tells why in b.stuck if it can.
func (b *batch) planTogether() bool {
	for {
		jobs, draftable := b.freeJobs(), b.draftable()
		budget := leastBudget + budgetEach*(len(jobs)+len(b.drafted))
		b.allowed = max(b.allowed, mostAttempts*budget)
		if len(draftable) > 0 {
			budget /= 8 // An attempt with more robots is the better bet.
		}
		if slices.Equal(jobs, b.tried) && len(jobs) > 0 {
			return false
		}
		b.tried, b.stuck, b.clash = jobs, nil, nil
		budget = min(budget, b.allowed-b.spent)
		if len(jobs) == 0 || budget <= 0 || b.meter.Cancelled() {
			return false
		}
		problem, ok := b.problem()
		if !ok {
			return false
		}
		// Laying out the problem counts too, or a loop of cheap failures could be long.
		budget, problem.Hasty = budget+2*len(problem.Order), len(draftable) > 0
		b.spent, problem.Budget = b.spent+budget+leastBudget/50, &budget
		plan, failure := b.jointPlanner().Plan(problem)
		b.spent -= budget
		switch {
		case failure == nil:
			return b.adopt(problem, plan)
		case failure.Cut:
			b.setApart(failure.Robots)
		case len(draftable) > 0:
			b.draftIn(draftable, failure)
		default:
			b.stuck = failure
			return false
		}
		b.tried = nil
	}
}

// setApart plans robots alone for which the roadmap has no way. That finds a tighter one, or
// else the reason to refuse them.
func (b *batch) setApart(ids []int) {
	for _, id := range ids {
		r := b.robots[id]
		j := b.job(r)
		if j == nil || !j.free() {
			b.unable = append(b.unable, r)
			b.drafted = slices.DeleteFunc(b.drafted, func(other *robot) bool { return other == r })
			continue
		}
		j.apart = true
		if !j.laid && !j.resumes {
			b.lay(j)
		}
	}
}

// draftable returns the robots under way whose routes the next attempt could change too.
func (b *batch) draftable() (robots []*robot) {
	if b.mapless {
		return nil
	}
	for r := range b.all {
		if len(b.drafted) < mostDrafted && r.Current != nil && b.job(r) == nil && r.Movable &&
			!b.fleet.Stranded(r.id) && !b.parked(r.id) && !slices.Contains(b.drafted, r) && !slices.Contains(b.unable, r) && b.onward(r).free() {
			robots = append(robots, r)
		}
	}
	return robots
}

// draftIn takes some of the robots: first those that were in the way, and after that ever more
// of those near the trouble.
func (b *batch) draftIn(robots []*robot, failure *mapf.Failure) {
	involved := append(slices.Concat(failure.InTheWay...), failure.Robots...)
	distance := func(r *robot) float64 {
		if slices.Contains(involved, int(r.id)) {
			return -1
		}
		return geom.Distance(b.fleet.Route(r.id).Station(b.fleet.State(r.id).Granted), failure.Places[0])
	}
	slices.SortStableFunc(robots, func(r, other *robot) int { return cmp.Compare(distance(r), distance(other)) })
	count := min(len(robots), max(4, 16*len(b.drafted)), mostDrafted-len(b.drafted))
	for len(b.drafted) == 0 && count > 1 && distance(robots[count-1]) >= 0 {
		count--
	}
	b.drafted = append(b.drafted, robots[:count]...)
}

// giveUp refuses the jobs that the last attempt did not get to their goals, and reports
// whether there were any.
func (b *batch) giveUp() bool {
	if b.stuck == nil {
		return false
	}
	refused := len(b.refused)
	for i, id := range b.stuck.Robots {
		j := b.job(b.robots[id])
		if j == nil || !j.free() {
			continue
		}
		var names []string
		for _, other := range append([]int{id}, b.stuck.InTheWay[i]...) {
			names = append(names, b.robots[other].Name)
		}
		b.refuse(j, &protocol.Reason{Code: protocol.SearchLimit, Robots: names, Place: b.stuck.Places[i]})
	}
	return len(b.refused) > refused
}

// shed refuses some of the jobs that could not be planned together, and reports whether there were any.
func (b *batch) shed() bool {
	jobs := b.freeJobs()
	if len(jobs) == 0 || b.clash != nil {
		return false
	}
	last := jobs[len(jobs)-1]
	if !b.giveUp() {
		b.refuse(last, last.foundNoRoom())
	}
	return true
}
