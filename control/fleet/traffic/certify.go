package traffic

import "slices"

const (
	// leastBudget is what the first attempts of an admission get, on top of
	// budgetPerMove for each move, since long routes meet others more often.
	leastBudget   = 20_000
	budgetPerMove = 20
	// totalBudget, about a tenth of a second, is shared by all the searches that
	// follow when the first attempts fail.
	totalBudget = 10_000_000
)

// certify finds moves for the robots that have been reset.
func (f *Fleet) certify() *Refusal {
	s := &f.search
	defer s.reset()
	if f.fit(func(int) bool { return true }) && f.cert.Promote(s.moves) == nil {
		return nil
	}
	var misfit *Refusal
	fresh := func(id ID) bool { return f.robots[id] != nil && !f.cert.Proven(int(id)) }
	for id := range ID(len(f.robots)) {
		if s.admitting && fresh(id) {
			s.ring.add(int32(id))
			misfit = f.refusal(int(id), exhausted)
		}
	}
	s.reset()
	if refusal := f.order(); refusal != nil {
		// An order from a joint plan may be too hard to find again, through no fault of the new routes.
		if misfit != nil && !slices.ContainsFunc(refusal.Robots, fresh) {
			return misfit
		}
		return refusal
	}
	must(f.cert.Promote(s.moves))
	return nil
}

// fit leaves in the search moves to put before the order that there is, if only a few of
// the robots that count have been reset. Those who have waited long keep their turn.
func (f *Fleet) fit(counts func(id int) bool) bool {
	const few = 4
	s := &f.search
	var fresh []int
	moves, moving := 0, 0
	for _, r := range f.robots {
		if r != nil && !f.cert.Proven(r.id) && counts(r.id) {
			left := f.cert.End(r.id) - f.cert.At(r.id)
			fresh, moves, moving = append(fresh, r.id), moves+left, moving+min(left, 1)
		}
	}
	if moving > few {
		return false
	}
	s.budget, s.admitting = leastBudget+budgetPerMove*moves, true
	s.claimed = func(id int) bool { return f.robots[id].claim.binding }
	for _, id := range fresh {
		s.watch(id)
	}
	return s.run() == found
}

// order leaves in the search all the moves of all robots.
//
// It goes from one state to the next in which every robot that has moved is in
// nobody's way. Such a step cannot spoil an order that existed before it, so it
// is never taken back. Most steps move one robot along free sectors; a search
// with a growing budget finds the others.
func (f *Fleet) order() *Refusal {
	s := &f.search
	s.afresh, s.admitting = true, true
	var left []int
	moves := 0
	for _, r := range f.robots {
		if r != nil && f.cert.At(r.id) < f.cert.End(r.id) {
			left = append(left, r.id)
			moves += f.cert.End(r.id) - f.cert.At(r.id)
		}
	}
	budget, share := totalBudget+budgetPerMove*moves, leastBudget
	for {
		left = f.sweep(left)
		if len(left) == 0 {
			return nil
		}
		outcome := exhausted
		for i := 0; outcome == exhausted; i++ {
			if i == len(left) {
				i, share = 0, 4*share
			}
			s.budget = min(share, budget)
			budget -= s.budget
			outcome = f.hop(left[i])
			budget += s.budget - (s.deepest - s.kept)
			if outcome == impossible || outcome == exhausted && budget <= 0 {
				return f.refusal(left[i], outcome)
			}
		}
	}
}

// sweep moves robots alone for as long as any can move, and returns those that
// have not reached their end.
func (f *Fleet) sweep(robots []int) []int {
	s := &f.search
	s.alone = true
	for before := -1; before < len(s.moves); {
		before = len(s.moves)
		left := robots[:0]
		for _, id := range robots {
			for s.station[id] < f.cert.End(id) {
				s.budget = leastBudget
				if f.hop(id) != found {
					left = append(left, id)
					break
				}
			}
		}
		robots = left
	}
	s.alone = false
	return robots
}

// hop moves a robot on by at least one station, and everybody concerned to where
// they are in nobody's way.
func (f *Fleet) hop(id int) verdict {
	s := &f.search
	s.require(id, s.station[id]+1)
	outcome := s.run()
	if outcome == found {
		s.keep()
	} else {
		s.drop()
	}
	return outcome
}

func (f *Fleet) refusal(stuck int, outcome verdict) *Refusal {
	ring := f.search.ring
	if ring.robot == none {
		ring.robot, ring.by, ring.station = stuck, stuck, f.search.station[stuck]
	}
	ring.add(int32(ring.robot), int32(ring.by))
	r := f.robots[ring.robot]
	refusal := &Refusal{
		Robot: ID(ring.robot), By: ID(ring.by), Place: r.route.Station(r.origin + ring.station),
		Parked: ring.parked, Proven: outcome == impossible,
	}
	by := f.robots[ring.by]
	if ring.parked {
		refusal.Place = by.route.Station(by.origin + f.cert.End(by.id))
	}
	for _, id := range ring.robots {
		refusal.Robots = append(refusal.Robots, ID(id))
	}
	return refusal
}
