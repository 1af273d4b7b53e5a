package mapf

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A node is a configuration that the search has reached.
type node struct {
	states []state
	cue    int
	parent *node
	moves  []move // from the parent
	depth  int
	tried  int // how many successors have been made
}

// A search goes depth first through configurations, and makes the successors of each only
// as it needs them. The first is a plain step. The next each force one robot along one of
// its edges, and the last move that robot alone, so that in the end every configuration
// that can be reached is.
type search struct {
	pibt
	ranking []int32 // the free robots, the most urgent first
	rank    []int32 // by robot; it breaks ties
	cues    []float64
	seen    map[uint64]*node
	// best has the fewest robots that are not at their goals.
	best *node
	away int
}

// newSearch returns a search. Cues has the time of each move of the script, in steps.
func (f *instance) newSearch(cues []float64, seed uint64) *search {
	n := len(f.robots)
	s := &search{ranking: slices.Clone(f.free), rank: make([]int32, n), cues: cues, seen: map[uint64]*node{}, away: n + 2}
	s.pibt = pibt{instance: f, rng: rand.New(rand.NewPCG(seed, 0)), crowd: f.newCrowd(), states: make([]state, n), decided: make([]bool, n)}
	for i := range f.robots {
		r, id := &f.robots[i], int32(i)
		if !r.Free {
			s.set(id, state{})
			continue
		}
		s.set(id, state{at: r.start, came: none, least: far, passed: r.passed(0, r.start)})
		s.rank[id] = f.length(id)
		if seed > 0 {
			s.rank[id] = s.rng.Int32()
		}
	}
	return s
}

// run searches until the budget is down to a floor, or it has spent its patience with no robot more
// getting to its goal. If it finds no plan, it tells whether
// it has shown that there is none on this roadmap.
func (s *search) run(until, patience int) (moves []move, found, exhausted bool) {
	stack := []*node{s.record(nil)}
	for away, since, returns := s.away, *s.Budget, 0; len(stack) > 0 && *s.Budget > until; {
		if *s.Budget < since-patience {
			// Most robots are often at their goals by now, which is too good to start afresh.
			returns++
			if returns > 3 {
				break
			}
			stack, since = append(stack, s.best), *s.Budget
			for _, id := range s.free {
				s.rank[id], s.best.states[id].priority = s.rng.Int32(), 0
			}
		}
		n := stack[len(stack)-1]
		if s.away == 0 {
			return s.best.history(), true, false
		}
		if s.away < away {
			away, since, returns = s.away, *s.Budget, 0
		}
		if !s.successor(n) {
			stack = stack[:len(stack)-1]
		} else if next := s.record(n); next != n {
			stack = append(stack, next)
		}
	}
	return nil, false, len(stack) == 0
}

// successor leaves the next successor of a node as the configuration of PIBT, unless there are no more.
func (s *search) successor(n *node) bool {
	s.spend(2+len(s.robots)/4, perUnit)
	for id, to := range n.states {
		if s.states[id] != to {
			s.set(int32(id), to)
		}
	}
	s.cue, s.moves = n.cue, s.moves[:0]
	clear(s.decided)
	slices.SortFunc(s.ranking, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.states[b].priority, s.states[a].priority), cmp.Compare(s.rank[b], s.rank[a]), cmp.Compare(a, b))
	})
	n.tried++
	if n.tried > 1 {
		forced, alone, ok := s.variation(n.tried - 2)
		switch {
		case !ok:
			return false
		case forced.robot == none:
			s.play(func(cue int) bool { return cue == n.cue })
			return true
		}
		s.decided[forced.robot] = true
		if s.usable(forced.robot, forced.along) && !s.gone(forced.robot) {
			s.try(forced.robot, forced.along, !alone)
		}
		if alone {
			return true
		}
	}
	s.play(func(cue int) bool { return s.cues[cue] < s.cues[n.cue]+1 })
	s.review()
	for _, id := range s.ranking {
		if !s.decided[id] && !s.home(id) {
			s.advance(id)
		}
	}
	return true
}

