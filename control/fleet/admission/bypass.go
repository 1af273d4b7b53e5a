package admission

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/mapf"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Every route keeps clear of the obstacles that the fleet remembers. They may have gone, so
// they refuse no mission: where they leave no way, the route leads through as little of them as it can.

// Bypass has the terms for the new route of a robot whose old one meets an obstacle.
type Bypass struct {
	// Improves refuses one that leads through obstacles too, unless through others and less of
	// them. So the robot cannot be sent to and fro.
	Improves bool
	// Shuns has the places of obstacles that it may not lead through at all.
	Shuns []r2.Vec
}

// sameObstacle is how far round a place an obstacle counts as the same, in metres.
const sameObstacle = 1.5

// searches are the planners for one map and one state of the obstacles, once they have been needed.
type searches struct {
	world     *world.World
	obstacles *unmapped.Obstacles
	// walls knows the map alone.
	walls      *routing.Planner
	routers    map[float64]*routing.Planner // by stand-off
	joint      *mapf.Planner
	scheduling scheduling
}

func (s *searches) load(w *world.World, obstacles *unmapped.Obstacles) {
	if w != s.world {
		*s = searches{world: w, routers: map[float64]*routing.Planner{}}
	}
	if obstacles != s.obstacles {
		s.obstacles, s.joint = obstacles, nil
		clear(s.routers)
	}
}

// OpenPlane is the map of a robot or a fleet that has none.
var OpenPlane = new(world.World)

func (p *Planner) searchesFor(mapless bool) *searches {
	if mapless {
		return &p.withoutMap
	}
	return &p.withMap
}

// wallsFor returns a planner for a robot's map. It indexes a world only when a mission needs it,
// since a robot that is mapping sends a new one every few seconds.
func (f *fleetCopy) wallsFor(r *robot) *routing.Planner {
	s := f.searchesFor(r.Mapless)
	if s.walls == nil {
		s.walls = routing.New(s.world)
	}
	return s.walls
}

// routerFor returns a planner for all that a robot may know.
func (f *fleetCopy) routerFor(r *robot) *routing.Planner {
	s := f.searchesFor(r.Mapless)
	if s.obstacles == nil {
		return f.wallsFor(r)
	}
	if s.routers[r.standOff()] == nil {
		s.routers[r.standOff()] = f.wallsFor(r).Avoiding(s.obstacles, s.obstacles.Box, r.standOff())
	}
	return s.routers[r.standOff()]
}

// standOff returns the metres that a robot keeps from obstacles beyond its margin, where it can. A
// noisy sensor would have the envelope hold it in a tight gap, and with none it could hit an unseen corner.
func (r *robot) standOff() float64 {
	if r.Senses {
		return 0.1
	}
	return 0.4
}

// clearance returns how far a line is, up to a limit, from what a growing robot must keep its whole
// size from: the walls, and the obstacles too if it has no sensor to stop it.
func (g *growth) clearance(line geom.Segment, limit float64) float64 {
	if obstacles := g.searchesFor(g.self.Mapless).obstacles; obstacles != nil && !g.self.Senses {
		limit = obstacles.SegmentClearance(line, limit)
	}
	return min(limit, g.wallsFor(g.self).Obstacles().SegmentClearance(line, limit))
}

// bypassRouter is routerFor, on a job's terms.
func (f *fleetCopy) bypassRouter(j *job) *routing.Planner {
	all := f.searchesFor(j.Mapless).obstacles
	if all != nil && len(j.Shuns) > 0 {
		if some := all.Near(j.Shuns, sameObstacle); some != nil {
			return f.wallsFor(j.robot).With(some, some.Box).Avoiding(all, all.Box, j.standOff())
		}
	}
	return f.routerFor(j.robot)
}

// jointPlanner returns one to which the obstacles are walls. A robot that they cut off is planned alone.
func (b *batch) jointPlanner() *mapf.Planner {
	s := b.searchesFor(b.mapless)
	if s.joint == nil {
		w := *s.world
		if s.obstacles != nil {
			w.Pillars = slices.Concat(w.Pillars, s.obstacles.Marks())
		}
		s.joint = mapf.New(&w)
	}
	return s.joint
}

// take gives a job an itinerary, or returns why it is to keep its route. The itinerary is
// blocked if it leads through obstacles.
func (f *fleetCopy) take(j *job, it itinerary, blocked bool) *protocol.Reason {
	if blocked && j.Improves && !f.improves(j, it.curve()) {
		return &protocol.Reason{Code: protocol.Obstacle, Place: j.anchor}
	}
	j.itinerary = it
	return nil
}

// improves reports whether a curve gets a robot past the obstacle that bars its old route, and
// leads through less of them all.
func (f *fleetCopy) improves(j *job, curve []route.Arc) bool {
	const better = 0.9
	passage := unmapped.Passage{Body: j.Body, Senses: j.Senses, From: j.anchor, End: j.destination(), Goals: j.Goals}
	blocking := func(curve []route.Arc) (first r2.Vec, depth float64) {
		for _, arc := range route.Cut(curve, f.options.SectorLength) {
			for place, metres := range f.searchesFor(j.Mapless).obstacles.Blocking(&passage, arc) {
				if depth == 0 {
					first = place
				}
				depth += metres
			}
		}
		return first, depth
	}
	old, _ := f.ahead(j.robot)
	was, before := blocking(old)
	at, after := blocking(curve)
	return after == 0 || after < better*before && geom.Distance(at, was) > sameObstacle
}
