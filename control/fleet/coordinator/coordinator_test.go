package coordinator

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// crossing has a drive east and b north, each on a given path through the origin.
func crossing(t *testing.T) *fixture {
	f := newJournaled(t, &world.World{})
	f.place("a", -3, 0)
	f.place("b", 0, -8)
	f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(-3, 0), xy(5, 0)}}, protocol.Mission{Robot: "b", Path: []r2.Vec{xy(0, -8), xy(0, 5)}})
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
	if after := f.fleet.State(a.id); after != before || !f.grants["a"].Halt {
		t.Errorf("its hold went from %+v to %+v before it had answered", before, after)
	}
	f.refuse(goTo("a", 9, 9), protocol.Halting)
	f.run(30 * time.Second)
	f.expectFor("a", protocol.Cancelled, protocol.WasCancelled)
	f.standsAt("a", -1, 0)
	f.expect("b", protocol.Done)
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
	f.expectFor("b", protocol.Stranded, protocol.Blocked, "a")
	if err := f.Remove("a"); err != nil {
		t.Fatal(err)
	}
	f.run(30 * time.Second)
	f.expect("b", protocol.Done)
}

func TestAStrayRobotPausesThoseWhoseGrantItStandsIn(t *testing.T) {
	f := crossing(t)
	f.watched = false // A robot is put down in space that another holds.
	f.run(time.Second)
	stray := f.reports["a"]
	stray.Motion, stray.Pose = protocol.Strayed, geom.Pose{X: 0.1, Y: -6.3}
	f.tell(stray)
	f.expectFor("b", protocol.Stranded, protocol.Intruder, "a")
	if !f.grants["b"].Pause {
		t.Error("b is not paused")
	}
	f.run(time.Second)

	moved := f.reports["a"]
	moved.Motion, moved.Pose = protocol.Strayed, geom.Pose{X: 4, Y: -6}
	f.tell(moved)
	f.run(30 * time.Second)
	f.expect("a", protocol.Done)
	f.expect("b", protocol.Done)
}

func TestARobotFromAnEarlierSupervisorIsStoppedBeforeAnybodyMoves(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("a", 0, 0)
	old := protocol.Report{Robot: "b", Body: body, Route: 7, Released: 40, Requested: 44, Pose: geom.Pose{X: 3}}
	f.tell(old)
	if o := f.grants["b"]; !o.Halt || o.Route != 7 {
		t.Fatalf("b has %+v", o)
	}
	f.refuse(goTo("a", 9, 0), protocol.ForeignRoute, "b")
	old.Motion = protocol.Halted
	f.tell(old)
	if o, r := f.grants["b"], f.Route("b"); o.Route != 8 || r.First <= 44 || r.Start != xy(3, 0) {
		t.Errorf("b has %+v on %+v", o, r)
	}
	f.admit(goTo("a", 9, 0))
}

func TestPause(t *testing.T) {
	f := crossing(t)
	f.Pause(true)
	f.run(time.Minute)
	f.expectFor("a", protocol.Active, protocol.Paused)
	f.Pause(false)
	f.run(time.Minute)
	f.expect("a", protocol.Done)
}

func TestBadReports(t *testing.T) {
	f := crossing(t)
	for name, spoil := range map[string]func(*protocol.Report){
		"NaN pose":         func(r *protocol.Report) { r.Pose.X = math.NaN() },
		"endless heading":  func(r *protocol.Report) { r.Pose.Heading = math.Inf(1) },
		"no radius":        func(r *protocol.Report) { r.Radius = 0 },
		"no speed":         func(r *protocol.Report) { r.Speed = math.NaN() },
		"negative station": func(r *protocol.Report) { r.Released = -1 },
		"huge station":     func(r *protocol.Report) { r.Requested = math.MaxInt },
		"negative error":   func(r *protocol.Report) { r.ExtraError = -1 },
		"overstretched":    func(r *protocol.Report) { r.ExtraError, r.Stretch = 1, xy(1, 1) },
	} {
		r := protocol.Report{Robot: "a", Body: body}
		spoil(&r)
		if f.Report(r) == nil {
			t.Errorf("%s: taken", name)
		}
	}
}

func TestBadMissions(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("a", 0, 0)
	line := []r2.Vec{xy(0, 0), xy(1, 0)}
	f.refuse(goTo("nobody", 1, 1), protocol.UnknownRobot, "nobody")
	invalid := func(m protocol.Mission, word string) { mentions(t, f.refuse(m, protocol.Invalid).String(), word) }
	invalid(goTo("a", math.NaN(), 1), "NaN")
	invalid(protocol.Mission{Robot: "a", Path: line, Goals: []protocol.Goal{{}}}, "not both")
	invalid(protocol.Mission{Robot: "a", Goals: []protocol.Goal{{}}, Laps: 2}, "laps")
	invalid(protocol.Mission{Robot: "a", Goals: []protocol.Goal{{Dwell: -1}}}, "dwell")
	invalid(protocol.Mission{Robot: "a", Path: line, Turn: true, Heading: math.Inf(1)}, "heading")
	invalid(protocol.Mission{Robot: "a", Path: line, Laps: 900_000}, "sectors")
	invalid(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(9e6, 0)}}, "sectors")
	invalid(protocol.Mission{Robot: "a", Path: make([]r2.Vec, protocol.MaxPoints+1)}, "limit")
	verdicts := f.submit(goTo("a", 1, 0), goTo("a", 2, 0))
	because(t, verdicts[1].Reason, protocol.Invalid)
	if verdicts[0].Length != 1 {
		t.Errorf("got %+v", verdicts[0])
	}
}

func TestAPathTakesSharpCornersWhereTheCurveWouldNotFit(t *testing.T) {
	corner := protocol.Mission{Robot: "a", Path: []r2.Vec{xy(0, 0), xy(4, 0), xy(4, 4)}}
	for name, c := range map[string]struct {
		world  world.World
		parked r2.Vec
		sharp  bool
	}{
		"room":   {parked: xy(9, 9)},
		"wall":   {world.World{Walls: []geom.Segment{{A: xy(0, -0.37), B: xy(5, -0.37)}}}, xy(9, 9), true},
		"parked": {parked: xy(3.7, -0.72), sharp: true},
	} {
		f := newFixture(t, &c.world)
		f.place("a", 0, 0)
		f.place("b", c.parked.X, c.parked.Y)
		f.admit(corner)
		if sharp := math.Abs(f.Route("a").Length()-8) < 1e-9; sharp != c.sharp {
			t.Errorf("%s: the route is %g m long", name, f.Route("a").Length())
		}
	}
}
