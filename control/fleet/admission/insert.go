package admission

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// admitIntoCrowd fits each new mission with goals in among the routes that there are, or else refuses
// it so that it queues. It stays in the batch, for the slow searches, only if waiting does not help.
func (b *batch) admitIntoCrowd() {
	const few = 4 // are quicker to plan alone, and get smoother paths
	if len(b.newcomers()) <= few {
		b.fitEach()
		b.insert()
	} else {
		b.insert()
		b.fitEach()
	}
	for _, j := range b.newcomers() {
		if (j.Queued == nil || !j.Queued.Overdue) && b.inTraffic(j) {
			b.refuse(j, j.foundNoRoom())
		}
	}
}

// inTraffic reports whether another robot has yet to drive near a job's start, so that it can queue behind that.
func (b *batch) inTraffic(j *job) bool {
	return slices.ContainsFunc(b.robots, func(r *robot) bool {
		return r != nil && r != j.robot && b.passesNear(r, j.from.Point(), b.routerFor(j.robot))
	})
}

func (j *job) foundNoRoom() *protocol.Reason {
	return &protocol.Reason{Code: protocol.SearchLimit, Robots: []string{j.Name}, Place: j.from.Point()}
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

func (b *batch) newcomers() []*job {
	return slices.DeleteFunc(b.freeJobs(), func(j *job) bool { return j.origin != asked })
}

// fitEach plans the newcomers alone, and admits those whose moves fit into the certificate.
func (b *batch) fitEach() {
	for _, j := range b.newcomers() {
		b.needForecast()
		b.lay(j)
		b.makeWay()
		b.conclude(b.draft.Fit())
	}
}

// insert admits the newcomers for which there are paths between the moves of the others.
func (b *batch) insert() {
	jobs := b.newcomers()
	if len(jobs) == 0 {
		return
	}
	// Those that end near a goal may shut it off.
	const near = 15 // times the distance that two robots keep
	b.drafted = slices.DeleteFunc(b.draftable(), func(r *robot) bool {
		end := b.fleet.Route(r.id).Station(b.fleet.State(r.id).End)
		return !slices.ContainsFunc(jobs, func(j *job) bool { return geom.Distance(end, j.destination()) < near*j.apartFrom(r) })
	})
	defer func() { b.together = together{mapless: b.mapless} }()
	problem, ok := b.problem(true)
	if !ok {
		return
	}
	var ids []int
	for _, j := range jobs {
		if problem.Robots[j.id].Movable {
			ids = append(ids, int(j.id))
		}
	}
	if len(ids) == 0 {
		return
	}
	problem.Budget = new(0)
	plan := b.jointPlanner().Insert(problem, ids)
	b.conclude(b.adopt(problem, plan))
}

// conclude takes the jobs that have been laid out of the batch, if the draft was committed. Otherwise
// it takes their itineraries back.
func (b *batch) conclude(committed bool) {
	for !committed && len(b.yielding) > 0 {
		b.dismiss(b.yielding[0])
	}
	b.yielding = nil
	for _, j := range slices.Clone(b.jobs) {
		switch {
		case !j.laid:
		case committed:
			b.assign(j)
			b.drop(j)
		case slices.Contains(b.drafted, j.robot):
			b.drop(j)
		default:
			j.laid, j.itinerary = false, itinerary{}
			b.draft.Unset(j.id)
			b.foresee(j.robot)
		}
	}
}
