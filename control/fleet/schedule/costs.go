package schedule

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/heap"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// costs guide routes away from oncoming traffic and from where robots will stay.
type costs struct {
	// rests has the metres that it costs to pass each vertex, beside the driving.
	rests  []float32
	rested []int32 // the vertices that have any
	arcs   [][]arc // by vertex
	spare  []arc
	open   heap.Heap[float32, int32]
	tables []distanceTable // their memory is used again
}

// A distanceTable has for each vertex the metres that it costs to get to one goal.
type distanceTable []float32

const (
	// wearShare is what a second of driving counts beside a second of arriving later, so that a
	// robot that has to wait does not drive about meanwhile.
	wearShare = 0.5
	// Against traffic an edge wears up to headOnCost times more, so that lanes form, and crowdCost more for each route on it.
	headOnCost, crowdCost = 1, 0.005
	// restCost is in metres, for where a robot will stay, and firmRestCost for one that cannot make way.
	restCost, firmRestCost = 1, 40
	// unreachable is the cost from where there is no way.
	unreachable = 1e9
)

// priceRests sets what the other robots' ends cost a mover.
func (s *Schedule) priceRests(m *mover) {
	c := &s.costs
	for _, v := range c.rested {
		c.rests[v] = 0
	}
	c.rests, c.rested = append(c.rests, make([]float32, max(len(s.Points)-len(c.rests), 0))...), c.rested[:0]
	for id := range s.tracks {
		t := &s.tracks[id]
		if t.Robot == nil || int32(id) == m.id {
			continue
		}
		cost := restCost / float32(max(len(t.rests), 1))
		switch {
		case !t.Yields && len(t.sectors) == 0:
			cost = unreachable / wearShare
		case !t.Yields || t.Reserves:
			cost = firmRestCost
		}
		for _, v := range t.rests {
			c.add(v, cost)
		}
		if late := t.Ready - s.now; late > grace {
			s.priceHeld(t, m, float32(late.Seconds()*m.Speed/wearShare))
		}
	}
	s.meter.Add(len(s.tracks), perRobot/4)
}

// priceHeld adds a cost to what a robot has been granted, which is in no track.
func (s *Schedule) priceHeld(t *track, m *mover, cost float32) {
	held, reach := geom.Segment{A: t.At, B: t.Route.Start}, t.Inflated+m.Inflated
	for list := range s.vertices.Over(held.Bounds(reach)) {
		for _, v := range *list {
			// Near the end of the grant, its claim tells of the wait.
			if held.DistanceTo(s.Points[v]) < reach && geom.Distance(held.B, s.Points[v]) >= reach {
				s.costs.add(v, cost)
			}
		}
	}
}

func (c *costs) add(v int32, cost float32) {
	c.rests[v], c.rested = c.rests[v]+cost, append(c.rested, v)
}

// flow counts the routes through a vertex by the eighth of a turn in which they head, and half for those to either side.
type flow [8]float32

func (f *flow) add(octant int8) {
	f[octant]++
	f[(octant+1)&7] += 0.5
	f[(octant-1)&7] += 0.5
}

// An arc is what a distance table needs of an edge, in little memory.
type arc struct {
	from          int32
	length, width float32
	octant        int8 // of its arrival
}

func (s *Schedule) arcOf(e int32) arc {
	edge := &s.Edges[e]
	return arc{edge.From, float32(edge.Length), float32(edge.Width + 1e-6), octantOf(edge.Arriving)}
}

// wear returns the metres that an edge to a vertex counts for, beside the time that it takes.
func (s *Schedule) wear(a arc, to int32) float32 {
	if int(to) >= len(s.flow) {
		return a.length
	}
	with, against := s.flow[to][a.octant&7], s.flow[to][(a.octant+4)&7]
	return a.length*(1+headOnCost*against/(with+against+2)+crowdCost*(with+against)) + s.costs.rests[to]
}

// arcsTo returns those of the edges that lead to a vertex.
func (s *Schedule) arcsTo(v int32) []arc {
	c := &s.costs
	if int(v) < len(c.arcs) && len(c.arcs[v]) == len(s.Out[v]) {
		return c.arcs[v]
	}
	c.spare = c.spare[:0]
	for _, back := range s.Out[v] {
		c.spare = append(c.spare, s.arcOf(back^1))
	}
	return c.spare
}

// listArcs is for a roadmap to which no search has added.
func (s *Schedule) listArcs() {
	all := make([]arc, 0, len(s.Edges))
	s.costs.arcs = nil
	for v := range s.Points {
		first := len(all)
		all = append(all, s.arcsTo(int32(v))...)
		s.costs.arcs = append(s.costs.arcs, all[first:])
	}
}

// fits reports whether a mover may drive along an edge.
func (s *Schedule) fits(m *mover, e int32) bool {
	return s.Edges[e].Width >= m.Inflated-roadmap.Rounding
}

// flood is Dijkstra's search from a goal into the table of a number. It ends well beyond a vertex, so that a
// short trip on a large map is cheap, and all that lies further counts as being that far.
func (s *Schedule) flood(number int, m *mover, goal, from int32) distanceTable {
	const spare = 30 // m
	c := &s.costs
	if number == len(c.tables) {
		c.tables = append(c.tables, nil)
	}
	table := c.tables[number][:0]
	for range s.Points {
		table = append(table, unreachable)
	}
	c.tables[number], table[goal], c.open = table, 0, c.open[:0]
	c.open.Push(0, goal)
	inflated, closed := float32(m.Inflated), 0
	for len(c.open) > 0 {
		next := c.open.Pop()
		if next.Estimate > table[next.Value] {
			continue
		}
		if next.Estimate > table[from]+spare {
			for v := range table {
				table[v] = min(table[v], next.Estimate)
			}
			break
		}
		closed++
		for _, a := range s.arcsTo(next.Value) {
			if table[a.from] <= next.Estimate+a.length || a.width < inflated {
				continue
			}
			if cost := next.Estimate + a.length + wearShare*s.wear(a, next.Value); cost < table[a.from] {
				table[a.from] = cost
				c.open.Push(cost, a.from)
			}
		}
	}
	s.meter.Add(closed+len(table)/100, perDistance)
	return table
}

// edgeTime returns how long a mover needs along an edge.
func (s *Schedule) edgeTime(m *mover, e int32) time.Duration {
	const bend = 500 * time.Millisecond
	edge := &s.Edges[e]
	return seconds(edge.Length/m.Speed) + time.Millisecond + bend*time.Duration(len(edge.Line)-2)
}
