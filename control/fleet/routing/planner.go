// Package routing finds one robot's path across a map, clear of walls and of
// parked robots, and out of the way of the traffic that is expected.
//
// It searches a lattice with A*, pulls the result straight, and rounds its
// corners with arcs. The lattice only suggests: every line and arc of the result
// is checked against the exact geometry. Nothing here prevents collisions
// between moving robots, which is the job of package traffic; a good plan only
// makes them wait less.
package routing

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/heap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Query describes a robot that needs a path.
type Query struct {
	Robot          int // whose entries in the forecast to ignore
	From           geom.Pose
	Radius, Margin float64
	// Bulge is the most by which a sector of the result will leave its chord.
	Bulge float64
	// Halvings make the first lattice finer. Each takes four times as long, and finds
	// tighter gaps where a coarser search would settle for a detour.
	Halvings int

	// Forecast may be nil. Speed and Depart, in seconds from now, tell when the
	// robot will be where.
	Forecast      *Forecast
	Speed, Depart float64
	// Avoid names robots whose routes, starts and goals are to be kept clear of
	// at any time, at the price of a long detour.
	Avoid []int
	// Spots count beside those of the forecast.
	Spots []Spot
	// MovesIdle lets the path lead through Idle spots that only a long detour would avoid.
	MovesIdle bool
	// Spread adds costs for crowds, and for driving against the traffic at any time.
	Spread bool
	// Meter, which may be nil, counts the search's work and can cancel it.
	Meter *budget.Meter
}

func (q *Query) inflated() float64 { return q.Radius + q.Margin }

// Path is a curve for a robot to drive.
type Path struct {
	Curve []route.Arc
	// Blockers are the robots whose Idle spots the curve passes through.
	Blockers []int
	// HeadOn is for how many metres it runs into each oncoming robot's lane, at about
	// the time when that robot is there.
	HeadOn map[int]float64
	// Blocked tells that it leads through obstacles, see [Planner.Avoiding].
	Blocked bool
}

// ErrNoWay means that walls and unknown space leave no way wide enough.
var ErrNoWay = errors.New("there is no way wide enough")

// ErrTooFar means that the search reached its limit.
var ErrTooFar = errors.New("no way was found within the planner's limit of 2,000,000 places")

// NarrowError is ErrNoWay where a thinner robot would get through.
type NarrowError struct {
	// The widest path is narrowest at Place, where it is Width metres wide.
	Place r2.Vec
	Width float64
}

func (*NarrowError) Error() string { return ErrNoWay.Error() }

func (*NarrowError) Unwrap() error { return ErrNoWay }

// BlockedError means that there would be a path but for a parked robot.
type BlockedError struct {
	Spot Spot
}

func (*BlockedError) Error() string { return "a parked robot is in the way" }

// Planner plans on one world. It is not safe for concurrent use.
type Planner struct {
	world  *world.World
	index  Obstacles
	extent []r2.Box // of what With has added
	// See Avoiding: the planner to ask where this one fails, and what that may lead through.
	fallback *Planner
	soft     Obstacles
	lattices []*lattice // the most recently used last
	open     heap.Heap[float32, place]
}

// New returns a planner for a world, which must not change afterwards.
func New(w *world.World) *Planner { return &Planner{world: w, index: world.NewIndex(w)} }

// Plan returns a path to a point.
func (p *Planner) Plan(q Query, to r2.Vec) (Path, error) {
	const there = 1e-6
	if geom.Distance(q.From.Point(), to) < there {
		return Path{}, nil
	}
	s := p.newSearch(q, to)
	points, err := s.refine()
	if err != nil && p.fallback != nil {
		return p.fallback.Plan(q, to)
	}
	if errors.Is(err, ErrNoWay) && s.metRobot {
		return Path{}, s.blame(err)
	}
	if err != nil {
		return Path{}, err
	}
	return s.finish(points), nil
}

