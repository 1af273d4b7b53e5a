package dispatch

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// foreseeAll gives the batch a forecast.
func (b *batch) foreseeAll() {
	widest := 0.0
	for r := range b.all {
		widest = max(widest, r.reach())
	}
	b.forecast = &b.lastForecast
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
		b.foreseeHold(r)
		return
	}
	distance := geom.Distance(j.from.Point(), j.destination())
	if j.laid {
		distance = j.course.length()
		b.trips(j, 0)
	}
	b.dwells(r, j.from.Point(), j.Goals)
	b.ends(r, j.from.Point(), j.destination(), distance, j.stays(), j.enters, j.Leaves)
}

// ahead returns a robot's route from the end of its grant on, for at most one lap, and how
// many times that is what it has left to drive.
func (b *batch) ahead(r *robot) (curve []route.Arc, times float64) {
	current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
	left := state.End - state.Granted
	once := min(left, len(current.Lead)+len(current.Loop))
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
	// A robot that has waited is expected to wait as long again.
	late := 0.0
	if b.options.Spread {
		late = min(b.fleet.Waited(r.id), time.Minute).Seconds()
	}
	b.forecast.Drive(planning.Trip{Robot: int(r.id), Curve: curve, Reach: r.reach(), Speed: cruise * r.Speed, Repeats: times > 1, Depart: late})
	if late > 0 {
		at := geom.Disc{Centre: current.Station(state.Granted), Radius: r.reach()}
		b.forecast.Stand(planning.Spot{Disc: at, Robot: int(r.id), Kind: planning.Dwell, Stay: late})
		distance += late * cruise * r.Speed
	}
	b.dwells(r, current.Station(state.Granted), goalsFrom(current, state.Granted))
	b.ends(r, current.Station(state.Granted), current.Station(state.End), distance, len(curve) == 0,
		current.OffFloor(state.Granted), current.OffFloor(state.End))
}

func (b *batch) trips(j *job, right float64) {
	b.trip(j.robot, curveOf(j.course.lead), false, right)
	b.trip(j.robot, curveOf(j.course.loop), true, right)
}

func (b *batch) trip(r *robot, curve []route.Arc, repeats bool, right float64) {
	b.forecast.Drive(planning.Trip{Robot: int(r.id), Curve: curve, Reach: r.reach(), Speed: cruise * r.Speed, Repeats: repeats, Right: right})
}

// mostGoals is how many of a robot's stays are forecast.
const mostGoals = 20

// dwells forecasts a robot's next few stays, as if it drove straight between them.
func (b *batch) dwells(r *robot, from r2.Vec, goals []Goal) {
	time := 0.0
	for _, goal := range goals[:min(len(goals), mostGoals)] {
		time += geom.Distance(from, goal.Point) / (cruise * r.Speed)
		if stay := goal.Dwell.Seconds(); stay > 0 {
			b.forecast.Stand(planning.Spot{
				Disc: geom.Disc{Centre: goal.Point, Radius: r.reach()}, Robot: int(r.id), Kind: planning.Dwell, Time: time, Stay: stay,
			})
		}
		from, time = goal.Point, time+goal.Dwell.Seconds()
	}
}

func (b *batch) ends(r *robot, start, goal r2.Vec, distance float64, parked, enters, leaves bool) {
	stand := func(at r2.Vec, kind planning.Kind) {
		b.forecast.Stand(planning.Spot{
			Disc: geom.Disc{Centre: at, Radius: r.reach()}, Robot: int(r.id), Kind: kind, Time: distance / (cruise * r.Speed),
		})
	}
	stay := planning.Goal
	if b.idle(r) {
		stay = planning.Idle
	} else if parked {
		stay = planning.Parked
	}
	if parked {
		if !enters && !leaves {
			stand(goal, stay)
		}
		return
	}
	if !enters {
		stand(start, planning.Start)
	}
	if !leaves {
		stand(goal, stay)
	}
}
