package dispatch

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
)

// plan lays a job's course through its goals.
func (b *batch) plan(j *job) error {
	if j.MakesWayFor != "" {
		return b.planAside(j)
	}
	c := course{start: j.from.Point(), headOn: map[int]float64{}}
	q := b.query(j)
	q.MovesIdle = true
	start, period, laps := fold(j.Goals)
	for i := range start + 1 + period {
		goal := &j.Goals[i]
		way, err := b.planner(j.robot).Plan(q, goal.Point)
		if err != nil {
			return b.unreachable(j, goal.Point, err)
		}
		if i <= start {
			c.lead = append(c.lead, leg{way.Curve, goal})
		} else {
			c.loop, c.laps = append(c.loop, leg{way.Curve, goal}), laps
		}
		c.blockers = append(c.blockers, way.Blockers...)
		for robot, metres := range way.HeadOn {
			c.headOn[robot] += metres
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
		Robot: int(j.id), From: j.from, Radius: j.Radius, Margin: j.leeway(),
		Bulge:    route.BulgeShare * b.options.SectorLength,
		Forecast: b.forecast, Speed: cruise * j.Speed, Avoid: j.avoid, Spread: b.options.Spread,
	}
}

func (b *batch) unreachable(j *job, goal r2.Vec, err error) error {
	var blocked *planning.BlockedError
	switch {
	case errors.As(err, &blocked) && slices.Contains(b.unable, b.robots[blocked.Spot.Robot]):
		return b.stopped(b.robots[blocked.Spot.Robot], blocked.Spot.Centre, j, "has no room to make way, and there is no way round it to "+place(goal))
	case errors.As(err, &blocked):
		return b.stopped(b.robots[blocked.Spot.Robot], blocked.Spot.Centre, j, "and there is no way round it to "+place(goal))
	case errors.Is(err, planning.ErrNoWay):
		return fmt.Errorf("no way leads to %s, or none wide enough for the %.2f m that it needs with its margin", place(goal), 2*j.reach())
	}
	return fmt.Errorf("to %s, %w", place(goal), err)
}

// keepRight has two robots that would meet head on each move over, where the way is
// wide enough for both but not for one beside the middle.
func (b *batch) keepRight(j *job) {
	const worthwhile = 3 // m
	for _, id := range slices.Sorted(maps.Keys(j.course.headOn)) {
		other, before := b.job(b.robots[id]), j.course.headOn[id]
		if before < worthwhile || other == nil || !other.plannable() || other.resumes || other.movedOver {
			continue
		}
		own, theirs := j.course, other.course
		// The other is planned against where this one could be, and then this one against it.
		b.forecast.Forget(int(j.id))
		b.trips(j, (j.reach()+other.reach())/2)
		moved := b.plan(other) == nil && other.course.headOn[int(j.id)] < before/2
		b.foresee(j.robot)
		if moved {
			b.foresee(other.robot)
			moved = b.plan(j) == nil && j.course.headOn[id] < before/2
		}
		if !moved {
			j.course, other.course = own, theirs
			b.foresee(other.robot)
			continue
		}
		other.movedOver = true
		b.propose(other)
		if b.propose(j); j.refusal != "" {
			return
		}
	}
}
