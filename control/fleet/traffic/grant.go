package traffic

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// Cause is the kind of reason for which a request is not granted.
type Cause int

const (
	// NoCause means that the robot has all that it asked for.
	NoCause Cause = iota
	// Space means that another robot holds a sector in conflict.
	Space
	// Deadlock means that the sector is free, but that no order was found in
	// which all robots finish if this one enters it now.
	Deadlock
	// Turn means that a robot that has waited longer goes first.
	Turn
)

// Wait is why a request is not granted.
type Wait struct {
	Cause Cause
	For   ID
	// Place is the end of the sector that the robot asks for.
	Place r2.Vec
}

// Decide takes the request that has waited longest among those that are new or
// may have become possible, and grants one sector of it (the paper's event g) or
// finds the reason not to. It returns the robot, or false if there is nothing to
// decide. Call it until then after every other change to the fleet.
func (f *Fleet) Decide() (ID, bool) {
	for len(f.agenda) > 0 {
		r := slices.MinFunc(f.agenda, seniority)
		f.agenda = slices.DeleteFunc(f.agenda, func(other *robot) bool { return other == r })
		r.due = false
		if f.wants(r) && !r.anchored {
			f.decide(r)
			return ID(r.id), true
		}
	}
	return 0, false
}

// rest is how long a request goes without a search after a costly one has failed,
// which the next would most likely do too. It is still granted at once when it
// agrees with the certificate.
const rest = 2 * time.Second

func seniority(a, b *robot) int {
	return cmp.Or(cmp.Compare(a.since, b.since), cmp.Compare(a.id, b.id))
}

func (f *Fleet) decide(r *robot) {
	s := &f.search
	s.budget = f.options.Budget
	at := f.cert.At(r.id)
	cause, other := Space, f.holder(r)
	if other == none {
		cause, other = f.advance(r)
	}
	if cause == NoCause {
		r.wait, r.claim, r.since, r.resting = Wait{}, claim{}, f.now, false
		f.wake(r)
		f.schedule(r)
		return
	}
	r.wait = Wait{Cause: cause, For: ID(other), Place: r.route.Station(r.origin + at + 1)}
	f.watch(r, other)
	if r.claim.binding && !r.claim.ranked && !r.resting && !f.keepsOrder && !f.OnSchedule() {
		f.press(r)
	}
	if !r.resting && s.budget < f.options.Budget/2 {
		r.resting, r.searched = true, f.now
	}
}

// holder returns a robot that holds space in conflict with r's next sector.
func (f *Fleet) holder(r *robot) int {
	for _, span := range f.table.Conflicts(r.id, conflict.Sector(f.cert.At(r.id))) {
		if f.holds(span) {
			return int(span.Robot)
		}
	}
	return none
}

// holds reports whether a robot holds any cell of a span of its route.
func (f *Fleet) holds(span conflict.Span) bool {
	r := f.robots[span.Robot]
	first, last := f.table.Next(span, conflict.Station(r.released))
	return first <= min(last, conflict.Station(f.cert.At(r.id)))
}

// advance moves r on by one station if the certificate can be made to start
// with that move. A move that agrees with the certificate needs no search.
func (f *Fleet) advance(r *robot) (Cause, int) {
	s := &f.search
	defer s.reset()
	s.claimed = f.claimsAgainst(r)
	if claimant, _ := s.obstacle(r.id); claimant != none {
		return Turn, claimant
	}
	s.force(r.id)
	switch first, sector := s.victim(r.id); {
	case first == none:
		must(f.cert.Promote(s.moves))
	case r.resting || f.keepsOrder || f.due(first, sector, 0):
		return Deadlock, first
	default:
		outcome := s.run()
		if outcome != found || f.holdsUp() || f.cert.Promote(s.moves) != nil {
			return f.explain(r, first, outcome)
		}
		f.promoted(s.moves)
	}
	must(f.cert.Advance(r.id))
	s.station[r.id]++
	if f.base != nil {
		f.granted = append(f.granted, int32(r.id))
	}
	return NoCause, none
}

// explain says whom r waits for after a search that failed, and has it decided
// again when one of those concerned has moved. The certificate has robot first
// go through before r.
func (f *Fleet) explain(r *robot, first int, outcome verdict) (Cause, int) {
	f.watch(r, first)
	if outcome != impossible {
		return Deadlock, first
	}
	s := &f.search
	other := first
	for _, robot := range s.ring.robots {
		f.watch(r, int(robot))
		if !s.ring.has(int32(other)) && int(robot) != r.id {
			other = int(robot)
		}
	}
	return Deadlock, other
}

// promoted has the requests decided again that the new order may allow.
func (f *Fleet) promoted(moves []int32) {
	last := int32(none)
	for _, robot := range moves {
		if robot != last {
			f.schedule(f.robots[robot])
			f.wake(f.robots[robot])
		}
		last = robot
	}
}

func (f *Fleet) schedule(r *robot) {
	if !r.due {
		r.due, f.agenda = true, append(f.agenda, r)
	}
}

// scheduleAll follows a change that may bear on any request.
func (f *Fleet) scheduleAll() {
	for _, r := range f.robots {
		if r == nil {
			continue
		}
		r.claim.ranked, r.resting = false, false
		if f.wants(r) {
			f.schedule(r)
		} else {
			r.wait, r.claim = Wait{}, claim{}
		}
	}
}

// watch has r's request decided again when another robot gets or frees space.
func (f *Fleet) watch(r *robot, other int) {
	if o := f.robots[other]; o != r && !slices.Contains(o.watchers, r) {
		o.watchers = append(o.watchers, r)
	}
}

func (f *Fleet) wake(r *robot) {
	for _, w := range r.watchers {
		if f.robots[w.id] == w {
			f.schedule(w)
		}
	}
	r.watchers = r.watchers[:0]
}
