package admission

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A corridor is what another robot has yet to drive, and how far to keep from it.
type corridor struct {
	curve     []route.Arc
	clearance float64
}

// outside returns how far outside the corridor a point is.
func (c corridor) outside(p r2.Vec) float64 {
	least := math.Inf(1)
	for _, arc := range c.curve {
		least = min(least, arc.DistanceTo(p))
	}
	return least - c.clearance
}

// shares returns for about how many metres a curve is within the corridor.
func (c corridor) shares(curve []route.Arc) (metres float64) {
	for _, arc := range route.Cut(curve, 1) {
		if c.outside(arc.End().Point()) < 0 {
			metres += arc.Length
		}
	}
	return metres
}

func (f *fleetCopy) clearance(r, other *robot) float64 {
	return r.apartFrom(other) + 2*route.BulgeShare*f.options.SectorLength
}

// A bay is where a robot may wait for others to pass its place.
type bay struct {
	corridors []corridor  // of those that pass
	ends      []geom.Disc // of all robots
	// movers has where those that pass start and end.
	movers []routing.Spot
	taken  bool // whether another robot is to stay at the place
}

func (b *bay) outside(p r2.Vec) float64 {
	least := math.Inf(1)
	for _, c := range b.corridors {
		least = min(least, c.outside(p))
	}
	for i := 0; i < len(b.ends) && least >= 0; i++ {
		least = min(least, geom.Distance(p, b.ends[i].Centre)-b.ends[i].Radius)
	}
	return least
}

func (f *fleetCopy) bayFor(yielder *robot, from, home r2.Vec) *bay {
	b := new(bay)
	for r := range f.all {
		if r == yielder {
			continue
		}
		current, state := f.fleet.Route(r.id), f.fleet.State(r.id)
		end, clearance := current.Station(state.End), f.clearance(r, yielder)
		if !current.OffFloor(state.End) {
			b.ends = append(b.ends, geom.Disc{Centre: end, Radius: clearance})
			b.taken = b.taken || geom.Distance(end, home) < r.apartFrom(yielder)
		}
		curve, _ := f.ahead(r)
		// One that has stopped for its error has to grow on all that it holds.
		for k := state.Released; r.Unsure && k < state.Granted; k++ {
			curve = append(curve, current.Sector(k))
		}
		passing := corridor{curve, clearance}
		if passing.outside(home) >= 0 {
			continue
		}
		b.corridors = append(b.corridors, passing)
		for _, at := range []r2.Vec{current.Station(state.Granted), end} {
			if geom.Distance(at, from) > clearance && geom.Distance(at, home) > clearance {
				b.movers = append(b.movers, routing.Spot{Disc: geom.Disc{Centre: at, Radius: r.InflatedRadius()}, Robot: int(r.id), Kind: routing.Parked})
			}
		}
	}
	return b
}

// stepAside finds a path out of the way of all that pass a robot's home, or as far out as it
// can. It moves the query on to the end of that.
func (b *batch) stepAside(j *job, q *routing.Query, home r2.Vec) (out routing.Path, _ *bay) {
	bay := b.bayFor(j.robot, q.From.Point(), home)
	clear := func(p routing.Path) bool { return bay.outside(after(q.From, p.Curve).Point()) >= 0 }
	outside := func(p r2.Vec) float64 {
		b.meter.Add(len(bay.ends)+10*len(bay.corridors), perDistance)
		return bay.outside(p)
	}
	// It cannot get past those that it makes way for where they start and end. If it has
	// to, the remedies may have them shunt.
	for _, spots := range [][]routing.Spot{bay.movers, nil} {
		q.Spots = spots
		if clear(out) {
			break
		}
		path, err := b.routerFor(j.robot).Aside(*q, outside)
		if err == nil && (clear(path) || len(out.Curve) == 0) {
			out = path
		}
		if clear(out) {
			break
		}
	}
	q.From = after(q.From, out.Curve)
	q.Depart += length(out.Curve) / q.Speed
	return out, bay
}

// planAside lays the itinerary of a robot that makes way.
func (b *batch) planAside(j *job) *protocol.Reason {
	home, q := j.Goals[0], b.query(j)
	q.MovesIdle = true
	out, bay := b.stepAside(j, &q, home.Point)
	it := itinerary{start: j.from.Point(), lead: []leg{{curve: out.Curve}}, blockers: out.Blockers}
	if bay.taken {
		j.Goals, j.Vacates = []protocol.Goal{{Point: q.From.Point()}}, true
		it.lead[0].goal = &j.Goals[0]
		j.itinerary = it
		return nil
	}
	back, err := b.routerFor(j.robot).Plan(q, home.Point)
	if err != nil && len(q.Spots) > 0 {
		q.Spots = nil // Here too, the remedies may have them shunt.
		back, err = b.routerFor(j.robot).Plan(q, home.Point)
	}
	if err != nil {
		return b.unreachable(j, home.Point, err)
	}
	it.lead = append(it.lead, leg{back.Curve, &j.Goals[0]})
	it.blockers = append(it.blockers, back.Blockers...)
	return b.take(j, it, back.Blocked)
}
