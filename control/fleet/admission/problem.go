package admission

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/mapf"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// problem describes the floor, by traffic.ID, unless the robots that keep their routes have
// no order among themselves or too far to go.
func (b *batch) problem() (mapf.Problem, bool) {
	p := mapf.Problem{Robots: make([]mapf.Robot, len(b.robots)), SectorLength: b.options.SectorLength, Meter: b.meter}
	var ends []geom.Disc
	for _, j := range b.jobs {
		if j.plannable() && j.MakesWayFor == "" && !j.Leaves {
			ends = append(ends, geom.Disc{Centre: j.Goals[len(j.Goals)-1].Point, Radius: j.InflatedRadius()})
		}
	}
	var free []traffic.ID
	track := 0
	for id, r := range b.robots {
		if r == nil {
			p.Robots[id].Enters = true
			continue
		}
		p.Robots[id] = b.member(r, ends)
		m := &p.Robots[id]
		current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
		if m.Free {
			free = append(free, r.id)
			continue
		}
		track += state.End - state.Granted
		if track > mostTrack {
			return p, false
		}
		at := current.Station(state.Granted)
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
	b.meter.Add(len(order), perMove)
	b.clash = refusal
	return p, refusal == nil
}

// member describes a robot, and if it is free to be planned, what it has to do. An idle one
// is to end where it would have, unless that is one of the places where jobs end.
func (b *batch) member(r *robot, ends []geom.Disc) mapf.Robot {
	m := mapf.Robot{Radius: r.Radius, Margin: r.Inflation(), Speed: Cruise * r.Speed}
	taken := func(p r2.Vec) bool {
		return slices.ContainsFunc(ends, func(end geom.Disc) bool { return geom.Distance(p, end.Centre) < end.Radius+r.InflatedRadius() })
	}
	j, current := b.job(r), b.fleet.Route(r.id)
	home := current.Station(current.Last())
	switch {
	case j != nil && j.free():
	case j == nil && slices.Contains(b.drafted, r):
		j = b.onward(r)
	case !b.mapless && b.idle(r) && !current.OffFloor(current.Last()) && (b.parked(r.id) || taken(home)) && !b.onGivenPath(r, home):
		j = b.newJob(r, Assignment{Mission: protocol.Mission{Goals: []protocol.Goal{{Point: home}}}, MakesWayFor: r.Name}, yielded)
	default:
		return m
	}
	m.Free, m.From, m.Enters, m.Leaves = true, j.from, j.enters, j.Leaves
	if j.MakesWayFor == "" || !taken(j.Goals[0].Point) {
		for _, goal := range j.Goals {
			m.Goals = append(m.Goals, mapf.Goal{Point: goal.Point, Dwell: goal.Dwell})
		}
	}
	return m
}

// onGivenPath reports whether a robot at p would be on the path of a job. Nobody makes way for those.
func (b *batch) onGivenPath(r *robot, p r2.Vec) bool {
	return slices.ContainsFunc(b.jobs, func(j *job) bool {
		return len(j.Path) > 0 && j.robot != r && (corridor{j.itinerary.curve(), r.InflatedRadius() + j.InflatedRadius()}).outside(p) < 0
	})
}

// adopt puts a plan into the draft and commits that.
func (b *batch) adopt(problem mapf.Problem, plan *mapf.Plan) bool {
	first := b.freeJobs()[0]
	for id, path := range plan.Paths {
		r := b.robots[id]
		if path == nil {
			continue
		}
		j := b.job(r)
		switch needless := len(path.Sectors) == 0 && r.Current == nil; {
		case needless && b.yielder(j) >= 0:
			b.dismiss(b.yielding[b.yielder(j)])
			continue
		case needless && (j == nil || !j.free()), len(path.Sectors) == 0 && j == nil && b.parked(r.id):
			continue
		case j == nil && slices.Contains(b.drafted, r):
			j = b.onward(r)
			b.add(j)
		case j == nil || !j.free():
			j = b.recruit(r, b.passer(r, plan, first))
		}
		if len(problem.Robots[id].Goals) == 0 {
			j.Goals, j.Vacates = []protocol.Goal{{Point: after(j.from, path.Sectors).Point()}}, true
			path.Reached = []int{len(path.Sectors)}
		}
		j.itinerary, j.resumes = itinerary{start: j.from.Point()}, false
		from := 0
		for k, to := range path.Reached {
			j.itinerary.lead, from = append(j.itinerary.lead, leg{path.Sectors[from:to], &j.Goals[k]}), to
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

// passer returns the job whose path comes nearest to where an idle robot stands.
func (b *batch) passer(r *robot, plan *mapf.Plan, otherwise *job) *job {
	nearest := 2 * b.clearance(r, otherwise.robot)
	for _, j := range b.jobs {
		path := plan.Paths[j.id]
		if path == nil || j.MakesWayFor != "" {
			continue
		}
		if distance := (corridor{curve: path.Sectors}).outside(r.Pose.Point()); distance < nearest {
			otherwise, nearest = j, distance
		}
	}
	return otherwise
}
