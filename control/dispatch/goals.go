package dispatch

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// plan lays a job's course through its goals.
func (b *batch) plan(j *job) error {
	c := course{start: j.from.Point()}
	q := b.query(j)
	start, period, laps := fold(j.Goals)
	for i := range start + 1 + period {
		goal := &j.Goals[i]
		way, err := b.planner().Plan(q, goal.Point)
		if err != nil {
			return b.unreachable(j, goal.Point, err)
		}
		if i <= start {
			c.lead = append(c.lead, leg{way.Curve, goal})
		} else {
			c.loop, c.laps = append(c.loop, leg{way.Curve, goal}), laps
		}
		q.From = after(q.From, way.Curve)
		q.Depart += length(way.Curve)/q.Speed + goal.Dwell.Seconds()
	}
	j.course = c
	return nil
}

// cruise is the share of its top speed that a robot averages in traffic.
const cruise = 0.9

func (b *batch) query(j *job) planning.Query {
	return planning.Query{
		Robot: int(j.id), From: j.from, Radius: j.Radius, Margin: j.Margin,
		Bulge:    route.BulgeShare * b.options.SectorLength,
		Forecast: b.forecast, Speed: cruise * j.Speed, Avoid: j.avoid,
	}
}

func (b *batch) unreachable(j *job, goal r2.Vec, err error) error {
	var blocked *planning.BlockedError
	switch {
	case errors.As(err, &blocked):
		return fmt.Errorf("%s is parked at %s, and there is no way round it to %s",
			b.robots[blocked.Spot.Robot].name, place(blocked.Spot.Centre), place(goal))
	case errors.Is(err, planning.ErrNoWay):
		return fmt.Errorf("there is no way to %s that is wide enough for its radius and margin, %.2f m", place(goal), j.reach())
	}
	return fmt.Errorf("to %s, %w", place(goal), err)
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
		return
	}
	distance := geom.Distance(j.from.Point(), j.destination())
	if j.laid {
		distance = j.course.length()
		b.trip(r, curveOf(j.course.lead), false)
		b.trip(r, curveOf(j.course.loop), true)
	}
	b.ends(r, j.from.Point(), j.destination(), distance, j.stays(), j.enters, j.Leaves)
}

func (b *batch) foreseeRoute(r *robot) {
	current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
	var curve []route.Arc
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
	distance := length(curve) * float64(left) / float64(max(once, 1))
	b.trip(r, curve, left > once)
	b.ends(r, current.Station(state.Granted), current.Station(state.End), distance, len(curve) == 0,
		current.OffFloor(state.Granted), current.OffFloor(state.End))
}

func (b *batch) trip(r *robot, curve []route.Arc, repeats bool) {
	b.forecast.Drive(planning.Trip{Robot: int(r.id), Curve: curve, Reach: r.reach(), Speed: cruise * r.Speed, Repeats: repeats})
}

func (b *batch) ends(r *robot, start, goal r2.Vec, distance float64, parked, enters, leaves bool) {
	stand := func(at r2.Vec, kind planning.Kind) {
		b.forecast.Stand(planning.Spot{
			Disc: geom.Disc{Centre: at, Radius: r.reach()}, Robot: int(r.id), Kind: kind, Time: distance / (cruise * r.Speed),
		})
	}
	if parked {
		if !enters && !leaves {
			stand(goal, planning.Parked)
		}
		return
	}
	if !enters {
		stand(start, planning.Start)
	}
	if !leaves {
		stand(goal, planning.Goal)
	}
}
