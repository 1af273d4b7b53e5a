package navigator

import (
	"container/heap"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// errEffort ends a search that has used up its effort. What it has learnt is kept.
var errEffort = errors.New("the search takes too long")

// lastResort is the cost in metres of a first or last leg that cuts into the stand-off.
const lastResort = 20

// terms are what all the searches for one route share.
type terms struct {
	want   float64 // the gap below which a way is too narrow for comfort
	gates  []gate
	effort *int
}

// search is A* over the legs of a graph, between two points and round given constraints.
type search struct {
	*graph
	from   geom.Pose
	facing bool // whether the heading is known
	to     r2.Vec
	via    []waypoint
	terms

	queue labels
	best  map[visit]float64
}

type visit struct {
	*leg
	stage int // how many of via have been reached
}

type label struct {
	visit
	before      *label
	cost, bound float64
}

type labels []*label

func (q labels) Len() int           { return len(q) }
func (q labels) Less(i, j int) bool { return q[i].bound < q[j].bound }
func (q labels) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *labels) Push(l any)        { *q = append(*q, l.(*label)) }
func (q *labels) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// noWay is the failure of a search, with the first state that it could not reach.
type noWay struct {
	state string // empty for the search's end
	width float64
}

func (e noWay) Error() string {
	if e.state != "" {
		return fmt.Sprintf("the sequence's %q cannot be reached by a way that is %.2f m wide", e.state, e.width)
	}
	return fmt.Sprintf("no way to it is %.2f m wide, as the robot needs", e.width)
}

// run adds the cheapest way to a route.
func (s *search) run(r *Route) error {
	s.best = map[visit]float64{}
	start := s.from.Point()
	first := func(l leg) {
		if penalty, ok := s.end(l.Segment); ok {
			if s.facing {
				penalty += math.Abs(geom.WrapAngle(geom.Bearing(l.A, l.B)-s.from.Heading)) * s.config.MaxSpeed / s.config.MaxTurnRate
			}
			s.push(nil, &l, penalty)
		}
	}
	if len(s.via) == 0 {
		first(leg{Segment: geom.Segment{A: start, B: s.to}})
	}
	for i := range s.circles {
		for _, sense := range senses {
			if l, ok := link(start, orbit{&s.circles[i], sense}); ok {
				l.end = geom.Bearing(l.onto.centre, l.B)
				first(l)
			}
		}
	}
	stage := 0
	for len(s.queue) > 0 {
		l := heap.Pop(&s.queue).(*label)
		stage = max(stage, l.stage)
		switch {
		case l.cost > s.best[l.visit]:
		case l.onto.circle == nil:
			s.unwind(l, r)
			return nil
		case *s.effort < 0:
			return errEffort
		default:
			s.expand(l)
		}
	}
	err := noWay{width: 2 * (s.config.Radius + s.config.Least())}
	if stage < len(s.via) {
		err.state = s.via[stage].text
	}
	return err
}

func (s *search) expand(l *label) {
	on := l.onto
	// A tight place is slow, and so is a turn that the base cannot take at speed.
	room := on.radius - s.set.All[on.id].Radius - s.config.Radius
	toll, perRadian := 0.1*(s.gap/room-1), max(on.radius, s.config.MaxSpeed/s.config.MaxTurnRate)
	perRadian += on.radius * s.pinch(room)
	legs, effort := s.legs(on)
	*s.effort -= effort
	for i := range legs {
		if angle, open := on.sweep(l.end, legs[i].leave); open && !shutArc(s.gates, on, l.end, angle) {
			s.push(l, &legs[i], toll+angle*perRadian)
		}
	}
	if back, ok := link(s.to, orbit{on.circle, -on.sense}); ok && l.stage == len(s.via) {
		last := leg{Segment: geom.Segment{A: back.B, B: s.to}, leave: geom.Bearing(on.centre, back.B)}
		if angle, open := on.sweep(l.end, last.leave); open && !shutArc(s.gates, on, l.end, angle) {
			if penalty, ok := s.end(last.Segment); ok {
				s.push(l, &last, toll+angle*perRadian+penalty)
			}
		}
	}
}

// end tells whether a way from the start or to the goal is clear, and at what cost. Those
// may lie within the stand-off, and the way may then come as near as they are.
func (s *search) end(way geom.Segment) (penalty float64, ok bool) {
	excused := func(id constraint.ID, keep float64) float64 {
		for _, p := range [...]r2.Vec{s.from.Point(), s.to} {
			if p == way.A || p == way.B {
				keep = min(keep, s.set.All[id].DistanceTo(p))
			}
		}
		return keep
	}
	least := s.config.Radius + s.config.Least()
	if s.blocker(way, func(id constraint.ID) float64 { return excused(id, min(s.keep[id], s.set.All[id].Radius+least)) }) != constraint.Free {
		return 0, false
	}
	if s.blocker(way, func(id constraint.ID) float64 { return excused(id, s.keep[id]) }) != constraint.Free {
		return lastResort, true
	}
	return 0, true
}

func (s *search) push(before *label, l *leg, cost float64) {
	if shut(s.gates, l.Segment) {
		return
	}
	if s.config.Least() < s.want-graze {
		cost += s.pinches(l.Segment)
	}
	v := visit{leg: l}
	cost += geom.Distance(l.A, l.B)
	if before != nil {
		v.stage, cost = before.stage, cost+before.cost
	}
	for v.stage < len(s.via) && l.onto.circle != nil && s.via[v.stage].id == l.onto.id && s.via[v.stage].sense != -l.onto.sense {
		v.stage++
	}
	if best, seen := s.best[v]; !seen || cost < best {
		s.best[v] = cost
		heap.Push(&s.queue, &label{visit: v, before: before, cost: cost, bound: cost + geom.Distance(l.B, s.to)})
	}
}

func (s *search) unwind(last *label, r *Route) {
	var way []*label
	for l := last; l != nil; l = l.before {
		way = append(way, l)
	}
	slices.Reverse(way)
	for i, l := range way {
		r.line(l.Segment, s.beside(l.Segment))
		if l.stage > 0 {
			r.written = s.via[l.stage-1].place + 1
		}
		if l != last {
			angle, _ := l.onto.sweep(l.end, way[i+1].leave)
			r.arc(l.onto, l.end, angle, l.onto.radius-s.set.All[l.onto.id].Radius-s.config.Radius)
		}
	}
}

// beside returns the wall that a way follows at the stand-off from end to end, or Free.
func (g *graph) beside(way geom.Segment) constraint.ID {
	reach := g.config.Radius + g.gap + 0.03
	if geom.Distance(way.A, way.B) < g.config.Radius/2 {
		return constraint.Free
	}
	wall, nearest := constraint.Free, math.Inf(1)
	for _, id := range g.set.Near(way.A, reach, nil) {
		one := &g.set.All[id]
		a, b := one.Distance(way.A), one.Distance(way.B)
		if one.Kind == constraint.Wall && b <= reach && max(one.Beyond(way.A), one.Beyond(way.B)) < 0.1 && a+b < nearest {
			wall, nearest = id, a+b
		}
	}
	return wall
}
