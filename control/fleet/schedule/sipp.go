package schedule

import (
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// pushCost is for passing where another robot stays, and tailCost for having to leave one's own last goal.
	pushCost, tailCost = 4 * time.Second, 2 * time.Second
	// heuristicWeight weights the estimate of what is left, which spares most of the search.
	heuristicWeight = 1.15
	mostTailLabels  = 1500
	// dearest bounds the wear of an edge, in metres. Claims tell better than costs whether it is shut.
	dearest = 1000
)

// A trip is a search for one mover's path: through some goals, and then to where it can stay.
//
// The mover is on a vertex from setting out for it until it has reached the next. Each leg is A* over
// pairs of a safe interval and a heading, for the least sum of the time of arrival and the wear of driving.
type trip struct {
	*Schedule
	mover
	goals []goal
	// home is the vertex to stay on, or None for any.
	home int32
	// bound is the latest arrival at the last goal that is of use.
	bound time.Duration
	left  int // labels

	// The result. The moves are gathered from the last one back.
	moves  []move
	passer int32 // for whom it has to leave its last goal, or None
}

type goal struct {
	vertex int32
	dwell  time.Duration
	table  distanceTable
}

// A move is along an edge.
type move struct {
	edge       int32
	start, end time.Duration
	goals      int // that are reached at its end
}

// A departure is where a leg starts.
type departure struct {
	vertex  int32
	heading float64
	resting bool
	ready   time.Duration
	stay    interval // of which only the end counts
}

// run searches the legs from a depth on, and reports whether it has found all.
func (t *trip) run(depth int, from departure) bool {
	l, m := t.legAt(depth), t.mover
	aim, most := t.estimator(l, &m, depth)
	if aim == nil {
		return false
	}
	l.intervals = append(l.intervals, from.stay)
	l.fill()
	l.add(label{move: move{edge: None, end: from.ready}, vertex: from.vertex, parent: None, interval: int32(len(l.intervals) - 1), heading: from.heading}, 0)
	for len(l.open) > 0 && len(l.labels) < most && t.left > 0 {
		i := l.open.Pop().Value
		at := l.labels[i]
		if !at.visits && i > 0 && l.least[at.interval][octantOf(at.heading)] < at.end+at.wear {
			continue
		}
		if t.concludes(depth, l, i) {
			t.trace(depth, l, i)
			return true
		}
		if !at.visits {
			t.expand(l, &m, i, i == 0 && from.resting, aim)
		}
	}
	return false
}

// An estimate returns the least score of a leg by way of a label, or forever if that is of no use.
type estimate func(*label) time.Duration

// estimator returns the estimate for a leg and the most labels that it may make, or nil if it cannot be done.
func (t *trip) estimator(l *leg, m *mover, depth int) (estimate, int) {
	if depth < len(t.goals) {
		table, settles := t.goals[depth].table, -forever
		if depth == len(t.goals)-1 && !t.Yields {
			settles = l.settles(t, m, t.home)
		}
		if settles == forever {
			return nil, 0
		}
		return func(at *label) time.Duration {
			// The table has both the time and the wear.
			left := seconds(heuristicWeight * float64(table[at.vertex]) / t.Speed)
			drive := scaled(left, 1/(1+wearShare))
			if table[at.vertex] == unreachable || at.end+drive/2 > t.bound {
				return forever
			}
			return max(at.end+drive, settles) + at.wear + left - drive
		}, t.left
	}
	m.pushes = false
	if t.home == None {
		return func(at *label) time.Duration { return at.end/10 + at.wear }, mostTailLabels
	}
	settles := l.settles(t, m, t.home)
	if settles == forever {
		return nil, 0
	}
	return func(at *label) time.Duration {
		left := seconds(geom.Distance(t.Points[at.vertex], t.Points[t.home]) / t.Speed)
		return max(at.end+left, settles) + at.wear + scaled(left, 2*wearShare)
	}, mostTailLabels
}

// settles returns from when a mover can stay on a vertex, or forever.
func (l *leg) settles(t *trip, m *mover, v int32) time.Duration {
	at := l.intervalsAt(t, m, v)
	if at.from == at.to || l.intervals[at.to-1].to < forever {
		return forever
	}
	return l.intervals[at.to-1].from
}

// concludes reports whether a label ends a leg, and the legs after that have been found.
func (t *trip) concludes(depth int, l *leg, i int32) bool {
	at := l.labels[i]
	stay := l.intervals[at.interval]
	if depth == len(t.goals) {
		return stay.to == forever && (t.home == None || at.vertex == t.home)
	}
	g, last := t.goals[depth], depth == len(t.goals)-1
	switch {
	case at.vertex != g.vertex, last && at.end > t.bound:
		return false
	case last && stay.to == forever:
		return true
	case last && !t.Yields, at.end+visit+g.dwell > stay.to:
		return false
	case last && !at.visits:
		// A short wait for the others to pass is better than a tail.
		at.visits = true
		l.add(at, at.end+at.wear+tailCost)
		return false
	case last:
		t.passer = stay.ender
	}
	if t.run(depth+1, departure{at.vertex, at.heading, true, at.end + visit + g.dwell, stay}) {
		return true
	}
	t.passer = None
	return false
}

func (t *trip) trace(depth int, l *leg, i int32) {
	reached := 0
	if depth < len(t.goals) {
		reached = 1
	}
	// A move along no edge stands for the goal, which may be where the leg starts.
	t.moves = append(t.moves, move{edge: None, goals: reached})
	for ; l.labels[i].parent != None; i = l.labels[i].parent {
		t.moves = append(t.moves, l.labels[i].move)
	}
}

func (t *trip) expand(l *leg, m *mover, i int32, resting bool, aim estimate) {
	at := l.labels[i]
	leaveBy, before := l.intervals[at.interval].to, len(l.labels)
	for _, e := range t.Out[at.vertex] {
		edge := &t.Edges[e]
		turn, takes := turnTime(at.heading, edge.Leaving, resting), t.edgeTime(m, e)
		earliest := at.end + turn
		if earliest+takes > leaveBy || !t.fits(m, e) {
			continue
		}
		a := t.arcOf(e)
		wear := at.wear + scaled(seconds(float64(min(t.wear(a, edge.To), dearest))/t.Speed)+2*turn, wearShare)
		listed := l.intervalsAt(t, m, edge.To)
		for k := listed.from; k < listed.to; k++ {
			stay, least := l.intervals[k], &l.least[k][a.octant]
			soonest := max(earliest, stay.from) + takes
			if soonest > leaveBy {
				break
			}
			if soonest > stay.to || soonest+wear >= *least {
				continue
			}
			start, pushes := t.opening(m, e, soonest-takes, takes)
			if start >= forever || start+takes > leaveBy {
				break
			}
			next := label{move: move{edge: e, start: start, end: start + takes}, vertex: edge.To, parent: i, interval: k, heading: edge.Arriving, wear: wear}
			if pushes && !l.intervals[at.interval].pushes || stay.pushes {
				next.wear += pushCost
			}
			if next.end > stay.to || next.end+next.wear >= *least {
				continue
			}
			*least = next.end + next.wear
			if score := aim(&next); score < forever {
				l.add(next, score)
			}
		}
	}
	t.left -= len(l.labels) - before
	t.meter.Add(1+len(l.labels)-before, perLabel)
}
