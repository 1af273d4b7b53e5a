// Package schedule keeps the routes of a fleet with the times at which their moves are expected,
// and fits new routes in between. It lives across requests, so one more mission costs what that
// mission needs.
//
// A route is found on a roadmap, through the safe intervals that the others leave (SIPP, Phillips
// and Likhachev 2011). A robot's goal does not count as taken for ever: a route may lead over it
// later, and that robot's route then gets a tail, aside and back. In a fleet at work a new mission
// replaces most tails before they are driven.
//
// Nothing rests on this package. The times become the ranks of the certificate, which the checker verifies.
package schedule

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// None is no robot and no station.
const None = -1

// forever leaves room to add to it.
const forever = time.Duration(math.MaxInt64 / 4)

// Robot is one robot, as the certificate has it.
type Robot struct {
	// Inflated is how far it may reach from its route.
	Inflated float64
	// Clearance is the least that it keeps from a wall, to start or end near one.
	Clearance float64
	Speed     float64 // m/s

	// Route is what it has left from the end of its grant, with no laps. Times has one for each sector.
	Route route.Route
	Times []time.Duration
	// It is now At a place. It can set out on the route at Ready, and then has a Heading. Resting tells that it has to start from rest.
	At      r2.Vec
	Ready   time.Duration
	Heading float64
	Resting bool

	// Yields tells that it may be given a tail, from the station of its LastGoal on. That is None
	// if it has no mission left.
	Yields   bool
	LastGoal int
	// Reserves keeps all new routes off its end.
	Reserves bool
}

// Schedule is not safe for concurrent use.
type Schedule struct {
	table
	index *world.Index
	// obstacles is nil until there has been an Avoid, and widths has those of the edges without them.
	obstacles    Clearance
	widths       []float64
	sectorLength float64
	now          time.Duration
	meter        *budget.Meter

	costs   costs
	legs    []*leg // by depth; their memory is used again
	retimer retimer
}

// What the steps take.
const (
	perRobot    = 100 * time.Nanosecond  // to load it
	perSector   = 2200 * time.Nanosecond // to enter it, and take it out again
	perDistance = 150 * time.Nanosecond  // in a distance table
	perLabel    = 600 * time.Nanosecond
	perPass     = 30 * time.Nanosecond  // to read it
	perRetimed  = 450 * time.Nanosecond // for each move
	perNode     = 300 * time.Nanosecond // of a lattice, to draw a roadmap on it
)

// New returns a schedule with no robots, for a world that must not change afterwards.
func New(w *world.World, extent roadmap.Extent, sectorLength float64, meter *budget.Meter) *Schedule {
	s := &Schedule{index: world.NewIndex(w), sectorLength: sectorLength}
	least, largest := extent.Radii[len(extent.Radii)-1], extent.Radii[0]
	lattice := roadmap.NewLattice(w, s.index, extent.Box, least, largest, false)
	m := roadmap.New(lattice, roadmap.Regular, extent.Radii, nil)
	m.AddDiagonals(least)
	s.table = newTable(m, least, largest)
	s.listArcs()
	meter.Add(lattice.Nodes()*(1+len(extent.Radii)), perNode)
	return s
}

// Load takes the fleet as it is at a time, by ID, with nil where there is no robot. It measures only
// the routes that it does not know. The meter counts all work until the next Load.
func (s *Schedule) Load(now time.Duration, robots []*Robot, meter *budget.Meter) {
	s.now, s.meter = now, meter
	meter.Add(len(robots), perRobot)
	for id := range max(len(robots), len(s.tracks)) {
		var r *Robot
		if id < len(robots) {
			r = robots[id]
		}
		s.set(int32(id), r)
	}
	s.tracks = s.tracks[:len(robots)]
}

// Clearance returns how far a line is from some obstacles, up to a limit.
type Clearance func(line geom.Segment, limit float64) float64

// Avoid has new routes keep clear of obstacles that are not on the map, in place of those before.
func (s *Schedule) Avoid(obstacles Clearance, meter *budget.Meter) {
	for _, edge := range s.Edges[len(s.widths):] {
		s.widths = append(s.widths, edge.Width)
	}
	s.obstacles = obstacles
	for e := 0; e < len(s.Edges); e += 2 {
		width := s.widthAmongObstacles(s.Edges[e].Line, s.widths[e])
		s.Edges[e].Width, s.Edges[e+1].Width = width, width
	}
	s.listArcs()
	meter.Add(len(s.Edges), perDistance)
}

func (s *Schedule) widthAmongObstacles(line roadmap.Line, width float64) float64 {
	for i := 1; s.obstacles != nil && i < len(line) && width > 0; i++ {
		width = s.obstacles(line.Piece(i), width)
	}
	return width
}

// Robot returns a robot as it now is.
func (s *Schedule) Robot(id int) *Robot { return s.tracks[id].Robot }

func (s *Schedule) set(id int32, r *Robot) {
	s.meter.Add(s.table.set(id, r), perSector)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func scaled(d time.Duration, by float64) time.Duration { return time.Duration(float64(d) * by) }
