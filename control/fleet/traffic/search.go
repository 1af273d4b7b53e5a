package traffic

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/certificate"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// A search looks for moves to put at the front of the certificate.
//
// It moves a robot only when it must: because the caller asks, because the robot
// stands in the way of one that must move, or because it has come to stand in
// the way of a move that the certificate has before its next one. So it touches
// only the robots concerned, and it ends as soon as the rest of the certificate
// holds again.
//
// The one choice is who goes first where two routes meet, and it first tries
// whoever gets there first. When robots end up waiting for each other in a ring,
// it goes back to the last meeting of two robots of that ring and lets the other
// one go first (conflict-directed backjumping, Prosser 1993). Given the budget,
// that finds an order whenever there is one.
type search struct {
	table *conflict.Table
	cert  *certificate.Certificate

	// claimed tells if a robot's next sector must not be taken from it; it may be nil.
	claimed func(robot int) bool
	// afresh ignores the certificate's ranks: a robot may then rest only where
	// it is in nobody's way at all.
	afresh bool
	// alone forbids moving one robot out of another's way.
	alone bool
	// budget is what is left, counted in conflicts looked at.
	budget int
	looked int // at so many in all
	// admitting charges the budget only for going back and trying again. An
	// admission has to make every move of its routes once, however many.
	admitting bool
	deepest   int // the most moves that this run has had

	station  []int   // by robot, after the moves so far
	moves    []int32 // robots, in order
	kept     int     // this many moves are final
	trail    []state // the state before each move that is not
	yields   []yield
	subgoals []subgoal // arena of the lists in state
	state
	ring ring
}

// state is two lists of subgoals that share their tails with earlier states, so
// that going back costs nothing.
type state struct {
	chain  int32 // each robot waits for the one before it in the list
	unsure int32 // robots that may not be able to stay where they are
}

const none = -1

type subgoal struct {
	robot, target int32 // the robot must reach the target station
	next          int32
}

// yield records that a robot put off a move to let others go first.
type yield struct {
	state          // before it did
	move   int     // its place in moves
	robot  int32   // who put it off
	tried  []int32 // whom it has let go first, the present one last
	blamed []int32 // the ring of the attempts that failed
}

// ring names the robots that a failure depends on.
type ring struct {
	robots []int32
	// The first to be stopped, the station where that was, and by whom.
	robot, station, by int
	// parked tells that it was stopped by a robot that will never move again.
	parked bool
}

func (r *ring) has(robot int32) bool { return slices.Contains(r.robots, robot) }

func (r *ring) add(robots ...int32) {
	for _, robot := range robots {
		if !r.has(robot) {
			r.robots = append(r.robots, robot)
		}
	}
}

type verdict int

const (
	found      verdict = iota
	impossible         // no order exists; see ring
	exhausted          // the budget ran out
)

// reset takes back every move, and the settings.
func (s *search) reset() {
	s.kept = 0
	s.drop()
	s.claimed, s.afresh, s.alone, s.admitting = nil, false, false, false
}

// keep makes the moves so far final.
func (s *search) keep() {
	s.kept = len(s.moves)
	s.drop()
}

// drop takes back the moves that are not final.
func (s *search) drop() {
	for _, robot := range s.moves[s.kept:] {
		s.station[robot]--
	}
	s.moves = s.moves[:s.kept]
	s.trail, s.yields, s.subgoals = s.trail[:0], s.yields[:0], s.subgoals[:0]
	s.state = state{none, none}
}

func (s *search) link(robot, target int, next int32) int32 {
	s.subgoals = append(s.subgoals, subgoal{int32(robot), int32(target), next})
	return int32(len(s.subgoals) - 1)
}

// watch has the search make sure that a robot can stay where it ends up.
func (s *search) watch(robot int) { s.unsure = s.link(robot, 0, s.unsure) }

