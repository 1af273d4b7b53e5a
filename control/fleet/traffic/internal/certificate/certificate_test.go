package certificate

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// corridor has two robots that share three stations, in opposite directions. Each
// has four moves, of which the first takes it in and the last out.
func corridor() *Certificate {
	table := &conflict.Table{}
	c := New(table)
	for robot, points := range [][]r2.Vec{
		{{Y: 1}, {}, {X: 1}, {X: 2}, {X: 2, Y: 1}},
		{{X: 2, Y: -1}, {X: 2}, {X: 1}, {}, {Y: -1}},
	} {
		r := route.Route{Start: points[0]}
		for i := range 4 {
			r.Lead = append(r.Lead, route.Line(points[i], points[i+1]))
		}
		table.Force(robot, &r, 0.35)
		c.Reset(robot, 0, 4)
	}
	return c
}

func TestWrongOrdersAreRejected(t *testing.T) {
	for name, moves := range map[string][]int32{
		"none":           nil,
		"unfinished":     {0, 0, 0, 0, 1, 1, 1},
		"past the end":   {0, 0, 0, 0, 0, 1, 1, 1, 1},
		"through a body": {0, 1, 0, 1, 0, 1, 0, 1},
	} {
		c := corridor()
		if c.Promote(moves) == nil || c.Advance(0) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestAPromotionMustRejoinTheRest(t *testing.T) {
	c := corridor()
	if err := c.Promote([]int32{0, 0, 0, 0, 1, 1, 1, 1}); err != nil {
		t.Fatal(err)
	}
	if c.Advance(1) == nil {
		t.Error("robot 1 advanced out of turn")
	}
	for _, moves := range [][]int32{{1}, {1, 1, 1}, {0, 1}} {
		if c.Promote(moves) == nil {
			t.Errorf("%v leaves robot 1 in the corridor, and was accepted", moves)
		}
	}
	if err := c.Promote([]int32{1, 1, 1, 1}); err != nil || c.Advance(1) != nil || c.At(1) != 1 {
		t.Fatalf("robot 1 could not go first: %v", err)
	}
	if c.Advance(1) == nil || c.Promote([]int32{0}) == nil {
		t.Error("a move was made unchecked, or robot 0 was let in head on")
	}
}

func TestRestore(t *testing.T) {
	c := corridor()
	if err := c.Promote([]int32{0, 0, 0, 0, 1, 1, 1, 1}); err != nil {
		t.Fatal(err)
	}
	old := c.Reset(0, 0, 2)
	if c.Promote([]int32{0, 0}) == nil {
		t.Error("robot 0 may park in the corridor")
	}
	c.Restore(0, old)
	if c.Promote([]int32{0}) != nil || c.End(0) != 4 {
		t.Error("the old order is not back")
	}
}

// Promote plays an order move by move, and Rerank does not, so each is a judge of the other.
func TestRerankAcceptsExactlyTheOrdersThatCanBePlayed(t *testing.T) {
	rng, accepted := rand.New(rand.NewPCG(1, 1)), 0
	for range 2000 {
		moves := []int32{0, 0, 0, 0, 1, 1, 1, 1}
		rng.Shuffle(len(moves), func(i, k int) { moves[i], moves[k] = moves[k], moves[i] })
		ranks := make([][]time.Duration, 2)
		own := 0 // Robot 1 always has the ranks 10, 20, 30 and 40.
		for i, robot := range moves {
			own += int(robot)
			ranks[robot] = append(ranks[robot], time.Duration(10*own+(i+1)*int(1-robot)))
		}
		playable := corridor().Promote(moves) == nil
		c := corridor()
		if both := c.Rerank(ranks) == nil; both != playable {
			t.Fatalf("%v: accepted is %t", moves, both)
		}
		first := []time.Duration{1, 2, 3, 4}
		if err := c.Rerank([][]time.Duration{first, ranks[1]}); err != nil {
			t.Fatal(err)
		}
		if alone := c.Rerank([][]time.Duration{ranks[0], nil}) == nil; alone != playable || !alone && !slices.Equal(c.Ranks(0), first) {
			t.Fatalf("%v: with one robot's ranks kept, accepted is %t", moves, alone)
		}
		if playable {
			accepted++
		}
	}
	if accepted == 0 {
		t.Error("no order could be played")
	}
}

func TestRerankRejectsTiesAndRanksThatDoNotTakeARobotToItsEnd(t *testing.T) {
	for name, ranks := range map[string][][]time.Duration{
		"tie":        {{1, 2, 3, 4}, {4, 5, 6, 7}},
		"unfinished": {{1, 2, 3, 4}, {5, 6, 7}},
		"left out":   {{1, 2, 3, 4}, nil},
		"falling":    {{1, 2, 4, 3}, {5, 6, 7, 8}},
		"never":      {{1, 2, 3, 4}, {5, 6, 7, Never}},
	} {
		if corridor().Rerank(ranks) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
