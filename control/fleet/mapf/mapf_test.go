package mapf

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var floors = flag.Int("floors", 10, "how many random floors to plan on")

func room(width, depth float64) *world.World {
	corners := []r2.Vec{xy(0, 0), xy(width, 0), xy(width, depth), xy(0, depth)}
	w := &world.World{}
	for i, corner := range corners {
		w.Walls = append(w.Walls, geom.Segment{A: corner, B: corners[(i+1)%4]})
	}
	return w
}

// randomFloor has unlike robots of every kind among walls and pillars.
func randomFloor(rng *rand.Rand) (*world.World, []Robot) {
	const width, depth = 16, 12
	anywhere := func() r2.Vec { return xy(width*rng.Float64(), depth*rng.Float64()) }
	w := room(width, depth)
	for range 4 {
		a := anywhere()
		w.Walls = append(w.Walls, geom.Segment{A: a, B: r2.Add(a, r2.Scale(3, geom.Direction(7*rng.Float64())))})
		w.Pillars = append(w.Pillars, geom.Disc{Centre: anywhere(), Radius: 0.1 + 0.5*rng.Float64()})
	}
	index := world.NewIndex(w)
	var starts, ends []geom.Disc
	vacant := func(inflated float64, lists ...*[]geom.Disc) r2.Vec {
		for {
			p := anywhere()
			free := index.Clearance(p, 1) > inflated+0.05
			for _, list := range lists {
				free = free && !slices.ContainsFunc(*list, func(d geom.Disc) bool { return geom.Distance(p, d.Centre) < inflated+d.Radius })
			}
			if free {
				for _, list := range lists {
					*list = append(*list, geom.Disc{Centre: p, Radius: inflated})
				}
				return p
			}
		}
	}
	tracked := onTrack(vacant(0.35, &starts), anywhere(), vacant(0.35, &ends))
	robots := []Robot{tracked}
	for range 10 + rng.IntN(30) {
		r := mover(r2.Vec{})
		r.Radius, r.Speed = 0.15+0.3*rng.Float64(), 0.5+rng.Float64()
		var from r2.Vec
		switch rng.IntN(8) {
		case 0: // idle
			from = vacant(r.inflated(), &starts, &ends)
			r.Goals = []Goal{{Point: from}}
		case 1: // to be got out of the way
			from = vacant(r.inflated(), &starts)
		case 2:
			from = vacant(r.inflated(), &starts)
			r.Goals = []Goal{{vacant(r.inflated()), 3 * time.Second}, {Point: from}, {Point: vacant(r.inflated(), &ends)}}
		default:
			from, r.Goals = vacant(r.inflated(), &starts), []Goal{{Point: vacant(r.inflated(), &ends)}}
			r.Enters, r.Leaves = rng.IntN(8) == 0, rng.IntN(8) == 0
		}
		r.From = geom.Pose{X: from.X, Y: from.Y, Heading: 2 * math.Pi * rng.Float64()}
		robots = append(robots, r)
	}
	return w, robots
}

