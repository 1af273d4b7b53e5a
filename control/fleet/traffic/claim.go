package traffic

import (
	"iter"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// A claim keeps a robot from starving. Once it has waited out its patience, its
// move is ranked as early as it can be, behind only the robots that have to get
// out of its way. From then on no move that conflicts with the claimed sector is
// put ahead of it, but for a robot that has waited longer still.
type claim struct {
	binding bool
	ranked  bool
	leaders []leader
}

// leader is a robot that has to reach a station before a claimant can move.
type leader struct {
	*robot
	station int // in the route's numbers
}

// Tick tells the fleet the time, which matters to fairness alone: time never
// frees space. Call it several times a second.
func (f *Fleet) Tick(now time.Duration) {
	was := f.OnSchedule()
	f.now = now
	if was && !f.OnSchedule() {
		f.scheduleAll()
	}
	for _, r := range f.robots {
		if r == nil {
			continue
		}
		if r.resting && now-r.searched >= rest {
			r.resting = false
			f.schedule(r)
		}
		binding := f.wants(r) && now-r.since >= f.options.Patience && !slices.ContainsFunc(r.claim.leaders, f.lingers)
		if binding != r.claim.binding {
			r.claim.binding, r.claim.ranked = binding, false
			f.schedule(r)
			f.wake(r)
		}
	}
}

// lingers reports whether a leader has come to a long stop. Its claimant cannot
// use the sector meanwhile, so others may.
func (f *Fleet) lingers(l leader) bool {
	return f.robots[l.id] == l.robot && l.origin+l.released < l.station &&
		f.now-l.progress > f.options.Patience
}

// claimsAgainst tells whose claims a search on behalf of r has to respect.
func (f *Fleet) claimsAgainst(r *robot) func(int) bool {
	return func(id int) bool {
		other := f.robots[id]
		return other.claim.binding && seniority(other, r) < 0
	}
}

// press ranks the claimed move of r as early as it can.
func (f *Fleet) press(r *robot) {
	s := &f.search
	defer s.reset()
	s.claimed = f.claimsAgainst(r)
	s.require(r.id, f.cert.At(r.id)+1)
	if s.run() != found || f.cert.Promote(s.moves) != nil {
		return
	}
	r.claim.ranked, r.claim.leaders = true, r.claim.leaders[:0]
	for _, id := range s.moves[:slices.Index(s.moves, int32(r.id))] {
		other := f.robots[id]
		i := slices.IndexFunc(r.claim.leaders, func(l leader) bool { return l.robot == other })
		if i < 0 {
			i = len(r.claim.leaders)
			r.claim.leaders = append(r.claim.leaders, leader{other, other.origin + f.cert.At(other.id)})
		}
		r.claim.leaders[i].station++
	}
	f.promoted(s.moves)
}

// Waited returns for how long a robot has stood at the end of its grant, wanting more.
func (f *Fleet) Waited(id ID) time.Duration {
	r := f.robots[id]
	if !f.wants(r) || r.released < f.cert.At(r.id) {
		return 0
	}
	return f.now - max(r.since, r.progress)
}

// Stalled returns for how long a robot has had space to drive in and has released none of it.
// That includes the time in which it turns or dwells.
func (f *Fleet) Stalled(id ID) time.Duration {
	r := f.robots[id]
	if r.released == f.cert.At(r.id) {
		return 0
	}
	return f.now - max(r.since, r.progress)
}

// Passers yields the robots that have to pass a robot's end before it may stay there, each
// with the number of sectors from the end of its grant to that place.
func (f *Fleet) Passers(id ID) iter.Seq2[ID, int] {
	return func(yield func(ID, int) bool) {
		for _, span := range f.table.Conflicts(int(id), conflict.Station(f.cert.End(int(id)))) {
			if k, _ := f.search.pending(span); k != none && !yield(ID(span.Robot), k-f.cert.At(int(span.Robot))) {
				return
			}
		}
	}
}

// InTheWay reports whether another robot has yet to drive through any space that a robot holds.
func (f *Fleet) InTheWay(id ID) bool {
	r := f.robots[id]
	for c := conflict.Station(r.released); c <= conflict.Station(f.cert.At(r.id)); c++ {
		for _, span := range f.table.Conflicts(r.id, c) {
			if k, _ := f.search.pending(span); k != none {
				return true
			}
		}
	}
	return false
}
