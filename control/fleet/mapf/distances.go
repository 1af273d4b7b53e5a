package mapf

import (
	"cmp"
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Costs are in tenths of the roadmap's pitch.
const (
	stride   = 10
	turnCost = 12
	// goalCost is for passing where another robot will stay, and endCost for where one on
	// a track will, which cannot be asked to make room.
	goalCost = 20
	endCost  = 400
	// Against traffic an edge costs up to this many times more, so that lanes form.
	headOnCost = 1.0
	dearest    = 1<<10 - 1 - turnCost

	far = 1<<24 - 1 // the cost from where there is no way
	// exits is how many of a vertex's edges a distance table can mark.
	exits = 8
	// mostEntries bounds all distance tables together, at 400 MB.
	mostEntries = 100_000_000
)

// A distanceTable has for each vertex what it costs to get to one goal, in the upper 24 bits, and
// in the lower 8 by which edges.
type distanceTable []uint32

func (w distanceTable) cost(v int32) int32 { return int32(w[v] >> exits) }

// A heuristic makes distance tables. It spreads the robots, by pricing in the paths of those before.
type heuristic struct {
	arcs    []arc // the edges, by the vertex that they lead to
	first   []int32
	place   []int32 // by edge, in arcs
	penalty []int32 // by edge
	flow    []int32 // by edge: how many robots are expected on it
	entries int     // of all distance tables
	ring    [1 << 10][]int32
}

// An arc is what the search for a distance table needs to know of an edge.
type arc struct {
	edge, from int32
	cost       int16
	// exit is its own bit at from, and onward that of the edge that goes on straight from it.
	exit, onward uint8
}

// cost returns what it costs to drive along an edge.
func (f *instance) cost(e int32) int32 { return int32(f.heuristic.arcs[f.heuristic.place[e]].cost) }

// beyond returns what it costs to get to a goal from the end of an edge.
func (f *instance) beyond(w distanceTable, e int32) int32 {
	v := f.Edges[e].To
	if cost := w.cost(v); cost == 0 || f.onward[e] != none && w[v]&(1<<f.onward[e]) != 0 {
		return cost
	}
	return w.cost(v) + turnCost
}

// table returns a distance table to a robot's goal that covers a vertex, or nil if it has no goals.
func (f *instance) table(id, goal, from int32) distanceTable {
	r := &f.robots[id]
	if len(r.goals) == 0 {
		return nil
	}
	if w := r.tables[goal]; w != nil && w.cost(from) < far {
		return w
	}
	first := slices.Index(r.goals, r.goals[goal])
	if w := r.tables[first]; w == nil || w.cost(from) == far {
		r.tables[first] = f.flood(id, r.goals[goal], from)
	}
	r.tables[goal] = r.tables[first]
	return r.tables[goal]
}

// length returns what it costs a robot to get through its goals alone.
func (f *instance) length(id int32) (cost int32) {
	r := &f.robots[id]
	from := r.start
	for k, goal := range r.goals {
		if goal != from {
			cost, from = cost+f.table(id, int32(k), from).cost(from), goal
		}
	}
	return cost
}

// survey gives the free robots their distance tables, and returns those that have no way.
func (f *instance) survey() (cut []int) {
	f.price()
	ids := slices.Clone(f.free)
	// The longest paths choose first, since they decide when the last robot arrives.
	span := func(id int32) float64 {
		r := &f.robots[id]
		if len(r.Goals) == 0 {
			return 0
		}
		return geom.Distance(r.From.Point(), r.Goals[len(r.Goals)-1].Point)
	}
	slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(span(b), span(a)) })
	for _, id := range ids {
		r := &f.robots[id]
		from := r.start
		for k, goal := range r.goals {
			if goal == from {
				continue
			}
			if f.heuristic.entries > mostEntries || f.Meter.Cancelled() || f.table(id, int32(k), from).cost(from) == far {
				cut = append(cut, int(id))
				break
			}
			f.expect(id, from, r.tables[k])
			from = goal
		}
	}
	slices.Sort(cut)
	return cut
}

