package mapf

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/heap"
)

// sipp finds one robot's path through the safe intervals of a reservation table. It is A* over pairs of an
// edge and an interval at its end, for the least sum of the time of arrival and the wear of driving.
type sipp struct {
	*reservationTable
	id     int32
	labels []label
	open   heap.Heap[float64, int32] // of labels
	least  map[uint64]float64        // score, by edge, interval and goals passed
	// A vertex has its intervals listed when a search first comes to it.
	search int32
	listed []listing
	spans  []span
}

type listing struct{ search, from, to int32 }

// A label is a path to a vertex.
type label struct {
	timed          // its last move, which is along none at the start
	parent, passed int32
	interval       int32   // in spans
	ready          float64 // when it can go on
	wear           float64
}

const (
	// wearShare is what a second of driving counts beside a second of arriving later, so that a
	// robot that has to wait does not drive about meanwhile.
	wearShare = 0.5
	// heuristicWeight weights the estimate of what is left, which spares most of the search.
	heuristicWeight = 1.15
)

func (f *instance) newSIPP() *sipp {
	return &sipp{reservationTable: f.newReservationTable(), least: map[uint64]float64{}, listed: make([]listing, len(f.Points))}
}

func (t *sipp) intervalsAt(v int32) listing {
	if l := &t.listed[v]; l.search != t.search {
		l.search, l.from = t.search, int32(len(t.spans))
		t.spans = t.safeIntervals(t.spans, t.id, v)
		l.to = int32(len(t.spans))
	}
	return t.listed[v]
}

// seconds converts a cost for a robot.
func (f *instance) seconds(r *robot, cost int32) float64 {
	return float64(cost) * f.pitch / stride / r.Speed
}

// wear returns what an edge adds to a path's score.
func (f *instance) wear(r *robot, heading float64, e int32) float64 {
	return wearShare * (f.seconds(r, f.cost(e)) + 2*turnTime(heading, f.Edges[e].Leaving))
}

// score returns what a search would give the plan that a robot has.
func (t *reservationTable) score(id int32) (score float64) {
	r, plan := &t.robots[id], t.plans[id]
	heading := r.From.Heading
	for _, m := range plan {
		score, heading = score+t.wear(r, heading, m.along), t.Edges[m.along].Arriving
	}
	if len(plan) > 0 {
		score += plan[len(plan)-1].end
	}
	return score
}

// findPath gives a robot a path that sets out no earlier than a time and scores under a bound, if it
// finds one before it has made a number of labels.
func (t *sipp) findPath(id int32, depart, bound float64, most int) bool {
	r := &t.robots[id]
	t.id, t.labels, t.open, t.spans = id, t.labels[:0], t.open[:0], t.spans[:0]
	t.search++
	clear(t.least)
	defer func() { t.spend(len(t.labels), perLabel) }()

	// It cannot stay at its last goal before the others have been past.
	settles := -forever
	if n := len(r.goals); n > 0 && !r.Leaves {
		l := t.intervalsAt(r.goals[n-1])
		if l.from == l.to || t.spans[l.to-1].to < forever {
			return false
		}
		settles = t.spans[l.to-1].from
	}
	passed := r.passed(0, r.start)
	for l := t.intervalsAt(r.start); l.from < l.to; l.from++ {
		// One that enters the floor may do so in any interval.
		if interval := t.spans[l.from]; r.Enters || interval.from == -forever {
			ready := max(interval.from, depart+r.dwell(0, passed))
			t.add(label{timed: timed{move: move{id, none}}, parent: none, passed: passed, interval: l.from, ready: ready}, ready)
		}
	}
	rest := make([]int32, len(r.goals)) // the cost from each goal to the last
	for k := len(r.goals) - 2; k >= 0; k-- {
		rest[k] = rest[k+1] + t.table(id, int32(k+1), r.goals[k]).cost(r.goals[k])
	}
	for len(t.open) > 0 && len(t.labels) < most {
		i := t.open.Pop().Value
		l, at, heading := t.labels[i], r.start, r.From.Heading
		if l.along != none {
			at, heading = t.Edges[l.along].To, t.Edges[l.along].Arriving
			if t.least[l.key()] < l.ready+l.wear {
				continue
			}
		}
		if r.home(l.passed, at) && (r.Leaves || t.spans[l.interval].to == forever) {
			t.enter(id, t.trace(i))
			return true
		}
		for _, e := range t.Out[at] {
			if !t.usable(id, e) {
				continue
			}
			edge := &t.Edges[e]
			next := label{parent: i, passed: r.passed(l.passed, edge.To), wear: l.wear + t.wear(r, heading, e)}
			earliest, takes, left := l.ready+turnTime(heading, edge.Leaving), t.driveTime(r, e), 0.0
			if w := t.table(id, next.passed, edge.To); w != nil {
				left = t.seconds(r, t.beyond(w, e)+rest[next.passed])
			}
			intervals := t.intervalsAt(edge.To)
			for next.interval = intervals.from; next.interval < intervals.to; next.interval++ {
				interval := t.spans[next.interval]
				if interval.to < earliest+takes {
					continue
				}
				start := t.opening(id, e, max(earliest, interval.from), takes)
				next.timed, next.ready = timed{move{id, e}, start, start + takes}, start+takes+r.dwell(l.passed, next.passed)
				if start == forever || next.end > t.spans[l.interval].to {
					break
				}
				// The distance tables have penalties in them, so they may make what is left look twice as long.
				if next.ready > interval.to || max(next.ready+left/2, settles)+next.wear+wearShare*left/2 >= bound {
					continue
				}
				if least, seen := t.least[next.key()]; !seen || next.ready+next.wear < least {
					t.least[next.key()] = next.ready + next.wear
					t.add(next, max(next.ready+heuristicWeight*left, settles)+next.wear+heuristicWeight*wearShare*left)
				}
			}
		}
	}
	return false
}

func (l *label) key() uint64 { return uint64(l.along)<<36 ^ uint64(l.passed)<<26 ^ uint64(l.interval) }

func (t *sipp) trace(i int32) (plan []timed) {
	for ; t.labels[i].parent != none; i = t.labels[i].parent {
		plan = append(plan, t.labels[i].timed)
	}
	slices.Reverse(plan)
	return plan
}

func (t *sipp) add(l label, estimate float64) {
	t.open.Push(estimate, int32(len(t.labels)))
	t.labels = append(t.labels, l)
}
