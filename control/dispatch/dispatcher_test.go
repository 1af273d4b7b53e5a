package dispatch

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// crossing has a drive east and b north, each on a given path through the origin.
func crossing(t *testing.T) *floor {
	f := newFloor(t, &world.World{})
	f.place("a", -3, 0)
	f.place("b", 0, -8)
	f.admit(Mission{Robot: "a", Path: []r2.Vec{xy(-3, 0), xy(5, 0)}}, Mission{Robot: "b", Path: []r2.Vec{xy(0, -8), xy(0, 5)}})
	return f
}

func TestACancelFreesSpaceOnlyOnceTheRobotHasStopped(t *testing.T) {
	f := crossing(t)
	f.run(2500 * time.Millisecond)
	a := f.names["a"]
	before := f.fleet.State(a.id)
	if err := f.Cancel("a"); err != nil {
		t.Fatal(err)
	}
	f.Tick(time.Hour)
	f.listen()
	if after := f.fleet.State(a.id); after != before || !f.orders["a"].Halt {
		t.Errorf("its hold went from %+v to %+v before it had answered", before, after)
	}
	f.refuse(goTo("a", 9, 9), "yet to come to a stop")
	f.run(30 * time.Second)
	f.expect("a", Cancelled, "(-1.0, 0.0)")
	f.expect("b", Done)
	if err := f.Cancel("a"); err == nil {
		t.Error("cancelled twice")
	}
}

func TestRemovingAParkedRobotLetsAStrandedOneGoOn(t *testing.T) {
	f := crossing(t)
	f.run(3500 * time.Millisecond)
	if err := f.Cancel("a"); err != nil {
		t.Fatal(err)
	}
	f.run(30 * time.Second)
	f.expect("b", Stranded, "a is parked at (0.0, 0.0)")
	if err := f.Remove("a"); err != nil {
		t.Fatal(err)
	}
	f.run(30 * time.Second)
	f.expect("b", Done)
}

func TestAStrayRobotPausesThoseWhoseGrantItStandsIn(t *testing.T) {
	f := crossing(t)
	f.run(time.Second)
	stray := f.reports["a"]
	stray.Motion, stray.Pose = Strayed, geom.Pose{X: 0.1, Y: -6.3}
	f.tell(stray)
	if f.expect("b", Stranded, "a to be moved"); !f.orders["b"].Pause {
		t.Error("b is not paused")
	}
	f.run(time.Second)

	moved := f.reports["a"]
	moved.Motion, moved.Pose = Strayed, geom.Pose{X: 4, Y: -6}
	f.tell(moved)
	f.run(30 * time.Second)
	f.expect("a", Done)
	f.expect("b", Done)
}

func TestARobotFromAnEarlierSupervisorIsStoppedBeforeAnybodyMoves(t *testing.T) {
	f := newFloor(t, &world.World{})
	f.place("a", 0, 0)
	old := Report{Robot: "b", Body: body, Route: 7, Released: 40, Requested: 44, Pose: geom.Pose{X: 3}}
	f.tell(old)
	if o := f.orders["b"]; !o.Halt || o.Route != 7 || f.Ready("a") {
		t.Fatalf("b has %+v, and a is ready: %t", o, f.Ready("a"))
	}
	f.refuse(goTo("a", 9, 0), "earlier supervisor")
	old.Motion = Halted
	f.tell(old)
	if o, r := f.orders["b"], f.Route("b"); o.Route != 8 || r.First <= 44 || r.Start != xy(3, 0) || !f.Ready("a") {
		t.Errorf("b has %+v on %+v", o, r)
	}
}

func TestPause(t *testing.T) {
	f := crossing(t)
	f.Pause(true)
	f.run(time.Minute)
	f.expect("a", Active, "paused")
	f.Pause(false)
	f.run(time.Minute)
	f.expect("a", Done)
}

func TestBadReports(t *testing.T) {
	f := crossing(t)
	for name, spoil := range map[string]func(*Report){
		"NaN pose":         func(r *Report) { r.Pose.X = math.NaN() },
		"endless heading":  func(r *Report) { r.Pose.Heading = math.Inf(1) },
		"no radius":        func(r *Report) { r.Radius = 0 },
		"no speed":         func(r *Report) { r.Speed = math.NaN() },
		"negative station": func(r *Report) { r.Released = -1 },
		"huge station":     func(r *Report) { r.Requested = math.MaxInt },
		"grown":            func(r *Report) { r.Radius = 1 },
	} {
		r := Report{Robot: "a", Body: body}
		if spoil(&r); f.Report(r) == nil {
			t.Errorf("%s: taken", name)
		}
	}
}

func TestBadMissions(t *testing.T) {
	f := newFloor(t, &world.World{})
	f.place("a", 0, 0)
	line := []r2.Vec{xy(0, 0), xy(1, 0)}
	f.refuse(goTo("nobody", 1, 1), `"nobody"`)
	f.refuse(goTo("a", math.NaN(), 1), "NaN")
	f.refuse(Mission{Robot: "a", Path: line, Goals: []Goal{{}}}, "not both")
	f.refuse(Mission{Robot: "a", Goals: []Goal{{}}, Laps: 2}, "laps")
	f.refuse(Mission{Robot: "a", Goals: []Goal{{Dwell: -1}}}, "dwell")
	f.refuse(Mission{Robot: "a", Path: line, Turn: true, Heading: math.Inf(1)}, "heading")
	f.refuse(Mission{Robot: "a", Path: line, Laps: 900_000}, "sectors")
	f.refuse(Mission{Robot: "a", Path: []r2.Vec{xy(9e6, 0)}}, "sectors")
	f.refuse(Mission{Robot: "a", Path: make([]r2.Vec, MaxPoints+1)}, "limit")
	verdicts := f.Submit([]Mission{goTo("a", 1, 0), goTo("a", 2, 0)})
	if mentions(t, verdicts[1].Refusal, "same request"); verdicts[0].Length != 1 {
		t.Errorf("got %+v", verdicts[0])
	}
}

func TestAPathTakesSharpCornersWhereTheCurveWouldNotFit(t *testing.T) {
	corner := Mission{Robot: "a", Path: []r2.Vec{xy(0, 0), xy(4, 0), xy(4, 4)}}
	for name, c := range map[string]struct {
		world  world.World
		parked r2.Vec
		sharp  bool
	}{
		"room":   {parked: xy(9, 9)},
		"wall":   {world.World{Walls: []geom.Segment{{A: xy(0, -0.37), B: xy(5, -0.37)}}}, xy(9, 9), true},
		"parked": {parked: xy(3.7, -0.72), sharp: true},
	} {
		f := newFloor(t, &c.world)
		f.place("a", 0, 0)
		f.place("b", c.parked.X, c.parked.Y)
		f.admit(corner)
		if sharp := math.Abs(f.Route("a").Length()-8) < 1e-9; sharp != c.sharp {
			t.Errorf("%s: the route is %g m long", name, f.Route("a").Length())
		}
	}
}

func TestFold(t *testing.T) {
	for text, want := range map[string][3]int{
		"a": {0, 0, 0}, "abab": {3, 0, 0}, "aaaaaaaa": {7, 0, 0},
		"abababa": {0, 2, 3}, "abababab": {1, 2, 3}, "xyabcabcabcabca": {2, 3, 4}, "abababax": {7, 0, 0},
	} {
		if start, period, laps := fold([]byte(text)); [3]int{start, period, laps} != want {
			t.Errorf("%s: got %d, %d, %d; want %v", text, start, period, laps, want)
		}
	}
}
