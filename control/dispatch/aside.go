package dispatch

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A lane is what another robot has yet to drive, and how far to keep from it.
type lane struct {
	curve     []route.Arc
	clearance float64
}

func (l lane) room(p r2.Vec) float64 {
	least := math.Inf(1)
	for _, arc := range l.curve {
		least = min(least, arc.DistanceTo(p))
	}
	return least - l.clearance
}

func (b *batch) clearance(r, other *robot) float64 {
	return r.reach() + other.reach() + 2*route.BulgeShare*b.options.SectorLength
}

// planAside lays the course of a robot that makes way.
func (b *batch) planAside(j *job) error {
	home, q := j.Goals[0], b.query(j)
	q.MovesIdle = true
	var lanes []lane
	var ends []geom.Disc // that it must not stand in
	var movers []planning.Spot
	taken := false
	for r := range b.all {
		current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
		if r == j.robot {
			continue
		}
		end, stays := current.Station(state.End), !current.OffFloor(state.End)
		if stays {
			ends = append(ends, geom.Disc{Centre: end, Radius: b.clearance(r, j.robot)})
			taken = taken || geom.Distance(end, home.Point) < r.reach()+j.reach()
		}
		curve, _ := b.ahead(r)
		if l := (lane{curve, b.clearance(r, j.robot)}); l.room(home.Point) < 0 {
			lanes = append(lanes, l)
			for _, at := range []r2.Vec{current.Station(state.Granted), end} {
				if geom.Distance(at, j.from.Point()) > l.clearance && geom.Distance(at, home.Point) > l.clearance {
					movers = append(movers, planning.Spot{Disc: geom.Disc{Centre: at, Radius: r.reach()}, Robot: int(r.id), Kind: planning.Parked})
				}
			}
		}
	}
	room := func(p r2.Vec) float64 {
		least := math.Inf(1)
		for _, l := range lanes {
			least = min(least, l.room(p))
		}
		for i := 0; i < len(ends) && least >= 0; i++ {
			least = min(least, geom.Distance(p, ends[i].Centre)-ends[i].Radius)
		}
		return least
	}

	// It cannot get past those that it makes way for where they start and end. If it has
	// to, the remedies may have them shunt.
	var out planning.Way
	for _, q.Spots = range [][]planning.Spot{movers, nil} {
		if room(j.from.Point()) >= 0 {
			break
		}
		way, err := b.planner(j.robot).Aside(q, room)
		if err == nil && (room(after(j.from, way.Curve).Point()) >= 0 || len(out.Curve) == 0) {
			out = way
		}
		if room(after(j.from, out.Curve).Point()) >= 0 {
			break
		}
	}
	q.From, q.Depart = after(j.from, out.Curve), length(out.Curve)/q.Speed
	c := course{start: j.from.Point(), lead: []leg{{curve: out.Curve}}, blockers: out.Blockers}
	if taken {
		j.Goals, j.Vacates = []Goal{{Point: q.From.Point()}}, true
		c.lead[0].goal = &j.Goals[0]
		j.course = c
		return nil
	}
	back, err := b.planner(j.robot).Plan(q, home.Point)
	if err != nil {
		return b.unreachable(j, home.Point, err)
	}
	c.lead, c.blockers = append(c.lead, leg{back.Curve, &j.Goals[0]}), append(c.blockers, back.Blockers...)
	j.course = c
	return nil
}
