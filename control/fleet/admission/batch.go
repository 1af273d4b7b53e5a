package admission

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A batch is jobs that are admitted together.
type batch struct {
	*fleetCopy
	jobs     []*job // those that have not been refused, in the order of submission
	refused  []*job
	byRobot  map[*robot]*job
	draft    *traffic.Draft
	forecast *routing.Forecast // nil if nothing is planned, or other robots are ignored
	detour   bool              // see [Request]
	// oversized has why the kernel would not even take some routes.
	oversized []*protocol.Reason
	yielders
	together
}

func (b *batch) job(r *robot) *job { return b.byRobot[r] }

func (b *batch) add(j *job) {
	b.jobs = append(b.jobs, j)
	b.byRobot[j.robot] = j
}

// drop takes a job out of the batch, and leaves its robot as it was.
func (b *batch) drop(j *job) {
	b.jobs = slices.DeleteFunc(b.jobs, func(other *job) bool { return other == j })
	delete(b.byRobot, j.robot)
	b.draft.Unset(j.id)
	b.foresee(j.robot)
}

// admit gives each job a route or a refusal.
func (f *fleetCopy) admit(jobs []*job, detour bool) {
	b := &batch{fleetCopy: f, byRobot: map[*robot]*job{}, draft: f.fleet.Draft(), detour: detour}
	for _, j := range jobs {
		j.refusal = f.objection(j)
		if j.refusal == nil {
			b.add(j)
		}
	}
	b.noteMapless()
	if !f.options.Traffic.Blind {
		b.prepare()
		if b.inTraffic(len(b.jobs)) {
			b.insertNewcomers()
		}
		if slices.ContainsFunc(b.jobs, func(j *job) bool { return j.plannable() || j.origin == onward }) {
			b.needForecast()
		}
	}
	if len(b.jobs) == 0 {
		return
	}
	// Given paths and resumed routes are laid first, so that plans can make room for them.
	b.layAll(func(j *job) bool { return !j.plannable() || j.resumes })
	if !b.admitCrowd() {
		b.admitSeparately()
	}
	if f.meter.Cancelled() {
		b.draft.Discard()
		for _, j := range b.jobs {
			j.refusal = &protocol.Reason{Code: protocol.BudgetSpent}
		}
		return
	}
	for _, j := range b.jobs {
		if j.resumes {
			j.Assignment = *j.Current // Its route may go on past its goals.
		}
		f.assign(j)
	}
}

// layAll lays those of some jobs that have no itinerary yet.
func (b *batch) layAll(some func(*job) bool) {
	for _, j := range slices.Clone(b.jobs) {
		if b.job(j.robot) == j && !j.laid && some(j) && !b.meter.Cancelled() {
			b.lay(j)
		}
	}
}

// admitSeparately plans one job after the other, and then mends what clashes.
func (b *batch) admitSeparately() {
	b.layAll((*job).plannable)
	if b.meter.Cancelled() || b.congested() && b.planTogether() {
		return
	}
	for _, j := range slices.Clone(b.jobs) {
		if j.refusal == nil && j.plannable() {
			b.keepRight(j)
		}
	}
	// Each remedy is tried once and each refusal takes a job away, so this ends.
	for b.makeWay(); len(b.jobs) > 0 && !b.meter.Cancelled(); b.makeWay() {
		if b.busy() && (b.draft.Fit() || b.planTogether()) {
			return
		}
		if b.crowded() && b.shed() {
			continue
		}
		refusal := b.draft.Commit()
		b.countKernel()
		if refusal == nil || b.remedy(refusal) {
			return
		}
	}
}

// prepare refuses the jobs that would end where another robot does.
func (b *batch) prepare() {
	for _, j := range slices.Clone(b.jobs) {
		other, at := b.earlierClaim(j)
		if other == nil {
			continue
		}
		goal := j.destination()
		b.refuse(j, &protocol.Reason{
			Code: protocol.GoalTaken, Robots: []string{other.Name}, Place: at, Goal: goal, Has: geom.Distance(at, goal), Needs: j.apartFrom(other),
			Hold: other.Hold,
		})
	}
}

