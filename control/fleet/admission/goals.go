package admission

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/route"
)

// plan lays a job's itinerary through its goals.
func (b *batch) plan(j *job) *protocol.Reason {
	if j.MakesWayFor != "" {
		return b.planAside(j)
	}
	c := itinerary{start: j.from.Point(), headOn: map[int]float64{}}
	q := b.query(j)
	q.MovesIdle = true
	start, period, laps := fold(j.Goals)
	router, blocked := b.bypassRouter(j), false
	for i := range start + 1 + period {
		goal := &j.Goals[i]
		if b.meter.Cancelled() {
			return protocol.Because(protocol.Withdrawn, "planning was cancelled")
		}
		path, err := router.Plan(q, goal.Point)
		if err != nil {
			return b.unreachable(j, goal.Point, err)
		}
		if i <= start {
			c.lead = append(c.lead, leg{path.Curve, goal})
		} else {
			c.loop, c.laps = append(c.loop, leg{path.Curve, goal}), laps
		}
		blocked = blocked || path.Blocked
		c.blockers = append(c.blockers, path.Blockers...)
		for robot, metres := range path.HeadOn {
			c.headOn[robot] += metres
		}
		q.From = after(q.From, path.Curve)
		q.Depart += length(path.Curve)/q.Speed + goal.Dwell.Seconds()
	}
	return b.take(j, c, blocked)
}

// Cruise is the share of its top speed that a robot averages in traffic.
const Cruise = 0.9

func (b *batch) query(j *job) routing.Query {
	return routing.Query{
		Robot: int(j.id), From: j.from, Radius: j.Radius, Margin: j.Inflation(),
		Bulge:    route.BulgeShare * b.options.SectorLength,
		Forecast: b.forecast, Speed: Cruise * j.Speed, Avoid: j.avoid, Spread: b.options.Spread, Meter: b.meter,
	}
}

// rejoin lays a job's itinerary back to the given path that its robot has been taken off.
func (b *batch) rejoin(j *job) *protocol.Reason {
	old := j.rejoins
	to := old.Station(old.First + 1)
	back, err := b.routerFor(j.robot).Plan(b.query(j), to)
	if err != nil {
		return b.unreachable(j, to, err)
	}
	j.itinerary = itinerary{start: j.from.Point(), lead: []leg{{curve: back.Curve}, {curve: old.Lead[1:]}}}
	if old.Laps > 0 {
		j.itinerary.loop, j.itinerary.laps = []leg{{curve: old.Loop}}, old.Laps
	}
	return nil
}

// unreachable returns the reason for a router's error.
func (b *batch) unreachable(j *job, goal r2.Vec, err error) *protocol.Reason {
	if blocked, ok := errors.AsType[*routing.BlockedError](err); ok {
		blocker := b.robots[blocked.Spot.Robot]
		reason := &protocol.Reason{Code: protocol.NoWayRound, Robots: []string{blocker.Name}, Place: blocked.Spot.Centre, Goal: goal}
		if slices.Contains(b.unable, blocker) {
			reason.Code = protocol.NoRoom
		}
		return b.stoodIn(j, blocker, reason)
	}
	if narrow, ok := errors.AsType[*routing.NarrowError](err); ok {
		return &protocol.Reason{Code: protocol.TooNarrow, Goal: goal, Place: narrow.Place, Has: narrow.Width, Needs: 2 * j.InflatedRadius()}
	}
	if errors.Is(err, routing.ErrNoWay) {
		return &protocol.Reason{Code: protocol.NoWay, Goal: goal, Needs: 2 * j.InflatedRadius()}
	}
	return protocol.Because(protocol.Invalid, fmt.Sprintf("to (%.1f, %.1f), %v", goal.X, goal.Y, err))
}

// keepRight has two robots that would meet head on each move over, where the way is
// wide enough for both but not for one beside the middle.
func (b *batch) keepRight(j *job) {
	const worthwhile = 3 // m
	for _, id := range slices.Sorted(maps.Keys(j.itinerary.headOn)) {
		other, before := b.job(b.robots[id]), j.itinerary.headOn[id]
		if before < worthwhile || other == nil || !other.plannable() || other.resumes || other.movedOver {
			continue
		}
		own, theirs := j.itinerary, other.itinerary
		// The other is planned against where this one could be, and then this one against it.
		b.forecast.Forget(int(j.id))
		b.trips(j, (j.InflatedRadius()+other.InflatedRadius())/2)
		moved := b.plan(other) == nil && other.itinerary.headOn[int(j.id)] < before/2
		b.foresee(j.robot)
		if moved {
			b.foresee(other.robot)
			moved = b.plan(j) == nil && j.itinerary.headOn[id] < before/2
		}
		if !moved {
			j.itinerary, other.itinerary = own, theirs
			b.foresee(other.robot)
			continue
		}
		other.movedOver = true
		b.propose(other)
		b.propose(j)
		if j.refusal != nil {
			return
		}
	}
}
