package traffic

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Run is a number of moves in a row by one robot, a sector each.
type Run struct {
	Robot ID
	Moves int
}

// news is what has happened to the certificate since [Fleet.Revisions].
type news struct {
	robots []ID
	listed []bool // by ID
	told   int64  // the lowest rank that has been returned
}

func (n *news) add(robot int) {
	for robot >= len(n.listed) {
		n.listed = append(n.listed, false)
	}
	if !n.listed[robot] {
		n.listed[robot], n.robots = true, append(n.robots, ID(robot))
	}
}

// Revisions returns the robots whose grant or moves may have changed since the last
// call, and the moves that have been put first since then and are yet to be granted.
// All other moves follow those, in the order that they had.
func (f *Fleet) Revisions() (robots []ID, first []Run) {
	type move struct {
		rank  int64
		robot ID
	}
	var moves []move
	for _, id := range f.news.robots {
		f.news.listed[id] = false
		if f.robots[id] == nil {
			continue
		}
		robots = append(robots, id)
		for k := f.cert.At(int(id)); f.cert.Rank(int(id), k) < f.news.told; k++ {
			moves = append(moves, move{f.cert.Rank(int(id), k), id})
		}
	}
	f.news.robots = f.news.robots[:0]
	slices.SortFunc(moves, func(a, b move) int { return cmp.Compare(a.rank, b.rank) })
	for _, m := range moves {
		f.news.told = min(f.news.told, m.rank)
		if last := len(first) - 1; last >= 0 && first[last].Robot == m.robot {
			first[last].Moves++
		} else {
			first = append(first, Run{m.robot, 1})
		}
	}
	return robots, first
}

// Hold is what [Restore] needs of one robot. The stations are as in [State].
type Hold struct {
	Radius                 float64
	Inflation              Inflation // the granted one
	Route                  route.Route
	Released, Granted, End int
}

// Restore returns a fleet as it was, from its robots by ID, with nil for an unused
// one, and the moves of its certificate. It trusts neither: the checker has to pass the
// moves, and no two robots may have been granted the same space.
func Restore(options Options, holds []*Hold, order []Run) (*Fleet, error) {
	f := New(options)
	for range holds {
		f.table.Remove(int(f.Add(0))) // or they would all meet at the origin
	}
	for id, h := range holds {
		if h == nil {
			f.Remove(ID(id))
		}
	}
	left := 0
	for id, h := range holds {
		if h == nil {
			continue
		}
		if err := f.resume(f.robots[id], h); err != nil {
			return nil, fmt.Errorf("robot %d: %w", id, err)
		}
		left += h.End - h.Granted
	}
	var moves []int32
	for _, run := range order {
		if run.Robot < 0 || int(run.Robot) >= len(holds) || holds[run.Robot] == nil || run.Moves > left-len(moves) {
			return nil, fmt.Errorf("the certificate has moves that robot %d cannot make", run.Robot)
		}
		for range run.Moves {
			moves = append(moves, int32(run.Robot))
		}
	}
	if err := f.cert.Promote(moves); err != nil {
		return nil, fmt.Errorf("the certificate does not hold: %w", err)
	}
	for _, r := range f.robots {
		if other := f.trespasser(r); other != none {
			return nil, fmt.Errorf("robots %d and %d have been granted the same space", r.id, other)
		}
	}
	f.Revisions() // The caller knows all this.
	return f, nil
}

// resume puts a robot back on its route, with its moves yet to be checked.
func (f *Fleet) resume(r *robot, h *Hold) error {
	if err := h.Route.Validate(); err != nil {
		return err
	}
	if !slices.IsSorted([]int{h.Route.First, h.Released, h.Granted, h.End, h.Route.Last()}) {
		return fmt.Errorf("stations %d, %d and %d are not in order on its route", h.Released, h.Granted, h.End)
	}
	r.size = Size{Radius: h.Radius, Granted: h.Inflation}
	if s := h.Inflation; s != (Inflation{}) && !(s.Radius > h.Radius && s.From <= h.Released && h.Granted <= s.Until) {
		return fmt.Errorf("its radius of %g m from station %d to %d does not cover what it holds", s.Radius, s.From, s.Until)
	}
	r.route, r.origin = h.Route, h.Route.First
	if h.Released == r.route.Last() {
		r.origin = h.Released
	}
	r.released = h.Released - r.origin
	f.place(r)
	f.reset(r, h.Granted-r.origin, h.End-r.origin)
	return nil
}

// trespasser returns a robot that holds a sector in conflict with one that r holds.
// Stations do not count: a robot may have been put down anywhere.
func (f *Fleet) trespasser(r *robot) int {
	if r == nil {
		return none
	}
	for k := r.released; k < f.cert.At(r.id); k++ {
		for _, span := range f.table.Conflicts(r.id, conflict.Sector(k)) {
			other := f.robots[span.Robot]
			first, last := f.table.Next(span, conflict.Sector(other.released))
			if first|1 <= min(last, conflict.Station(f.cert.At(other.id))) {
				return other.id
			}
		}
	}
	return none
}
