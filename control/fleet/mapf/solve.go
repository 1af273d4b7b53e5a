package mapf

import (
	"cmp"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
)

// solve returns the moves of all robots, in order.
func (f *instance) solve(style roadmap.Style) ([]move, *Failure) {
	if cut := f.survey(); len(cut) > 0 {
		return nil, &Failure{Robots: cut, Cut: true}
	}
	script := f.schedule(f.script)
	t := f.newSIPP()
	if t.slipIn(script) {
		return t.all(), nil
	}
	speed := 0.0
	for _, id := range f.free {
		speed += f.robots[id].Speed / float64(len(f.free))
	}
	cues := make([]float64, len(script))
	for i, m := range script {
		f.script[i], cues[i] = m.move, m.start*speed/f.pitch
	}
	// Half of the budget is kept for the roadmaps to come. With the rest, the search starts afresh
	// with other priorities and more patience until it succeeds.
	until := *f.Budget / 2
	if style == roadmap.Packed || f.Hasty {
		until = 0
	}
	var best *search
	for seed, patience := uint64(0), f.plainBudget(); best == nil || *f.Budget > until; seed, patience = seed+1, patience+patience/4 {
		s := f.newSearch(cues, seed)
		moves, found, exhausted := s.run(until, patience)
		if found {
			return t.refine(moves), nil
		}
		if best == nil || s.away < best.away {
			best = s
		}
		if exhausted {
			break
		}
	}
	return nil, best.failure()
}

// plainBudget returns about what a search needs that never has to go back.
func (f *instance) plainBudget() int {
	longest := 0
	for _, id := range f.free {
		longest = max(longest, int(f.length(id))/stride)
	}
	return 2000 + (longest+20)*(len(f.free)+len(f.robots)/4+2) + 4*len(f.script)
}

// slipIn plans a few robots one after the other, among the others as they are. That serves for
// most new goals in a fleet that is at work, and disturbs nobody.
func (t *sipp) slipIn(script []timed) bool {
	// Where more are to be planned than keep their routes, planning them together gives shorter paths.
	few := max(4, t.tracked()/2)
	var movers, others []int32
	for _, id := range t.free {
		if r := &t.robots[id]; len(r.goals) > 0 && !r.home(r.passed(0, r.start), r.start) {
			movers = append(movers, id)
		} else {
			others = append(others, id)
		}
	}
	if len(movers) > few {
		return false
	}
	t.fill(script)
	for _, id := range others {
		if len(t.robots[id].goals) == 0 {
			t.erase(id) // It has to go, wherever the others drive.
		}
	}
	return t.insertAll(movers) && !slices.ContainsFunc(others, func(id int32) bool { return !t.insert(id) })
}

// insertAll reports whether each robot has got a path. One that has yet to be planned may be in the
// way of another, so those that fail get another turn.
func (t *sipp) insertAll(ids []int32) bool {
	ids = slices.Clone(ids)
	for before := len(ids) + 1; len(ids) > 0 && len(ids) < before; {
		before = len(ids)
		ids = slices.DeleteFunc(ids, t.insert)
	}
	return len(ids) == 0
}

// insert finds one robot a path among the others. If they shut it in, it sets out earlier, which is
// to have them wait.
func (t *sipp) insert(id int32) bool {
	length := t.length(id)
	most := 20_000 + 100*int(length)/stride
	for _, lead := range []float64{0, 4, 16, 16 + 2*t.seconds(&t.robots[id], length)} {
		if t.findPath(id, -lead, forever, most) {
			return true
		}
		if len(t.labels) >= most || t.Meter.Cancelled() {
			break
		}
	}
	return false
}

// tracked returns how many robots drive on routes that they keep.
func (f *instance) tracked() (robots int) {
	for i := range f.robots {
		if len(f.robots[i].Track) > 0 {
			robots++
		}
	}
	return robots
}

// refine plans each robot again among the others, for as long as that pays.
func (t *sipp) refine(moves []move) []move {
	const (
		passes     = 6
		worthwhile = 0.015 // of the sum of scores
	)
	// A plan that has been found is refined whatever that took.
	spent := *t.Budget
	defer func() { *t.Budget = spent }()
	ids := slices.Clone(t.free)
	budget := 500_000 + 4000*len(ids)
	for range passes {
		t.fill(t.schedule(moves))
		scores, before, after := make([]float64, len(t.robots)), 0.0, 0.0
		for _, id := range ids {
			scores[id] = t.score(id)
		}
		slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
		for _, id := range ids {
			old := t.plans[id]
			if len(old) > 0 && spent-*t.Budget < budget && t.findPath(id, 0, scores[id], 1000+30*len(old)) && t.score(id) >= scores[id] {
				t.enter(id, old)
			}
			before, after = before+scores[id], after+t.score(id)
		}
		moves = t.all()
		if after > (1-worthwhile)*before || spent-*t.Budget >= budget || t.Meter.Cancelled() {
			break
		}
	}
	return untimed(t.schedule(moves))
}
