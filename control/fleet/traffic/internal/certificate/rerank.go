package certificate

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// Rerank gives some robots new ranks for all the moves that they have left, and looks only at whom
// those meet. Ranks is by robot, and nil for one that keeps its own. Rerank changes nothing and
// returns an error unless the result is a certificate.
func (c *Certificate) Rerank(ranks [][]time.Duration) error {
	next := &Certificate{table: c.table, entries: slices.Clone(c.entries)}
	if len(ranks) != len(c.entries) {
		return fmt.Errorf("there are ranks for %d robots of %d", len(ranks), len(c.entries))
	}
	keeps := make([]bool, len(ranks)) // whether a robot has moves that keep their ranks
	for robot, own := range ranks {
		e := &next.entries[robot]
		if own == nil && c.Proven(robot) {
			keeps[robot] = e.at < e.end
			continue
		}
		if len(own) != e.end-e.at || !rising(own) {
			return fmt.Errorf("robot %d does not reach its end", robot)
		}
		e.ranks, e.shared = append(make([]time.Duration, e.at, e.end), own...), false
	}
	someKeep := slices.Contains(keeps, true)
	for robot, own := range ranks {
		if own == nil && c.Proven(robot) {
			continue
		}
		err := next.checkMoves(robot)
		if err == nil && someKeep {
			err = next.checkStays(robot, keeps)
		}
		if err != nil {
			return err
		}
	}
	for robot, own := range ranks {
		if len(own) > 0 {
			c.lowest = min(c.lowest, own[0])
		}
		if own != nil || !c.Proven(robot) {
			c.revised(robot, c.End(robot))
		}
	}
	c.entries, c.unproven = next.entries, c.unproven[:0]
	return nil
}

// rising reports whether each rank is above the last, with room to spare on both sides.
func rising(ranks []time.Duration) bool {
	last := -Never / 2
	for _, rank := range ranks {
		if rank <= last {
			return false
		}
		last = rank
	}
	return last < Never/2
}

// checkMoves makes sure that nobody stands in the way of a robot's moves.
func (c *Certificate) checkMoves(robot int) error {
	for k := c.At(robot); k < c.End(robot); k++ {
		rank := c.Rank(robot, k)
		for _, s := range c.table.Conflicts(robot, conflict.Sector(k)) {
			if c.occupies(s, rank, rank) {
				return fmt.Errorf("a move takes robot %d into robot %d", robot, s.Robot)
			}
		}
	}
	return nil
}

// checkStays makes sure that a robot stands in the way of no move of some others.
func (c *Certificate) checkStays(robot int, others []bool) error {
	arrives := -Never
	for k := c.At(robot); k <= c.End(robot); k++ {
		leaves := c.Rank(robot, k)
		for _, s := range c.table.Conflicts(robot, conflict.Station(k)) {
			if others[s.Robot] && c.occupies(s, arrives, leaves) {
				return fmt.Errorf("robot %d is in the way of robot %d", robot, s.Robot)
			}
		}
		arrives = leaves
	}
	return nil
}

// occupies reports whether a span's robot is in it at any rank from one to another.
func (c *Certificate) occupies(s conflict.Span, from, until time.Duration) bool {
	e := &c.entries[s.Robot]
	first, last := c.table.Next(s, conflict.Station(e.at))
	if first > last || first > conflict.Station(e.at) && c.Rank(int(s.Robot), int(first-1)/2) > until {
		return false // It has left the span behind, or has not got there by then.
	}
	if left := c.Rank(int(s.Robot), int(last)/2); left < from {
		if next, end := c.table.Next(s, last+1); next > end {
			return false // It has left by then, and does not come round again.
		}
	}
	made, _ := slices.BinarySearch(e.ranks[e.at:], from)
	stands := conflict.Station(e.at + made)
	first, last = c.table.Next(s, stands)
	return first <= min(last, conflict.Station(e.end)) && (first == stands || e.ranks[(first-1)/2] <= until)
}
