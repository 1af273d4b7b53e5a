package dispatch

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/joint"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on planning robots together.
const (
	// More jobs than a handful are planned together as soon as their own courses clash, and
	// more than a crowd are not planned one by one at all.
	handful = 16
	crowd   = 120
	// mostJointGoals is of a robot that is planned; one with more keeps its course.
	mostJointGoals = 200
	// mostTrack is how many sectors those who keep their courses may have left.
	mostTrack = 1_000_000
	// One attempt may spend leastEffort, and effortEach for each robot that it plans. A batch
	// has as much as mostAttempts of its first.
	leastEffort  = 1_000_000
	effortEach   = 10_000
	mostAttempts = 4
)

// together is what a batch keeps between its attempts to plan robots together.
type together struct {
	spent, allowed int
	tried          []*job   // the jobs of the last attempt that failed
	drafted        []*robot // robots under way whose routes may be changed too
	// Why the last attempt failed, if that is known.
	stuck *joint.Failure
	clash *traffic.Refusal // among the robots that keep their courses
}

// free reports whether a job's way can be planned with those of others.
func (j *job) free() bool {
	return j.plannable() && len(j.Goals) <= mostJointGoals && !j.mapless && !j.apart
}

func (b *batch) freeJobs() []*job {
	return slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return !j.free() })
}

// busy reports whether a crowd of robots is under way outside the batch.
func (b *batch) busy() bool {
	moving := 0
	for r := range b.all {
		if b.job(r) == nil && !b.parked(r.id) {
			moving++
		}
	}
	return moving > crowd
}

// congested reports whether the jobs, planned one by one, meet head on so much that they would
// spend more time waiting for each other than a joint plan loses on detours.
func (b *batch) congested() bool {
	const share = 0.04 // of the metres that they drive
	driven, opposed := 0.0, 0.0
	for _, j := range b.jobs {
		driven += j.course.length()
		for _, id := range slices.Sorted(maps.Keys(j.course.headOn)) {
			opposed += j.course.headOn[id]
		}
	}
	return len(b.jobs) > handful && opposed > share*driven
}

