package mapf

import "slices"

// backOut handles two robots that have to change places in a passage for one, where pushing
// would only drive one into a dead end. The first backs out to a junction and the other
// follows it (Okumura 2023, "Improving LaCAM"). It reports whether the robot has moved.
func (s *pibt) backOut(id int32, options []option) bool {
	other := s.partner(id, options[0].edge)
	if other == none {
		return false
	}
	from := s.states[id].at
	for i, o := range slices.Backward(options) {
		if i == 0 || s.Edges[o.edge].To >= s.sites || s.room(id, s.Points[s.Edges[o.edge].To]) < 0 || !s.try(id, o.edge, true) {
			continue
		}
		if s.decided[other] || s.room(other, s.Points[from]) < 0 {
			return true
		}
		for _, e := range s.Out[s.states[other].at] {
			if s.Edges[e].To == from && s.usable(other, e) && s.try(other, e, false) {
				s.decided[other] = true
				break
			}
		}
		return true
	}
	return false
}

// partner returns a robot with which one that wants to take an edge has to change places.
func (s *pibt) partner(id, e int32) int32 {
	here, next := s.Edges[e].From, s.Edges[e].To
	if next >= s.sites || s.table(id) == nil {
		return none
	}
	if n, _ := s.branches(id, here, next); n >= 2 {
		return none
	}
	ahead := s.standing(next)
	if ahead != none && !s.decided[ahead] && s.mustSwap(id, ahead, here, next) && s.canSwap(id, next, here) {
		return ahead
	}
	// One that comes behind may have to go deeper in than this one.
	for _, back := range s.Out[here] {
		v := s.Edges[back].To
		if behind := s.standing(v); v != next && behind != none && s.mustSwap(behind, id, here, next) && s.canSwap(id, next, here) {
			return behind
		}
	}
	return none
}

// standing returns the free robot on a vertex.
func (s *pibt) standing(v int32) int32 {
	for _, id := range *s.crowd.near.At(s.Points[v]) {
		if s.robots[id].Free && s.states[id].at == v {
			return id
		}
	}
	return none
}

// branches counts the ways on from a site for a robot that comes from a vertex, and returns
// one. A dead end in which a robot is at its goal does not count.
func (s *pibt) branches(id, from, site int32) (n int, next int32) {
	for _, e := range s.Out[site] {
		v := s.Edges[e].To
		if v == from || v >= s.sites || !s.usable(id, e) {
			continue
		}
		if other := s.standing(v); other != none && s.home(other) && !s.leadsOn(id, site, v) {
			continue
		}
		n, next = n+1, v
	}
	return n, next
}

func (s *pibt) leadsOn(id, from, site int32) bool {
	return slices.ContainsFunc(s.Out[site], func(e int32) bool {
		return s.Edges[e].To != from && s.Edges[e].To < s.sites && s.usable(id, e)
	})
}

// longestPassage bounds the walks along a passage, in edges.
const longestPassage = 200

// mustSwap reports whether a pusher at one vertex would drive a robot at the next to where
// that has to come back past it.
func (s *pibt) mustSwap(pusher, pushed, at, next int32) bool {
	w := s.table(pusher)
	if w == nil {
		return false
	}
	for i := 0; w.cost(next) < w.cost(at); i++ {
		n, beyond := s.branches(pushed, at, next)
		if n >= 2 || i == longestPassage {
			return false
		}
		if n == 0 {
			break
		}
		at, next = next, beyond
	}
	deeper, theirs := w.cost(next) < w.cost(at), s.table(pushed)
	if theirs == nil {
		return deeper
	}
	return theirs.cost(at) < theirs.cost(next) && (deeper || s.beside(w, at))
}

// beside reports whether a site is the goal of a distance table, or the last before one that is off the roadmap.
func (s *pibt) beside(w distanceTable, site int32) bool {
	return w.cost(site) == 0 || slices.ContainsFunc(s.Out[site], func(e int32) bool {
		return s.Edges[e].To >= s.sites && w.cost(s.Edges[e].To) == 0
	})
}

// canSwap reports whether a robot that backs away from one vertex through the next comes to a junction.
func (s *pibt) canSwap(id, from, at int32) bool {
	for range longestPassage {
		n, beyond := s.branches(id, from, at)
		if n != 1 {
			return n > 1
		}
		from, at = at, beyond
	}
	return false
}
