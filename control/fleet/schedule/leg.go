package schedule

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/heap"
)

// A label is a path to a vertex.
type label struct {
	move           // its last, which is along None at the start of a leg
	vertex, parent int32
	interval       int32 // in the leg's
	// visits tells that the path ends here, at the last goal, though the mover cannot stay.
	visits  bool
	heading float64
	wear    time.Duration
}

// A leg is the state of the search for one part of a trip.
type leg struct {
	labels []label
	open   heap.Heap[time.Duration, int32]
	// A vertex has its intervals listed when the search first comes to it.
	search    int32
	listed    []listing
	claims    []claim
	intervals []interval
	least     [][8]time.Duration // score, by interval and octant
}

type listing struct{ search, from, to int32 }

// legAt returns the emptied state for a depth.
func (t *trip) legAt(depth int) *leg {
	for depth >= len(t.legs) {
		t.legs = append(t.legs, new(leg))
	}
	l := t.legs[depth]
	l.search++
	l.labels, l.open, l.intervals, l.least = l.labels[:0], l.open[:0], l.intervals[:0], l.least[:0]
	l.listed = append(l.listed, make([]listing, max(len(t.Points)-len(l.listed), 0))...)
	return l
}

func (l *leg) intervalsAt(t *trip, m *mover, v int32) listing {
	if at := &l.listed[v]; at.search != l.search {
		l.claims = t.claims(l.claims[:0], t.atVertex(v), m)
		at.search, at.from = l.search, int32(len(l.intervals))
		l.intervals = safeIntervals(l.intervals, l.claims)
		at.to = int32(len(l.intervals))
		l.fill()
	}
	return l.listed[v]
}

func (l *leg) fill() {
	for len(l.least) < len(l.intervals) {
		l.least = append(l.least, [8]time.Duration{forever, forever, forever, forever, forever, forever, forever, forever})
	}
}

func (l *leg) add(next label, estimate time.Duration) {
	l.open.Push(estimate, int32(len(l.labels)))
	l.labels = append(l.labels, next)
}
