package traffic_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func Example() {
	fleet := traffic.New(traffic.DefaultOptions())
	east, north := through(xy(-2, 0), xy(2, 0)), through(xy(0, -2), xy(0, 2))
	a, b := fleet.Add(0.35), fleet.Add(0.35)
	fleet.Park(a, east)
	fleet.Park(b, north)

	draft := fleet.Draft()
	if draft.Set(a, east) != nil || draft.Set(b, north) != nil || draft.Commit() != nil {
		return
	}
	decide := func() {
		for id, ok := fleet.Decide(); ok; id, ok = fleet.Decide() {
			state := fleet.State(id)
			fmt.Printf("robot %d: granted %d, waits %t\n", id, state.Granted, state.Wait.Cause == traffic.Space)
		}
	}
	// Both ask for the crossing at once, and one gets it.
	fleet.Report(a, 0, 1)
	fleet.Report(b, 0, 1)
	decide()
	fleet.Report(a, 1, 1)
	decide()
	// Output:
	// robot 0: granted 1, waits false
	// robot 1: granted 0, waits true
	// robot 1: granted 1, waits false
}

func corridor() (east, west route.Route) {
	return lane(xy(-2, 2), xy(0, 0), xy(10, 0), xy(12, 2)), lane(xy(12, -2), xy(10, 0), xy(0, 0), xy(-2, -2))
}

func TestOneWaitsOutsideACorridor(t *testing.T) {
	f := newFixture(t)
	f.mustAdmit(corridor())
	f.run(6 * time.Second)
	if wait := f.State(1).Wait; wait.Cause != traffic.Deadlock || wait.For != 0 || f.place(1).X <= 10 {
		t.Errorf("robot 1 is at %v with %+v; want it outside, waiting for robot 0 to avoid a deadlock", f.place(1), wait)
	}
	f.finish(time.Minute)
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		routes []route.Route
		parked bool
	}{
		"swap on a line":      {[]route.Route{lane(xy(0, 0), xy(9, 0)), lane(xy(9, 0), xy(0, 0))}, false},
		"parked on the way":   {[]route.Route{lane(xy(0, 0), xy(10, 0)), through(xy(5, 0))}, true},
		"same goal":           {[]route.Route{lane(xy(0, 0), xy(5, 0)), lane(xy(5, 5), xy(5, 0))}, true},
		"overtaking in a row": {[]route.Route{lane(xy(0, 0), xy(9, 0)), lane(xy(2, 0), xy(6, 0))}, true},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			refusal := f.admit(append(c.routes, lane(xy(3, -3), xy(3, 3)))...)
			if refusal == nil {
				t.Fatal("admitted")
			}
			slices.Sort(refusal.Robots)
			if !slices.Equal(refusal.Robots, []traffic.ID{0, 1}) || !refusal.Proven || refusal.Parked != c.parked {
				t.Errorf("got %+v; want robots 0 and 1 alone, proven, parked %t", *refusal, c.parked)
			}
			for _, id := range f.robots {
				if r := f.Route(id); r.Last() != r.First {
					t.Errorf("robot %d has a route after the draft was discarded", id)
				}
			}
		})
	}
}

func TestRobotsThatEnterAndLeaveMaySwapOnALine(t *testing.T) {
	a, b := lane(xy(0, 0), xy(9, 0)), lane(xy(9, 0), xy(0, 0))
	a.Enters, a.Leaves, b.Enters, b.Leaves = true, true, true, true
	f := newFixture(t)
	f.mustAdmit(a, b, a)
	f.finish(time.Minute)
}

func TestPatrolsShareALoop(t *testing.T) {
	corners := []r2.Vec{xy(0, 0), xy(4, 0), xy(4, 2), xy(0, 2)}
	f := newFixture(t)
	f.mustAdmit(patrol(1000, corners...), patrol(1000, slices.Concat(corners[2:], corners[:2])...))
	f.finish(4 * time.Hour)
}

func TestAPatrolThatEndsEarlyOnTheLoopIsRefused(t *testing.T) {
	corners := []r2.Vec{xy(0, 0), xy(4, 0), xy(4, 2), xy(0, 2)}
	if newFixture(t).admit(patrol(900, corners...), patrol(1000, slices.Concat(corners[2:], corners[:2])...)) == nil {
		t.Error("admitted, though one would have to overtake the other")
	}
}

// stream is a ring of robots, nose to tail along y = 0 from x = 0 to 10.
func stream(laps int) (routes []route.Route) {
	points := subdivide(0.5, xy(0, 0), xy(10, 0), xy(10, 3), xy(0, 3), xy(0, 0))
	points = points[1:]
	for k := 0; k < len(points); k += 4 {
		routes = append(routes, patrol(laps, slices.Concat(points[k:], points[:k])...))
	}
	return routes
}

func TestNobodyStarves(t *testing.T) {
	for name, r := range map[string]route.Route{
		"across a busy lane": lane(xy(5, -2), xy(5, 1.5)),
		"against it":         lane(xy(7, -2), xy(7, 0), xy(4, 0), xy(4, -2)),
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			routes := stream(200)
			f.mustAdmit(append(routes[:10], r)...)
			f.stalled[10] = true
			f.run(time.Second)
			f.stalled[10] = false
			f.finish(30*time.Second, 10)
		})
	}
}

