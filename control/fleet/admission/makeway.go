package admission

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
)

// An idle robot makes way by a mission whose one goal is the place where it stands, on a
// route that leads aside and back. Nothing has to call it back later: the certificate
// keeps it aside until the others have passed.

// yielders are the idle robots that a batch moves out of the way.
type yielders struct {
	yielding []yielder
	unable   []*robot // those that were tried in vain, and count as parked
}

type yielder struct {
	*job
	home r2.Vec
	// instead is the mission to stay put that it has in the same request, if it has one.
	instead *Assignment
}

// idle reports whether a robot may be moved for others.
func (b *batch) idle(r *robot) bool {
	if !r.Yields || !r.Movable || slices.Contains(b.unable, r) {
		return false
	}
	if j := b.job(r); j != nil {
		dwells := slices.ContainsFunc(j.Goals, func(g protocol.Goal) bool { return g.Dwell > 0 })
		return j.standing && j.stays() && !dwells && !j.Leaves
	}
	switch {
	case b.staysRefused(r):
		return false
	case r.Current != nil:
		return r.Current.MakesWayFor != "" && !b.fleet.Stranded(r.id)
	}
	return !r.Stopped && len(b.fleet.Overlapping(r.id)) == 0
}

// staysRefused reports whether a robot's mission has been refused. That leaves it as it is, unless it is to queue.
func (b *batch) staysRefused(r *robot) bool {
	return r.Queued == nil && slices.ContainsFunc(b.refused, func(j *job) bool { return j.robot == r && j.refusal.Code != protocol.GoalTaken })
}

// resume has a stranded robot keep its route. Idle robots make way for a given path only then: one
// of them may have come to stand on it since it was admitted, through no wish of anybody's.
func (b *batch) resume(j *job) {
	b.draft.Resume(j.id)
	if j.plannable() {
		return
	}
	curve, _ := b.ahead(j.robot)
	j.itinerary = itinerary{start: j.anchor, lead: []leg{{curve: curve}}}
	for r := range b.all {
		if r.Current == nil && b.idle(r) && (corridor{curve, j.apartFrom(r)}).outside(r.Pose.Point()) < 0 {
			j.itinerary.blockers = append(j.itinerary.blockers, int(r.id))
		}
	}
}

// movesIdle reports whether idle robots make way for a job.
func (j *job) movesIdle() bool { return j.plannable() && j.laid || j.resumes && !j.plannable() }

// makeWay gives a job to each idle robot that stands on the itinerary of another job, and
// takes it from those that are no longer in the way.
func (b *batch) makeWay() {
	for {
		i := slices.IndexFunc(b.jobs, func(j *job) bool { return len(j.itinerary.blockers) > 0 })
		if i < 0 {
			break
		}
		j := b.jobs[i]
		r := b.robots[j.itinerary.blockers[0]]
		j.itinerary.blockers = j.itinerary.blockers[1:]
		switch {
		case b.idle(r):
			b.enlist(r, j)
		case b.job(r) == nil:
			// It has turned out to be parked since this plan.
			b.foresee(r)
			b.lay(j)
		}
	}
	if len(b.yielding) == 0 {
		return
	}
	needed := slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return b.yielder(j) >= 0 || !j.movesIdle() })
	for i := 0; i < len(needed); i++ {
		for _, g := range b.yielding {
			if !slices.Contains(needed, g.job) && b.needs(needed[i], g) {
				needed = append(needed, g.job)
			}
		}
	}
	for _, g := range slices.Clone(b.yielding) {
		if !slices.Contains(needed, g.job) {
			b.dismiss(g)
		}
	}
}

func (b *batch) yielder(j *job) int {
	return slices.IndexFunc(b.yielding, func(g yielder) bool { return g.job == j })
}

// needs reports whether a job's itinerary passes where a yielder would otherwise stand.
func (b *batch) needs(j *job, g yielder) bool {
	return j != g.job && j.movesIdle() && (corridor{j.itinerary.curve(), b.clearance(j.robot, g.robot)}).outside(g.home) < 0
}

func (b *batch) enlist(r *robot, mover *job) { b.lay(b.recruit(r, mover)) }

// home returns the goal that an idle robot comes back to.
func (f *fleetCopy) home(r *robot) protocol.Goal {
	current := f.fleet.Route(r.id)
	home := protocol.Goal{Point: current.Station(current.Last()), Turn: true, Heading: r.Pose.Heading}
	// The heading that it was told keeps errors from adding up over many trips.
	if told := goalsFrom(current, current.Last()); len(told) > 0 && told[len(told)-1].Turn {
		home.Heading = told[len(told)-1].Heading
	}
	return home
}

// recruit returns an idle robot's job of making way, which has no itinerary yet.
func (b *batch) recruit(r *robot, mover *job) *job {
	home := b.home(r)
	m := Assignment{Mission: protocol.Mission{Robot: r.Name}, MakesWayFor: mover.Name, Vacates: r.Current != nil && r.Current.Vacates}
	if mover.MakesWayFor != "" {
		m.MakesWayFor = mover.MakesWayFor
	}
	g := yielder{job: b.job(r)}
	if g.job == nil {
		g.job = b.newJob(r, m, yielded)
		g.amongMapless = b.mapless
		b.add(g.job)
	} else {
		own := g.Assignment
		g.instead, home.Point = &own, g.from.Point()
		if n := len(own.Goals); n > 0 && own.Goals[n-1].Turn {
			home.Heading = own.Goals[n-1].Heading
		} else if own.Turn {
			home.Heading = own.Heading
		}
	}
	m.Goals = []protocol.Goal{home}
	g.Assignment, g.home, g.laid = m, home.Point, false
	b.yielding = append(b.yielding, g)
	return g.job
}

// dismiss leaves a yielder as it was.
func (b *batch) dismiss(g yielder) {
	b.yielding = slices.DeleteFunc(b.yielding, func(other yielder) bool { return other.job == g.job })
	if g.instead != nil {
		g.Assignment, g.laid = *g.instead, false
		b.lay(g.job)
		return
	}
	b.drop(g.job)
}

// relent is asked before a job is refused. If the job makes way, or has others make way, it
// has those robots stay, plans again round them however far that is, and reports true.
func (b *batch) relent(j *job) bool {
	failed := slices.DeleteFunc(slices.Clone(b.yielding), func(g yielder) bool { return g.job != j })
	if len(failed) == 0 {
		failed = slices.DeleteFunc(slices.Clone(b.yielding), func(g yielder) bool { return !b.needs(j, g) })
	}
	var again []*job
	for _, other := range b.jobs {
		if slices.ContainsFunc(failed, func(g yielder) bool { return b.needs(other, g) }) {
			again = append(again, other)
		}
	}
	for _, g := range failed {
		b.unable = append(b.unable, g.robot)
		b.dismiss(g)
	}
	for _, other := range again {
		if b.job(other.robot) == other && other.plannable() {
			other.laid = false
			b.lay(other)
		}
	}
	return len(failed) > 0
}
