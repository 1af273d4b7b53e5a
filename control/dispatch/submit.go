package dispatch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Submit gives robots missions, each in place of the one that its robot has, and
// returns a verdict on each. Missions that depend on each other, as when robots
// swap places, must come in one call. Of two that rule each other out, the later
// is refused.
func (d *Dispatcher) Submit(missions []Mission) []Verdict {
	verdicts := make([]Verdict, len(missions))
	jobs := make([]*job, len(missions))
	seen := map[*robot]bool{}
	for i, m := range missions {
		var j *job
		r, err := d.find(m.Robot)
		if err == nil {
			j = d.newJob(r, m)
			err = cmp.Or(m.validate(), d.inReach(j), d.available(j, seen[r]))
		}
		if err != nil {
			verdicts[i].Refusal = err.Error()
			continue
		}
		seen[r], jobs[i] = true, j
	}
	d.admit(slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j == nil }))
	d.rescue(jobs, missions)
	for i, j := range jobs {
		switch {
		case j == nil:
		case j.refusal != "":
			verdicts[i].Refusal = j.refusal
		default:
			d.missions++
			j.order.Mission = d.missions
			verdicts[i] = Verdict{Mission: d.missions, Length: d.fleet.Route(j.id).Length()}
		}
	}
	d.moved()
	return verdicts
}

// available returns why a robot can take no mission at present.
func (d *Dispatcher) available(j *job, twice bool) error {
	r := j.robot
	switch overlapping := d.fleet.Overlapping(r.id); {
	case twice:
		return fmt.Errorf("%s has another mission in the same request", r.name)
	case len(d.rivals.robots) > 0:
		return errors.New(d.Rivalry())
	case len(d.strangers) > 0:
		return fmt.Errorf("%s drives on a route from an earlier supervisor, and has to stop first", d.strangers[0].name)
	case !r.joined:
		return fmt.Errorf("%s has not answered the supervisor", r.name)
	case r.order.Halt:
		return fmt.Errorf("%s has yet to come to a stop", r.name)
	case j.standing && !j.stays() && len(overlapping) > 0:
		other := d.robots[overlapping[0]]
		return fmt.Errorf("%s stands at %s, closer to space that %s holds than their radii and margins allow, %.2f m; move one of them, or lower their margins",
			r.name, place(j.anchor), other.name, r.reach()+other.reach())
	}
	return nil
}

// revive tries to get stranded robots to their goals after all: on the routes
// that they have, or else on new ones.
func (d *Dispatcher) revive() {
	for r := range d.all {
		d.repark(r)
	}
	d.unsettled = false
	for r := range d.all {
		d.unwedge(r)
	}
	jobs := d.strandedJobs()
	d.admit(jobs)
	for _, j := range jobs {
		j.stranded = "cannot go on: " + j.refusal
		d.touch(j.robot)
	}
}

// A batch is jobs that are admitted together.
type batch struct {
	*Dispatcher
	jobs     []*job // those that have not been refused, in the order of submission
	refused  []*job
	byRobot  map[*robot]*job
	draft    *traffic.Draft
	forecast *planning.Forecast // nil if nothing is planned, or other robots are ignored
	givers
	together
}

func (b *batch) job(r *robot) *job { return b.byRobot[r] }

// admit gives each job a route or a refusal.
func (d *Dispatcher) admit(jobs []*job) {
	b := &batch{Dispatcher: d, jobs: slices.Clone(jobs), byRobot: map[*robot]*job{}, draft: d.fleet.Draft()}
	defer func() { dropPlanners(slices.Concat(b.jobs, b.refused)) }()
	for _, j := range jobs {
		b.byRobot[j.robot] = j
	}
	b.noteMapless()
	if !d.options.Traffic.Blind {
		b.prepare()
	}
	// Given paths and resumed routes are laid first, so that plans can make room for them.
	b.layAll(func(j *job) bool { return !j.plannable() || j.resumes })
	if !b.admitCrowd() {
		b.admitSeparately()
	}
	for _, j := range b.jobs {
		admitted := j.Mission // a copy, so that the job can be collected
		j.mission, j.stopped, j.displaced = &admitted, false, false
		if !j.resumes {
			d.reroute(j.robot)
		}
	}
}

