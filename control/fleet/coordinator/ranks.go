package coordinator

import (
	"slices"
	"time"
)

// storedRanks are those of a robot's moves in the certificate, the next last.
type storedRanks []stretch

// stretch is moves up to a station, each ranked a step above the one before.
type stretch struct {
	to         int
	last, step time.Duration
}

// compress returns the ranking that has some ranks.
func compress(ranks []time.Duration) *ranking {
	r := &ranking{before: ranks[0] - 1}
	last := r.before
	for _, rank := range ranks {
		if n := len(r.series); n > 0 && r.series[n-1].step == rank-last {
			r.series[n-1].moves++
		} else {
			r.series = append(r.series, series{1, rank - last})
		}
		last = rank
	}
	return r
}

// stretches returns a ranking's moves from a station on.
func (r *ranking) stretches(from int) (list []stretch) {
	s := stretch{to: from, last: r.before}
	for _, more := range r.series {
		s = stretch{s.to + more.moves, s.last + time.Duration(more.moves)*more.step, more.step}
		list = append(list, s)
	}
	return list
}

// revised returns the ranks from a station on, with new ones for the first moves.
func (s storedRanks) revised(from int, first []stretch) storedRanks {
	if len(first) > 0 {
		from = first[len(first)-1].to
	}
	for len(s) > 0 && s[len(s)-1].to <= from {
		s = s[:len(s)-1]
	}
	for _, next := range slices.Backward(first) {
		s = append(s, next)
	}
	return s
}

// from returns the rank of each move from a station on.
func (s storedRanks) from(station int) (ranks []time.Duration) {
	for _, next := range slices.Backward(s) {
		for ; station < next.to; station++ {
			ranks = append(ranks, next.last-time.Duration(next.to-station-1)*next.step)
		}
	}
	return ranks
}
