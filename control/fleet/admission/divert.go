package admission

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Diversion asks for a new route that takes a robot clear of another, and moves nobody else.
type Diversion struct {
	Robot, From traffic.ID
	Aim         Aim
}

// Aim is what a diversion is to achieve.
type Aim int

const (
	// MissGoal keeps clear of where the other robot ends.
	MissGoal Aim = iota
	// MissRoute shares at most half as much of the other's route.
	MissRoute
	// MissHold keeps clear of what the other holds, which has stalled.
	MissHold
	// ClearGoal keeps the route, and adds a way aside from its last goal and back. The
	// robot then need not wait for the other to pass there first.
	ClearGoal
	// LetPass takes a robot that stands out of the line of one that roams toward it.
	LetPass
)

const (
	// longestDiversion is how many metres longer a route may get to avoid another.
	longestDiversion = 30
	// longestSearch is the budget of one diversion, which keeps missions waiting meanwhile.
	longestSearch = 250 * time.Millisecond
	// leastGain is how much earlier a robot on a schedule has to arrive by another route.
	leastGain = 2 * time.Second
)

func (f *fleetCopy) divert(diversions []Diversion) {
	if _, timed := f.fleet.Timed(); timed && f.inTraffic(0) {
		diversions = f.reschedule(diversions)
	}
	if len(diversions) == 0 {
		return
	}
	b := &batch{fleetCopy: f}
	b.needForecast()
	for _, v := range diversions {
		b.meter.Limit = b.meter.Spent + longestSearch
		j := b.diverted(v)
		if j == nil {
			continue
		}
		b.draft = b.fleet.Draft()
		if !b.put(j) || !b.draft.Fit() {
			b.draft.Discard()
			continue
		}
		b.assign(j)
		b.foresee(j.robot)
	}
}

// reschedule gives robots in heavy traffic other routes that arrive earlier, whatever the aim. It returns
// the diversions that the schedule cannot make.
func (f *fleetCopy) reschedule(diversions []Diversion) (left []Diversion) {
	var jobs []*job
	for _, v := range diversions {
		if v.Aim == LetPass {
			left = append(left, v)
			continue
		}
		if j := f.onward(f.robots[v.Robot]); f.insertable(j) {
			jobs = append(jobs, j)
		} else {
			left = append(left, v)
		}
	}
	in := f.newInsertion(jobs, func(*robot) bool { return false })
	if in == nil {
		return diversions
	}
	for _, j := range jobs {
		_ = in.insert(j, leastGain) // It keeps the route that it has.
	}
	in.commit() // If that fails, all keep their routes.
	return left
}

// diverted returns the job for a diversion, with its itinerary, or nil.
func (b *batch) diverted(v Diversion) *job {
	r, other := b.robots[v.Robot], b.robots[v.From]
	if v.Aim == LetPass {
		return b.letPass(r, other)
	}
	if j := b.onward(r); b.replanFor(j, other, v.Aim) {
		return j
	}
	return nil
}

func (b *batch) letPass(r, roamer *robot) *job {
	j := b.newJob(r, Assignment{Mission: protocol.Mission{Robot: r.Name}, MakesWayFor: roamer.Name, Vacates: true}, yielded)
	from, clearance := roamer.Pose.Point(), 1.5*b.clearance(r, roamer)
	line := corridor{[]route.Arc{route.Line(from, geom.Lerp(from, j.anchor, 3))}, clearance}
	bay := b.bayFor(r, j.anchor, j.anchor)
	out, err := b.routerFor(r).Aside(b.query(j), func(p r2.Vec) float64 { return min(line.outside(p), bay.outside(p)) })
	if err != nil || len(out.Curve) == 0 {
		return nil
	}
	j.Goals = []protocol.Goal{{Point: after(j.from, out.Curve).Point()}}
	j.itinerary = itinerary{start: j.from.Point(), lead: []leg{{out.Curve, &j.Goals[0]}}}
	return j
}

// replanFor gives a job an itinerary, and reports whether that achieves an aim.
func (b *batch) replanFor(j *job, other *robot, aim Aim) bool {
	if aim == ClearGoal {
		return b.clearGoal(j, other)
	}
	old, _ := b.ahead(j.robot)
	j.Improves = true
	longest := float64(longestDiversion)
	if aim == MissHold {
		// It is expected to stand as long again.
		longest = min(longest, b.fleet.Stalled(other.id).Seconds()*Cruise*j.Speed)
		b.fence(other, j)
		defer b.foresee(other)
	}
	if !j.plannable() || b.plan(j) != nil || len(j.itinerary.blockers) > 0 || j.itinerary.length() > length(old)+longest {
		return false
	}
	own := corridor{j.itinerary.curve(), j.apartFrom(other)}
	switch aim {
	case MissGoal:
		return own.outside(b.fleet.Route(other.id).Station(b.fleet.State(other.id).End)) >= 0
	case MissRoute:
		curve, _ := b.ahead(other)
		theirs := corridor{curve, own.clearance}
		return 2*theirs.shares(own.curve) < theirs.shares(old)
	}
	return true
}

func (b *batch) clearGoal(j *job, passer *robot) bool {
	j.itinerary = rest(b.fleet.Route(j.id), j.station, j.Goals)
	last := j.Goals[len(j.Goals)-1]
	q := b.query(j)
	q.From, q.Depart = after(j.from, j.itinerary.curve()), j.itinerary.length()/q.Speed+last.Dwell.Seconds()
	out, bay := b.stepAside(j, &q, last.Point)
	if len(out.Curve) == 0 || bay.taken || bay.outside(q.From.Point()) < 0 {
		return false
	}
	back, err := b.routerFor(j.robot).Plan(q, last.Point)
	if err != nil {
		return false
	}
	home := protocol.Goal{Point: last.Point, Turn: last.Turn, Heading: last.Heading}
	j.itinerary.lead = append(j.itinerary.lead, leg{curve: out.Curve}, leg{back.Curve, &home})
	j.ThenMakesWayFor = passer.Name
	return true
}

// rest returns a planned route from a station on, whose stops from there are some goals.
func rest(r *route.Route, station int, goals []protocol.Goal) itinerary {
	it := itinerary{start: r.Station(station)}
	for i, stop := range r.Stops[len(r.Stops)-len(goals):] {
		l := leg{goal: &goals[i]}
		for ; station < stop.Station; station++ {
			l.curve = append(l.curve, r.Sector(station))
		}
		it.lead = append(it.lead, l)
	}
	return it
}
