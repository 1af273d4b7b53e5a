package schedule

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// aisle is one robot wide, with a bay at x = 7.5.
func aisle(t *testing.T, robots ...*Robot) *floor {
	return newFloor(t, floorPlan("#######.####", "............"), robots...)
}

func TestARobotOnItsWayIsGivenATailToLetALaterOnePassItsGoal(t *testing.T) {
	f := aisle(t, idle(xy(2.5, 0.5), 0.35), idle(xy(0.5, 0.5), 0.35))
	if _, err := f.send(0, 0, xy(5.5, 0.5)); err != nil {
		t.Fatal(err)
	}
	before := *f.robots[0]
	changes, err := f.send(1, 0, xy(11.5, 0.5))
	if want := []Change{{Robot: 1, Passer: None}, {Robot: 0, Passer: 1}}; err != nil || !slices.Equal(changes, want) {
		t.Fatalf("got %v, %v", changes, err)
	}
	after, kept := f.robots[0], len(before.Times)
	if !slices.Equal(after.Route.Lead[:kept], before.Route.Lead) || !slices.Equal(after.Times[:kept], before.Times) || after.LastGoal != before.LastGoal {
		t.Error("its way to its goal has changed")
	}
	if geom.Distance(f.end(0), xy(5.5, 0.5)) > 1e-6 {
		t.Errorf("it ends at %v", f.end(0))
	}
	if err := judge(f.walls, []*Robot{&before, f.robots[1]}); err == nil {
		t.Error("the judge passes the later route without the tail")
	}
}

func TestARobotVisitsItsGoalBeforeAnotherPassesThereAndComesBack(t *testing.T) {
	slow := idle(xy(0.5, 0.5), 0.35)
	slow.Speed = 0.2
	f := aisle(t, slow, idle(xy(7.5, 1.5), 0.35))
	if _, err := f.send(0, 0, xy(11.5, 0.5)); err != nil {
		t.Fatal(err)
	}
	changes, err := f.send(1, 0, xy(8.5, 0.5))
	if r := f.robots[1]; err != nil || !slices.Equal(changes, []Change{{Robot: 1, Passer: 0}}) || r.Times[r.LastGoal-1] > 5*time.Second {
		t.Fatalf("got %v, %v, %+v", changes, err, r)
	}
}

func TestAnIdleRobotVacatesTheGoalOfAnother(t *testing.T) {
	f := aisle(t, idle(xy(0.5, 0.5), 0.35), idle(xy(5.5, 0.5), 0.35))
	changes, err := f.send(0, 0, xy(5.5, 0.5))
	if err != nil || len(changes) != 2 || !changes[1].Vacates {
		t.Fatalf("got %v, %v", changes, err)
	}
}

func TestRobotsThatCannotMakeWayAreLeftAsTheyWere(t *testing.T) {
	firm := idle(xy(5.5, 0.5), 0.35)
	firm.Yields = false
	for want, f := range map[error]*floor{
		ErrNoWay:  aisle(t, idle(xy(0.5, 0.5), 0.35), firm),
		ErrNoRoom: aisle(t, idle(xy(0.5, 0.5), 0.35), idle(xy(5.5, 0.5), 0.35), idle(xy(9.5, 0.5), 0.35), idle(xy(7.5, 1.5), 0.35)),
	} {
		if _, err := f.send(0, 0, xy(11.5, 0.5)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestARouteIsReplacedOnlyByOneThatGains(t *testing.T) {
	f := newFloor(t, floorPlan("..........", ".########.", ".........."), idle(xy(3.5, 0.5), 0.35), idle(xy(0.5, 0.5), 0.35))
	goal := xy(9.5, 0.5)
	_, first := f.send(0, 0, xy(9.5, 1.5))
	_, second := f.send(1, 0, goal)
	if _, err := f.send(1, 2*time.Second, goal); errors.Join(first, second) != nil || !errors.Is(err, ErrNoRoom) {
		t.Fatalf("got %v, %v, %v", first, second, err)
	}
	f.robots[0].Ready = time.Minute
	f.Retime()
	f.check()
	if f.robots[1].Times[f.robots[1].LastGoal-1] < time.Minute {
		t.Error("it is not expected to wait for the one that has stalled")
	}
	if _, err := f.send(1, 2*time.Second, goal); err != nil || f.robots[1].Times[f.robots[1].LastGoal-1] > 30*time.Second {
		t.Errorf("it does not go round: %v", err)
	}
}

func TestRobotsOfSeveralSizesWorkAmongWallsAndPillars(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 1))
		w := &world.World{Walls: []geom.Segment{
			{A: xy(0, 0), B: xy(16, 0)}, {A: xy(16, 0), B: xy(16, 12)}, {A: xy(16, 12), B: xy(0, 12)}, {A: xy(0, 12), B: xy(0, 0)},
			{A: xy(7, 2), B: xy(8+rng.Float64(), 9)},
		}}
		for range 6 {
			w.Pillars = append(w.Pillars, geom.Disc{Centre: xy(16*rng.Float64(), 12*rng.Float64()), Radius: 0.4})
		}
		walls := world.NewIndex(w)
		var robots []*Robot
		place := func() r2.Vec {
			for {
				p := xy(16*rng.Float64(), 12*rng.Float64())
				taken := func(r *Robot) bool { return geom.Distance(p, r.Route.Station(r.Route.Last())) < 0.9 }
				if walls.Clearance(p, 1) > 0.45 && !slices.ContainsFunc(robots, taken) {
					return p
				}
			}
		}
		for i := range 45 {
			r := idle(place(), []float64{0.4, 0.35, 0.25}[i%(1+int(seed)%3)])
			r.Speed, r.Yields = 0.5+rng.Float64(), i%8 > 0
			robots = append(robots, r)
		}
		f, routes, tails := newFloor(t, w, robots...), 0, 0
		const tries = 120
		for i := range tries {
			f.pass(time.Second)
			if i%3 == 0 {
				f.Retime()
				f.check()
			}
			changes, _ := f.send(rng.IntN(len(robots)), 0, []r2.Vec{place(), place()}[:1+rng.IntN(2)]...)
			routes, tails = routes+min(len(changes), 1), tails+max(len(changes)-1, 0)
		}
		if routes < 0.7*tries || tails == 0 {
			t.Errorf("seed %d: %d routes, %d tails", seed, routes, tails)
		}
	}
}

func TestRoutesKeepClearOfObstaclesUntilThoseAreGone(t *testing.T) {
	f := newFloor(t, floorPlan("..........", ".########.", ".........."), idle(xy(0.5, 0.5), 0.35))
	for _, c := range []struct{ pallet, least, most float64 }{{0.5, 12, 13}, {-5, 9, 9}} {
		f.Avoid(func(line geom.Segment, limit float64) float64 { return min(limit, line.DistanceTo(xy(5, c.pallet))) }, nil)
		if _, err := f.send(0, 0, xy(9.5, 0.5)); err != nil || f.robots[0].Route.Length() < c.least || f.robots[0].Route.Length() > c.most {
			t.Errorf("with a pallet at y = %g, got %v and %g m", c.pallet, err, f.robots[0].Route.Length())
		}
	}
}
