package joint

import "slices"

// A threader finds one robot's way through the gaps of a timetable. It is A* over pairs of an
// edge and a gap at its end, for the least sum of the time of arrival and the wear of driving.
type threader struct {
	*timetable
	id     int32
	labels []label
	open   []entry
	least  map[uint64]float64 // score, by edge, gap and goals passed
	// A vertex has its gaps listed when a search first comes to it.
	search int32
	listed []listing
	spans  []span
}

type listing struct{ search, from, to int32 }

// A label is a way to a vertex.
type label struct {
	timed          // its last move, which is along none at the start
	parent, passed int32
	gap            int32   // in spans
	ready          float64 // when it can go on
	wear           float64
}

type entry struct {
	estimate float64
	label    int32
}

const (
	// wearShare is what a second of driving counts beside a second of arriving later, so that a
	// robot that has to wait does not drive about meanwhile.
	wearShare = 0.5
	// greed weights the estimate of what is left, which spares most of the search.
	greed = 1.15
)

func (f *floor) newThreader() *threader {
	return &threader{timetable: f.newTimetable(), least: map[uint64]float64{}, listed: make([]listing, len(f.Points))}
}

func (t *threader) gapsAt(v int32) listing {
	if l := &t.listed[v]; l.search != t.search {
		l.search, l.from = t.search, int32(len(t.spans))
		t.spans = t.gaps(t.spans, t.id, v)
		l.to = int32(len(t.spans))
	}
	return t.listed[v]
}

// seconds converts a cost for a robot.
func (f *floor) seconds(r *robot, cost int32) float64 {
	return float64(cost) * f.pitch / stride / r.Speed
}

// wear returns what an edge adds to a way's score.
func (f *floor) wear(r *robot, heading float64, e int32) float64 {
	return wearShare * (f.seconds(r, f.cost(e)) + 2*turnTime(heading, f.Edges[e].Leaving))
}

// score returns what a search would give the plan that a robot has.
func (t *timetable) score(id int32) (score float64) {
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

// thread gives a robot a way that sets out no earlier than a time and scores under a bound, if it
// finds one before it has made a number of labels.
func (t *threader) thread(id int32, depart, bound float64, most int) bool {
	r := &t.robots[id]
	t.id, t.labels, t.open, t.spans = id, t.labels[:0], t.open[:0], t.spans[:0]
	t.search++
	clear(t.least)
	defer func() { *t.Effort -= len(t.labels) }()

	// It cannot stay at its last goal before the others have been past.
	settles := -forever
	if n := len(r.goals); n > 0 && !r.Leaves {
		l := t.gapsAt(r.goals[n-1])
		if l.from == l.to || t.spans[l.to-1].to < forever {
			return false
		}
		settles = t.spans[l.to-1].from
	}
	passed := r.passed(0, r.start)
	for l := t.gapsAt(r.start); l.from < l.to; l.from++ {
		// One that enters the floor may do so in any gap.
		if gap := t.spans[l.from]; r.Enters || gap.from == -forever {
			ready := max(gap.from, depart+r.dwell(0, passed))
			t.add(label{timed: timed{move: move{id, none}}, parent: none, passed: passed, gap: l.from, ready: ready}, ready)
		}
	}
	rest := make([]int32, len(r.goals)) // the cost from each goal to the last
	for k := len(r.goals) - 2; k >= 0; k-- {
		rest[k] = rest[k+1] + t.way(id, int32(k+1)).cost(r.goals[k])
	}
	for len(t.open) > 0 && len(t.labels) < most {
		i := t.pop()
		l, at, heading := t.labels[i], r.start, r.From.Heading
		if l.along != none {
			at, heading = t.Edges[l.along].To, t.Edges[l.along].Arriving
			if t.least[l.key()] < l.ready+l.wear {
				continue
			}
		}
		if r.home(l.passed, at) && (r.Leaves || t.spans[l.gap].to == forever) {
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
			if w := t.way(id, next.passed); w != nil {
				left = t.seconds(r, t.beyond(w, e)+rest[next.passed])
			}
			gaps := t.gapsAt(edge.To)
			for next.gap = gaps.from; next.gap < gaps.to; next.gap++ {
				gap := t.spans[next.gap]
				if gap.to < earliest+takes {
					continue
				}
				start := t.opening(id, e, max(earliest, gap.from), takes)
				next.timed, next.ready = timed{move{id, e}, start, start + takes}, start+takes+r.dwell(l.passed, next.passed)
				if start == forever || next.end > t.spans[l.gap].to {
					break
				}
				// The fields have tolls in them, so they may make what is left look twice as long.
				if next.ready > gap.to || max(next.ready+left/2, settles)+next.wear+wearShare*left/2 >= bound {
					continue
				}
				if least, seen := t.least[next.key()]; !seen || next.ready+next.wear < least {
					t.least[next.key()] = next.ready + next.wear
					t.add(next, max(next.ready+greed*left, settles)+next.wear+greed*wearShare*left)
				}
			}
		}
	}
	return false
}

func (l *label) key() uint64 { return uint64(l.along)<<36 ^ uint64(l.passed)<<26 ^ uint64(l.gap) }

func (t *threader) trace(i int32) (plan []timed) {
	for ; t.labels[i].parent != none; i = t.labels[i].parent {
		plan = append(plan, t.labels[i].timed)
	}
	slices.Reverse(plan)
	return plan
}

// add puts a label on the heap. container/heap would cost a call through an interface for each comparison.
func (t *threader) add(l label, estimate float64) {
	h := append(t.open, entry{})
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].estimate > estimate; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = entry{estimate, int32(len(t.labels))}
	t.open, t.labels = h, append(t.labels, l)
}

func (t *threader) pop() int32 {
	first, last, h := t.open[0], t.open[len(t.open)-1], t.open[:len(t.open)-1]
	i := 0
	for child := 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].estimate < h[child].estimate {
			child++
		}
		if last.estimate <= h[child].estimate {
			break
		}
		h[i] = h[child]
	}
	t.open[i], t.open = last, h
	return first.label
}
