package explore

import (
	"math/bits"
	"slices"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// batch is how many markings are looked up together.
const batch = 128

type search struct {
	net    *nets.Net
	moves  []move
	layout *layout
	store  store
	report Report
	fired  []bool // for each move

	state   []uint64 // being visited
	marking []int    // the same, unpacked
	counts  expr.Env // of marking

	// Successors that wait to be stored.
	next    []uint64
	hashes  []uint64
	parents []uint32

	// What has not failed yet.
	groups     []nets.Group
	invariants []nets.Invariant
	deadlocked bool

	widenings int
	listed    int // steps, in the faults
	effort    int // markings compared in looking for a pump
}

func newSearch(net *nets.Net, memory int64) *search {
	s := &search{net: net, moves: movesOf(net), groups: net.Groups(), invariants: slices.Clone(net.Invariants)}
	s.use(newLayout(firstWidths(net, s.moves), s.moves))
	s.store = store{words: len(s.state), limit: memory}
	s.fired, s.report.Bounds = make([]bool, len(s.moves)), make([]int, len(net.Places))
	s.counts = func(place int) expr.Value { return expr.Number(float64(s.marking[place])) }
	for _, p := range net.Places {
		s.marking = append(s.marking, p.Tokens)
	}
	return s
}

func (s *search) use(l *layout) {
	s.layout, s.state, s.next = l, make([]uint64, len(l.guards)), make([]uint64, batch*len(l.guards))
}

func (s *search) run(stop func() bool) Ending {
	s.layout.pack(s.marking, s.state)
	if !s.store.add(s.state, hash(s.state), 0) {
		return TooLarge
	}
	ask := 1<<bits.Len(uint(1<<20/(len(s.moves)+len(s.marking)+1))) - 1 // every few milliseconds
	for i := 0; i < s.store.count; i++ {
		if i&ask == 0 && stop != nil && stop() {
			return s.giveUp(Stopped)
		}
		s.store.load(i, s.state)
		s.layout.unpack(s.state, s.marking)
		if grew := s.inspect(i); grew && s.pumpsTo(i) {
			return Infinite
		}
		if ending := s.expand(i); ending != Complete {
			return s.giveUp(ending)
		}
		if i+1 == s.store.count && !s.flush() {
			return s.giveUp(TooLarge)
		}
	}
	return Complete
}

func (s *search) giveUp(why Ending) Ending {
	if why == Infinite || s.pumpsBefore(s.store.count-1) {
		return Infinite
	}
	return why
}

// inspect judges the marking, and reports whether it has raised a bound.
func (s *search) inspect(i int) (grew bool) {
	total, bounds := 0, s.report.Bounds[:len(s.marking)]
	for p, n := range s.marking {
		total += n
		if n > bounds[p] {
			bounds[p], grew = n, true
		}
	}
	s.report.Tokens = max(s.report.Tokens, total)
	for g := 0; g < len(s.groups); g++ {
		active := 0
		for _, p := range s.groups[g].Places {
			active += s.marking[p]
		}
		if active > 1 {
			s.clash(i, s.groups[g])
			s.groups, g = slices.Delete(s.groups, g, g+1), g-1
		}
	}
	for k := 0; k < len(s.invariants); k++ {
		if !s.invariants[k].Holds.Eval(s.counts).Bool() {
			s.record(i, Fault{Kind: Invariant, Name: s.invariants[k].Name})
			s.invariants, k = slices.Delete(s.invariants, k, k+1), k-1
		}
	}
	return grew
}

// expand queues the successors of the marking.
func (s *search) expand(i int) Ending {
	l, state, edges := s.layout, s.state, int64(0)
	for k := range l.moves {
		m := &l.moves[k]
		if !m.first.passes(state) || !l.restAllows(m, state) {
			continue
		}
		next := s.next[len(s.hashes)*len(state):][:len(state)]
		for w := range next { // faster than copy for a word or two
			next[w] = state[w]
		}
		if !l.apply(m, next) {
			return s.widen(i, &s.moves[k])
		}
		edges, s.fired[k] = edges+1, true
		s.hashes, s.parents = append(s.hashes, hash(next)), append(s.parents, uint32(i))
		if len(s.hashes) == batch && !s.flush() {
			return TooLarge
		}
	}
	s.report.Edges += edges
	if edges == 0 && !s.deadlocked && !s.final() {
		s.deadlocked = true
		s.record(i, Fault{Kind: Deadlock})
	}
	return Complete
}

func (s *search) final() bool {
	for p, n := range s.marking {
		if n > 0 && s.net.Places[p].Final {
			return true
		}
	}
	return false
}

func (s *search) flush() bool {
	words := len(s.state)
	s.store.prefetch(s.hashes)
	for k, h := range s.hashes {
		if !s.store.add(s.next[k*words:][:words], h, s.parents[k]) {
			return false
		}
	}
	s.hashes, s.parents = s.hashes[:0], s.parents[:0]
	return true
}

// widen gives more bits to the places that a move overfills, and expands marking i anew.
func (s *search) widen(i int, m *move) Ending {
	const singly = 64 // after so many widenings, each of which rewrites the store, all places keep up
	if !s.flush() {
		return TooLarge
	}
	if s.pumpsBefore(i) {
		return Infinite
	}
	widths, widest, seen := firstWidths(s.net, s.moves), 0, make([]int, len(s.marking))
	s.layout.unpack(s.store.union(), seen)
	for _, a := range m.change {
		if n := s.marking[a.Place] + a.Weight; n>>maxWidth > 0 {
			return TooLarge
		} else if n > int(s.layout.fields[a.Place].mask) {
			width := bits.Len(uint(n))
			widths[a.Place] = min(width+width/4, maxWidth)
			widest = max(widest, widths[a.Place])
		}
	}
	for p, n := range seen {
		widths[p] = max(widths[p], bits.Len(uint(n)))
	}
	s.widenings++
	if s.widenings > singly {
		for p := range widths {
			widths[p] = max(widths[p], widest)
		}
	}
	wider := newLayout(widths, s.moves)
	for len(wider.guards) < len(s.state) { // repacking in place cannot shrink a marking
		wider.guards = append(wider.guards, 0)
	}
	if !s.store.repack(s.layout, wider) {
		return TooLarge
	}
	s.use(wider)
	s.store.load(i, s.state)
	return s.expand(i)
}
