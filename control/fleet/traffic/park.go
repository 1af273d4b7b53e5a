package traffic

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Park records a fact that cannot be refused: a robot is at rest at the start of
// a route with no sectors, and will stay there. All else that it held is freed.
//
// Robots that now cannot finish are stranded: the certificate takes them only
// part of the way, until a [Draft] resumes or replaces their routes.
func (f *Fleet) Park(id ID, at route.Route) {
	f.Strand(id, route.Route{First: at.First, Start: at.Start, Enters: at.Enters})
}

// Strand is [Fleet.Park] at the start of a valid route, which a [Draft] may resume.
func (f *Fleet) Strand(id ID, rest route.Route) {
	r := f.robots[id]
	r.route, r.parked = rest, true
	r.size = r.size.over(rest.First, rest.First)
	f.stand(r, &r.route)
	f.wake(r)
	if f.cert.Promote(nil) != nil {
		f.strand()
	}
	f.scheduleAll()
}

// Shelve strands a robot at the end of its grant, so that nobody has to wait for its
// later moves. It keeps what it holds. Others may be stranded with it, as by [Fleet.Park].
// No plan from an earlier snapshot is adopted after this.
func (f *Fleet) Shelve(id ID) {
	f.Abandon()
	at := f.cert.At(int(id))
	f.reset(f.robots[id], at, at)
	if f.cert.Promote(nil) != nil {
		f.strand()
	}
	f.scheduleAll()
}

// strand plays the certificate, ends each robot's part before its first move
// that has become impossible, and keeps what is left.
func (f *Fleet) strand() {
	s := &f.search
	defer s.reset()
	f.timed = false
	type move struct {
		rank  time.Duration
		robot int32
	}
	var order []move
	for _, r := range f.robots {
		if r == nil {
			continue
		}
		for k := f.cert.At(r.id); k < f.cert.End(r.id); k++ {
			order = append(order, move{f.cert.Rank(r.id, k), int32(r.id)})
		}
	}
	slices.SortFunc(order, func(a, b move) int { return cmp.Compare(a.rank, b.rank) })

	stopped := make([]bool, len(f.robots))
	for _, m := range order {
		id := int(m.robot)
		if stopped[id] {
			continue
		}
		if other, _ := s.obstacle(id); other != none {
			stopped[id] = true
			f.backOff(id)
			continue
		}
		s.moves = append(s.moves, m.robot)
		s.station[id]++
	}
	for _, r := range f.robots {
		if r != nil {
			f.cert.Reset(r.id, f.cert.At(r.id), s.station[r.id])
		}
	}
	must(f.cert.Promote(s.moves))
}

// backOff takes back a stopped robot's last moves, up to a station that is on
// nobody else's route, so that it strands no others by waiting there.
func (f *Fleet) backOff(id int) {
	s := &f.search
	shared := func(span conflict.Span) bool {
		first, last := f.table.Next(span, conflict.Station(f.cert.At(int(span.Robot))))
		return first <= last
	}
	for k := s.station[id]; k >= f.cert.At(id); k-- {
		if slices.ContainsFunc(f.table.Conflicts(id, conflict.Station(k)), shared) {
			continue
		}
		for i := len(s.moves) - 1; s.station[id] > k; i-- {
			if int(s.moves[i]) == id {
				s.moves[i] = none
				s.station[id]--
			}
		}
		s.moves = slices.DeleteFunc(s.moves, func(robot int32) bool { return robot == none })
		return
	}
}

// Overlapping returns the robots that hold space in conflict with where a parked
// robot stands. There are none unless it has left its route or been put there.
func (f *Fleet) Overlapping(id ID) []ID {
	var ids []ID
	for _, span := range f.table.Conflicts(int(id), conflict.Station(f.cert.At(int(id)))) {
		if other := ID(span.Robot); f.holds(span) && !slices.Contains(ids, other) {
			ids = append(ids, other)
		}
	}
	return ids
}
