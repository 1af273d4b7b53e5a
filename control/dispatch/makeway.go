package dispatch

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

// An idle robot makes way by a mission whose one goal is the place where it stands, on a
// route that leads aside and back. Nothing has to call it back later: the certificate
// keeps it aside until the others have passed.

// givers are the idle robots that a batch moves out of the way.
type givers struct {
	giving []giver
	unable []*robot // those that were tried in vain, and count as parked
}

type giver struct {
	*job
	home r2.Vec
	// instead is the mission to stay put that it has in the same request, if it has one.
	instead *Mission
}

// idle reports whether a robot may be moved for others. One with a pilot is not, since
// nothing would watch its route.
func (b *batch) idle(r *robot) bool {
	if !b.options.MakeWay || !b.movable(r) || r.sightings != nil || r.mapless ||
		slices.Contains(b.options.StayPut, r.name) || slices.Contains(b.unable, r) {
		return false
	}
	if j := b.job(r); j != nil {
		dwells := slices.ContainsFunc(j.Goals, func(g Goal) bool { return g.Dwell > 0 })
		return j.standing && j.stays() && !dwells && !j.Leaves
	}
	switch {
	case slices.ContainsFunc(b.refused, func(j *job) bool { return j.robot == r }):
		return false
	case r.mission != nil:
		return r.mission.MakesWayFor != "" && !b.isStranded(r)
	}
	return !r.stopped && len(b.fleet.Overlapping(r.id)) == 0
}

// makeWay gives a job to each idle robot that stands on the course of another job, and
// takes it from those that are no longer in the way.
func (b *batch) makeWay() {
	for {
		i := slices.IndexFunc(b.jobs, func(j *job) bool { return len(j.course.blockers) > 0 })
		if i < 0 {
			break
		}
		j := b.jobs[i]
		r := b.robots[j.course.blockers[0]]
		switch j.course.blockers = j.course.blockers[1:]; {
		case b.idle(r):
			b.enlist(r, j)
		case b.job(r) == nil:
			// It has turned out to be parked since this plan.
			b.foresee(r)
			b.lay(j)
		}
	}
	if len(b.giving) == 0 {
		return
	}
	needed := slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return b.giver(j) >= 0 || !j.plannable() })
	for i := 0; i < len(needed); i++ {
		for _, g := range b.giving {
			if !slices.Contains(needed, g.job) && b.needs(needed[i], g) {
				needed = append(needed, g.job)
			}
		}
	}
	for _, g := range slices.Clone(b.giving) {
		if !slices.Contains(needed, g.job) {
			b.dismiss(g)
		}
	}
}

func (b *batch) giver(j *job) int {
	return slices.IndexFunc(b.giving, func(g giver) bool { return g.job == j })
}

// needs reports whether a job's course passes where a giver would otherwise stand.
func (b *batch) needs(j *job, g giver) bool {
	return j != g.job && j.plannable() && j.laid && (lane{j.course.curve(), b.clearance(j.robot, g.robot)}).room(g.home) < 0
}

func (b *batch) enlist(r *robot, mover *job) { b.lay(b.recruit(r, mover)) }

// recruit returns an idle robot's job of making way, which has no course yet.
func (b *batch) recruit(r *robot, mover *job) *job {
	current := b.fleet.Route(r.id)
	home := Goal{Point: current.Station(current.Last()), Turn: true, Heading: r.last.Pose.Heading}
	// The heading that it was told keeps errors from adding up over many trips.
	if told := goalsFrom(current, current.Last()); len(told) > 0 && told[len(told)-1].Turn {
		home.Heading = told[len(told)-1].Heading
	}
	m := Mission{Robot: r.name, MakesWayFor: mover.name, Vacates: r.mission != nil && r.mission.Vacates}
	if mover.MakesWayFor != "" {
		m.MakesWayFor = mover.MakesWayFor
	}
	g := giver{job: b.job(r)}
	if g.job == nil {
		g.job = b.newJob(r, m)
		g.amongMapless = b.mapless
		b.jobs, b.byRobot[r] = append(b.jobs, g.job), g.job
	} else {
		own := g.Mission
		g.instead, home.Point = &own, g.from.Point()
		if n := len(own.Goals); n > 0 && own.Goals[n-1].Turn {
			home.Heading = own.Goals[n-1].Heading
		} else if own.Turn {
			home.Heading = own.Heading
		}
	}
	m.Goals = []Goal{home}
	g.Mission, g.home, g.laid = m, home.Point, false
	b.giving = append(b.giving, g)
	return g.job
}

// dismiss leaves a giver as it was.
func (b *batch) dismiss(g giver) {
	b.giving = slices.DeleteFunc(b.giving, func(other giver) bool { return other.job == g.job })
	if g.own = nil; g.instead != nil {
		g.Mission, g.laid = *g.instead, false
		b.lay(g.job)
		return
	}
	b.jobs = slices.DeleteFunc(b.jobs, func(j *job) bool { return j == g.job })
	delete(b.byRobot, g.robot)
	b.draft.Unset(g.id)
	b.foresee(g.robot)
}

// relent is asked before a job is refused. If the job makes way, or has others make way, it
// has those robots stay, plans again round them however far that is, and reports true.
func (b *batch) relent(j *job) bool {
	failed := slices.DeleteFunc(slices.Clone(b.giving), func(g giver) bool { return g.job != j })
	if len(failed) == 0 {
		failed = slices.DeleteFunc(slices.Clone(b.giving), func(g giver) bool { return !b.needs(j, g) })
	}
	var again []*job
	for _, other := range b.jobs {
		if slices.ContainsFunc(failed, func(g giver) bool { return b.needs(other, g) }) {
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

const (
	makesWay = "makes way for "
	vacated  = "has left its place to "
)

// purpose tells why a robot drives that was sent nowhere, or is "" for any other.
func (m *Mission) purpose() string {
	if m.MakesWayFor == "" {
		return ""
	}
	return makesWay + m.MakesWayFor
}

// Purpose returns the part of an order's reason that tells why the robot makes way, or "".
func Purpose(reason string) string {
	if !strings.HasPrefix(reason, makesWay) {
		return ""
	}
	purpose, _, _ := strings.Cut(reason, "; waits ")
	return purpose
}

// epilogue tells why a robot whose mission is done is not where it was sent, if it is not.
func (m *Mission) epilogue() string {
	if !m.Vacates {
		return ""
	}
	return vacated + m.MakesWayFor
}

// Vacated reports whether an order's reason says that the robot has left its place for good.
func Vacated(reason string) bool { return strings.HasPrefix(reason, vacated) }
