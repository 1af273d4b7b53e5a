package mapf

import (
	"math"
	"slices"
)

// A reservationTable tells when robots are near each vertex, and when they stand beside an edge but
// not its ends. A robot stands on a vertex from setting out for it until it has reached the
// next. So if no two claims clash, the moves can be made one at a time, in the order of their starts.
type reservationTable struct {
	*instance
	plans  [][]timed // by robot
	slots  [][]claim // each in the order of time
	marked [][]int32 // by robot, the slots that it has claims in
	// The slots that a free robot touches are kept, by edge pair and by vertex.
	swept, stood [][]touch
	// own has only the slots that this problem has added to the roadmap.
	whole, own *slotIndex
}

type span struct{ from, to float64 }

// claim is a time in which a robot's rim is within a gap of a slot.
type claim struct {
	span
	gap   float64
	robot int32
}

var forever = math.Inf(1)

func (f *instance) newReservationTable() *reservationTable {
	n, vertices, pairs := len(f.robots), len(f.Points), len(f.Edges)/2
	m := f.network
	m.slots = append(m.slots, make([][]claim, max(2*max(vertices, pairs)-len(m.slots), 0))...)
	return &reservationTable{
		instance: f, plans: make([][]timed, n), marked: make([][]int32, n), slots: m.slots,
		swept: make([][]touch, pairs), stood: make([][]touch, vertices),
		whole: f.newSlotIndex(0, 0), own: f.newSlotIndex(len(m.Points), len(m.Edges)),
	}
}

// fill enters a plan in place of all that there is.
func (t *reservationTable) fill(plan []timed) {
	for i := range t.slots {
		t.slots[i] = t.slots[i][:0]
	}
	plans := make([][]timed, len(t.robots))
	for id := range plans {
		plans[id] = make([]timed, 0, len(t.robots[id].Track))
	}
	for _, m := range plan {
		plans[m.robot] = append(plans[m.robot], m)
	}
	for id := range plans {
		t.marked[id] = t.marked[id][:0]
		t.enter(int32(id), plans[id])
	}
}

// all returns the moves of all robots, in order.
func (t *reservationTable) all() []move {
	plan := slices.Concat(t.plans...)
	byTime(plan)
	return untimed(plan)
}

func (t *reservationTable) erase(id int32) {
	for _, slot := range t.marked[id] {
		t.slots[slot] = slices.DeleteFunc(t.slots[slot], func(c claim) bool { return c.robot == id })
	}
	t.marked[id] = t.marked[id][:0]
}

// enter gives a robot a plan in place of the one that it had.
func (t *reservationTable) enter(id int32, plan []timed) {
	t.erase(id)
	t.plans[id] = plan
	switch r := &t.robots[id]; {
	case r.Free:
		t.enterPath(id, r, plan)
	case !r.parked(): // The edges near one that is are too narrow already.
		t.enterTrack(id, r, plan)
	}
}

func (t *reservationTable) enterPath(id int32, r *robot, plan []timed) {
	t.Meter.Add(len(plan), perReserved)
	mark := func(touches []touch, during span) {
		for _, touch := range touches {
			t.claim(touch.slot, claim{during, touch.distance - r.inflated + slack, id})
		}
	}
	at, since := r.start, -forever
	stand := func(until float64) {
		if t.stood[at] == nil {
			t.stood[at] = t.whole.stood(nil, t.Points[at], t.largest)
		}
		mark(t.stood[at], span{since, until})
	}
	for i, m := range plan {
		if i > 0 || !r.Enters {
			stand(m.end)
		}
		edge := &t.Edges[m.along]
		if t.swept[m.along/2] == nil {
			t.swept[m.along/2] = t.whole.swept(nil, edge.Line, t.largest)
		}
		mark(t.swept[m.along/2], span{m.start, m.end})
		at, since = edge.To, m.start
	}
	if gone := r.Leaves && len(plan) > 0 || r.Enters && len(plan) == 0; !gone {
		stand(forever)
	}
}

// enterTrack measures a track against the roadmap only the first time that it sees it.
func (t *reservationTable) enterTrack(id int32, r *robot, plan []timed) {
	m := t.network
	if !m.tracks[id].covers(r) {
		t.Meter.Add(len(plan), perReserved)
		added := func(p pass) bool {
			return p.slot%2 == 0 && p.slot >= vertexSlot(t.sites) || p.slot%2 == 1 && int(p.slot) > len(m.Edges)
		}
		m.tracks[id] = &knownTrack{r.Robot, slices.DeleteFunc(t.whole.passes(r), added)}
	}
	t.Meter.Add(len(plan), perPass)
	n := int32(len(plan))
	for _, passes := range [][]pass{m.tracks[id].passes, t.own.passes(r)} {
		for _, p := range passes {
			if p.to < -n {
				continue
			}
			during := span{-forever, forever}
			if p.from >= -n {
				during.from = plan[n+p.from].start
			}
			if p.to < 0 {
				during.to = plan[n+p.to].end
			}
			t.claim(p.slot, claim{during, p.gap, id})
		}
	}
}

func (t *reservationTable) claim(slot int32, c claim) {
	if c.gap >= t.largest {
		return
	}
	list := t.slots[slot]
	i := len(list)
	for i > 0 && list[i-1].from > c.from {
		i--
	}
	for k := i - 1; k >= max(0, i-3); k-- {
		if same := &list[k]; same.robot == c.robot && same.to >= c.from {
			same.to, same.gap = max(same.to, c.to), min(same.gap, c.gap)
			return
		}
	}
	t.slots[slot], t.marked[c.robot] = slices.Insert(list, i, c), append(t.marked[c.robot], slot)
}

// safeIntervals appends the times in which a robot may be on a vertex.
func (t *reservationTable) safeIntervals(intervals []span, id, v int32) []span {
	from := -forever
	for _, c := range t.slots[vertexSlot(v)] {
		if c.robot == id || c.gap >= t.robots[id].inflated {
			continue
		}
		if c.from > from {
			intervals = append(intervals, span{from, c.from})
		}
		from = max(from, c.to)
	}
	if from < forever {
		intervals = append(intervals, span{from, forever})
	}
	return intervals
}

// opening returns the first time from a given one at which a robot can pass those that stand beside an edge.
func (t *reservationTable) opening(id, e int32, start, takes float64) float64 {
	for _, c := range t.slots[edgeSlot(e)] {
		if c.from < start+takes && c.to > start && c.robot != id && c.gap < t.robots[id].inflated {
			start = c.to
		}
	}
	return start
}