// require has the search take a robot to a station before anything else.
func (s *search) require(robot, target int) {
	s.chain = s.link(robot, target, s.chain)
	if s.unsure == none || int(s.subgoals[s.unsure].robot) != robot {
		s.watch(robot)
	}
}

// force makes a robot's next move the first, with no way to take it back.
func (s *search) force(robot int) {
	s.moves = append(s.moves, int32(robot))
	s.station[robot]++
	s.keep()
	s.watch(robot)
}

func (s *search) run() verdict {
	s.ring = ring{robots: s.ring.robots[:0], robot: none}
	s.deepest = len(s.moves)
	for s.chain != none || s.unsure != none {
		before := s.budget
		s.budget--
		if s.budget < 0 {
			return exhausted
		}
		if s.step() {
			if s.admitting && len(s.moves) >= s.deepest {
				s.deepest, s.budget = len(s.moves), before
			}
			continue
		}
		if s.alone {
			return exhausted
		}
		if !s.backjump() {
			return impossible
		}
	}
	return found
}

// step does one piece of the first subgoal. At a dead end it returns false,
// with the ring set.
func (s *search) step() bool {
	if s.chain == none {
		return s.settle()
	}
	t := s.subgoals[s.chain]
	robot := int(t.robot)
	if s.station[robot] >= int(t.target) {
		s.chain = t.next
		return true
	}
	if other, past := s.obstacle(robot); other != none {
		return !s.alone && s.await(robot, other, past)
	}
	s.trail = append(s.trail, s.state)
	s.moves = append(s.moves, t.robot)
	s.station[robot]++
	return true
}

// settle sends the first unsure robot one station on, unless it can stay.
func (s *search) settle() bool {
	t := s.subgoals[s.unsure]
	robot := int(t.robot)
	at := s.station[robot]
	if at == s.cert.End(robot) {
		if other, sector := s.victim(robot); other != none {
			s.blame(other, sector, robot, true)
			return false
		}
	} else if s.mustLeave(robot) {
		s.require(robot, at+1)
		return true
	}
	s.unsure = t.next
	return true
}

func (s *search) mustLeave(robot int) bool {
	if !s.afresh && !s.cert.Proven(robot) {
		return true // it has no later moves to fall back on
	}
	other, _ := s.victim(robot)
	return other != none
}

// victim returns a robot whose move would be blocked if the given one stayed
// where it is until its turn, and the sector of that move.
func (s *search) victim(robot int) (other, sector int) {
	at := s.station[robot]
	turn := s.cert.Rank(robot, at)
	stays := s.afresh || turn == certificate.Never
	for _, span := range s.conflicts(robot, conflict.Station(at)) {
		other := int(span.Robot)
		if k, _ := s.pending(span); k != none && (stays || s.cert.Rank(other, k) < turn) {
			return other, k
		}
	}
	return none, none
}

// pending returns the first sector of a span that its robot has yet to drive,
// and the last cell of that run.
func (s *search) pending(span conflict.Span) (sector int, last conflict.Cell) {
	robot := int(span.Robot)
	first, last := s.table.Next(span, conflict.Sector(s.station[robot]))
	sector = int(first / 2)
	if conflict.Sector(sector) > last || sector >= s.cert.End(robot) {
		return none, last
	}
	return sector, last
}

// obstacle returns a robot that has to reach a station before the given one can
// move.
func (s *search) obstacle(robot int) (other, past int) {
	from := s.station[robot]
	for _, span := range s.conflicts(robot, conflict.Sector(from)) {
		other := int(span.Robot)
		at := s.station[other]
		first, last := s.table.Next(span, conflict.Station(at))
		switch {
		case first > last:
		case first == conflict.Station(at):
			return other, int(last/2) + 1
		case first == conflict.Sector(at) && s.claimed != nil && at == s.cert.At(other) &&
			s.claimed(other) && s.cert.Rank(other, at) < s.cert.Rank(robot, from):
			return other, at + 1
		}
	}
	return none, none
}