// admitCrowd plans a large batch together from the start, and refuses the jobs that stand in
// the way of that. It reports whether the batch is settled.
func (b *batch) admitCrowd() bool {
	if b.options.Traffic.Blind || len(b.freeJobs()) <= crowd {
		return false
	}
	b.layAll(func(j *job) bool { return j.plannable() && !j.free() })
	keeps := func(id traffic.ID) bool { return b.job(b.robots[id]) != nil }
	for !b.planTogether() {
		switch clash := b.clash; {
		case b.giveUp():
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
	for b.stuck, b.clash = nil, nil; ; {
		jobs := b.freeJobs()
		effort := leastEffort + effortEach*len(jobs)
		b.allowed = max(b.allowed, mostAttempts*effort)
		if effort = min(effort, b.allowed-b.spent); len(jobs) == 0 || effort <= 0 || slices.Equal(jobs, b.tried) {
			return false
		}
		b.tried = jobs
		problem, ok := b.problem()
		if !ok {
			return false
		}
		if b.jointPlanner == nil {
			b.jointPlanner = joint.New(b.world)
		}
		// Laying out the problem counts too, or a loop of cheap failures could be long.
		b.spent, problem.Effort = b.spent+effort+len(problem.Order)+leastEffort/50, &effort
		plan, failure := b.jointPlanner.Plan(problem)
		b.spent -= effort
		switch {
		case failure == nil:
			return b.adopt(problem, plan)
		case failure.Cut:
			b.setApart(failure.Robots)
		case !b.draftIn(failure):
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
		} else if j.apart = true; !j.laid && !j.resumes {
			b.lay(j)
		}
	}
}

// draftIn lets the next attempt change the routes of the robots where the last one stuck,
// and reports whether there are any such.
func (b *batch) draftIn(failure *joint.Failure) bool {
	before := len(b.drafted)
	for _, id := range append(slices.Concat(failure.InTheWay...), failure.Robots...) {
		r := b.robots[id]
		if r.mission == nil || b.job(r) != nil || slices.Contains(b.drafted, r) || slices.Contains(b.unable, r) ||
			r.order.Halt || !r.joined || b.silent(r) || r.sightings != nil || b.isStranded(r) || b.parked(r.id) {
			continue
		}
		if j := b.onward(r); j.free() {
			b.drafted = append(b.drafted, r)
		}
	}
	return len(b.drafted) > before
}

// onward returns a job for the goals that a robot has yet to reach.
func (d *Dispatcher) onward(r *robot) *job {
	j := d.newJob(r, *r.mission)
	if len(j.Goals) > 0 {
		j.Goals = goalsFrom(d.fleet.Route(r.id), j.station)
	}
	return j
}

// problem describes the floor, by traffic.ID, unless the robots that keep their routes have
// no order among themselves or too far to go.
func (b *batch) problem() (joint.Problem, bool) {
	p := joint.Problem{Robots: make([]joint.Robot, len(b.robots)), SectorLength: b.options.SectorLength}
	var ends []geom.Disc
	for _, j := range b.jobs {
		if j.plannable() && j.MakesWayFor == "" && !j.Leaves {
			ends = append(ends, geom.Disc{Centre: j.Goals[len(j.Goals)-1].Point, Radius: j.reach()})
		}
	}
	var free []traffic.ID
	track := 0
	for id, r := range b.robots {
		if r == nil {
			p.Robots[id].Enters = true
			continue
		}
		if p.Robots[id] = b.member(r, ends); p.Robots[id].Free {
			free = append(free, r.id)
			continue
		}
		current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
		if track += state.End - state.Granted; track > mostTrack {
			return p, false
		}
		at, m := current.Station(state.Granted), &p.Robots[id]
		m.From, m.Enters, m.Leaves = geom.Pose{X: at.X, Y: at.Y}, current.OffFloor(state.Granted), current.OffFloor(state.End)
		m.Track = make([]route.Arc, state.End-state.Granted)
		for k := range m.Track {
			m.Track[k] = current.Sector(state.Granted + k)
		}
	}
	order, refusal := b.draft.OrderWithout(free)
	for _, id := range order {
		p.Order = append(p.Order, int(id))
	}
	b.clash = refusal
	return p, refusal == nil
}

// member describes a robot, and if it is free to be planned, what it has to do. An idle one
// is to end where it would have, unless that is one of the places where jobs end.
func (b *batch) member(r *robot, ends []geom.Disc) joint.Robot {
	m := joint.Robot{Radius: r.Radius, Margin: r.leeway(), Speed: cruise * r.Speed}
	taken := func(p r2.Vec) bool {
		return slices.ContainsFunc(ends, func(end geom.Disc) bool { return geom.Distance(p, end.Centre) < end.Radius+r.reach() })
	}
	j, current := b.job(r), b.fleet.Route(r.id)
	home := current.Station(current.Last())
	switch {
	case j != nil && j.free():
	case j == nil && slices.Contains(b.drafted, r):
		j = b.onward(r)
	case b.idle(r) && !current.OffFloor(current.Last()) && (b.parked(r.id) || taken(home)) && !b.onGivenPath(r, home):
		j = b.newJob(r, Mission{Goals: []Goal{{Point: home}}, MakesWayFor: r.name})
	default:
		return m
	}
	m.Free, m.From, m.Enters, m.Leaves = true, j.from, j.enters, j.Leaves
	if j.MakesWayFor == "" || !taken(j.Goals[0].Point) {
		for _, goal := range j.Goals {
			m.Goals = append(m.Goals, joint.Goal{Point: goal.Point, Dwell: goal.Dwell})
		}
	}
	if r.sightings != nil {
		m.Sightings = world.NewIndex(r.sightings)
	}
	return m
}

// onGivenPath reports whether a robot at p would be on the path of a job. Nobody makes way for those.
func (b *batch) onGivenPath(r *robot, p r2.Vec) bool {
	return slices.ContainsFunc(b.jobs, func(j *job) bool {
		return len(j.Path) > 0 && j.robot != r && (lane{j.course.curve(), r.reach() + j.reach()}).room(p) < 0
	})
}

// adopt puts a plan into the draft and commits that.
func (b *batch) adopt(problem joint.Problem, plan *joint.Plan) bool {
	first := b.freeJobs()[0]
	for id, way := range plan.Ways {
		r := b.robots[id]
		if !problem.Robots[id].Free {
			continue
		}
		j := b.job(r)
		switch needless := len(way.Sectors) == 0 && r.mission == nil; {
		case needless && b.giver(j) >= 0:
			b.dismiss(b.giving[b.giver(j)])
			continue
		case needless && (j == nil || !j.free()):
			continue
		case j == nil && slices.Contains(b.drafted, r):
			j = b.onward(r)
			b.jobs, b.byRobot[r] = append(b.jobs, j), j
		case j == nil || !j.free():
			j = b.recruit(r, b.passer(r, plan, first))
		}
		if len(problem.Robots[id].Goals) == 0 {
			j.Goals, j.Vacates = []Goal{{Point: after(j.from, way.Sectors).Point()}}, true
			way.Reached = []int{len(way.Sectors)}
		}
		j.course, j.resumes = course{start: j.from.Point()}, false
		from := 0
		for k, to := range way.Reached {
			j.course.lead, from = append(j.course.lead, leg{way.Sectors[from:to], &j.Goals[k]}), to
		}
		if !b.put(j) {
			return false
		}
	}
	order := make([]traffic.ID, len(plan.Order))
	for i, id := range plan.Order {
		order[i] = traffic.ID(id)
	}
	return b.draft.CommitInOrder(order) == nil
}

// passer returns the job whose way comes nearest to where an idle robot stands.
func (b *batch) passer(r *robot, plan *joint.Plan, otherwise *job) *job {
	nearest := 2 * b.clearance(r, otherwise.robot)
	for _, j := range b.jobs {
		if room := (lane{curve: plan.Ways[j.id].Sectors}).room(r.last.Pose.Point()); room < nearest && j.MakesWayFor == "" {
			otherwise, nearest = j, room
		}
	}
	return otherwise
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
			names = append(names, b.robots[other].name)
		}
		b.refuse(j, fmt.Sprintf("the search gave up without a way for %s to get past each other; the trouble starts near %s", list(names), place(b.stuck.Places[i])))
	}
	return len(b.refused) > refused
}
