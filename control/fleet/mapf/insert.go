package mapf

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/mapf/internal/roadmap"
)

// Insert plans some Movable robots one after the other, each among all others as they then are.
// It replans another Movable robot only where that would stay in the way. A robot for which it
// finds no path keeps its track, so there always is a plan. No robot of the problem is Free.
func (p *Planner) Insert(problem Problem, robots []int) *Plan {
	p.prepare(problem.Robots)
	f := p.newInstance(&problem, roadmap.Regular)
	var ids []int32
	for _, id := range robots {
		ids = append(ids, int32(id))
	}
	cut := f.survey(ids)
	ids = slices.DeleteFunc(ids, func(id int32) bool { return slices.Contains(cut, int(id)) })
	t := f.newSIPP()
	t.fill(f.time(f.script))
	t.insertAll(ids, func(id int32) bool { return t.insert(id) || t.displace(id) })
	return f.draw(t.all())
}

// insertAll reports whether each robot has got a path. One that has yet to be planned may be in the
// way of another, so those that fail get another turn.
func (t *sipp) insertAll(ids []int32, insert func(int32) bool) bool {
	ids = slices.Clone(ids)
	for before := len(ids) + 1; len(ids) > 0 && len(ids) < before; {
		before = len(ids)
		ids = slices.DeleteFunc(ids, insert)
	}
	return len(ids) == 0
}

// insert finds one robot a path among the others. If they shut it in, it sets out earlier, which is
// to have them wait.
func (t *sipp) insert(id int32) bool {
	length := t.length(id)
	most := 20_000 + 100*int(length)/stride
	for _, lead := range []float64{0, 4, 16, 16 + 2*t.seconds(&t.robots[id], length)} {
		if t.findPath(id, -lead, forever, most) {
			return true
		}
		if len(t.labels) >= most || t.Meter.Cancelled() {
			break
		}
	}
	return false
}

// displace plans a robot before the Movable ones that end on its best path, and then those. Unless
// all get paths, it leaves them as they were.
func (t *sipp) displace(id int32) bool {
	others := t.endingOnPath(id)
	if len(others) == 0 {
		return false
	}
	all := append([]int32{id}, others...)
	plans, free := make([][]timed, len(all)), make([]bool, len(all))
	for i, id := range all {
		plans[i], free[i] = t.plans[id], t.robots[id].Free
		t.erase(id)
	}
	if t.insert(id) && t.insertAll(others, t.insert) {
		return true
	}
	for i, id := range all {
		t.robots[id].Free = free[i]
		t.enter(id, plans[i])
	}
	return false
}

// endingOnPath returns the Movable robots that will stay on a robot's best path.
func (t *sipp) endingOnPath(id int32) (others []int32) {
	r := &t.robots[id]
	v, heading := r.start, r.From.Heading
	for k := range r.goals {
		for table := t.table(id, int32(k), v); table.cost(v) > 0; {
			e := t.cheapest(id, v, heading, table)
			v, heading = t.Edges[e].To, t.Edges[e].Arriving
			for _, c := range t.slots[vertexSlot(v)] {
				if c.to == forever && c.robot != id && c.gap < r.inflated && t.robots[c.robot].Movable && !slices.Contains(others, c.robot) {
					others = append(others, c.robot)
				}
			}
		}
	}
	return others
}
