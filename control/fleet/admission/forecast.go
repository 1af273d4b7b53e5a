package admission

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// needForecast gives the batch a forecast, unless it has one.
func (b *batch) needForecast() {
	if b.forecast != nil {
		return
	}
	widest := 0.0
	for r := range b.all {
		widest = max(widest, r.InflatedRadius())
	}
	b.forecast = &b.Planner.forecast
	b.forecast.Reset(widest)
	for r := range b.all {
		b.foresee(r)
	}
}

// foresee puts what is known of a robot into the forecast, in place of what was.
func (b *batch) foresee(r *robot) {
	if b.forecast == nil {
		return
	}
	b.forecast.Forget(int(r.id))
	j := b.job(r)
	if j == nil || j.resumes {
		b.foreseeRoute(r)
		if b.detour && r.Blocks {
			b.fence(r, b.jobs...)
		}
		return
	}
	distance := geom.Distance(j.from.Point(), j.destination())
	if j.laid {
		distance = j.itinerary.length()
		b.trips(j, 0)
	}
	b.dwells(r, j.from.Point(), j.Goals)
	b.ends(r, j.from.Point(), j.destination(), distance, j.stays(), j.enters, j.Leaves)
}

// ahead returns a robot's route from the end of its grant on, for at most one lap, and how
// many times that is what it has left to drive.
func (f *fleetCopy) ahead(r *robot) (curve []route.Arc, times float64) {
	current, state := f.fleet.Route(r.id), f.fleet.State(r.id)
	left := state.End - state.Granted
	once := min(left, len(current.Lead)+len(current.Loop))
	f.meter.Add(once, perDistance)
	for k := range once {
		// The sectors of one line are joined again, since each piece costs the same.
		arc, last := current.Sector(state.Granted+k), len(curve)-1
		if last >= 0 && arc.Curvature == 0 && curve[last].Curvature == 0 && arc.From.Heading == curve[last].From.Heading {
			curve[last].Length += arc.Length
		} else {
			curve = append(curve, arc)
		}
	}
	return curve, float64(left) / float64(max(once, 1))
}

func (b *batch) foreseeRoute(r *robot) {
	current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
	curve, times := b.ahead(r)
	distance := length(curve) * times
	b.meter.Add(min(state.End-state.Granted, len(current.Lead)+len(current.Loop)), perForecast)
	// A robot that has waited is expected to wait as long again.
	late := 0.0
	if b.options.Spread {
		late = min(b.fleet.Waited(r.id), time.Minute).Seconds()
	}
	b.forecast.Drive(routing.Trip{Robot: int(r.id), Curve: curve, Inflated: r.InflatedRadius(), Speed: Cruise * r.Speed, Repeats: times > 1, Depart: late})
	if late > 0 {
		at := geom.Disc{Centre: current.Station(state.Granted), Radius: r.InflatedRadius()}
		b.forecast.Stand(routing.Spot{Disc: at, Robot: int(r.id), Kind: routing.Dwell, Stay: late})
		distance += late * Cruise * r.Speed
	}
	b.dwells(r, current.Station(state.Granted), goalsFrom(current, state.Granted))
	b.ends(r, current.Station(state.Granted), current.Station(state.End), distance, len(curve) == 0,
		current.OffFloor(state.Granted), current.OffFloor(state.End))
}

func (b *batch) trips(j *job, right float64) {
	b.trip(j.robot, curveOf(j.itinerary.lead), false, right)
	b.trip(j.robot, curveOf(j.itinerary.loop), true, right)
}

func (b *batch) trip(r *robot, curve []route.Arc, repeats bool, right float64) {
	b.forecast.Drive(routing.Trip{Robot: int(r.id), Curve: curve, Inflated: r.InflatedRadius(), Speed: Cruise * r.Speed, Repeats: repeats, Right: right})
}

// MostGoals is how many of a robot's stays are forecast. One with more goals is not worth diverting.
const MostGoals = 20

// dwells forecasts a robot's next few stays, as if it drove straight between them.
func (b *batch) dwells(r *robot, from r2.Vec, goals []protocol.Goal) {
	time := 0.0
	for _, goal := range goals[:min(len(goals), MostGoals)] {
		time += geom.Distance(from, goal.Point) / (Cruise * r.Speed)
		if stay := goal.Dwell.Seconds(); stay > 0 {
			b.forecast.Stand(routing.Spot{
				Disc: geom.Disc{Centre: goal.Point, Radius: r.InflatedRadius()}, Robot: int(r.id), Kind: routing.Dwell, Time: time, Stay: stay,
			})
		}
		from, time = goal.Point, time+goal.Dwell.Seconds()
	}
}

func (b *batch) ends(r *robot, start, goal r2.Vec, distance float64, parked, enters, leaves bool) {
	stand := func(at r2.Vec, kind routing.Kind) {
		b.forecast.Stand(routing.Spot{
			Disc: geom.Disc{Centre: at, Radius: r.InflatedRadius()}, Robot: int(r.id), Kind: kind, Time: distance / (Cruise * r.Speed),
		})
	}
	stay := routing.Goal
	switch {
	case b.idle(r):
		stay = routing.Idle
	case parked, r.Reserves && b.job(r) == nil:
		stay = routing.Parked
	}
	if parked {
		if !enters && !leaves {
			stand(goal, stay)
		}
		return
	}
	if !enters {
		stand(start, routing.Start)
	}
	if !leaves {
		stand(goal, stay)
	}
}

// fence puts all that a robot holds into the forecast as an obstacle, but for where jobs start.
func (b *batch) fence(r *robot, jobs ...*job) {
	// The room to spare makes up for the gaps between the discs.
	const spacing, spare = 0.1, 0.01 // m
	current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
	stand := func(disc geom.Disc) {
		for _, j := range jobs {
			disc.Radius = min(disc.Radius, geom.Distance(disc.Centre, j.from.Point())-j.InflatedRadius())
		}
		b.forecast.Stand(routing.Spot{Disc: disc, Robot: int(r.id), Kind: routing.Parked})
	}
	if !current.OffFloor(state.Granted) {
		stand(geom.Disc{Centre: current.Station(state.Granted), Radius: r.InflatedRadius() + spare})
	}
	for k := state.Released; k < state.Granted; k++ {
		arc := current.Sector(k)
		chord, n := arc.Chord(), math.Ceil(arc.Length/spacing)
		for i := 0.0; i <= n; i++ {
			stand(geom.Disc{Centre: geom.Lerp(chord.A, chord.B, i/n), Radius: r.InflatedRadius() + arc.Bulge() + spare})
		}
	}
}