// layAll lays those of some jobs that have no course yet.
func (b *batch) layAll(some func(*job) bool) {
	for _, j := range slices.Clone(b.jobs) {
		if b.job(j.robot) == j && !j.laid && some(j) {
			b.lay(j)
		}
	}
}

// admitSeparately plans one job after the other, and then mends what clashes.
func (b *batch) admitSeparately() {
	b.layAll((*job).plannable)
	if b.congested() && b.planTogether() {
		return
	}
	for _, j := range slices.Clone(b.jobs) {
		if j.refusal == "" && j.plannable() {
			b.keepRight(j)
		}
	}
	// Each remedy is tried once and each refusal takes a job away, so this ends.
	for b.makeWay(); len(b.jobs) > 0; b.makeWay() {
		if b.busy() && (b.draft.Fit() || b.planTogether()) {
			return
		}
		if refusal := b.draft.Commit(); refusal == nil || b.remedy(refusal) {
			return
		}
	}
}

// prepare refuses the jobs that would end where another robot does, and forecasts
// the traffic for the rest.
func (b *batch) prepare() {
	for _, j := range slices.Clone(b.jobs) {
		if other, at := b.rival(j); other != nil {
			b.refuse(j, fmt.Sprintf("its goal %s is taken: %s stays at %s, %.2f m from it, and their radii and margins need %.2f m",
				place(j.destination()), other.name, place(at), geom.Distance(at, j.destination()), j.reach()+other.reach()))
		}
	}
	if slices.ContainsFunc(b.jobs, (*job).plannable) {
		b.foreseeAll()
	}
}

// rival returns a robot that has an earlier right to stay where a job ends.
func (b *batch) rival(j *job) (*robot, r2.Vec) {
	if j.Leaves || j.resumes || j.stays() || j.Laps > 0 {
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
		if !gone && geom.Distance(at, goal) < r.reach()+j.reach()-1e-9 &&
			(other == nil && (!j.plannable() || !b.idle(r)) || other != nil && (other.stays() || slices.Contains(earlier, other))) {
			return r, at
		}
	}
	return nil, r2.Vec{}
}

// lay gives a job a course and puts it into the draft, or refuses it.
func (b *batch) lay(j *job) {
	var err error
	switch {
	case j.resumes:
		b.draft.Resume(j.id)
	case len(j.Goals) > 0:
		err = b.plan(j)
	case len(j.Path) > 0:
		err = b.follow(j)
	default:
		j.course = course{start: j.from.Point()}
	}
	if err != nil {
		b.refuse(j, err.Error())
		return
	}
	b.propose(j)
}

// propose puts a job's course into the draft, or refuses it.
func (b *batch) propose(j *job) {
	if b.put(j) {
		b.foresee(j.robot)
	}
}

// put is propose with no thought for later plans. It reports whether the course was taken.
func (b *batch) put(j *job) bool {
	if !j.resumes {
		first := j.station
		if j.course.start != j.anchor {
			first++ // a fresh start
		}
		r := j.course.cut(first, b.options.SectorLength)
		if r.Leaves = j.Leaves; j.Turn && len(j.Goals) == 0 {
			r.Stops = append(r.Stops, route.Stop{Station: r.Last(), Turn: true, Heading: j.Heading})
		}
		if err := b.draft.Set(j.id, r); err != nil {
			b.refuse(j, err.Error())
			return false
		}
		j.laid = true
	}
	return true
}

func (b *batch) refuse(j *job, reason string) {
	if b.relent(j) {
		return
	}
	j.refusal, j.cause = reason, cmp.Or(j.cause, reason)
	b.refused = append(b.refused, j)
	b.jobs = slices.DeleteFunc(b.jobs, func(other *job) bool { return other == j })
	delete(b.byRobot, j.robot)
	b.draft.Unset(j.id)
	b.foresee(j.robot)
}
