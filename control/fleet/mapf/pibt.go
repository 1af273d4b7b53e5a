package mapf

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
)

// state is how far one robot has got.
type state struct {
	at     int32 // its vertex, or for one on a track, how many sectors it has driven
	came   int32 // by which edge; none if it has not moved
	passed int32 // goals
	// priority counts the steps since it was last at a goal.
	priority int32
	// least is the lowest cost to its goal that it has had since then, and stalled for how many steps.
	// A robot that has stalled for long retreats, and stalled is then minus the steps left of that.
	least, stalled int32
}

// pibt moves all robots on by about one edge. A robot that wants to move lends its
// priority to those in its way, and moves once they have.
type pibt struct {
	*instance
	rng    *rand.Rand
	crowd  *crowd
	states []state
	cue    int    // how much of the script has been played
	moves  []move // of this step
	// A robot is decided once it has moved in this step, or begun to choose.
	decided  []bool
	passages []passage // of the robots that wait for others to make room, the latest last
	options  []option  // a stack of lists
}

// passage is a line that has to be cleared for a robot.
type passage struct {
	move
	line   roadmap.Line
	radius float64
}

// option is an edge that a robot might take, or none for staying.
type option struct {
	edge, cost int32
}

// set puts a robot into a state.
func (s *pibt) set(id int32, to state) {
	s.states[id] = to
	if r := &s.robots[id]; r.Free {
		s.crowd.put(id, s.Points[to.at], (to.came != none || !r.Enters) && !s.gone(id))
	} else {
		s.crowd.put(id, r.stations[to.at], r.onTrack(to.at))
	}
}

func (s *pibt) home(id int32) bool {
	return s.robots[id].home(s.states[id].passed, s.states[id].at)
}

func (s *pibt) gone(id int32) bool { return s.robots[id].Leaves && s.home(id) }

// table returns the distance table to a robot's next goal, or nil if it has none.
func (s *pibt) table(id int32) distanceTable {
	return s.instance.table(id, s.states[id].passed, s.states[id].at)
}

func (s *pibt) heading(id int32) float64 {
	if e := s.states[id].came; e != none {
		return s.Edges[e].Arriving
	}
	return s.robots[id].From.Heading
}

// play makes the moves of the script that are due, as far as free robots make room.
func (s *pibt) play(due func(cue int) bool) {
	for ; s.cue < len(s.script) && due(s.cue); s.cue++ {
		m := s.script[s.cue]
		s.spend(1, perUnit)
		if !s.clear(m, true) {
			return
		}
		s.set(m.robot, state{at: m.along + 1})
		s.moves = append(s.moves, m)
	}
}

// clear has the robots in the way of a move make room, if it may push, and reports whether
// they have.
func (s *pibt) clear(m move, push bool) bool {
	line, radius := s.sweep(m)
	s.passages = append(s.passages, passage{m, line, radius})
	other := s.crowd.blocker(line, radius, m.robot)
	for push && other != none && s.robots[other].Free && !s.decided[other] && s.yield(other) {
		other = s.crowd.blocker(line, radius, m.robot)
	}
	s.passages = s.passages[:len(s.passages)-1]
	return other == none
}

// try moves a free robot along an edge, if that can be cleared.
func (s *pibt) try(id, e int32, push bool) bool {
	s.spend(1, perUnit)
	if !s.clear(move{id, e}, push) {
		return false
	}
	to := s.states[id]
	to.at, to.came = s.Edges[e].To, e
	if passed := s.robots[id].passed(to.passed, to.at); passed > to.passed {
		to.passed, to.priority, to.least = passed, 0, far
	}
	s.set(id, to)
	s.moves = append(s.moves, move{id, e})
	return true
}

// list pushes a robot's edges onto the stack of options, the best first.
func (s *pibt) list(id int32) []option {
	base, w, heading := len(s.options), s.table(id), s.heading(id)
	for _, e := range s.Out[s.states[id].at] {
		if !s.usable(id, e) {
			continue
		}
		cost := s.cost(e)
		if w != nil {
			cost = s.by(e, heading, w)
		}
		s.options = append(s.options, option{e, cost + s.rng.Int32N(3)})
	}
	return sorted(s.options[base:])
}

