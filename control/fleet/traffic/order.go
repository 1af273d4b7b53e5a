package traffic

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
)

// OrderWithout returns an order of all the moves of all other robots, were some not on the
// floor. It is for a planner that fits those in among them, and changes nothing. As far as it
// can, it is the order that the certificate has.
func (d *Draft) OrderWithout(absent []ID) ([]ID, *Refusal) {
	f, s := d.fleet, &d.fleet.search
	gone := make([]bool, len(f.robots))
	for _, id := range absent {
		gone[id] = true
	}
	if slices.ContainsFunc(f.robots, func(r *robot) bool { return r != nil && !gone[r.id] && !f.cert.Proven(r.id) }) {
		lifted := f.Draft()
		defer lifted.Discard()
		for _, id := range absent {
			r := f.robots[id]
			lifted.save(r, 0, 0)
			r.route, r.origin = route.Route{Enters: true}, 0
			f.place(r)
		}
		defer s.reset()
		if !f.fit(func(id int) bool { return !gone[id] }) {
			s.reset()
			if refusal := f.order(); refusal != nil {
				return nil, refusal
			}
		}
	}
	type move struct {
		rank  time.Duration
		robot ID
	}
	var rest []move
	for _, r := range f.robots {
		if r == nil || gone[r.id] {
			continue
		}
		for k := s.station[r.id]; k < f.cert.End(r.id); k++ {
			rest = append(rest, move{f.cert.Rank(r.id, k), ID(r.id)})
		}
	}
	slices.SortFunc(rest, func(a, b move) int { return cmp.Compare(a.rank, b.rank) })
	order := make([]ID, 0, len(s.moves)+len(rest))
	for _, id := range s.moves {
		order = append(order, ID(id))
	}
	for _, m := range rest {
		order = append(order, m.robot)
	}
	return order, nil
}

// Fit is [Draft.Commit] without the search for a whole new order, which is slow in a large
// fleet and seldom succeeds in a crowded one. It reports whether the draft was admitted.
func (d *Draft) Fit() bool {
	f := d.fleet
	defer f.search.reset()
	return f.fit(func(int) bool { return true }) && d.CommitInOrder(ids(f.search.moves)) == nil
}

func ids(robots []int32) []ID {
	list := make([]ID, len(robots))
	for i, id := range robots {
		list[i] = ID(id)
	}
	return list
}
