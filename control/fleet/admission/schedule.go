package admission

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/fleet/schedule"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// scheduling is the schedule for one map, with what it was made for.
type scheduling struct {
	*schedule.Schedule
	extent   roadmap.Extent
	standOff float64
	// retiming is what the last one has cost.
	retiming time.Duration
}

// The times of a schedule are kept for at least timesHold, and for so many times what it costs to work them out.
const timesHold, timesHoldCost = 500 * time.Millisecond, 12

// loadSchedule returns the schedule of the fleet as it is, or nil if its routes are too long for that.
func (f *fleetCopy) loadSchedule(jobs []*job) *schedule.Schedule {
	robots, store, sectors := make([]*schedule.Robot, len(f.robots)), make([]schedule.Robot, len(f.robots)), 0
	for r := range f.all {
		sectors += len(f.fleet.Times(r.id))
		if sectors > mostTrack {
			return nil
		}
		robots[r.id], store[r.id] = &store[r.id], f.scheduled(r)
	}
	s := f.schedulingFor(jobs)
	s.Load(f.fleet.Now(), robots, f.meter)
	if at, ok := f.fleet.Timed(); !ok || f.fleet.Now()-at >= max(timesHold, timesHoldCost*s.retiming) {
		before := f.meter.Spent
		err := f.fleet.Retime(s.Retime())
		f.countKernel()
		s.retiming, f.proposal.Retimed = f.meter.Spent-before, err == nil
		if err != nil {
			return nil
		}
	}
	return s.Schedule
}

// schedulingFor returns one whose roadmap suits the fleet and some jobs.
func (f *fleetCopy) schedulingFor(jobs []*job) *scheduling {
	var radii []float64
	var points roadmap.Line
	search, standOff := &f.withMap, 0.0
	for r := range f.all {
		if radius := f.fleet.Size(r.id).Radius; !slices.Contains(radii, radius) {
			radii = append(radii, radius)
		}
		if search.obstacles != nil {
			standOff = max(standOff, r.standOff())
		}
	}
	for _, j := range jobs {
		points = append(points, j.from.Point())
		for _, goal := range j.Goals {
			points = append(points, goal.Point)
		}
	}
	s := &search.scheduling
	if extent := roadmap.ExtentOf(search.world, radii, points); s.Schedule == nil || !s.extent.Covers(extent) || s.standOff != standOff {
		for r := range f.all {
			current := f.fleet.Route(r.id)
			points = append(points, r.Pose.Point(), current.Station(current.Last()))
		}
		*s = scheduling{extent: roadmap.ExtentOf(search.world, radii, points), standOff: standOff}
		s.Schedule = schedule.New(search.known(standOff), s.extent, f.options.SectorLength, f.meter)
	}
	return s
}

// scheduled describes a robot for the schedule.
func (f *fleetCopy) scheduled(r *robot) schedule.Robot {
	// A robot that will not move for now is taken to stay for blocked. Any other that is late is taken to be as late again.
	const docking, blocked = 0.005, time.Minute
	current, state, size := f.fleet.Route(r.id), f.fleet.State(r.id), f.fleet.Size(r.id)
	s := schedule.Robot{
		Inflated: max(size.Held(), size.Reserved.Radius, r.Lacks) + current.Room, Clearance: r.Radius + min(r.Inflation(), docking), Speed: r.Speed,
		Route: current.Part(state.Granted, state.End), Times: f.fleet.Times(r.id),
		Ready: f.fleet.Now(), Heading: r.Pose.Heading, Resting: state.Released == state.Granted,
		LastGoal: schedule.None, Reserves: r.Reserves,
	}
	if !s.Resting {
		last := current.Sector(state.Granted - 1)
		s.Heading = last.From.Heading + last.Curvature*last.Length
		s.Ready += time.Duration(geom.Distance(r.Pose.Point(), s.Route.Start) / r.Speed * float64(time.Second))
	} else {
		s.Ready += setOff
	}
	if stalled := f.fleet.Stalled(r.id); r.Blocks {
		s.Ready += blocked
	} else if stalled > Stuck {
		s.Ready += min(stalled, blocked)
	}
	if a := r.Current; a != nil && a.MakesWayFor == "" {
		s.LastGoal = a.LastGoal(current)
	}
	plain := size.Granted.Radius == 0 && size.Reserved.Radius == 0 && r.Lacks == 0 && current.Laps == 0 && !current.Leaves && !s.Route.Enters
	switch {
	case !r.Yields || !r.Movable || !plain || f.fleet.Stranded(r.id):
	case r.Current == nil:
		s.Yields = !r.Stopped && len(f.fleet.Overlapping(r.id)) == 0
	default:
		s.Yields = len(r.Current.Goals) > 0 && (r.Queued == nil || r.Current.MakesWayFor != "")
	}
	return s
}

// setOff is how long a robot at rest takes to hear of a grant, and loses by speeding up.
const setOff = 600 * time.Millisecond