func sorted(options []option) []option {
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
	return options
}

func (s *pibt) drop(options []option) { s.options = s.options[:len(s.options)-len(options)] }

// advance moves a robot that nobody pushes toward its goal, or leaves it where it is.
func (s *pibt) advance(id int32) {
	s.decided[id] = true
	options := s.list(id)
	defer s.drop(options)
	if s.states[id].stalled < 0 {
		for _, o := range slices.Backward(options) {
			if s.try(id, o.edge, true) {
				break
			}
		}
		return
	}
	if len(options) == 0 || s.backOut(id, options) {
		return
	}
	// A robot that has waited long takes a longer way round.
	patience := options[0].cost + stride + s.rng.Int32N(stride)
	if s.rng.IntN(8) == 0 {
		patience += 2*stride + 2*turnCost
	}
	for _, o := range options {
		if o.cost > patience || s.try(id, o.edge, true) {
			return
		}
	}
}

// yield moves a robot out of the passages, and reports whether it could.
func (s *pibt) yield(id int32) bool {
	s.decided[id] = true
	// Where sites are closer than robots are wide, that takes several edges.
	const mostEdges = 3
	for range mostEdges {
		if cleared, moved := s.dodge(id); cleared || !moved {
			return cleared
		}
	}
	return false
}

func (s *pibt) dodge(id int32) (cleared, moved bool) {
	options := s.list(id)
	defer s.drop(options)
	if len(options) == 0 {
		return false, false
	}
	if s.backOut(id, options) {
		return s.room(id, s.crowd.place[id]) >= 0, true
	}
	// To be pushed along ahead of another is no help, unless that is the way to go anyway.
	for i := range options {
		if (i > 0 || s.home(id)) && s.hinders(id, s.Edges[options[i].edge].To) {
			options[i].cost += 2*stride + 3*turnCost
		}
	}
	for _, o := range sorted(options) {
		if s.room(id, s.Points[s.Edges[o.edge].To]) >= 0 && s.try(id, o.edge, true) {
			return true, true
		}
	}
	now := s.room(id, s.crowd.place[id])
	for _, o := range options {
		if room := s.room(id, s.Points[s.Edges[o.edge].To]); now < room && room < 0 && s.try(id, o.edge, true) {
			return s.gone(id), true
		}
	}
	return false, false
}

// room returns by how much a robot at p is clear of the latest passages. Earlier ones are far off.
func (s *pibt) room(id int32, p r2.Vec) float64 {
	const latest = 3
	least := s.pitch
	for _, path := range s.passages[max(0, len(s.passages)-latest):] {
		least = min(least, path.line.DistanceTo(p)-path.radius-s.robots[id].inflated+slack)
	}
	return least
}

// hinders reports whether a robot at a vertex would be further along the path of the one that pushes it.
func (s *pibt) hinders(id, v int32) bool {
	pusher := s.passages[len(s.passages)-1].move
	r, p := &s.robots[pusher.robot], s.Points[v]
	touches := func(m move) bool {
		line, radius := s.sweep(m)
		return line.DistanceTo(p) < radius+s.robots[id].inflated-slack
	}
	if !r.Free {
		const ahead = 8 // sectors
		for k := pusher.along + 1; k < min(pusher.along+ahead, int32(len(r.Track))); k++ {
			if touches(move{pusher.robot, k}) {
				return true
			}
		}
		return false
	}
	w, e := s.table(pusher.robot), pusher.along
	for range 2 {
		if w == nil {
			break
		}
		e = s.cheapest(pusher.robot, s.Edges[e].To, s.Edges[e].Arriving, w)
		if e == none {
			break
		}
		if touches(move{pusher.robot, e}) {
			return true
		}
	}
	return false
}
