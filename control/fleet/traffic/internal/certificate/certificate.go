// Package certificate keeps the proof that a fleet can finish, and checks every
// change to it. Freedom from deadlock rests on this package alone: it trusts
// nothing that the search in package traffic proposes, and shares no code with
// it.
//
// A move takes a robot through one sector to the next station, and is possible
// if no other robot stands on a station that conflicts with the sector. A
// certificate ranks all the moves that are left, so that each is possible when
// they are made one at a time from the lowest rank up. A planner may give the
// times at which it expects the moves for their ranks, but only their order counts.
package certificate

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// Never is the rank of a move that the certificate does not have.
const Never time.Duration = math.MaxInt64

// Entry is one robot's part of a certificate.
type Entry struct {
	at, end int             // the station that it is on, and the one where it will stay
	ranks   []time.Duration // by sector; nil until its moves have been checked
	shared  bool            // whether a clone has those too
}

// Certificate is an order of moves that takes every robot to its end.
type Certificate struct {
	// Revised, if set, is told of each robot whose ranks have changed, and up to which station.
	Revised func(robot, until int)

	table    *conflict.Table
	entries  []Entry
	lowest   time.Duration // no move has a lower rank
	unproven []int         // robots that were reset since the last check
	ahead    []int         // scratch, by robot: moves made in the check at hand
	touched  []int         // scratch: the robots that the check concerns
}

// New returns the certificate of a fleet with no robots.
func New(table *conflict.Table) *Certificate { return &Certificate{table: table} }

// Clone returns a copy, for a table that has the same routes.
func (c *Certificate) Clone(table *conflict.Table) *Certificate {
	clone := &Certificate{table: table, lowest: c.lowest, unproven: slices.Clone(c.unproven), ahead: make([]int, len(c.ahead))}
	for i := range c.entries {
		if e := &c.entries[i]; !e.shared { // A clone of a clone only reads.
			e.shared = true
		}
	}
	clone.entries = slices.Clone(c.entries)
	return clone
}

// At returns the station that a robot is on.
func (c *Certificate) At(robot int) int { return c.entries[robot].at }

// End returns the station that the certificate takes a robot to.
func (c *Certificate) End(robot int) int { return c.entries[robot].end }

// Proven reports whether a robot's moves have been checked since its Reset.
func (c *Certificate) Proven(robot int) bool { return c.entries[robot].ranks != nil }

// Rank returns the rank of a robot's move out of a station.
func (c *Certificate) Rank(robot, station int) time.Duration {
	if ranks := c.entries[robot].ranks; station < len(ranks) {
		return ranks[station]
	}
	return Never
}

// Ranks returns those of all the moves that a proven robot has left. They hold until the next change.
func (c *Certificate) Ranks(robot int) []time.Duration {
	return c.entries[robot].ranks[c.At(robot):]
}

// Reset drops a robot's moves, and must follow every change to its route.
// Nobody advances until Promote has been shown moves that take it from at to
// end. It returns what it dropped.
func (c *Certificate) Reset(robot, at, end int) Entry {
	for robot >= len(c.entries) {
		c.entries, c.ahead = append(c.entries, Entry{}), append(c.ahead, 0)
	}
	old := c.entries[robot]
	c.entries[robot] = Entry{at: at, end: end}
	if !slices.Contains(c.unproven, robot) {
		c.unproven = append(c.unproven, robot)
	}
	return old
}

// Restore undoes a Reset. The robot must have its old route back, and Promote
// must not have succeeded in between.
func (c *Certificate) Restore(robot int, old Entry) {
	c.entries[robot] = old
	if c.Proven(robot) {
		c.unproven = slices.DeleteFunc(c.unproven, func(r int) bool { return r == robot })
	}
}

// Promote puts moves, each named by its robot, before all others. It changes
// nothing and returns an error unless the result is a certificate.
func (c *Certificate) Promote(moves []int32) error {
	c.touched = append(c.touched[:0], c.unproven...)
	err := c.check(moves)
	for _, robot := range c.touched {
		c.ahead[robot] = 0
	}
	if err != nil {
		return err
	}
	for _, robot := range c.unproven {
		c.entries[robot].ranks = make([]time.Duration, c.entries[robot].end)
	}
	c.unproven = c.unproven[:0]
	c.lowest -= time.Duration(len(moves))
	for i, robot := range moves {
		e := &c.entries[robot]
		if e.shared {
			e.ranks, e.shared = slices.Clone(e.ranks), false
		}
		e.ranks[c.station(int(robot))] = c.lowest + time.Duration(i)
		c.ahead[robot]++
	}
	for _, robot := range c.touched {
		c.revised(robot, c.station(robot))
		c.ahead[robot] = 0
	}
	return nil
}

func (c *Certificate) revised(robot, until int) {
	if c.Revised != nil {
		c.Revised(robot, until)
	}
}

// check plays the moves, then looks at where they leave the robots concerned.
// The moves that follow were possible before, and differ now only in that these
// robots stand further on for a while. So they are still possible if none of
// those robots is in the way of a move that ranks below its own next one.
func (c *Certificate) check(moves []int32) error {
	for i, m := range moves {
		robot := int(m)
		from := c.station(robot)
		if from >= c.End(robot) {
			return fmt.Errorf("move %d takes robot %d past its end", i, robot)
		}
		for _, s := range c.table.Conflicts(robot, conflict.Sector(from)) {
			stands := conflict.Station(c.station(int(s.Robot)))
			if first, last := c.table.Next(s, stands); first == stands && first <= last {
				return fmt.Errorf("move %d takes robot %d into robot %d", i, robot, s.Robot)
			}
		}
		c.ahead[robot]++
		if c.ahead[robot] == 1 {
			c.touched = append(c.touched, robot)
		}
	}
	for _, robot := range c.touched {
		stands := c.station(robot)
		if !c.Proven(robot) && stands != c.End(robot) {
			return fmt.Errorf("robot %d does not reach its end", robot)
		}
		for _, s := range c.table.Conflicts(robot, conflict.Station(stands)) {
			other := int(s.Robot)
			first, last := c.table.Next(s, conflict.Sector(c.station(other)))
			// A span may open with a station; the sector that follows is the move.
			if first|1 <= last && c.Rank(other, int(first/2)) < c.Rank(robot, stands) {
				return fmt.Errorf("robot %d is left in the way of robot %d", robot, other)
			}
		}
	}
	return nil
}

func (c *Certificate) station(robot int) int { return c.entries[robot].at + c.ahead[robot] }

// Advance makes the first move of the last Promote, which must be this robot's.
func (c *Certificate) Advance(robot int) error {
	if len(c.unproven) > 0 || c.Rank(robot, c.At(robot)) != c.lowest {
		return fmt.Errorf("robot %d does not have the first move", robot)
	}
	c.entries[robot].at++
	return nil
}
