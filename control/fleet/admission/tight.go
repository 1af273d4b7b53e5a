package admission

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot whose route is too tight for the size that it wants is led round the tight part.
// Failing that, the robot in its way steps aside.

const (
	// foresight is how long before it gets to a tight place a robot is led round. Earlier, it
	// may yet be small again by then.
	foresight = 8 * time.Second
	// worthwhile is how many metres nearer to its end a new route has to let it come.
	worthwhile = 1.5
	// Stuck is for how long a robot that lacks clearance must stand before others do something about it.
	Stuck = 2 * time.Second
)

// goRound reports whether it has given the robot a route on which it gets further.
func (g *growth) goRound() bool {
	current, state := g.fleet.Route(g.Robot), g.fleet.State(g.Robot)
	left := g.left(g.covered)
	far := g.left(state.Granted)-left > foresight.Seconds()*g.self.Speed+g.Wanted
	if !g.self.Reroutes || g.self.Unsure && g.fleet.Size(g.Robot).Held() < g.Wanted || left < worthwhile || far && len(g.rivals) == 0 {
		return false
	}
	j := g.onward(g.self)
	g.add(j)
	defer func() {
		g.jobs, g.forecast, g.meter.Limit = nil, nil, 0
		clear(g.byRobot)
	}()
	g.meter.Limit = g.meter.Spent + longestSearch
	g.needForecast()
	old := rest(current, state.Granted, j.Goals)
	i := slices.IndexFunc(old.lead, func(l leg) bool { return len(l.curve) > 0 })
	if i < 0 {
		return false
	}
	curve := old.lead[i].curve
	for _, radius := range []float64{g.generous(), g.Wanted} {
		for _, n := range slices.Compact([]int{len(curve), g.nextWide(curve, g.covered-state.Granted, radius)}) {
			round, found := g.round(j, curve[n-1].End().Point(), radius)
			j.itinerary = itinerary{start: old.start, lead: slices.Clone(old.lead)}
			j.itinerary.lead[i].curve = slices.Concat(round, curve[n:])
			if found && j.itinerary.length() <= old.length()+longestDiversion && g.adopt(j, left-worthwhile) {
				return true
			}
		}
	}
	return false
}

// generous returns a radius that allows for the robot's error to go on growing.
func (g *growth) generous() float64 { return g.Wanted + (g.Wanted-g.Least)/2 }

// left returns the length of the robot's route past a station.
func (g *growth) left(station int) (metres float64) {
	current := g.fleet.Route(g.Robot)
	for k := station; k < min(current.Last(), station+len(current.Lead)+len(current.Loop)); k++ {
		metres += current.Sector(k).Length
	}
	return metres
}

// surplus returns by how many metres a place has more than a radius needs.
func (g *growth) surplus(p r2.Vec, radius float64) float64 {
	need := radius + 2*route.BulgeShare*g.options.SectorLength
	g.meter.Add(len(g.standing)+walls, perDistance)
	least := g.clearance(geom.Segment{A: p, B: p}, need)
	for _, s := range g.standing {
		least = min(least, geom.Distance(p, s.Centre)-s.Radius)
	}
	return least - need
}

// nextWide returns how many sectors of a curve lead to the end of its first wide stretch past some.
func (g *growth) nextWide(curve []route.Arc, past int, radius float64) int {
	n, wide := min(past, len(curve)), false
	for ; n < len(curve); n++ {
		was := wide
		wide = g.surplus(curve[n].End().Point(), radius) >= 0
		if was && !wide {
			break
		}
	}
	return n
}

