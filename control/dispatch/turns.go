package dispatch

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on planning in turns, whose cost grows with the square of the group.
const (
	largestGroup = 16
	mostGoals    = 20  // of a robot that is planned anew; one with more keeps its course
	mostPlans    = 800 // for one group
)

// takeTurns plans the culprits as if only one of them moved at a time, and has
// those who are in its way step aside first. The courses then have an order by
// construction, though the robots will drive at once wherever they can. If they
// still clash with another robot, that one joins the group.
func (b *batch) takeTurns(culprits []*job) bool {
	group := slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool {
		inGroup := func(c *job) bool { return c == j || slices.Contains(c.group, j) }
		return j.stays() || j.resumes || !slices.ContainsFunc(culprits, inGroup)
	})
	tried := func(j *job) bool { return slices.Equal(j.group, group) }
	if len(group) > largestGroup || !slices.ContainsFunc(group, (*job).plannable) || slices.ContainsFunc(group, tried) {
		return false
	}
	t := turns{batch: b, group: group}
	var start []member
	for _, j := range group {
		j.group = group
		start = append(start, member{at: j.from, offFloor: j.enters})
		b.forecast.Forget(int(j.id))
	}
	end, ok := t.solve(start)
	for i, j := range group {
		if ok && t.free(i) {
			j.course = course{start: j.from.Point(), lead: end[i].legs}
			b.propose(j)
		}
		b.foresee(j.robot)
	}
	return ok
}

type turns struct {
	*batch
	group []*job
	plans int
}

// member is how far one robot of the group has got.
type member struct {
	at       geom.Pose
	offFloor bool
	legs     []leg
	reached  int  // goals
	done     bool // whether it stands at its last goal
	tucked   bool // whether it has stepped aside as far as it could, but not far enough
}

// free reports whether a member's course is ours to choose.
func (t *turns) free(i int) bool { return t.group[i].plannable() && len(t.group[i].Goals) <= mostGoals }

// solve gives the next turn to whoever has the fewest in the way, until all are done.
func (t *turns) solve(members []member) ([]member, bool) {
	for {
		type option struct {
			mover int
			way   planning.Way
			cost  int
		}
		var options []option
		for i, m := range members {
			if m.done {
				continue
			}
			way, ok := t.onward(members, i)
			if !ok {
				return nil, false
			}
			options = append(options, option{i, way, len(way.Blockers)})
		}
		if len(options) == 0 {
			return members, true
		}
		// A robot that parks on the way of others will have to move again.
		for i := range options {
			o := &options[i]
			end := after(members[o.mover].at, o.way.Curve).Point()
			for _, other := range options {
				if other.mover != o.mover && t.room(end, o.mover, passage{other.way.Curve, other.mover}) < 0 {
					o.cost += 2
				}
			}
		}
		slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
		var next []member
		for _, backsOff := range []bool{false, true} {
			for i := 0; next == nil && i < len(options); i++ {
				next = t.turn(slices.Clone(members), options[i].mover, options[i].way, backsOff)
			}
		}
		if members = next; members == nil {
			return nil, false
		}
	}
}

// turn clears a way and moves a member along it, or returns nil. With backsOff,
// the mover may itself have to make room for those who make room for it.
func (t *turns) turn(members []member, mover int, way planning.Way, backsOff bool) []member {
	for len(way.Blockers) > 0 {
		fixed := []int{mover}
		if backsOff && t.free(mover) {
			fixed = nil
		}
		if !t.stepAside(members, t.member(way.Blockers[0]), []passage{{way.Curve, mover}}, fixed) {
			return nil
		}
		var ok bool
		if way, ok = t.onward(members, mover); !ok {
			return nil
		}
	}
	m, j := &members[mover], t.group[mover]
	var goal *Goal
	if m.reached < len(j.Goals) {
		goal = &j.Goals[m.reached]
		m.reached++
	} else if len(j.Goals) > 0 {
		// It has stepped aside from its last goal, and has dwelt there already.
		again := j.Goals[len(j.Goals)-1]
		again.Dwell, goal = 0, &again
	}
	m.drive(way.Curve, goal)
	m.done = m.reached == len(j.Goals) || !t.free(mover)
	m.offFloor, m.tucked = m.done && j.Leaves, false
	return members
}