// blame returns the parked robot that is the cause of an error, or else what is.
func (s *search) blame(err error) error {
	s.pushy = true
	points, walls := s.refine()
	if errors.Is(walls, ErrNoWay) {
		return walls
	}
	for _, spot := range s.touched(points) {
		if s.fixed(spot) {
			return &BlockedError{*spot}
		}
	}
	return err
}

// Aside returns a path to the nearest place where room, in metres, is not negative.
// Failing that it leads to where there is the most, if that is more than at the start.
func (p *Planner) Aside(q Query, room func(r2.Vec) float64) (Path, error) {
	s := p.newSearch(q, q.From.Point())
	s.room = room
	// A side bay may be too tight for the first lattice, but most searches that
	// fail would fail on any.
	points, err := s.run(s.spacing())
	if errors.Is(err, ErrNoWay) || err == nil && room(points[len(points)-1]) < 0 {
		points, err = s.run(s.spacing() / 2)
	}
	if p.fallback != nil && p.fallback.soft == nil && (err != nil || room(points[len(points)-1]) < 0) {
		return p.fallback.Aside(q, room)
	}
	if err != nil {
		return Path{}, err
	}
	return s.finish(points), nil
}

func (s *search) finish(points []r2.Vec) Path {
	points = s.straighten(points)
	path := Path{Curve: s.round(points), HeadOn: s.meetings(points), Blocked: s.soft != nil}
	for _, spot := range s.touched(points) {
		if spot.Kind == Idle && !slices.Contains(path.Blockers, spot.Robot) {
			path.Blockers = append(path.Blockers, spot.Robot)
		}
	}
	return path
}

// Obstructed returns the first place on a curve at which a robot would be closer
// to an obstacle than its radius and margin. Near the ends the radius is enough,
// so that a robot can dock at a wall and leave it.
func (p *Planner) Obstructed(curve []route.Arc, radius, margin float64) (r2.Vec, bool) {
	if len(curve) == 0 {
		return r2.Vec{}, false
	}
	start, end := curve[0].From.Point(), curve[len(curve)-1].End().Point()
	for i, arc := range curve {
		// A chord of 0.1 m is within 2 mm of its arc.
		for _, piece := range route.Cut(curve[i:i+1], max(0.1, arc.Length/1000)) {
			chord, need := piece.Chord(), radius+margin
			if min(chord.DistanceTo(start), chord.DistanceTo(end)) < need {
				need = radius + min(margin, Docking)
			}
			need += piece.Bulge() - rounding
			if p.index.SegmentClearance(chord, need) < need {
				return chord.B, true
			}
		}
	}
	return r2.Vec{}, false
}

// Docking is how near to a wall a robot may start or end, in metres. It stops
// within a few millimetres of where it should.
const Docking = 0.005

// rounding keeps a path that lies exactly at a limit from being lost.
const rounding = 1e-10

func (p *Planner) newSearch(q Query, to r2.Vec) *search {
	s := &search{Planner: p, Query: q, to: to, need: q.inflated()}
	s.box = geom.Segment{A: q.From.Point(), B: to}.Bounds(0)
	if box, ok := p.world.Bounds(); ok {
		s.box = grow(s.box, box)
	}
	if p.world.Grid == nil {
		for _, box := range p.extent {
			s.box = grow(s.box, box)
		}
		// With no edge to the world, there is room to go round everything.
		if q.Forecast != nil && q.Forecast.used {
			s.box = grow(s.box, q.Forecast.box)
		}
		for _, spot := range q.Spots {
			s.box = grow(s.box, geom.Segment{A: spot.Centre, B: spot.Centre}.Bounds(spot.Radius))
		}
		s.box = geom.Segment{A: s.box.Min, B: s.box.Max}.Bounds(1 + 6*q.inflated())
	}
	return s
}

func grow(a, b r2.Box) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: min(a.Min.X, b.Min.X), Y: min(a.Min.Y, b.Min.Y)},
		Max: r2.Vec{X: max(a.Max.X, b.Max.X), Y: max(a.Max.Y, b.Max.Y)},
	}
}