// round returns a curve to a place: out to where a radius fits, on with that radius, and in again.
func (g *growth) round(j *job, to r2.Vec, radius float64) ([]route.Arc, bool) {
	router, held := g.routerFor(g.self), g.fleet.Size(g.Robot).Held()
	query := func(from geom.Pose, radius float64) routing.Query {
		q := g.query(j)
		q.From, q.Margin, q.Avoid = from, radius-q.Radius, g.rivals
		return q
	}
	exit := func(from geom.Pose, thin float64) []route.Arc {
		surplus := func(p r2.Vec) float64 { return g.surplus(p, radius) }
		if surplus(from.Point()) >= 0 {
			return nil
		}
		path, _ := router.Aside(query(from, thin), surplus) // With none, the plan from there fails.
		return path.Curve
	}
	out, end := exit(j.from, held), geom.Pose{X: to.X, Y: to.Y}
	on, err := router.Plan(query(after(j.from, out), radius), after(end, exit(end, g.Least)).Point())
	if err != nil || on.Blocked {
		return nil, false
	}
	curve := slices.Concat(out, on.Curve)
	in, err := router.Plan(query(after(j.from, curve), g.Least), to)
	return append(curve, in.Curve...), err == nil
}

// adopt commits a job's itinerary if the robot can then have what it wants to within some metres of its end.
func (g *growth) adopt(j *job, metres float64) bool {
	g.draft = g.fleet.Draft()
	defer g.draft.Discard()
	if !g.put(j) {
		return false
	}
	last, _ := g.lastFit(g.Wanted, g.Stretch)
	for until := range g.shorter(last) {
		if g.left(until) > metres {
			break
		}
		if g.secure(until) {
			g.assign(j)
			return true
		}
	}
	return false
}

// secure commits the draft with what the robot wants up to a station, granted or reserved.
func (g *growth) secure(until int) bool {
	size := g.fleet.Size(g.Robot)
	size.Reserved = traffic.Inflation{}
	if size.Granted.Radius > 0 {
		last, _ := g.lastFit(size.Held(), g.Had)
		size.Granted.Until = min(last, until)
	}
	return size.Held() == g.Wanted && g.fits(size) || size.Held() < g.Wanted && g.reserve(size, until)
}

// clearWay reports whether it has had a robot make way, for which this one has come to a stop.
func (g *growth) clearWay() bool {
	state := g.fleet.State(g.Robot)
	stuck := g.self.Unsure || state.Released == state.Granted || g.fleet.Stalled(g.Robot) > Stuck
	roams := g.self.Unsure && g.fleet.Route(g.Robot).Room > 0
	if !stuck || g.self.Current == nil && !roams || len(g.shortfall.Robots) == 0 {
		return false
	}
	other := g.names[g.shortfall.Robots[0]]
	g.draft, g.detour = g.fleet.Draft(), false
	defer g.draft.Discard()
	if roams {
		g.needForecast() // It counts as parked there, and no path could start inside it at the larger size.
	}
	g.inflate(g.self, g.generous())
	g.needForecast()
	j := g.sendAside(other)
	if j == nil {
		return false
	}
	g.standing = slices.DeleteFunc(g.standing, func(s standingRobot) bool { return s.name == other.Name })
	last, _ := g.lastFit(g.Wanted, g.Stretch)
	for until := range g.shorter(last) {
		if roams && g.draft.Fit() || until > state.Granted && g.secure(until) {
			g.assign(j)
			return true
		}
	}
	return false
}

// sendAside puts a route into the draft on which a robot that is idle, or waits, first gets out of the way. It may return nil.
func (g *growth) sendAside(r *robot) *job {
	if g.idle(r) {
		j := g.recruit(r, &job{robot: g.self})
		g.lay(j)
		return g.job(r)
	}
	if r.Unsure || !r.Reroutes || !r.Yields || g.fleet.Waited(r.id) < Stuck && r.Lacks == 0 {
		return nil
	}
	j := g.onward(r)
	q, from := g.query(j), j.from
	out, _ := g.stepAside(j, &q, j.anchor)
	j.from = q.From
	g.deflate(r)
	if len(out.Curve) == 0 || g.plan(j) != nil {
		return nil
	}
	j.from, j.itinerary.start = from, from.Point()
	j.itinerary.lead = slices.Insert(j.itinerary.lead, 0, leg{curve: out.Curve})
	if !g.put(j) {
		return nil
	}
	return j
}