// review has the most urgent robots retreat if they get no nearer to their goals. While others move,
// no configuration comes twice, so the search itself would not notice.
func (s *search) review() {
	const patience = 24 // steps
	for i, id := range s.ranking {
		st := &s.states[id]
		if s.home(id) {
			st.least, st.stalled = far, 0
			continue
		}
		switch cost := s.table(id).cost(st.at); {
		case st.stalled == -1:
			st.stalled, st.least, st.priority = 0, far, 0
		case st.stalled < 0:
			st.stalled++
		case cost < st.least:
			st.least, st.stalled = cost, 0
		case i <= len(s.ranking)/32 && st.stalled > patience && s.rng.IntN(8) == 0:
			st.stalled = -2 - s.rng.Int32N(6)
		default:
			st.stalled++
		}
	}
}

// variation returns the kth move to force, and whether it is to be the only one. The last
// is the next move of the script, which has no robot here.
func (s *search) variation(k int) (forced move, alone, ok bool) {
	for _, alone := range []bool{false, true} {
		for _, id := range s.ranking {
			out := s.Out[s.states[id].at]
			if k < len(out) {
				return move{id, out[(k+int(s.states[id].priority))%len(out)]}, alone, true
			}
			k -= len(out)
		}
	}
	return move{none, none}, true, k == 0
}

// record returns the node of the present configuration.
func (s *search) record(parent *node) *node {
	key, away := uint64(s.cue), 0
	for _, id := range s.free {
		st := &s.states[id]
		st.priority++
		if s.home(id) {
			st.priority = 0
		} else {
			away++
		}
		word := uint64(st.at)<<32 | uint64(st.passed)<<1
		if s.crowd.present[id] {
			word++
		}
		key = (key ^ word) * 0x9e3779b97f4a7c15
		key ^= key >> 29
	}
	n, known := s.seen[key]
	if !known {
		n = &node{states: slices.Clone(s.states), cue: s.cue}
		s.seen[key] = n
	}
	if parent != nil && (!known || parent.depth+1 < n.depth) {
		n.parent, n.moves, n.depth = parent, slices.Clone(s.moves), parent.depth+1
	}
	if s.cue < len(s.script) {
		away++
	}
	if away < s.away || away == s.away && n.cue >= s.best.cue {
		s.best, s.away = n, away
	}
	return n
}

func (n *node) history() []move {
	var steps [][]move
	for ; n != nil; n = n.parent {
		steps = append(steps, n.moves)
	}
	slices.Reverse(steps)
	return slices.Concat(steps...)
}

// failure describes the best configuration.
func (s *search) failure() *Failure {
	for id, to := range s.best.states {
		s.set(int32(id), to)
	}
	f := &Failure{}
	describe := func(id int32, path []move) {
		place, near := s.crowd.place[id], []int(nil)
		for _, m := range path {
			line, radius := s.sweep(m)
			if other := s.crowd.blocker(line, radius, id); other != none && !slices.Contains(near, int(other)) {
				near = append(near, int(other))
				if len(near) == 1 {
					place = s.crowd.place[other]
				}
			}
		}
		f.Robots, f.Places, f.InTheWay = append(f.Robots, int(id)), append(f.Places, place), append(f.InTheWay, near)
	}
	for _, id := range s.free {
		if s.home(id) {
			continue
		}
		var path []move
		for e := s.cheapest(id, s.states[id].at, s.heading(id), s.table(id)); e != none; e = s.cheapest(id, s.Edges[e].To, s.Edges[e].Arriving, s.table(id)) {
			path = append(path, move{id, e})
		}
		describe(id, path)
	}
	if cue := s.best.cue; cue < len(s.script) {
		describe(s.script[cue].robot, s.script[cue:cue+1])
	}
	return f
}
