package certificate

import (
	"testing"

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