func TestRandomFloors(t *testing.T) {
	testenv.Long(t)
	missed := 0
	for seed := range *floors {
		w, robots := randomFloor(rand.New(rand.NewPCG(uint64(seed), 4)))
		if _, err := attempt(w, robots...); errors.Is(err, errNoPlan) {
			missed++
			t.Logf("seed %d: %v", seed, err)
		} else if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	// Now and then the walls leave no way.
	t.Logf("%d of %d solved", *floors-missed, *floors)
	if 5*missed > *floors {
		t.Error("too few were solved")
	}
}

func TestAPlanDoesNotDependOnEarlierOnes(t *testing.T) {
	testenv.Long(t)
	w, robots := randomFloor(rand.New(rand.NewPCG(0, 4)))
	used := New(w)
	used.Plan(problemOf(mover(xy(-30, 0), xy(-20, 0))))
	used.Plan(problemOf(robots...))
	again, _ := used.Plan(problemOf(robots...))
	if !reflect.DeepEqual(again, solve(t, w, robots...)) {
		t.Error("the plans differ")
	}
}

func TestAWayIsStraightWhereItCanBe(t *testing.T) {
	p := drawn("a..... ...... ...... ......", "...... ...... ...... .....A")
	turned := 0.0
	for _, sector := range solve(t, p.onGrid(askew), p.robots(askew)...).Paths[0].Sectors {
		turned += math.Abs(sector.Curvature * sector.Length)
	}
	if math.Abs(turned-math.Pi/2) > 1e-6 {
		t.Errorf("its arcs turn by %g rad, not one right angle", turned)
	}
}

func TestFreeRobotsMakeRoomForOneOnATrack(t *testing.T) {
	p := drawn("..a..b.... ######.#.#", "..A....... ######.#.#")
	idle, anywhere := mover(xy(2.5, 0.5), xy(2.5, 0.5)), mover(xy(5.5, 0.5))
	plan := solve(t, p.onGrid(geom.Pose{}), idle, anywhere, onTrack(xy(0.5, 0.5), xy(9.5, 0.5)))
	if len(plan.Paths[0].Sectors) == 0 || plan.Paths[2] != nil {
		t.Errorf("got %+v", plan.Paths)
	}
}

func TestAnIdleRobotIsLeftAloneIfThereIsAWayRound(t *testing.T) {
	plan := solve(t, room(12, 5), mover(xy(1, 2), xy(11, 2)), mover(xy(6, 2), xy(6, 2)))
	if n := len(plan.Paths[1].Sectors); n > 0 {
		t.Errorf("it drives %d sectors", n)
	}
}

func TestOnlyTheSmallRobotTakesTheNarrowDoor(t *testing.T) {
	w := room(10, 10)
	w.Walls = append(w.Walls, geom.Segment{A: xy(5, 0), B: xy(5, 1)}, geom.Segment{A: xy(5, 1.6), B: xy(5, 8)})
	small, large := mover(xy(2, 1.3), xy(8, 1.3)), mover(xy(8, 1.3), xy(2, 1.3))
	small.Radius, large.Radius = 0.15, 0.5
	paths := solve(t, w, small, large).Paths
	if short, long := (&route.Route{Lead: paths[0].Sectors}).Length(), (&route.Route{Lead: paths[1].Sectors}).Length(); short > 12 || long < 16 {
		t.Errorf("they drive %g and %g m", short, long)
	}
}

func TestFailures(t *testing.T) {
	testenv.Long(t)
	lane, east, west := room(10, 1), mover(xy(1, 0.5), xy(9, 0.5)), mover(xy(9, 0.5), xy(1, 0.5))
	if _, f := New(lane).Plan(problemOf(east, onTrack(xy(5, 0.5)))); f == nil || !f.Cut || !slices.Equal(f.Robots, []int{0}) {
		t.Errorf("past a parked robot: %+v", f)
	}
	problem := problemOf(east, west)
	before := *problem.Budget
	if _, f := New(lane).Plan(problem); f == nil || f.Cut || len(f.Robots) == 0 || !slices.Equal(f.InTheWay[0], []int{1 - f.Robots[0]}) {
		t.Errorf("a swap in a lane: %+v", f)
	}
	if spent := before - *problem.Budget; spent > before/10 {
		t.Errorf("it took %d steps to try so few places", spent)
	}

	robots := []Robot{mover(xy(39, 0.5), xy(0.5, 0.5))}
	for x := 1.0; x < 12; x++ {
		robots = append(robots, mover(xy(x, 0.5), xy(x+20, 0.5)))
	}
	problem = problemOf(robots...)
	*problem.Budget = 100_000
	if _, f := New(room(40, 1)).Plan(problem); f == nil || *problem.Budget < -50_000 {
		t.Errorf("with too many places to try: %+v, and a budget of %d is left", f, *problem.Budget)
	}
}

func TestATrackIsMeasuredOnceAndHoldsAsItsRobotDrivesOn(t *testing.T) {
	w, crosser, passer := room(12, 5), onTrack(xy(6.3, 0.5)), onTrack(xy(0.5, 2.4), xy(11.5, 2.4))
	crosser.Free, crosser.Goals = true, []Goal{{Point: xy(6.3, 4.5)}}
	plan := func(p *Planner) *Plan {
		plan, _ := p.Plan(problemOf(crosser, passer))
		return plan
	}
	p := New(w)
	plan(p)
	known := p.regular.tracks[1]
	for len(passer.Track) > 1 {
		passer.Track = passer.Track[1:]
		passer.From = passer.Track[0].From
		if kept := plan(p); kept == nil || !reflect.DeepEqual(kept, plan(New(w))) {
			t.Errorf("with the other at %v, the plan is %v", passer.From, kept)
		}
	}
	if known == nil || p.regular.tracks[1] != known {
		t.Error("it was measured again")
	}
}
