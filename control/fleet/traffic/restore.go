package traffic

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Hold is what [Restore] needs of one robot. The stations are as in [State].
type Hold struct {
	Radius                 float64
	Inflation              Inflation // the granted one
	Route                  route.Route
	Released, Granted, End int
	Ranks                  []time.Duration // of its moves from Granted to End
}

// Restore returns a fleet as it was, from its robots by ID, with nil for an unused
// one. It does not trust them: the checker has to pass their ranks, and no two may have been
// granted the same space.
func Restore(options Options, holds []*Hold) (*Fleet, error) {
	f := New(options)
	for range holds {
		f.table.Remove(int(f.Add(0))) // or they would all meet at the origin
	}
	for id, h := range holds {
		if h == nil {
			f.Remove(ID(id))
		}
	}
	ranks := make([][]time.Duration, len(holds))
	for id, h := range holds {
		if h == nil {
			continue
		}
		if err := f.resume(f.robots[id], h); err != nil {
			return nil, fmt.Errorf("robot %d: %w", id, err)
		}
		ranks[id] = h.Ranks
	}
	if err := f.cert.Rerank(ranks); err != nil {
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