// earlierClaim returns a robot that has an earlier right to stay where a job ends.
func (b *batch) earlierClaim(j *job) (*robot, r2.Vec) {
	if j.Leaves || j.resumes || j.rejoins != nil || j.stays() || j.Laps > 0 {
		return nil, r2.Vec{}
	}
	goal, earlier := j.destination(), b.jobs[:slices.Index(b.jobs, j)]
	for r := range b.all {
		current, end := b.fleet.Route(r.id), b.fleet.State(r.id).End
		at, gone := current.Station(end), current.OffFloor(end)
		other := b.job(r)
		if other != nil {
			at, gone = other.destination(), other.Leaves || other.Laps > 0 || other.enters && other.stays()
		}
		if other == nil && r.queuesAhead(j, goal) {
			return r, *r.Queued.Goal
		}
		if gone || geom.Distance(at, goal) >= j.apartFrom(r)-1e-9 {
			continue
		}
		if other == nil && (!j.plannable() || !b.idle(r)) || other != nil && (other.stays() || slices.Contains(earlier, other)) {
			return r, at
		}
	}
	return nil, r2.Vec{}
}

// queuesAhead reports whether a robot has queued for a job's goal before that job.
func (r *robot) queuesAhead(j *job, goal r2.Vec) bool {
	if r.Queued == nil || r.Queued.Goal == nil || j.origin != asked || j.Queued != nil && j.Queued.Mission < r.Queued.Mission {
		return false
	}
	return geom.Distance(*r.Queued.Goal, goal) < j.apartFrom(r)
}

// mostOversized routes are tried in one batch, since each may take a second to refuse.
const mostOversized = 4

// lay gives a job an itinerary and puts it into the draft, or refuses it.
func (b *batch) lay(j *job) {
	var trouble *protocol.Reason
	switch {
	case len(b.oversized) >= mostOversized && j.origin == asked:
		trouble = &protocol.Reason{Code: protocol.BudgetSpent, Cause: b.oversized[0]}
	case j.resumes:
		b.resume(j)
	case j.rejoins != nil:
		trouble = b.rejoin(j)
	case len(j.Goals) > 0:
		trouble = b.plan(j)
	case len(j.Path) > 0:
		trouble = cmp.Or(b.follow(j), b.crossesReserved(j))
	default:
		j.itinerary = itinerary{start: j.from.Point()}
	}
	if trouble != nil {
		b.refuse(j, trouble)
		return
	}
	b.propose(j)
}

// propose puts a job's itinerary into the draft, or refuses it.
func (b *batch) propose(j *job) {
	if b.put(j) {
		b.foresee(j.robot)
	}
}

// put is propose with no thought for later plans. It reports whether the itinerary was taken.
func (b *batch) put(j *job) bool {
	if j.resumes {
		return true
	}
	first := j.station
	if j.itinerary.start != j.anchor {
		first++ // a fresh start
	}
	r := j.itinerary.cut(first, b.options.SectorLength)
	r.Leaves = j.Leaves
	if j.Turn && len(j.Goals) == 0 {
		r.Stops = append(r.Stops, route.Stop{Station: r.Last(), Turn: true, Heading: j.Heading})
	}
	defer b.countKernel()
	if err := b.draft.Set(j.id, r); err != nil {
		reason := protocol.Because(protocol.Invalid, err.Error())
		if overlap, ok := errors.AsType[*traffic.OverlapError](err); ok {
			reason = j.tooClose(b.robots[overlap.Holder])
		}
		if traffic.TooLarge(err) {
			b.oversized = append(b.oversized, reason)
		}
		b.refuse(j, reason)
		return false
	}
	j.laid = true
	return true
}

func (b *batch) refuse(j *job, reason *protocol.Reason) {
	if b.relent(j) {
		return
	}
	if b.meter.Cancelled() {
		reason = &protocol.Reason{Code: protocol.BudgetSpent}
	}
	j.refusal, j.cause = reason, cmp.Or(j.cause, reason)
	b.refused = append(b.refused, j)
	b.drop(j)
}
