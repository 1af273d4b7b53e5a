// Package admission turns missions into routes that have a certificate. A [Planner] takes a
// [Snapshot] of the fleet and a [Request], and returns a [Proposal]. It touches nothing else, so
// it can work in a goroutine of its own while the fleet drives.
//
// It plans robots one at a time with package routing, and together with package mapf where
// that fails. Nothing rests on either: package traffic checks every order of moves.
package admission

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Options tune a Planner.
type Options struct {
	Traffic traffic.Options
	// SectorLength is the paper's d, in metres. Shorter sectors let robots drive
	// closer together, for more messages and decisions.
	SectorLength float64
	// Smoothing is how far a curve may leave the lines between a path's points.
	Smoothing float64
	// Spread has routes avoid crowds and oncoming traffic beyond the meetings that are foreseen.
	Spread bool
}

// Assignment is what a robot's route is for. It is not changed once it has been made.
type Assignment struct {
	protocol.Mission
	// MakesWayFor names a robot if nobody has asked for the mission, whose one goal is then
	// where the robot stood. Vacates tells that it is not to come back there.
	MakesWayFor string
	Vacates     bool
	// ThenMakesWayFor names a robot if the route goes on from the last goal: aside, for that
	// robot to pass, and back to one more stop.
	ThenMakesWayFor string
}

// LastGoal returns the station of its route at which an assignment is done.
func (a *Assignment) LastGoal(r *route.Route) int {
	if a == nil || a.ThenMakesWayFor == "" || len(r.Stops) < 2 {
		return r.Last()
	}
	return r.Stops[len(r.Stops)-2].Station
}

// Robot is one robot of a snapshot.
type Robot struct {
	Name string
	protocol.Body
	Pose geom.Pose
	// Current is nil if it has nothing to do.
	Current *Assignment
	Hold    protocol.Hold

	// Mapless has it planned without the map. Senses tells that it has a range sensor.
	Mapless, Senses bool

	// Movable tells that it may get a route that was not asked for, and Yields that this may be
	// to make way. Stopped tells that somebody may be at work on it, until it has had a mission.
	Movable, Yields, Stopped bool
	// Blocks tells that it will not leave what it holds for now.
	Blocks bool
	// Reroutes tells that it may be sent another way to its goals.
	Reroutes bool
	// Lacks, unless it is zero, is an inflated radius without which it cannot go on.
	Lacks float64
	// Unsure tells that it will not move at all at the size that it has.
	Unsure bool
	// Reserves tells that it has waited so long for its last goal that no new route may pass there.
	Reserves bool
	// Queued is nil unless it has a mission that waits for a route.
	Queued *QueuePosition
}

// QueuePosition is where a robot stands in a queue.
type QueuePosition struct {
	Mission uint64 // the lowest goes first
	// Goal, if not nil, is where no later mission may end before this one has.
	Goal *r2.Vec
	// Overdue tells that it has waited long enough to be worth seconds of planning in a crowded fleet.
	Overdue bool
}

// Snapshot is a fleet at one moment.
type Snapshot struct {
	World     *world.World
	Obstacles unmapped.Snapshot
	Traffic   *traffic.Snapshot
	Robots    []*Robot // by traffic.ID; nil where there is none
}

// Query asks for one robot's route, from the end of its grant.
type Query struct {
	Robot traffic.ID
	// Mission is nil for the rest of the one that it has.
	Mission *protocol.Mission
	// Resumes has a stranded robot keep its route if it can. Displaced tells that the first
	// sector of that is a straight line back to the rest, which may lead through anything.
	Resumes, Displaced bool
	// Avoid has robots whose routes it is to keep well away from.
	Avoid []int
	Bypass
}

// Request is what a planner is asked to do.
type Request struct {
	// Queries are admitted together, so that robots can swap places. Of two that rule each
	// other out, the later is refused.
	Queries []Query
	// Waiting are tried together with those that are refused, which may need that.
	Waiting []Query
	// Detour keeps all new routes clear of what the robots hold that block.
	Detour bool
	// Diversions are each tried alone, after the queries.
	Diversions []Diversion
	Resizes    []Resize
}

// Proposal is a planner's answer.
type Proposal struct {
	// Fleet is the snapshot's with the new routes, for [traffic.Fleet.Adopt]. It is valid until the next Plan.
	Fleet *traffic.Fleet
	// Changes and Refusals are by robot. A diversion that is in vain has neither.
	Changes  map[traffic.ID]Change
	Refusals map[traffic.ID]Refusal
	// Resized tells that a size has changed. Sizes answer the resizes.
	Resized bool
	// Retimed tells that all moves have been given new times.
	Retimed bool
	// Rejected is why the checker has turned down the schedule's times, which is a fault of the schedule that costs only throughput.
	Rejected error
	Sizes    map[traffic.ID]Sizing
	// Cost is about how long the planning takes on the benchmark machine. It is counted, not timed.
	Cost time.Duration
}

// Change is a robot's new assignment.
type Change struct {
	Assignment *Assignment
	// New tells that it is the mission of a query. Otherwise the robot makes way, or goes on with its own.
	New bool
	// Onward tells that it is the rest of the one that it had, and Resumed that so is the route.
	Onward, Resumed bool
}

// Refusal is why a query has no route.
type Refusal struct {
	Reason *protocol.Reason
	// Blamed has the other robots whose moving may change that.
	Blamed []traffic.ID
}

// Planner plans for one fleet, one request at a time. What it keeps between requests saves
// work: its copy of the conflict table, and what it has measured of the map.
type Planner struct {
	options             Options
	fleet               *traffic.Fleet
	withMap, withoutMap searches
	forecast            routing.Forecast
}

// NewPlanner returns a planner that has seen no fleet yet.
func NewPlanner(options Options) *Planner {
	return &Planner{options: options, fleet: traffic.New(options.Traffic)}
}

// What the steps of planning take, beside those of the searches.
const (
	perRequest  = 100 * time.Microsecond
	perRobot    = 2 * time.Microsecond  // to load it from a snapshot
	perConflict = 10 * time.Nanosecond  // see [traffic.Fleet.Steps]
	perForecast = 350 * time.Nanosecond // for each sector that is foreseen
	perDistance = 8 * time.Nanosecond   // from a point to a robot or a piece of its route
	perMove     = 200 * time.Nanosecond // of a whole order, to list it
)

// longestRequest is the budget of one request. What has no route by then is refused.
const longestRequest = 2 * time.Minute

// countKernel puts on the meter what package traffic has done since the last call.
func (f *fleetCopy) countKernel() {
	steps := f.fleet.Steps()
	f.meter.Add(steps-f.counted, perConflict)
	f.counted = steps
}

// Plan works on a request. It gives up soon after stop, which may be nil, has returned true,
// and the proposal is then of no use.
func (p *Planner) Plan(s *Snapshot, request *Request, stop func() bool) *Proposal {
	f := p.load(s, &budget.Meter{Stop: stop, Limit: longestRequest})
	f.serve(request)
	if len(request.Diversions) > 0 {
		f.divert(request.Diversions)
	}
	f.resize(request.Resizes)
	f.meter.Add(1, perRequest)
	f.meter.Add(len(s.Robots), perRobot)
	f.countKernel()
	f.proposal.Cost = f.meter.Spent
	return f.proposal
}
