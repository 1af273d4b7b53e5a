package routing

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Obstacles tell how far things are, as a [world.Index] does.
type Obstacles interface {
	Clearance(p r2.Vec, limit float64) float64
	SegmentClearance(s geom.Segment, limit float64) float64
}

// Indexed is [New] for a world that has an index already.
func Indexed(w *world.World, index *world.Index) *Planner { return &Planner{world: w, index: index} }

// With returns a planner that also keeps clear of more obstacles, which lie within a box
// and must not change while it is in use. It shares p's index.
func (p *Planner) With(more Obstacles, within r2.Box) *Planner {
	return &Planner{world: p.world, index: union{p.index, more}, extent: append(slices.Clip(p.extent), within)}
}

// Avoiding is With for obstacles that are known only in part, and may go away. [Planner.Plan]
// keeps some more metres from them if any path does. If they leave no path, it returns one
// through as little of them as it can.
func (p *Planner) Avoiding(more Obstacles, within r2.Box, berth float64) *Planner {
	wide := p.With(grown{more, berth}, within)
	wide.fallback = p.With(more, within)
	wide.fallback.fallback = &Planner{world: p.world, index: p.index, extent: wide.extent, soft: more}
	return wide
}

// grown are obstacles that count as nearer by some metres.
type grown struct {
	Obstacles
	by float64
}

func (g grown) Clearance(p r2.Vec, limit float64) float64 {
	return g.shrink(g.Obstacles.Clearance(p, limit+g.by), limit)
}

func (g grown) SegmentClearance(s geom.Segment, limit float64) float64 {
	return g.shrink(g.Obstacles.SegmentClearance(s, limit+g.by), limit)
}

func (g grown) shrink(found, limit float64) float64 {
	if found >= limit+g.by {
		return limit
	}
	return max(0, found-g.by)
}

// trespass returns what a metre of a step costs for the obstacles that it may lead through.
func (s *search) trespass(step geom.Segment) float64 {
	// To graze one costs far less than to drive over it, so that a robot backs out of a tight place.
	const grazeCost, throughCost = 30, 2000
	if s.soft == nil {
		return 0
	}
	s.Meter.Add(1, perClearance)
	clearance := s.soft.SegmentClearance(step, s.inflated()+comfort)
	if clearance < s.inflated() {
		return grazeCost + throughCost*(1-clearance/s.inflated())
	}
	return s.proximity(clearance)
}

type union struct{ a, b Obstacles }

func (u union) Clearance(p r2.Vec, limit float64) float64 {
	return u.b.Clearance(p, u.a.Clearance(p, limit))
}

func (u union) SegmentClearance(s geom.Segment, limit float64) float64 {
	return u.b.SegmentClearance(s, u.a.SegmentClearance(s, limit))
}

// Obstacles returns what the planner keeps clear of.
func (p *Planner) Obstacles() Obstacles { return p.index }
