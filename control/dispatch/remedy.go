package dispatch

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/traffic"
)

// remedy changes one thing about a draft that has no certificate, the mildest
// that has not been tried. The last resort is to refuse a job. It reports whether
// it has admitted the batch.
func (b *batch) remedy(refusal *traffic.Refusal) bool {
	var culprits []*job
	for _, j := range b.jobs {
		if slices.Contains(refusal.Robots, j.id) {
			culprits = append(culprits, j)
		}
	}
	if len(culprits) == 0 {
		culprits = slices.Clone(b.jobs) // the search gave up before it could tell
	}
	many := len(b.jobs) > handful
	if !many && (b.replan(culprits, refusal) || b.sharpen(culprits)) {
		return false
	}
	if slices.ContainsFunc(culprits, (*job).free) {
		if b.planTogether() {
			return true
		}
		gone := func(j *job) bool { return b.job(j.robot) != j }
		if many && b.giveUp() || slices.ContainsFunc(culprits, gone) {
			return false
		}
	}
	if b.replan(culprits, refusal) || b.sharpen(culprits) {
		return false
	}
	// A robot that is to stay put cannot give way, so refusing it would not help.
	j := culprits[len(culprits)-1]
	for _, other := range culprits {
		if !other.stays() {
			j = other
		}
	}
	if stopped := b.job(b.robots[refusal.Robot]); stopped != nil && refusal.Parked && len(refusal.Robots) == 2 {
		j = stopped
	}
	b.refuse(j, b.describe(j, refusal))
	return false
}

// replan plans one of the culprits again, well away from the other robots
// concerned.
func (b *batch) replan(culprits []*job, refusal *traffic.Refusal) bool {
	const most = 4
	var j *job
	var news []int
	for _, c := range slices.Backward(culprits) {
		var others []int
		for _, id := range refusal.Robots {
			// One that has been refused since the last plan now stays where it is.
			stale := refusal.Parked && id == refusal.By && b.parked(id) && c.id == refusal.Robot
			if stale && c.plannable() && !slices.Contains(c.rounded, id) {
				c.rounded, c.resumes = append(c.rounded, id), false
				b.lay(c)
				return true
			}
			if id != c.id && !slices.Contains(c.avoid, int(id)) {
				others = append(others, int(id))
			}
		}
		if c.plannable() && c.replans < most && len(others) > 0 && (j == nil || c.replans < j.replans) {
			j, news = c, others
		}
	}
	if j == nil {
		return false
	}
	j.avoid, j.replans, j.resumes = append(j.avoid, news...), j.replans+1, false
	b.lay(j)
	return true
}

// parked reports whether the draft has a robot go no further than its grant.
func (b *batch) parked(id traffic.ID) bool {
	state := b.fleet.State(id)
	return state.Granted == state.End
}

// sharpen takes given paths corner by corner, in case it was the curve that came
// too close to another robot.
func (b *batch) sharpen(culprits []*job) bool {
	changed := false
	for _, j := range culprits {
		if len(j.Path) > 2 && !j.sharp && !j.resumes && b.options.Smoothing > 0 {
			j.sharp, changed = true, true
			b.lay(j)
		}
	}
	return changed
}

func (b *batch) describe(j *job, refusal *traffic.Refusal) string {
	robot, by, at := b.robots[refusal.Robot].name, b.robots[refusal.By].name, place(refusal.Place)
	ids := slices.Sorted(slices.Values(refusal.Robots))
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = b.robots[id].name
	}
	again := ""
	if j.plannable() {
		again = "; planning again found no better routes"
	}
	switch {
	case !refusal.Proven:
		return fmt.Sprintf("the search gave up without an order in which %s can finish; the trouble starts near %s", list(names), at)
	case refusal.Parked && b.parked(refusal.By):
		return b.stopped(b.robots[refusal.By], refusal.Place, j, "on the path of "+robot).Error()
	case refusal.Parked && len(names) == 2:
		return fmt.Sprintf("%s stays at its goal %s, on the path of %s, which cannot get past before it", by, at, robot) + again
	}
	return fmt.Sprintf("%s block each other near %s, in whatever order they drive their routes", list(names), at) + again
}

// stopped says that a robot that goes nowhere is in a job's way. If that is only
// because its own mission was refused, it gives the first cause too.
func (b *batch) stopped(r *robot, at r2.Vec, j *job, how string) error {
	i := slices.IndexFunc(b.refused, func(other *job) bool { return other.robot == r })
	if i < 0 && r.held() {
		return fmt.Errorf("%s is %s at %s, %s", r.name, r.hold, place(at), how)
	}
	if i < 0 {
		return fmt.Errorf("%s is parked at %s, %s", r.name, place(at), how)
	}
	j.cause = b.refused[i].cause
	return fmt.Errorf("%s has to stay at %s, %s. Its mission was refused too: %s", r.name, place(at), how, j.cause)
}

func list(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(names[:most-1:most-1], fmt.Sprintf("%d others", len(names)-most+1))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
