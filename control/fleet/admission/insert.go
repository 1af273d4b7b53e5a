package admission

import (
	"errors"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/schedule"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
)

// lightTraffic is the most robots under way among which routes are still planned at any angle. They then meet
// so seldom that shorter paths gain more than good timing would.
const lightTraffic = 32

// An insertion fits routes in between the moves of a fleet in heavy traffic, and commits them together.
type insertion struct {
	*fleetCopy
	schedule *schedule.Schedule
	// jobs has one for each robot with a new route.
	jobs []*job
}

// inTraffic reports whether so many robots are under way that routes are best fitted in by time.
func (f *fleetCopy) inTraffic(newcomers int) bool {
	robots := 0
	for r := range f.all {
		if !f.parked(r.id) {
			robots++
		}
	}
	return robots > max(lightTraffic, newcomers) && !f.options.Traffic.Blind
}

// insertable reports whether the schedule can plan a job.
func (f *fleetCopy) insertable(j *job) bool {
	return j.plannable() && len(j.Goals) <= MostGoals && !j.Mapless && !j.enters && !j.Leaves &&
		f.fleet.Size(j.id) == traffic.Size{Radius: j.InflatedRadius()}
}

// insertNewcomers admits the new missions for which the schedule has room, and refuses the others so that
// they queue. A mission stays in the batch, for the slow searches, only if waiting does not help.
func (b *batch) insertNewcomers() {
	jobs := slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return j.origin != asked || !b.insertable(j) })
	in := b.newInsertion(jobs, b.pinned)
	if in == nil {
		return
	}
	var admitted, shutIn []*job
	// One that has yet to be planned may be in the way of another, so those that fail get another turn.
	for before := -1; len(admitted) > before; {
		before, shutIn = len(admitted), nil
		jobs = slices.DeleteFunc(jobs, func(j *job) bool {
			err := in.insert(j, 0)
			switch {
			case err == nil:
				admitted = append(admitted, j)
			case errors.Is(err, schedule.ErrNoRoom):
				shutIn = append(shutIn, j)
			}
			return err == nil
		})
	}
	if !in.commit() {
		return
	}
	for _, j := range admitted {
		b.drop(j)
	}
	for _, j := range shutIn {
		if (j.Queued == nil || !j.Queued.Overdue) && b.mayQueue(j) {
			b.refuse(j, j.foundNoRoom())
		}
	}
}

// pinned reports whether a robot has to stay as it is until it has a route of its own, since its mission may be refused.
func (b *batch) pinned(r *robot) bool { return b.job(r) != nil && r.Queued == nil || b.staysRefused(r) }

// newInsertion returns nil if the schedule is of no use for some jobs. It moves no robot that is pinned.
func (f *fleetCopy) newInsertion(jobs []*job, pinned func(*robot) bool) *insertion {
	if len(jobs) == 0 {
		return nil
	}
	s := f.loadSchedule(jobs, pinned)
	if s == nil {
		return nil
	}
	return &insertion{fleetCopy: f, schedule: s}
}

// insert puts a job into the schedule. With a gain, it has to arrive that much earlier than its robot would now.
func (in *insertion) insert(j *job, gain time.Duration) error {
	q := schedule.Query{Robot: int(j.id), First: j.station, From: j.from.Point(), Goals: j.Goals, Yields: j.Yields, Gain: gain}
	if q.From != j.anchor {
		q.First++ // a fresh start
	}
	changes, err := in.schedule.Insert(&q)
	for _, c := range changes {
		own := new(*j) // The job may yet go to another search.
		if c.Robot != q.Robot {
			own = in.tailed(in.robots[c.Robot])
		}
		in.jobs = append(slices.DeleteFunc(in.jobs, func(other *job) bool { return other.robot == own.robot }), own)
		own.nameTail(in.robots, c, in.schedule.Robot(c.Robot))
	}
	return err
}

// tailed returns the job of a robot that has been given a tail.
func (in *insertion) tailed(r *robot) *job {
	if i := slices.IndexFunc(in.jobs, func(j *job) bool { return j.robot == r }); i >= 0 {
		return in.jobs[i]
	}
	if r.Current != nil && r.Current.MakesWayFor == "" {
		return in.onward(r)
	}
	return in.newJob(r, Assignment{Mission: protocol.Mission{Robot: r.Name, Goals: []protocol.Goal{in.home(r)}}, Vacates: r.Current != nil && r.Current.Vacates}, yielded)
}

// nameTail has a job's assignment tell whom the tail of its new route is for.
func (j *job) nameTail(robots []*robot, c schedule.Change, planned *schedule.Robot) {
	switch {
	case c.Passer == schedule.None:
	case j.origin != yielded:
		j.ThenMakesWayFor = robots[c.Passer].Name
	case c.Vacates:
		j.Goals, j.Vacates = []protocol.Goal{{Point: planned.Route.Station(planned.Route.Last())}}, true
		fallthrough
	default:
		j.MakesWayFor = robots[c.Passer].Name
	}
}

// commit puts the new routes into the fleet, and reports whether the checker has passed them.
func (in *insertion) commit() bool {
	defer in.countKernel()
	draft, times := in.fleet.Draft(), make([][]time.Duration, len(in.robots))
	for _, j := range in.jobs {
		planned := in.schedule.Robot(int(j.id))
		r := planned.Route
		if j.MakesWayFor+j.ThenMakesWayFor != "" {
			home := j.Goals[len(j.Goals)-1]
			r.Stops = append(slices.Clone(r.Stops[:len(r.Stops)-1]), route.Stop{Station: r.Last(), Turn: home.Turn, Heading: home.Heading})
		}
		if err := draft.Set(j.id, r); err != nil {
			draft.Discard() // The slow search finds the words for that.
			return false
		}
		times[j.id] = append([]time.Duration{}, planned.Times...) // With nil it would keep its old ones.
	}
	if err := draft.CommitAt(times); err != nil {
		in.proposal.Rejected = err
		draft.Discard()
		return false
	}
	for _, j := range in.jobs {
		in.assign(j)
	}
	return true
}

// mayQueue reports whether another robot has yet to drive near a job's start, so that it can queue behind that.
func (b *batch) mayQueue(j *job) bool {
	return slices.ContainsFunc(b.robots, func(r *robot) bool {
		return r != nil && r != j.robot && b.passesNear(r, j.from.Point(), nearby, b.routerFor(j.robot))
	})
}

func (j *job) foundNoRoom() *protocol.Reason {
	return &protocol.Reason{Code: protocol.SearchLimit, Robots: []string{j.Name}, Place: j.from.Point()}
}
