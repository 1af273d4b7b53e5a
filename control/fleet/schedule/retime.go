package schedule

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/buckets"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/heap"
)

// headway is how long after one move a conflicting one can start: the first robot has to pass its release point,
// and the next has to hear of its grant before it would brake.
const headway = 850 * time.Millisecond

// retimer is the memory of [Schedule.Retime].
type retimer struct {
	next  heap.Heap[time.Duration, int32] // of robots
	marks buckets.Grid[mark]
}

// A mark is a move that has covered ground in a square.
type mark struct {
	*sector
	robot int32
	// clear is when another may set out over that ground, and latest the last such time of this mark and those before it.
	clear, latest time.Duration
}

// Retime makes each move as early as it can be from now on, while those that cover the same ground keep
// their order. It returns the times, by robot.
func (s *Schedule) Retime() [][]time.Duration {
	t := &s.retimer
	t.marks.Reset(s.box, s.Pitch)
	times := make([][]time.Duration, len(s.tracks))
	for id := range s.tracks {
		if own := &s.tracks[id]; len(own.sectors) > 0 {
			times[id] = make([]time.Duration, 0, len(own.sectors))
			t.next.Push(own.Times[0], int32(id))
			s.meter.Add(len(own.sectors), perRetimed)
		}
	}
	for len(t.next) > 0 {
		id := t.next.Pop().Value
		own, k := &s.tracks[id], len(times[id])
		ready := own.Ready + turnTime(own.Heading, own.Route.Lead[0].From.Heading, own.Resting)
		if k > 0 {
			ready = times[id][k-1] + own.sectors[k-1].takes + own.sectors[k].pause
		}
		times[id] = append(times[id], t.place(id, &own.sectors[k], ready))
		if k+1 < len(own.sectors) {
			t.next.Push(own.Times[k+1], id)
		}
	}
	for id, own := range times {
		if own != nil {
			s.tracks[id].Times = own
		}
	}
	s.meter.Add(s.sweep(), perPass/3)
	return times
}

// place returns when a move can start, after all that have been placed.
func (t *retimer) place(id int32, s *sector, start time.Duration) time.Duration {
	box := s.chord.Bounds(s.reach)
	for list := range t.marks.Over(box) {
		for k := len(*list) - 1; k >= 0 && (*list)[k].latest > start; k-- {
			if m := &(*list)[k]; m.clear > start && m.robot != id && m.chord.Separation(s.chord) < m.reach+s.reach-slack {
				start = m.clear
			}
		}
	}
	clear := start + s.takes + headway
	for list := range t.marks.Over(box) {
		latest := clear
		if n := len(*list); n > 0 {
			latest = max(latest, (*list)[n-1].latest)
		}
		*list = append(*list, mark{s, id, clear, latest})
	}
	return start
}
