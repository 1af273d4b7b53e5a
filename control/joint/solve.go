package joint

import "github.com/switchyard-ros/switchyard/control/joint/internal/roadmap"

// solve returns the moves of all robots, in order.
func (f *floor) solve(style roadmap.Style) ([]move, *Failure) {
	if cut := f.survey(); len(cut) > 0 {
		return nil, &Failure{Robots: cut, Cut: true}
	}
	script := f.schedule(f.script)
	speed := 0.0
	for _, id := range f.free {
		speed += f.robots[id].Speed / float64(len(f.free))
	}
	cues := make([]float64, len(script))
	for i, m := range script {
		f.script[i], cues[i] = m.move, m.start*speed/f.pitch
	}
	// Each roadmap that is left gets an equal share, in which the search starts afresh with
	// other priorities and twice the effort until one attempt succeeds.
	until := *f.Effort - *f.Effort/int(roadmap.Packed-style+1)
	var best *search
	for seed, effort := uint64(0), f.plainEffort(); best == nil || *f.Effort > until; seed, effort = seed+1, effort+effort/2 {
		s := f.newSearch(cues, seed)
		moves, found, exhausted := s.run(max(until, *f.Effort-effort))
		if found {
			return f.polish(moves), nil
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

// plainEffort returns a few times what a search needs that never has to go back.
func (f *floor) plainEffort() int {
	longest := 0
	for _, id := range f.free {
		r, cost := &f.robots[id], 0
		for k, from := range append([]int32{r.start}, r.goals...)[:len(r.goals)] {
			cost += int(r.ways[k].cost(from))
		}
		longest = max(longest, cost/stride)
	}
	return 2000 + 4*(longest+20)*(len(f.free)+len(f.robots)/4+2) + 4*len(f.script)
}

func (f *floor) polish(moves []move) []move {
	for i, m := range f.schedule(moves) {
		moves[i] = m.move
	}
	return moves
}
