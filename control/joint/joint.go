// Package joint plans robots together, where ways that were planned one by one would
// block each other. Its result is a way for each robot and an order of their moves, one
// sector at a time, which package traffic can check and take as its certificate.
//
// Robots move between the sites of a roadmap. A search over whole configurations (LaCAM,
// Okumura 2023) finds a plan. It makes each next configuration by priority inheritance
// (PIBT, Okumura et al. 2022), changed so that a robot moves only once those in its way
// have: no ring of robots can turn at once. Each robot is then planned again in the gaps
// that the others leave (SIPP, Phillips and Likhachev 2011), which takes out most of the
// shoving, and corners are rounded where the order allows it.
//
// Nothing rests on this package: a wrong plan is rejected by the checker.
package joint

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/joint/internal/roadmap"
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
	// is out of the way. Sightings, which may be nil, are obstacles for it alone.
	Free      bool
	Goals     []Goal
	Sightings *world.Index
	// Track is the sectors that a robot drives that is not free. With none it is parked.
	Track []route.Arc
}

func (r *Robot) reach() float64 { return r.Radius + r.Margin }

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
	// Effort is what the search may spend, and is reduced by what it does. A unit is about
	// one robot's choice of one move.
	Effort *int
}

// Plan takes every robot to its end.
type Plan struct {
	// Ways has those of the free robots.
	Ways []Way
	// Order names a robot for each sector of each Way and each Track.
	Order []int
}

// Way is where a free robot drives.
type Way struct {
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
	// Otherwise InTheWay has for each the robots on its best way, and Places where the first of them stands.
	Places   []r2.Vec
	InTheWay [][]int
}

// Planner plans on one world. What it keeps between calls changes no result. It is not
// safe for concurrent use.
type Planner struct {
	world *world.World
	index *world.Index

	// What the lattices and the roadmap were made for.
	reaches      []float64
	box          r2.Box
	coarse, fine *roadmap.Lattice
	regular      *roadmap.Roadmap
}

// New returns a planner for a world, which must not change afterwards.
func New(w *world.World) *Planner { return &Planner{world: w, index: world.NewIndex(w)} }

// Plan solves a problem, on ever tighter roadmaps until one serves or the effort is spent.
func (p *Planner) Plan(problem Problem) (*Plan, *Failure) {
	p.prepare(problem.Robots)
	var failure *Failure
	for _, style := range []roadmap.Style{roadmap.Regular, roadmap.Centred, roadmap.Packed} {
		f := newFloor(&problem, p.roadmap(style, &problem), p.index)
		moves, failed := f.solve(style)
		if failed == nil {
			return f.draw(moves), nil
		}
		if failure == nil || failure.Cut && !failed.Cut || failure.Cut == failed.Cut && len(failed.Robots) < len(failure.Robots) {
			failure = failed
		}
		// A crowd is not put on a tighter roadmap for the sake of a few, who can be planned alone.
		if few := failed.Cut && 8*len(failed.Robots) < len(f.free); few || *problem.Effort <= 0 || problem.Hasty {
			break
		}
	}
	return nil, failure
}

// prepare drops the lattices unless they suit the robots.
func (p *Planner) prepare(robots []Robot) {
	var reaches []float64
	var points roadmap.Line
	for i := range robots {
		r := &robots[i]
		if !r.Free && len(r.Track) == 0 && r.Enters {
			continue // It is nowhere.
		}
		if points = append(points, r.From.Point()); r.Free {
			reaches = append(reaches, r.reach())
		}
		for _, goal := range r.Goals {
			points = append(points, goal.Point)
		}
		for _, sector := range r.Track {
			points = append(points, sector.From.Point())
		}
	}
	slices.Sort(reaches)
	slices.Reverse(reaches)
	if reaches = slices.Compact(reaches); len(reaches) > 3 {
		reaches = []float64{reaches[0], reaches[len(reaches)/2], reaches[len(reaches)-1]}
	}
	var box r2.Box
	if p.world.Grid == nil {
		if bounds, ok := p.world.Bounds(); ok {
			points = append(points, bounds.Min, bounds.Max)
		}
		// With no edge to the world, there is room to go round everything.
		box = outward(points.Bounds(8*reaches[0]), 4*reaches[0])
	}
	if box != p.box || !slices.Equal(reaches, p.reaches) {
		p.reaches, p.box, p.coarse, p.fine, p.regular = reaches, box, nil, nil, nil
	}
}

func (p *Planner) roadmap(style roadmap.Style, problem *Problem) *roadmap.Roadmap {
	least, most := p.reaches[len(p.reaches)-1], p.reaches[0]
	if style == roadmap.Regular {
		if p.regular == nil {
			p.coarse = roadmap.NewLattice(p.world, p.index, p.box, least, most, false)
			p.regular = roadmap.New(p.coarse, style, p.reaches, nil)
		}
		return p.regular
	}
	if p.fine == nil {
		p.fine = roadmap.NewLattice(p.world, p.index, p.box, least, most, true)
	}
	*problem.Effort -= p.fine.Nodes() / 4 * len(p.reaches)
	var goals, starts []r2.Vec
	for i := range problem.Robots {
		if r := &problem.Robots[i]; r.Free && style == roadmap.Centred {
			if starts = append(starts, r.From.Point()); len(r.Goals) > 0 {
				goals = append(goals, r.Goals[len(r.Goals)-1].Point)
			}
		}
	}
	return roadmap.New(p.fine, style, p.reaches, append(goals, starts...))
}
