package witness

import "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"

// rounding is by how many metres two sums of the same sizes may differ.
const rounding = 1e-6

// sizeRequests is the least that a robot has asked for since it heard of a size.
type sizeRequests struct {
	resizes uint64
	least   float64
}

func wanted(m *switchyard_msgs.Report) float64 {
	return m.Radius + m.Margin + m.PoseError + m.ExtraError
}

func (w *sizeRequests) note(m *switchyard_msgs.Report) {
	if m.Resizes != w.resizes || w.least == 0 || wanted(m) < w.least {
		*w = sizeRequests{m.Resizes, wanted(m)}
	}
}

// surplus returns how much more than its least size the robot has been granted, and has not given up.
func (r *Robot) surplus() float64 {
	a, m := r.accounts[r.bond()], &r.report
	if a == nil {
		return 0
	}
	return max(min(a.latest.InflatedRadius-m.Radius-m.Margin-m.PoseError, m.ExtraError), 0)
}

// judgeSize follows a grant that has taken the place of an earlier one.
func (r *Robot) judgeSize(o Origin, b bond, earlier *switchyard_msgs.Grant) {
	was, is := earlier.InflatedRadius, r.accounts[b].latest.InflatedRadius
	switch {
	case b != r.bond() || b.life == r.removed || was == 0:
	case is < was && is < r.sizeRequests.least-rounding && r.sizeRequests.resizes == earlier.Resizes:
		r.witness.accuse(o, "took back a size: %s had %.2f m and asked for %.2f m, and now has %.2f m", r.name, was, r.sizeRequests.least, is)
	case r.halted(): // It is being placed, with an error that is as much a fact as its pose.
	case is > was:
		for arc, room := range r.holdings {
			if room != nil {
				arc = &switchyard_msgs.Arc{X: room.granted.x, Y: room.granted.y}
			}
			r.judgeArc(o, arc)
		}
	}
}
