package mapf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/mapf/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A reservationTable tells when robots are near each vertex, and when they stand beside an edge but
// not its ends. A robot stands on a vertex from setting out for it until it has reached the
// next. So if no two claims clash, the moves can be made one at a time, in the order of their starts.
type reservationTable struct {
	*floor
	plans [][]timed // by robot
	// slots has the vertices, and then the pairs of edges. Each is in the order of time.
	slots  [][]claim
	marked [][]int32 // by robot, the slots that it has claims in
	// The slots that a free robot touches are kept, by edge pair and by vertex.
	swept, stood [][]touch
	vertices     buckets[int32]
	pairs        buckets[int32]
	inflated     float64 // the largest of a free robot
	scratch      []touch
}

type span struct{ from, to float64 }

// claim is a time in which a robot's rim is within a gap of a slot.
type claim struct {
	span
	gap   float64
	robot int32
}

// touch is how far a slot is from a robot's centre.
type touch struct {
	slot     int32
	distance float64
}

var forever = math.Inf(1)

func (f *floor) newReservationTable() *reservationTable {
	n, vertices, pairs := len(f.robots), len(f.Points), len(f.Edges)/2
	t := &reservationTable{
		floor: f, plans: make([][]timed, n), marked: make([][]int32, n), slots: make([][]claim, vertices+pairs),
		swept: make([][]touch, pairs), stood: make([][]touch, vertices),
		vertices: newBuckets[int32](f.box, f.pitch), pairs: newBuckets[int32](f.box, f.pitch),
	}
	for _, id := range f.free {
		t.inflated = max(t.inflated, f.robots[id].inflated)
	}
	for v, p := range f.Points {
		list := t.vertices.at(p)
		*list = append(*list, int32(v))
	}
	for pair := range int32(pairs) {
		for list := range t.pairs.over(f.Edges[2*pair].Line.Bounds(0)) {
			*list = append(*list, pair)
		}
	}
	return t
}

// fill enters a plan in place of all that there is.
func (t *reservationTable) fill(plan []timed) {
	for i := range t.slots {
		t.slots[i] = t.slots[i][:0]
	}
	plans := make([][]timed, len(t.robots))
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
	t.Meter.Add(len(plan), perScheduled)
	r := &t.robots[id]
	if !r.Free && len(r.Track) == 0 {
		return // The edges near it are too narrow already.
	}
	at, since := r.start, -forever
	for i, m := range plan {
		if i > 0 || !r.Enters {
			t.mark(id, t.standing(r, at), r.inflated, span{since, m.end})
		}
		line, radius := t.sweep(m.move)
		since = m.start
		if !r.Free {
			t.scratch, at = t.near(t.scratch[:0], line, radius), m.along+1
			t.mark(id, t.scratch, radius, span{m.start, m.end})
			continue
		}
		if t.swept[m.along/2] == nil {
			t.swept[m.along/2] = t.near(nil, line, t.inflated)
		}
		t.mark(id, t.swept[m.along/2], radius, span{m.start, m.end})
		at = t.Edges[m.along].To
	}
	if gone := r.Leaves && len(plan) > 0 || r.Enters && len(plan) == 0; !gone {
		t.mark(id, t.standing(r, at), r.inflated, span{since, forever})
	}
}

func (t *reservationTable) mark(id int32, touches []touch, radius float64, during span) {
next:
	for _, touch := range touches {
		gap, list := touch.distance-radius+slack, t.slots[touch.slot]
		if gap >= t.inflated {
			continue
		}
		i := len(list)
		for i > 0 && list[i-1].from > during.from {
			i--
		}
		for k := i - 1; k >= max(0, i-3); k-- {
			if c := &list[k]; c.robot == id && c.to >= during.from {
				c.to, c.gap = max(c.to, during.to), min(c.gap, gap)
				continue next
			}
		}
		t.slots[touch.slot], t.marked[id] = slices.Insert(list, i, claim{during, gap, id}), append(t.marked[id], touch.slot)
	}
}

// near appends the vertices on which a free robot could touch a disc that moves along a line.
func (t *reservationTable) near(touches []touch, line roadmap.Line, radius float64) []touch {
	for list := range t.vertices.over(line.Bounds(radius + t.inflated)) {
		for _, v := range *list {
			if distance := line.DistanceTo(t.Points[v]); distance < radius+t.inflated {
				touches = append(touches, touch{v, distance})
			}
		}
	}
	return touches
}

// standing returns the slots that a robot touches at a vertex, or at a station of its track.
func (t *reservationTable) standing(r *robot, at int32) []touch {
	if !r.Free {
		t.scratch = t.around(t.scratch[:0], r.station(at), r.inflated)
		return t.scratch
	}
	if t.stood[at] == nil {
		t.stood[at] = t.around(nil, t.Points[at], t.inflated)
	}
	return t.stood[at]
}

func (t *reservationTable) around(touches []touch, p r2.Vec, radius float64) []touch {
	line := roadmap.Line{p, p}
	touches = t.near(touches, line, radius)
	for list := range t.pairs.over(line.Bounds(radius + t.inflated)) {
		for _, pair := range *list {
			edge := &t.Edges[2*pair]
			beside := touch{int32(len(t.Points)) + pair, edge.Line.DistanceTo(p)}
			if beside.distance < radius+t.inflated && !slices.Contains(touches, beside) &&
				beside.distance < min(geom.Distance(p, t.Points[edge.From]), geom.Distance(p, t.Points[edge.To]))-slack/4 {
				touches = append(touches, beside)
			}
		}
	}
	return touches
}

// safeIntervals appends the times in which a robot may be on a vertex.
func (t *reservationTable) safeIntervals(intervals []span, id, v int32) []span {
	from := -forever
	for _, c := range t.slots[v] {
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
	for _, c := range t.slots[len(t.Points)+int(e/2)] {
		if c.from < start+takes && c.to > start && c.robot != id && c.gap < t.robots[id].inflated {
			start = c.to
		}
	}
	return start
}
