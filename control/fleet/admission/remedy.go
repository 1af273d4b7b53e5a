package admission

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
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

// sharpen takes given paths corner by corner, in case it was the curve that came
// too close to another robot.
func (b *batch) sharpen(culprits []*job) bool {
	changed := false
	for _, j := range culprits {
		if len(j.Path) > 2 && !j.sharp && !j.resumes && j.rejoins == nil && b.options.Smoothing > 0 {
			j.sharp, changed = true, true
			b.lay(j)
		}
	}
	return changed
}

// describe returns the reason for which the kernel has refused a draft.
func (b *batch) describe(j *job, refusal *traffic.Refusal) *protocol.Reason {
	by := b.robots[refusal.By]
	reason := &protocol.Reason{Code: protocol.NoOrder, Place: refusal.Place, Replanned: j.plannable()}
	for _, id := range slices.Sorted(slices.Values(refusal.Robots)) {
		reason.Robots = append(reason.Robots, b.robots[id].Name)
	}
	pair := []string{by.Name, b.robots[refusal.Robot].Name}
	switch {
	case !refusal.Proven:
		reason.Code = protocol.SearchLimit
	case refusal.Parked && b.parked(by.id):
		reason.Code, reason.Robots = protocol.OnPath, pair
		return b.stoodIn(j, by, reason)
	case refusal.Parked && len(reason.Robots) == 2:
		reason.Code, reason.Robots = protocol.EndsOnPath, pair
	}
	return reason
}

// stoodIn adds to a reason why the robot that is in a job's way goes nowhere.
func (b *batch) stoodIn(j *job, blocker *robot, reason *protocol.Reason) *protocol.Reason {
	reason.Hold = blocker.Hold
	if i := slices.IndexFunc(b.refused, func(other *job) bool { return other.robot == blocker }); i >= 0 {
		reason.Cause = b.refused[i].cause
		j.cause = reason.Cause
	}
	return reason
}