func (m *member) drive(curve []route.Arc, goal *Goal) {
	m.at, m.legs = after(m.at, curve), append(slices.Clip(m.legs), leg{curve, goal})
}

func (t *turns) member(robot int) int {
	return slices.IndexFunc(t.group, func(j *job) bool { return int(j.id) == robot })
}

// passage is a curve that has to stay clear for a member.
type passage struct {
	curve []route.Arc
	mover int
}

// room returns by how much a member at p is clear of the others' passages.
func (t *turns) room(p r2.Vec, i int, passages ...passage) float64 {
	least := math.Inf(1)
	for _, way := range passages {
		need := t.group[i].reach() + t.group[way.mover].reach() + 2*route.BulgeShare*t.options.SectorLength
		for _, arc := range way.curve {
			if way.mover != i {
				least = min(least, arc.DistanceTo(p)-need)
			}
		}
	}
	return least
}

// stepAside moves a member clear of the passages, or as nearly as it can, and before
// it those who are in its way in turn. The fixed members stay where they are.
func (t *turns) stepAside(members []member, i int, passages []passage, fixed []int) bool {
	for t.free(i) && t.plans < mostPlans {
		t.plans++
		room := func(p r2.Vec) float64 { return t.room(p, i, passages...) }
		way, err := t.among(members, i, fixed, func(q planning.Query) (planning.Way, error) { return t.planner(t.group[i].robot).Aside(q, room) })
		if err != nil || len(way.Curve) == 0 {
			return false
		}
		if len(way.Blockers) == 0 {
			members[i].drive(way.Curve, nil)
			members[i].done, members[i].tucked = false, room(members[i].at.Point()) < 0
			return true
		}
		if !t.stepAside(members, t.member(way.Blockers[0]), append(slices.Clip(passages), passage{way.Curve, i}), append(slices.Clip(fixed), i)) {
			return false
		}
	}
	return false
}

// onward returns a member's way to its next goal, and who stands on it.
func (t *turns) onward(members []member, i int) (planning.Way, bool) {
	j := t.group[i]
	if t.plans++; t.plans > mostPlans {
		return planning.Way{}, false
	}
	if t.free(i) {
		goal := j.Goals[min(members[i].reached, len(j.Goals)-1)].Point
		way, err := t.among(members, i, nil, func(q planning.Query) (planning.Way, error) { return t.planner(j.robot).Plan(q, goal) })
		return way, err == nil
	}
	way := planning.Way{Curve: j.course.curve()}
	for k, m := range members {
		if !m.offFloor && t.room(m.at.Point(), k, passage{way.Curve, i}) < 0 {
			way.Blockers = append(way.Blockers, int(t.group[k].id))
		}
	}
	return way, true
}

// among searches a member's way among the others. If it can, it squeezes past those
// who have tucked themselves in.
func (t *turns) among(members []member, i int, fixed []int, search func(planning.Query) (planning.Way, error)) (planning.Way, error) {
	tucked := slices.Clip(fixed)
	for k, m := range members {
		if m.tucked && k != i {
			tucked = append(tucked, k)
		}
	}
	if len(tucked) > len(fixed) {
		if way, err := search(t.queryAmong(members, i, tucked)); err == nil {
			return way, nil
		}
	}
	return search(t.queryAmong(members, i, fixed))
}

func (t *turns) queryAmong(members []member, i int, fixed []int) planning.Query {
	q := t.query(t.group[i])
	q.From = members[i].at
	for k, m := range members {
		spot := planning.Spot{Disc: geom.Disc{Centre: m.at.Point(), Radius: t.group[k].reach()}, Robot: int(t.group[k].id), Kind: planning.Movable}
		if slices.Contains(fixed, k) || m.done && !t.free(k) {
			spot.Kind = planning.Parked
		}
		if !m.offFloor {
			q.Spots = append(q.Spots, spot)
		}
	}
	return q
}