// price sets the costs of the edges.
func (f *instance) price() {
	g, ends := &f.heuristic, f.newCrowd()
	for i := range f.robots {
		switch r := &f.robots[i]; {
		case r.Leaves:
		case len(r.goals) > 0:
			ends.put(int32(i), f.Points[r.goals[len(r.goals)-1]], true)
		case r.Free:
			ends.put(int32(i), r.From.Point(), !r.Enters)
		case len(r.Track) > 0:
			ends.put(int32(i), r.stations[len(r.Track)], true)
		}
	}
	least := math.Inf(1)
	for _, id := range f.free {
		least = min(least, f.robots[id].inflated)
	}
	g.penalty, g.flow, g.place = make([]int32, len(f.Edges)), make([]int32, len(f.Edges)), make([]int32, len(f.Edges))
	g.arcs = make([]arc, 0, len(f.Edges))
	for v, out := range f.Out {
		g.first = append(g.first, int32(len(g.arcs)))
		for _, back := range out {
			e := back ^ 1
			edge := &f.Edges[e]
			if other := ends.blocker(edge.Line, least, none); other != none && int32(v) < f.sites {
				// It is paid on the way in and on the way out.
				g.penalty[e] = goalCost / 2
				if len(f.robots[other].Track) > 0 {
					g.penalty[e] = endCost / 2
				}
			}
			a := arc{edge: e, from: edge.From, exit: 1 << slices.Index(f.Out[edge.From], e)}
			if f.onward[e] != none {
				a.onward = 1 << f.onward[e]
			}
			g.place[e], g.arcs = int32(len(g.arcs)), append(g.arcs, a)
			f.reprice(e)
		}
	}
	g.first = append(g.first, int32(len(g.arcs)))
}

func (f *instance) reprice(e int32) {
	g, edge := &f.heuristic, &f.Edges[e]
	with, against := float64(g.flow[e]), float64(g.flow[e^1])
	cost := stride*edge.Length/f.pitch*(1+headOnCost*against/(with+against+2)+crowdCost*(with+against)) + float64(g.penalty[e]) + float64(turnCost*(len(edge.Line)-2))
	g.arcs[g.place[e]].cost = int16(min(max(math.Round(cost), 1), dearest))
}

const crowdCost = 0.01

// expect counts a robot on the edges of its best path.
func (f *instance) expect(id, v int32, w distanceTable) {
	for heading := f.robots[id].From.Heading; w.cost(v) > 0; {
		e := f.cheapest(id, v, heading, w)
		f.heuristic.flow[e]++
		f.reprice(e)
		f.reprice(e ^ 1)
		v, heading = f.Edges[e].To, f.Edges[e].Arriving
	}
}

// cheapest returns the best edge by which a robot gets nearer to a goal, or none if it is there.
func (f *instance) cheapest(id, v int32, heading float64, w distanceTable) int32 {
	best, least := int32(none), int32(math.MaxInt32)
	for _, e := range f.Out[v] {
		if cost := f.by(e, heading, w); cost < least && w.cost(f.Edges[e].To) < w.cost(v) && f.usable(id, e) {
			best, least = e, cost
		}
	}
	return best
}

// by returns what it costs to get to a goal by an edge.
func (f *instance) by(e int32, heading float64, w distanceTable) int32 {
	cost := f.cost(e) + f.beyond(w, e)
	if !straight(heading, f.Edges[e].Leaving) {
		cost += turnCost
	}
	return cost
}

// flood is Dijkstra's search from a goal, with a bucket for each cost. It ends well beyond a vertex, so
// that a short trip on a large map is cheap.
func (f *instance) flood(id, goal, from int32) distanceTable {
	const spare = 30 * stride
	g := &f.heuristic
	w := make(distanceTable, len(f.Points))
	for v := range w {
		w[v] = far << exits
	}
	r := &f.robots[id]
	fitsAll := r.inflated-roadmap.Rounding <= f.narrowest
	w[goal] = 1<<exits - 1
	g.ring[0] = append(g.ring[0], goal)
	closed := 0
	for cost, open := int32(0), 1; open > 0; cost++ {
		bucket := &g.ring[int(cost)%len(g.ring)]
		for _, v := range *bucket {
			open--
			if w.cost(v) != cost || cost > 2*w.cost(from)+spare {
				continue
			}
			closed++
			marks := uint8(w[v])
			for _, a := range g.arcs[g.first[v]:g.first[v+1]] {
				through := cost + int32(a.cost)
				if marks&a.onward == 0 && v != goal {
					through += turnCost
				}
				switch known := w.cost(a.from); {
				case through > known || through == far || (!fitsAll || max(v, a.from) >= f.sites) && !f.usable(id, a.edge):
				case through == known:
					w[a.from] |= uint32(a.exit)
				default:
					w[a.from] = uint32(through)<<exits | uint32(a.exit)
					next := &g.ring[int(through)%len(g.ring)]
					*next, open = append(*next, a.from), open+1
				}
			}
		}
		*bucket = (*bucket)[:0]
	}
	g.entries += len(w)
	f.spend(closed/16+len(w)/512, 16*perDistance)
	return w
}
