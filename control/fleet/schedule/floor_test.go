package schedule

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func floorPlan(rows ...string) *world.World {
	g := &world.Grid{Width: len(rows[0]), Height: len(rows), Resolution: 1}
	for _, row := range slices.Backward(rows) {
		for _, c := range row {
			g.Cells = append(g.Cells, map[rune]int8{'#': world.Occupied}[c])
		}
	}
	return &world.World{Grid: g}
}

// A floor has robots that make their moves on time.
type floor struct {
	*Schedule
	t      *testing.T
	walls  *world.Index
	robots []*Robot
	clock  time.Duration
}

func idle(at r2.Vec, inflated float64) *Robot {
	return &Robot{Inflated: inflated, Clearance: inflated, Speed: 1, Route: route.Route{Start: at}, Resting: true, Yields: true, LastGoal: None}
}

func newFloor(t *testing.T, w *world.World, robots ...*Robot) *floor {
	var radii []float64
	for _, r := range robots {
		radii = append(radii, r.Inflated)
	}
	f := &floor{Schedule: New(w, roadmap.ExtentOf(w, radii, nil), 0.5, nil), t: t, walls: world.NewIndex(w), robots: robots}
	f.pass(0)
	return f
}

// pass lets time go by.
func (f *floor) pass(d time.Duration) {
	f.clock += d
	for id, was := range f.robots {
		r := *was
		made, _ := slices.BinarySearch(r.Times, f.clock)
		if made > 0 {
			r.Heading = r.Route.Lead[made-1].End().Heading
		}
		r.Route, r.Times, r.Ready = r.Route.Part(r.Route.First+made, r.Route.Last()), r.Times[made:], f.clock
		if r.LastGoal <= r.Route.First {
			r.LastGoal = None
		}
		f.robots[id] = &r
	}
	f.Load(f.clock, f.robots, new(budget.Meter))
}

// send gives a robot goals, and has the result judged.
func (f *floor) send(id int, gain time.Duration, points ...r2.Vec) ([]Change, error) {
	f.t.Helper()
	r := f.robots[id]
	q := Query{Robot: id, First: r.Route.First, From: r.Route.Start, Yields: r.Yields, Gain: gain}
	for _, p := range points {
		q.Goals = append(q.Goals, protocol.Goal{Point: p})
	}
	changes, err := f.Insert(&q)
	for id, was := range f.robots {
		f.robots[id] = f.Robot(id)
		if changed := slices.ContainsFunc(changes, func(c Change) bool { return c.Robot == id }); changed == (f.robots[id] == was) {
			f.t.Fatalf("robot %d: the changes are %v", id, changes)
		}
	}
	for i, p := range points {
		if current := &f.robots[id].Route; err == nil && geom.Distance(current.Station(current.Stops[i].Station), p) > 1e-6 {
			f.t.Fatalf("robot %d does not stop at %v", id, p)
		}
	}
	f.check()
	return changes, err
}

func (f *floor) check() {
	f.t.Helper()
	if err := judge(f.walls, f.robots); err != nil {
		f.t.Fatalf("at %v: %v", f.clock, err)
	}
}

// judge makes all moves in the order of their times, in steps of a few centimetres. It shares no code with the schedule.
func judge(walls *world.Index, robots []*Robot) error {
	type move struct {
		at    time.Duration
		robot int
		arc   route.Arc
	}
	var moves []move
	places := make([]r2.Vec, len(robots))
	for id, r := range robots {
		if err := r.Route.Validate(); err != nil || len(r.Times) != len(r.Route.Lead) || !slices.IsSorted(r.Times) {
			return fmt.Errorf("robot %d has a bad route, or bad times: %v", id, err)
		}
		places[id] = r.Route.Start
		for k, arc := range r.Route.Lead {
			moves = append(moves, move{r.Times[k], id, arc})
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.at, b.at) })
	for _, m := range moves {
		const steps, rounding = 8, 1e-6
		radius := robots[m.robot].Inflated - rounding
		for step := range steps + 1 {
			p := m.arc.At(m.arc.Length * float64(step) / steps).Point()
			places[m.robot] = p
			if walls.Clearance(p, 1) < radius {
				return fmt.Errorf("robot %d touches a wall at %v", m.robot, p)
			}
			for other, q := range places {
				if other != m.robot && geom.Distance(p, q) < radius+robots[other].Inflated {
					return fmt.Errorf("robot %d touches robot %d at %v", m.robot, other, p)
				}
			}
		}
	}
	return nil
}

func (f *floor) end(id int) r2.Vec { return f.robots[id].Route.Station(f.robots[id].Route.Last()) }
