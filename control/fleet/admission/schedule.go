package admission

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/schedule"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// scheduling is the schedule for one map, with what it was made for.
type scheduling struct {
	*schedule.Schedule
	extent roadmap.Extent
	// The obstacles that it keeps clear of, and by how much more than a robot's size.
	obstacles *unmapped.Obstacles
	standOff  float64
	// unrolled has the routes with laps, by robot, as they are and written out.
	unrolled map[traffic.ID][2]route.Route
	// retiming is what the last one has cost.
	retiming time.Duration
}

// The times of a schedule are kept for at least timesHold, and for so many times what it costs to work them out.
const timesHold, timesHoldCost = 500 * time.Millisecond, 12

// loadSchedule returns the schedule of the fleet as it is, or nil if its routes are too long for that.
func (f *fleetCopy) loadSchedule(jobs []*job, pinned func(*robot) bool) *schedule.Schedule {
	s := f.schedulingFor(jobs)
	robots, store, sectors := make([]*schedule.Robot, len(f.robots)), make([]schedule.Robot, len(f.robots)), 0
	for r := range f.all {
		sectors += len(f.fleet.Times(r.id))
		if sectors > mostTrack {
			return nil
		}
		robots[r.id], store[r.id] = &store[r.id], f.scheduled(r, s.left(f.fleet, r.id))
		robots[r.id].Yields = robots[r.id].Yields && !pinned(r)
	}
	s.Load(f.fleet.Now(), robots, f.meter)
	if at, ok := f.fleet.Timed(); !ok || f.fleet.Now()-at >= max(timesHold, timesHoldCost*s.retiming) {
		before := f.meter.Spent
		err := f.fleet.Retime(s.Retime())
		f.countKernel()
		s.retiming, f.proposal.Retimed = f.meter.Spent-before, err == nil
		if err != nil {
			f.proposal.Rejected = err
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
		current := f.fleet.Route(r.id)
		points, standOff = append(points, r.Pose.Point(), current.Station(current.Last())), max(standOff, r.standOff())
	}
	for _, j := range jobs {
		for _, goal := range j.Goals {
			points = append(points, goal.Point)
		}
	}
	s, extent := &search.scheduling, roadmap.ExtentOf(search.world, radii, points)
	if s.Schedule == nil || !s.extent.Serves(extent) {
		*s = scheduling{Schedule: schedule.New(search.world, extent, f.options.SectorLength, f.meter), extent: extent, unrolled: map[traffic.ID][2]route.Route{}}
	}
	if s.obstacles != search.obstacles || s.obstacles != nil && s.standOff != standOff {
		s.obstacles, s.standOff = search.obstacles, standOff
		s.Avoid(s.clearance, f.meter)
	}
	return s
}

// clearance returns how far a line is, up to a limit, from the stand-off of the obstacles.
func (s *scheduling) clearance(line geom.Segment, limit float64) float64 {
	if s.obstacles == nil {
		return limit
	}
	if far := s.obstacles.SegmentClearance(line, limit+s.standOff); far < limit+s.standOff {
		return far - s.standOff
	}
	return limit
}

// left returns what a robot has yet to be granted, with no laps.
func (s *scheduling) left(fleet *traffic.Fleet, id traffic.ID) route.Route {
	current, state := fleet.Route(id), fleet.State(id)
	if current.Laps == 0 {
		delete(s.unrolled, id)
		return current.Part(state.Granted, state.End)
	}
	known := s.unrolled[id]
	if !known[0].Same(current) {
		known = [2]route.Route{*current, current.Part(current.First, current.Last())}
		s.unrolled[id] = known
	}
	return known[1].Part(state.Granted, state.End)
}

// scheduled describes a robot with what it has left for the schedule.
func (f *fleetCopy) scheduled(r *robot, left route.Route) schedule.Robot {
	// A robot that will not move for now is taken to stay for blocked. Any other that is late is taken to be as late again.
	const blocked = time.Minute
	current, state, size := f.fleet.Route(r.id), f.fleet.State(r.id), f.fleet.Size(r.id)
	// The body in a snapshot has the berth of a roaming robot in it.
	inflated := max(max(size.Held(), size.Reserved.Radius, r.Lacks)+current.Room, r.InflatedRadius())
	s := schedule.Robot{
		Inflated: inflated, Clearance: r.Radius + min(r.Inflation(), routing.Docking), Speed: r.Speed,
		Route: left, Times: f.fleet.Times(r.id),
		At: r.Pose.Point(), Ready: f.fleet.Now(), Heading: r.Pose.Heading, Resting: state.Released == state.Granted,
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
