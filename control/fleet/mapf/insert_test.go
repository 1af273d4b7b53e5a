package mapf

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func movable(r Robot, goal r2.Vec) Robot {
	r.Movable, r.Goals = true, []Goal{{Point: goal}}
	return r
}

func insert(t *testing.T, p *Planner, robots ...Robot) *Plan {
	t.Helper()
	problem := problemOf(robots...)
	plan := p.Insert(problem, []int{0})
	if err := judge(p.world, problem, plan); err != nil {
		t.Fatal(err)
	}
	return plan
}

// deadEnd is a room with a corridor along its lower wall, from x = 6 to 12.
func deadEnd() *world.World {
	w := room(12, 5)
	w.Walls = append(w.Walls, geom.Segment{A: xy(6, 1), B: xy(12, 1)})
	return w
}

func TestInsertMovesOnlyThoseThatWouldStayInTheWay(t *testing.T) {
	deep, plug := movable(onTrack(xy(0.5, 4.5), xy(0.5, 3.5)), xy(11.5, 0.5)), onTrack(xy(5.5, 0.5), xy(8.5, 0.5))
	bystander := movable(onTrack(xy(8.5, 4.5), xy(10.5, 4.5)), xy(10.5, 4.5))
	if paths := insert(t, New(deadEnd()), deep, movable(plug, xy(8.5, 0.5)), bystander).Paths; paths[0] == nil || paths[1] == nil || paths[2] != nil {
		t.Errorf("the paths are %v", paths)
	}
	if paths := insert(t, New(deadEnd()), deep, plug, bystander).Paths; paths[0] != nil || paths[2] != nil {
		t.Errorf("past one that keeps its track, the paths are %v", paths)
	}
}

func TestInsertPutsBackThoseThatItMovedInVain(t *testing.T) {
	east, idle := movable(onTrack(xy(1, 0.5), xy(2, 0.5)), xy(9, 0.5)), movable(onTrack(xy(5, 0.5)), xy(5, 0.5))
	if paths := insert(t, New(room(10, 1)), east, idle).Paths; paths[0] != nil || paths[1] != nil {
		t.Errorf("the paths are %v", paths)
	}
}

func TestATrackIsMeasuredOnceAndHoldsAsItsRobotDrivesOn(t *testing.T) {
	w := room(12, 5)
	p, crosser, passer := New(w), movable(onTrack(xy(6.3, 0.5)), xy(6.3, 4.5)), onTrack(xy(0.5, 2.4), xy(11.5, 2.4))
	insert(t, p, crosser, passer)
	known := p.regular.tracks[1]
	for len(passer.Track) > 1 {
		passer.Track = passer.Track[1:]
		passer.From = passer.Track[0].From
		if plan := insert(t, p, crosser, passer); plan.Paths[0] == nil || !reflect.DeepEqual(plan, insert(t, New(w), crosser, passer)) {
			t.Errorf("with the other at %v, the plan is %v", passer.From, plan)
		}
	}
	if p.regular.tracks[1] != known {
		t.Error("it was measured again")
	}
}