func (s *search) conflicts(robot int, c conflict.Cell) []conflict.Span {
	spans := s.table.Conflicts(robot, c)
	s.budget -= len(spans)
	s.looked += 1 + len(spans)
	return spans
}

// await makes the robot at the head of the chain wait until another has reached
// a station, unless that will never be.
func (s *search) await(robot, other, target int) bool {
	for t := s.chain; t != none; t = s.subgoals[t].next {
		s.budget--
		if int(s.subgoals[t].robot) != other {
			continue
		}
		s.blame(robot, s.station[robot], other, false)
		for u := s.chain; u != t; u = s.subgoals[u].next {
			s.ring.add(s.subgoals[u].robot)
		}
		return false
	}
	if target > s.cert.End(other) {
		s.blame(robot, s.station[robot], other, true)
		return false
	}
	s.require(other, target)
	return true
}

// blame starts the ring of a new dead end. The place that is reported stays that
// of the first one, which later ones only follow from.
func (s *search) blame(robot, station, by int, parked bool) {
	s.ring.robots = append(s.ring.robots[:0], int32(robot), int32(by))
	if s.ring.robot == none || !s.ring.has(int32(s.ring.robot)) && !s.ring.has(int32(s.ring.by)) {
		s.ring.robot, s.ring.station, s.ring.by, s.ring.parked = robot, station, by, parked
	}
}

// backjump takes moves back up to the last one by which a robot of the ring went
// ahead of another, and has it wait for that other instead.
func (s *search) backjump() bool {
	for !s.unwind() {
		if len(s.moves) == s.kept {
			return false
		}
		move := len(s.moves) - 1
		robot := s.moves[move]
		s.station[robot]--
		s.moves = s.moves[:move]
		s.state, s.trail = s.trail[len(s.trail)-1], s.trail[:len(s.trail)-1]
		s.budget--
		if s.ring.has(robot) && s.giveWay(yield{move: move, robot: robot}) {
			break
		}
	}
	return true
}

// unwind goes back through the yields that were made since the last move that
// still stands, and tries another robot for each.
func (s *search) unwind() bool {
	for len(s.yields) > 0 {
		y := s.yields[len(s.yields)-1]
		if y.move < len(s.moves) {
			break
		}
		s.yields = s.yields[:len(s.yields)-1]
		if !s.ring.has(y.robot) || !s.ring.has(y.tried[len(y.tried)-1]) {
			continue // the failure does not depend on who of these two went first
		}
		s.ring.add(y.blamed...)
		s.state = y.state
		if s.giveWay(y) {
			return true
		}
	}
	return false
}

// giveWay has a robot put off its next move for a robot of the ring that the
// move would cut off, and that it has not yet given way to here.
func (s *search) giveWay(y yield) bool {
	robot := int(y.robot)
	for _, span := range s.conflicts(robot, conflict.Station(s.station[robot]+1)) {
		if !s.ring.has(span.Robot) {
			continue
		}
		sector, last := s.pending(span)
		if sector == none || slices.Contains(y.tried, span.Robot) || !s.canPass(span.Robot, last, robot) {
			continue
		}
		y.state, y.tried, y.blamed = s.state, append(y.tried, span.Robot), slices.Clone(s.ring.robots)
		if s.await(robot, int(span.Robot), sector+1) {
			s.yields = append(s.yields, y)
			return true
		}
		s.ring.add(y.blamed...)
		return s.giveWay(y) // the ring may have grown
	}
	return false
}

// canPass reports whether a robot can get to the station after a cell while
// another stands where it is.
func (s *search) canPass(robot int32, last conflict.Cell, other int) bool {
	if last >= conflict.Station(s.cert.End(int(robot))) {
		return false
	}
	for _, span := range s.conflicts(other, conflict.Station(s.station[other])) {
		if span.Robot != robot {
			continue
		}
		if k, _ := s.pending(span); k != none && conflict.Sector(k) <= last {
			return false
		}
	}
	return true
}
