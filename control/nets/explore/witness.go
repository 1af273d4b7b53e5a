package explore

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/nets"
)

func (s *search) markingOf(i int) []int {
	state, marking := make([]uint64, len(s.state)), make([]int, len(s.marking))
	s.store.load(i, state)
	s.layout.unpack(state, marking)
	return marking
}

// distance returns the number of steps to marking i from one of its ancestors.
func (s *search) distance(ancestor, i int) (steps int) {
	for ; i != ancestor; i = s.store.parent(i) {
		steps++
	}
	return steps
}

// way returns the moves that lead to marking i from one of its ancestors. Only parents
// are stored, so each move is found again by trying.
func (s *search) way(ancestor, i int) (way []*move) {
	l, from, next := s.layout, make([]uint64, len(s.state)), make([]uint64, len(s.state))
	for ; i != ancestor; i = s.store.parent(i) {
		s.store.load(s.store.parent(i), from)
		for k := range l.moves {
			if m := &l.moves[k]; m.first.passes(from) && l.restAllows(m, from) {
				copy(next, from)
				if l.apply(m, next) && s.store.holds(i, next) {
					way = append(way, &s.moves[k])
					break
				}
			}
		}
	}
	slices.Reverse(way)
	return way
}

func names(way []*move) []string {
	names := make([]string, len(way))
	for i, m := range way {
		names[i] = m.name
	}
	return names
}

// record adds a fault at marking i.
func (s *search) record(i int, f Fault) {
	f.Length, f.Marking = s.distance(0, i), map[string]int{}
	for p, n := range s.markingOf(i) {
		if n > 0 {
			f.Marking[s.net.Places[p].Name] = n
		}
	}
	if s.listed+f.Length <= maxListed {
		f.Sequence, s.listed = names(s.way(0, i)), s.listed+f.Length
	}
	s.report.Faults = append(s.report.Faults, f)
}

func (s *search) clash(i int, g nets.Group) {
	f := Fault{Kind: Laws, Name: g.Name}
	for _, p := range g.Places {
		if s.marking[p] > 0 {
			f.Places = append(f.Places, s.net.Places[p].Name)
		}
	}
	s.record(i, f)
}

// pumpsTo reports whether marking i has at least the tokens of an ancestor, by a way that
// more tokens cannot block. That way can then be repeated for ever (Karp and Miller's
// argument), and is recorded. All such looking is held to a share of the search's own work.
func (s *search) pumpsTo(i int) bool {
	high, low := make([]uint64, len(s.state)), make([]uint64, len(s.state))
	s.store.load(i, high)
	allowed := 1<<22/len(high) + 4*s.store.count
	for a, steps := i, 0; a != 0 && s.effort < allowed && steps < maxListed; steps++ {
		a, s.effort = s.store.parent(a), s.effort+1
		s.store.load(a, low)
		if s.covers(high, low) {
			s.effort += (steps + 1) * (1 + len(s.moves)/4)
			if s.pump(a, i) {
				return true
			}
		}
	}
	return false
}

// pumpsBefore tries each marking on the way to i, the earliest first. In a net without
// inhibitor arcs or capacities, any way that is long enough has a pump (Dickson's lemma).
func (s *search) pumpsBefore(i int) bool {
	const first = 1000
	steps := s.distance(0, i)
	for ; steps > first; steps-- {
		i = s.store.parent(i)
	}
	var way []int
	for ; i != 0; i = s.store.parent(i) {
		way = append(way, i)
	}
	slices.Reverse(way)
	spent := s.effort // this is rare, and has an allowance of its own
	defer func() { s.effort = spent }()
	s.effort = 0
	return slices.ContainsFunc(way, s.pumpsTo)
}

func (s *search) covers(high, low []uint64) bool {
	for w, guards := range s.layout.guards {
		if ((high[w]|guards)-low[w])&guards != guards {
			return false
		}
	}
	return true
}

func (s *search) pump(ancestor, i int) bool {
	low, high, way := s.markingOf(ancestor), s.markingOf(i), s.way(ancestor, i)
	for _, m := range way {
		if slices.ContainsFunc(m.below, func(a nets.Arc) bool { return high[a.Place] > low[a.Place] }) {
			return false
		}
	}
	f := Fault{Kind: Unbounded, Pump: names(way)}
	for p, place := range s.net.Places {
		if high[p] > low[p] {
			f.Places = append(f.Places, place.Name)
		}
	}
	s.record(ancestor, f)
	return true
}
