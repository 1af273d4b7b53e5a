// Package mapf plans robots together, where paths that were planned one by one would
// block each other. Its result is a path for each robot and an order of their moves, one
// sector at a time, which package traffic can check and take as its certificate.
//
// Robots move between the sites of a roadmap. A search over whole configurations (LaCAM,
// Okumura 2023) finds a plan. It makes each next configuration by priority inheritance
// (PIBT, Okumura et al. 2022), changed so that a robot moves only once those in its way
// have: no ring of robots can turn at once. Each robot is then planned again in the safe intervals
// that the others leave (SIPP, Phillips and Likhachev 2011), which takes out most of the
// shoving, and corners are rounded where the order allows it.
//
// Nothing rests on this package: a wrong plan is rejected by the checker.
package mapf

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Robot is one robot on the floor.
type Robot struct {
	Radius, Margin float64 // m
	Speed          float64 // m/s
	From           geom.Pose
	// Enters and Leaves put it off the floor before its first move and after its last.
	Enters, Leaves bool

	// Free has its way planned: through its Goals in order, or with none, to wherever it
	// is out of the way.
	Free  bool
	Goals []Goal
	// Track is the sectors that a robot drives that is not free. With none it is parked.
	Track []route.Arc
}

func (r *Robot) parked() bool { return !r.Free && len(r.Track) == 0 }

func (r *Robot) inflated() float64 { return r.Radius + r.Margin }

// Goal is a place to stop at.
type Goal struct {
	Point r2.Vec
	Dwell time.Duration
}

// Problem is a floor's robots, which are named by their places in the list.
type Problem struct {
	Robots []Robot
	// Order names a robot for each sector of each Track. They can be driven in that order
	// if the free robots are not there.
	Order        []int
	SectorLength float64
	// Hasty tries the first roadmap alone, for a caller that has other remedies.
	Hasty bool
	// Budget is what the search may spend, and is reduced by what it does. A unit is about
	// one robot's choice of one move.
	Budget *int
	// Meter, which may be nil, counts all the work and can cancel the search.
	Meter *budget.Meter
}

// What the parts of a plan take.
const (
	perUnit     = 130 * time.Nanosecond // of the budget
	perLabel    = 700 * time.Nanosecond
	perNode     = 200 * time.Nanosecond // of a lattice, to measure it or to draw a roadmap on it
	perEdge     = 250 * time.Nanosecond // of a roadmap, to fit it to a problem
	perDistance = 45 * time.Nanosecond  // in a distance table
	// For each move:
	perScheduled = 400 * time.Nanosecond
	perReserved  = 1100 * time.Nanosecond // the first time
	perPass      = 250 * time.Nanosecond  // of a track that has been reserved before
	perRehearsed = 150 * time.Nanosecond
)

// spend takes steps off the budget.
func (p *Problem) spend(units int, each time.Duration) {
	*p.Budget -= units
	p.Meter.Add(units, each)
	if p.Meter.Cancelled() {
		*p.Budget = min(*p.Budget, 0)
	}
}

// Plan takes every robot to its end.
type Plan struct {
	// Paths is by robot, and nil for one that keeps its track.
	Paths []*Path
	// Order names a robot for each sector of each Path and each Track.
	Order []int
}

// Path is where a free robot drives.
type Path struct {
	Sectors []route.Arc
	// Reached tells for each goal after how many sectors the robot is there.
	Reached []int
}

// Failure tells why there is no plan. It proves nothing: the roadmap has only some of
// the places where a robot could stand.
type Failure struct {
	// Robots are those that did not get to their goals in the best attempt.
	Robots []int
	// Cut tells that walls and parked robots alone keep them from their goals.
	Cut bool
	// Otherwise InTheWay has for each the robots on its best path, and Places where the first of them stands.
	Places   []r2.Vec
	InTheWay [][]int
}

// Planner plans on one world. What it keeps between calls changes no result. It is not
// safe for concurrent use.
type Planner struct {
	world *world.World
	index *world.Index

	// What the lattices and the roadmap were made for.
	radii        []float64
	box          r2.Box
	coarse, fine *roadmap.Lattice
	regular      *network
}

// New returns a planner for a world, which must not change afterwards.
func New(w *world.World) *Planner { return &Planner{world: w, index: world.NewIndex(w)} }

// Plan solves a problem, on ever tighter roadmaps until one serves or the budget is spent.
func (p *Planner) Plan(problem Problem) (*Plan, *Failure) {
	p.prepare(problem.Robots)
	var failure *Failure
	for _, style := range []roadmap.Style{roadmap.Regular, roadmap.Centred, roadmap.Packed} {
		f := p.newInstance(&problem, style)
		moves, failed := f.solve(style)
		if failed == nil {
			return f.draw(moves), nil
		}
		if failure == nil || failure.Cut && !failed.Cut || failure.Cut == failed.Cut && len(failed.Robots) < len(failure.Robots) {
			failure = failed
		}
		// A crowd is not put on a tighter roadmap for the sake of a few, who can be planned alone.
		if few := failed.Cut && 8*len(failed.Robots) < len(f.free); few || *problem.Budget <= 0 || problem.Hasty {
			break
		}
	}
	return nil, failure
}

// prepare drops the lattices unless they suit the robots.
func (p *Planner) prepare(robots []Robot) {
	var radii []float64
	var points roadmap.Line
	for i := range robots {
		r := &robots[i]
		if r.parked() && r.Enters {
			continue // It is nowhere.
		}
		points = append(points, r.From.Point())
		if r.Free {
			radii = append(radii, r.inflated())
		}
		for _, goal := range r.Goals {
			points = append(points, goal.Point)
		}
		if p.world.Grid == nil {
			points = append(points, r.stations()...)
		}
	}
	if e := roadmap.ExtentOf(p.world, radii, points); e.Box != p.box || !slices.Equal(e.Radii, p.radii) {
		p.radii, p.box, p.coarse, p.fine, p.regular = e.Radii, e.Box, nil, nil, nil
	}
}

func (p *Planner) network(style roadmap.Style, problem *Problem) *network {
	least, most := p.radii[len(p.radii)-1], p.radii[0]
	if style == roadmap.Regular {
		if p.regular == nil {
			p.coarse = roadmap.NewLattice(p.world, p.index, p.box, least, most, false)
			p.regular = newNetwork(roadmap.New(p.coarse, style, p.radii, nil))
			problem.Meter.Add(p.coarse.Nodes()*(1+len(p.radii)), perNode)
		}
		return p.regular
	}
	if p.fine == nil {
		p.fine = roadmap.NewLattice(p.world, p.index, p.box, least, most, true)
		problem.Meter.Add(p.fine.Nodes(), perNode)
	}
	problem.spend(p.fine.Nodes()/4*len(p.radii), 4*perNode)
	var goals, starts []r2.Vec
	for i := range problem.Robots {
		if r := &problem.Robots[i]; r.Free && style == roadmap.Centred {
			starts = append(starts, r.From.Point())
			if len(r.Goals) > 0 {
				goals = append(goals, r.Goals[len(r.Goals)-1].Point)
			}
		}
	}
	return newNetwork(roadmap.New(p.fine, style, p.radii, append(goals, starts...)))
}
