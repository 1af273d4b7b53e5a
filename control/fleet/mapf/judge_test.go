package mapf

import (
	"errors"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// judge drives a plan in steps of 2 cm, one robot at a time, and returns its first fault.
func judge(w *world.World, problem Problem, plan *Plan) error {
	const tolerance = 1e-6
	index, robots := world.NewIndex(w), problem.Robots
	at, made, sectors := make([]r2.Vec, len(robots)), make([]int, len(robots)), make([][]route.Arc, len(robots))
	for i, r := range robots {
		at[i], sectors[i] = r.From.Point(), r.Track
		if plan.Paths[i] != nil {
			sectors[i] = plan.Paths[i].Sectors
		}
	}
	present := func(i int) bool {
		return (made[i] > 0 || !robots[i].Enters) && (made[i] < len(sectors[i]) || !robots[i].Leaves)
	}
	for _, i := range plan.Order {
		r := &robots[i]
		if made[i] == len(sectors[i]) {
			return fmt.Errorf("robot %d has a move too many", i)
		}
		sector := sectors[i][made[i]]
		if geom.Distance(sector.From.Point(), at[i]) > tolerance || sector.Length > problem.SectorLength+tolerance {
			return fmt.Errorf("sector %d of robot %d is misplaced or too long", made[i], i)
		}
		for s := 0.0; s < sector.Length+0.02; s += 0.02 {
			at[i] = sector.At(min(s, sector.Length)).Point()
			if plan.Paths[i] != nil && index.Clearance(at[i], 10) < r.inflated()-tolerance {
				return fmt.Errorf("robot %d touches an obstacle at %v", i, at[i])
			}
			for k := range robots {
				if k != i && present(k) && geom.Distance(at[i], at[k]) < r.inflated()+robots[k].inflated()-tolerance {
					return fmt.Errorf("robot %d touches robot %d at %v", i, k, at[i])
				}
			}
		}
		made[i]++
	}
	for i, r := range robots {
		var reached []int
		if path := plan.Paths[i]; path != nil {
			reached = path.Reached
		}
		if made[i] < len(sectors[i]) || len(reached) != len(r.Goals) || len(reached) > 0 && reached[len(reached)-1] != made[i] {
			return fmt.Errorf("robot %d does not finish", i)
		}
		path := route.Route{Start: r.From.Point(), Lead: sectors[i]}
		for k, goal := range r.Goals {
			if geom.Distance(path.Station(reached[k]), goal.Point) > tolerance || k > 0 && reached[k] < reached[k-1] {
				return fmt.Errorf("robot %d misses goal %d", i, k)
			}
		}
	}
	return nil
}

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func mover(from r2.Vec, goals ...r2.Vec) Robot {
	r := Robot{Radius: 0.3, Margin: 0.05, Speed: 1, From: geom.Pose{X: from.X, Y: from.Y}, Free: true}
	for _, goal := range goals {
		r.Goals = append(r.Goals, Goal{Point: goal})
	}
	return r
}

// onTrack returns a robot that drives straight through the points, or is parked at one.
func onTrack(points ...r2.Vec) Robot {
	r := mover(points[0])
	r.Free, r.Track = false, route.Cut(route.Through(points, false, 0), 0.5)
	return r
}

// problemOf has the robots on tracks drive one after the other.
func problemOf(robots ...Robot) Problem {
	steps := 1_000_000 + 10_000*len(robots)
	p := Problem{Robots: robots, SectorLength: 0.5, Budget: &steps}
	for i, r := range robots {
		for range r.Track {
			p.Order = append(p.Order, i)
		}
	}
	return p
}

var errNoPlan = errors.New("no plan")

// attempt plans and judges.
func attempt(w *world.World, robots ...Robot) (*Plan, error) {
	problem := problemOf(robots...)
	plan, failure := New(w).Plan(problem)
	if failure != nil {
		return nil, fmt.Errorf("%w: %+v", errNoPlan, failure)
	}
	return plan, judge(w, problem, plan)
}

func solve(t *testing.T, w *world.World, robots ...Robot) *Plan {
	t.Helper()
	plan, err := attempt(w, robots...)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestTheJudgeCatchesAWrongOrder(t *testing.T) {
	w, robots := &world.World{}, []Robot{mover(xy(0, 0), xy(4, 0)), mover(xy(1, 0), xy(5, 0))}
	plan := &Plan{Paths: make([]*Path, 2)}
	for i, r := range robots {
		plan.Paths[i] = &Path{onTrack(r.From.Point(), r.Goals[0].Point).Track, []int{8}}
		for range 8 {
			plan.Order = append(plan.Order, i)
		}
	}
	if judge(w, problemOf(robots...), plan) == nil {
		t.Error("the robot behind went first, and the judge saw nothing")
	}
}