func TestAClaimLapsesWhileItsLeaderStandsStill(t *testing.T) {
	f := newFixture(t)
	f.mustAdmit(lane(xy(0, 3), xy(0, 0), xy(5, 0), xy(5, 3)), lane(xy(0, -3), xy(0, 3)))
	f.stalled[0] = true
	f.run(20 * time.Second)
	if wait := f.State(1).Wait; wait.For != 0 || f.place(1).Y > -0.7 {
		t.Fatalf("robot 1 is at %v with %+v; want it clear of the spur's exit", f.place(1), wait)
	}
	f.mustAdmit(lane(xy(-3, 0), xy(3, 0), xy(3, -3)))
	f.finish(10*time.Second, 2) // what it takes alone
	f.stalled[0] = false
	f.finish(time.Minute)
}

func TestAReplacementKeepsTheGrant(t *testing.T) {
	f := newFixture(t)
	f.mustAdmit(corridor())
	f.run(6 * time.Second)
	before := f.State(0)
	at := f.Route(0).Station(before.Granted)

	draft := f.Draft()
	if err := draft.Set(0, lane(f.place(0), xy(0, 5))); err == nil {
		t.Error("a route from inside the grant was taken")
	}
	parks := lane(at, xy(9, 0))
	parks.First = before.Granted
	if err := draft.Set(0, parks); err != nil || draft.Commit() == nil {
		t.Errorf("parking in the corridor: error %v, or admitted", err)
	}
	back := lane(at, xy(0, 0), xy(-2, 2))
	back.First = before.Granted
	if err := draft.Set(0, back); err != nil || draft.Commit() != nil {
		t.Fatalf("backing out: error %v, or refused", err)
	}
	if after := f.State(0); after.Released != before.Released || after.Granted != before.Granted {
		t.Errorf("the hold went from %+v to %+v", before, after)
	}
	f.finish(time.Minute)
}

func TestParkingStrandsOnlyThoseItMust(t *testing.T) {
	f := newFixture(t)
	east, west := corridor()
	f.mustAdmit(east, west, lane(xy(8, -9), xy(8, 9)))
	f.run(4 * time.Second)
	at := route.Route{First: 100, Start: f.place(0)}
	f.Park(0, at)
	f.run(time.Minute)
	if f.State(1).End == f.Route(1).Last() || !f.arrived(2) {
		t.Fatalf("want robot 1 stranded and robot 2 home: %+v, %+v", f.State(1), f.State(2))
	}
	draft := f.Draft()
	draft.Resume(1)
	if refusal := draft.Commit(); refusal == nil || refusal.By != 0 {
		t.Fatalf("resuming past the parked robot: %+v", refusal)
	}
	away := lane(at.Start, xy(at.Start.X, 4))
	away.First = at.First
	if err := draft.Set(0, away); err != nil || draft.Commit() != nil {
		t.Fatalf("moving away: error %v, or refused", err)
	}
	f.finish(time.Minute)
}

func TestReportsCannotFreeWhatWasNotGranted(t *testing.T) {
	f := newFixture(t)
	f.mustAdmit(corridor())
	f.step()
	f.Report(0, 1<<40, -5)
	f.Report(0, -1<<40, 0)
	if s := f.State(0); s.Released != s.Granted || s.Granted != 3 {
		t.Errorf("got %+v; want all up to the grant, 3, released", s)
	}
}

func TestRoutesThatConflictTooOftenAreRefused(t *testing.T) {
	var points []r2.Vec
	for range 1500 {
		points = append(points, xy(0, 0), xy(0.5, 0))
	}
	r := through(points...)
	r.Enters = true
	f := traffic.New(traffic.DefaultOptions())
	a, b := f.Add(radius), f.Add(radius)
	draft := f.Draft()
	if err := draft.Set(a, r); err != nil {
		t.Fatal(err)
	}
	if err := draft.Set(b, r); err == nil {
		t.Error("36 million pairs were taken")
	}
}

// Whatever is submitted, stopped and stalled, nobody touches, and all reach the
// end of what the certificate promises them.
func TestChurn(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 7))
		f := newFixture(t)
		for i := range 8 {
			f.mustAdmit(through(xy(float64(i), float64(i*3%8))))
		}
		point := func() r2.Vec { return xy(9*rng.Float64(), 9*rng.Float64()) }
		for range 300 {
			id := traffic.ID(rng.IntN(len(f.robots)))
			granted := f.State(id).Granted
			at := f.Route(id).Station(granted)
			draft := f.Draft()
			switch rng.IntN(10) {
			case 0, 1, 2, 3:
				r := lane(at, point(), point())
				if rng.IntN(4) == 0 {
					r = patrol(3, at, point(), point())
				}
				r.First = granted
				if err := draft.Set(id, r); err != nil {
					t.Fatal(err)
				}
			case 4:
				f.Park(id, route.Route{First: granted + 1, Start: f.place(id), Enters: len(f.held(id)) == 0})
			case 5:
				f.stalled[id] = !f.stalled[id]
			case 6:
				draft.Resume(id)
			case 7:
				if rng.IntN(5) == 0 {
					f.Remove(id)
					f.robots = slices.DeleteFunc(f.robots, func(other traffic.ID) bool { return other == id })
					f.step()
					f.robots = append(f.robots, f.Add(radius))
				}
			}
			draft.Commit()
			draft.Discard()
			f.step()
		}
		clear(f.stalled)
		f.run(10 * time.Minute)
		for _, id := range f.robots {
			if s := f.State(id); s.Released != s.End {
				t.Fatalf("seed %d: robot %d is stuck: %+v", seed, id, s)
			}
		}
	}
}
