package traffic

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// The ranks of a certificate may be the times at which a planner expects the moves, on the clock of
// [Fleet.Tick]. It can then fit one more route in between the others, and the checker has to look
// only at that one. Nothing waits for those times: a move is granted as soon as it is safe.

// Now returns the time of the last [Fleet.Tick].
func (f *Fleet) Now() time.Duration { return f.now }

// Times returns the ranks of the moves that a robot has left, which the caller must not change. They
// hold until the next change to the fleet. A move that was put first is ranked in the past.
func (f *Fleet) Times(id ID) []time.Duration { return f.cert.Ranks(int(id)) }

// Timed returns when all moves were last given times, or false if a route has come since that has none.
func (f *Fleet) Timed() (at time.Duration, ok bool) { return f.timedAt, f.timed }

// Retime gives all moves times, by ID, unless the checker rejects their order. No draft may be open.
func (f *Fleet) Retime(times [][]time.Duration) error {
	err := f.Draft().CommitAt(times)
	if err == nil {
		f.timedAt, f.timed = f.now, true
	}
	return err
}

// CommitAt admits the draft with times for all the moves of its robots, by ID. Those with nil keep
// theirs. If the checker rejects the order, the draft stays open.
func (d *Draft) CommitAt(times [][]time.Duration) error {
	f := d.fleet
	for id, own := range times[:min(len(times), len(f.robots))] {
		for k := range own {
			f.search.looked += 2 * len(f.table.Conflicts(id, conflict.Sector(f.cert.At(id)+k))) // as the checker will
		}
	}
	if err := f.cert.Rerank(times); err != nil {
		return err
	}
	d.changes = nil
	f.scheduleAll()
	return nil
}

// In heavy traffic a robot that goes out of turn mostly comes to stand in the way of others, which a
// planner's times have ruled out. So for timesHold after those were worked out, it may go only before moves that are not due for a while.
const (
	timesHold = 5 * time.Second
	// A move is due if it is expected within leastLead, and moveTime more for each that is put first.
	leastLead = 6 * time.Second
	moveTime  = 700 * time.Millisecond
)

// OnSchedule reports whether the ranks are times that still hold.
func (f *Fleet) OnSchedule() bool { return f.timed && f.now-f.timedAt < timesHold }

// due reports whether a robot's move is, after a number of others.
func (f *Fleet) due(robot, sector, others int) bool {
	return f.OnSchedule() && f.cert.Rank(robot, sector) < f.now+leastLead+time.Duration(others)*moveTime
}

// holdsUp reports whether the moves that a search has found would get in before one that is due.
func (f *Fleet) holdsUp() bool {
	if !f.OnSchedule() {
		return false
	}
	s, made := &f.search, map[int]int{}
	for i, id := range s.moves {
		robot := int(id)
		k := f.cert.At(robot) + made[robot]
		made[robot]++
		for _, span := range s.conflicts(robot, conflict.Sector(k)) {
			other := int(span.Robot)
			if next, _ := s.pending(span); next != none && f.due(other, next, i) && f.cert.Rank(other, next) < f.cert.Rank(robot, k) {
				return true
			}
		}
	}
	return false
}
