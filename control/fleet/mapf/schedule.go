package mapf

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// timed is a move with the seconds in which it is expected.
type timed struct {
	move
	start, end float64
}

// turnTime returns about how many seconds a change of heading costs. A corner can mostly be
// rounded, but to turn back a robot has to stop.
func turnTime(from, to float64) float64 {
	switch turn := math.Abs(geom.WrapAngle(to - from)); {
	case turn < kink:
		return 0
	case turn < sharpest:
		return 0.6
	}
	return 2.6
}

// instant is the least that a move takes, in seconds, so that none has the time of one that it follows.
const instant = 1e-3

// driveTime returns how many seconds a robot needs along an edge.
func (f *instance) driveTime(r *robot, e int32) float64 {
	edge := &f.Edges[e]
	return max(instant, edge.Length/r.Speed+0.6*float64(len(edge.Line)-2))
}

// dwell returns how long a robot stays at the goals from one up to another.
func (r *robot) dwell(from, to int32) (seconds float64) {
	for _, goal := range r.Goals[from:to] {
		seconds += 1 + goal.Dwell.Seconds()
	}
	return seconds
}

// A mark is a move that has covered ground in a bucket.
type mark struct {
	move   int32
	latest float64 // the latest end of this mark and those before it in its bucket
}

// schedule is time, in the order of the moves' starts.
func (f *instance) schedule(moves []move) []timed {
	plan := f.time(moves)
	byTime(plan)
	return plan
}

// time makes each move as early as it can be while those that cover the same ground keep their order.
func (f *instance) time(moves []move) []timed {
	type progress struct {
		ready, heading float64
		passed         int32
	}
	marks, robots := &f.network.marks, make([]progress, len(f.robots))
	marks.Reset(f.box, f.pitch)
	for _, id := range f.free {
		r := &f.robots[id]
		passed := r.passed(0, r.start)
		robots[id] = progress{r.dwell(0, passed), r.From.Heading, passed}
	}
	f.Meter.Add(len(moves), perScheduled)
	plan := make([]timed, len(moves))
	for i, m := range moves {
		r, p := &f.robots[m.robot], &robots[m.robot]
		line, radius := f.sweep(m)
		start, takes, stays := p.ready, 0.0, 0.0
		if r.Free {
			edge := &f.Edges[m.along]
			passed := r.passed(p.passed, edge.To)
			start, takes, stays = start+turnTime(p.heading, edge.Leaving), f.driveTime(r, m.along), r.dwell(p.passed, passed)
			p.heading, p.passed = edge.Arriving, passed
		} else {
			takes = r.Track[m.along].Length / r.Speed
		}
		box := line.Bounds(radius)
		for list := range marks.Over(box) {
			for k := len(*list) - 1; k >= 0 && (*list)[k].latest > start; k-- {
				other := &plan[(*list)[k].move]
				if other.end <= start {
					continue
				}
				if theirs, reach := f.sweep(other.move); closer(line, theirs, radius+reach-slack) {
					start = other.end
				}
			}
		}
		end := start + max(takes, instant)
		for list := range marks.Over(box) {
			latest := end
			if len(*list) > 0 {
				latest = max(latest, (*list)[len(*list)-1].latest)
			}
			*list = append(*list, mark{int32(i), latest})
		}
		plan[i], p.ready = timed{m, start, end}, end+stays
	}
	return plan
}

func untimed(plan []timed) []move {
	moves := make([]move, len(plan))
	for i, m := range plan {
		moves[i] = m.move
	}
	return moves
}

func byTime(plan []timed) {
	slices.SortFunc(plan, func(a, b timed) int {
		switch {
		case a.start < b.start:
			return -1
		case a.start > b.start:
			return 1
		}
		return int(a.robot - b.robot)
	})
}

// closer reports whether two lines come within a distance of each other.
func closer(a, b roadmap.Line, distance float64) bool {
	for i := 1; i < len(a); i++ {
		for k := 1; k < len(b); k++ {
			if a[i] == b[k] || a[i] == b[k-1] || a.Piece(i).Separation(b.Piece(k)) < distance {
				return true
			}
		}
	}
	return false
}
