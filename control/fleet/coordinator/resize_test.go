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

// doubt has a robot ask for an extra error from now on. It returns the report that does.
func (f *fixture) doubt(name string, extra float64, stretch r2.Vec) protocol.Report {
	f.t.Helper()
	f.run(time.Second / 2)
	report := f.reports[name]
	report.ExtraError, report.Stretch, report.Resizes = extra, stretch, f.grants[name].Resizes
	f.tell(report)
	return report
}

func (f *fixture) expectExtra(name string, extra float64) {
	f.t.Helper()
	if got := f.grants[name].InflatedRadius - body.InflatedRadius(); math.Abs(got-extra) > 1e-9 {
		f.t.Fatalf("at %v %s has %.2f m on top of its body, want %g: %v", f.now, name, got, extra, f.grants[name].Reason)
	}
}

// beforeADoor has a robot set off from the origin through a door of 1 m at x = 10.
func beforeADoor(t *testing.T) *fixture {
	f := newJournaled(t, &world.World{Walls: []geom.Segment{
		{A: xy(10, 0.5), B: xy(10, 6)}, {A: xy(10, 6), B: xy(-5, 6)}, {A: xy(-5, 6), B: xy(-5, -6)},
		{A: xy(-5, -6), B: xy(10, -6)}, {A: xy(10, -6), B: xy(10, -0.5)},
	}})
	f.place("a", 0, 0)
	f.admit(goTo("a", 13, 0))
	return f
}

func TestAnUnsureRobotDrivesUpToADoorAndPassesOnceItIsSure(t *testing.T) {
	f := beforeADoor(t)
	f.doubt("a", 1, r2.Vec{})
	f.expectExtra("a", 1)
	f.expect("a", protocol.Active)
	for i := range 30 {
		f.run(time.Second)
		f.crash(i%2 == 0)
	}
	f.run(time.Second)
	f.expectExtra("a", 1)
	f.expectFor("a", protocol.Active, protocol.UnsurePose)
	if x := f.reports["a"].Pose.X; math.Hypot(10-x, 0.5) < 1.35 || x < 8 {
		t.Errorf("it stands at x = %g", x)
	}
	f.doubt("a", 0, r2.Vec{})
	f.run(10 * time.Second)
	f.expect("a", protocol.Done)
}

func TestOnlyTheErrorTowardAWallCounts(t *testing.T) {
	for stretch, want := range map[r2.Vec]protocol.Progress{xy(0.9, 0): protocol.Done, xy(0, 0.9): protocol.Active} {
		f := beforeADoor(t)
		f.doubt("a", 1, stretch)
		f.run(30 * time.Second)
		if g := f.grants["a"]; g.Progress != want || g.Stretch != stretch {
			t.Errorf("with a stretch of %v it has %+v", stretch, g)
		}
	}
}

func TestAMissionIsNotRefusedForADoubt(t *testing.T) {
	f := beforeADoor(t)
	f.cancel("a")
	f.run(time.Second)
	f.doubt("a", 1, r2.Vec{})
	f.expectExtra("a", 1)
	f.admit(goTo("a", 13, 0))

	f = newJournaled(t, &world.World{})
	f.place("a", 0, 0)
	f.place("b", 5, 0)
	f.declare("a", protocol.Abilities{StaysPut: true})
	f.doubt("a", 1, r2.Vec{})
	f.queue(goTo("b", 1, 0), "a")
	f.doubt("a", 0, r2.Vec{})
	f.run(10 * time.Second)
	f.expect("b", protocol.Done)
}

func TestALateReportDoesNotShrinkARobot(t *testing.T) {
	f := beforeADoor(t)
	f.doubt("a", 1, r2.Vec{})
	late := f.doubt("a", 0.2, r2.Vec{})
	f.expectExtra("a", 0.2)
	f.doubt("a", 1, r2.Vec{})
	for range 2 {
		if err := f.Report(late); err != nil {
			t.Fatal(err)
		}
		f.listen()
		f.expectExtra("a", 1)
		f.crash(true)
	}
}

func TestARobotGrowsOnceTheOneBehindHasFallenBack(t *testing.T) {
	f := newJournaled(t, &world.World{})
	f.place("a", 1, 0)
	f.place("b", 0, 0)
	f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(40, 0)}}, protocol.Mission{Robot: "b", Path: []r2.Vec{xy(35, 0)}})
	f.run(3 * time.Second)
	f.doubt("a", 2, r2.Vec{})
	f.expectExtra("a", 0)
	f.run(5 * time.Second)
	f.expectExtra("a", 2)
	f.run(time.Minute)
	f.expect("a", protocol.Done)
	f.expect("b", protocol.Done)
}

func TestAnUnsureRobotIsLedRoundOthers(t *testing.T) {
	for name, x := range map[string][2]float64{"parked": {10, 10}, "oncoming": {23, -3}} {
		f := newJournaled(t, &world.World{})
		f.planning = 400 * time.Millisecond
		f.place("a", 0, 0)
		f.place("b", x[0], 1)
		f.declare("b", protocol.Abilities{StaysPut: true})
		f.admit(goTo("a", 20, 0), protocol.Mission{Robot: "b", Path: []r2.Vec{xy(x[1], 1)}})
		f.doubt("a", 1.5, r2.Vec{})
		f.run(time.Minute)
		f.expectExtra("a", 1.5)
		if f.grants["a"].Progress != protocol.Done || f.grants["b"].Progress != protocol.Done {
			t.Errorf("%s: they have %+v", name, f.grants)
		}
	}
}

func TestAnIdleRobotMakesWayForAnUnsureOne(t *testing.T) {
	for staysPut, want := range map[bool]protocol.Code{false: "", true: protocol.UnsurePose} {
		f := newJournaled(t, &world.World{})
		f.place("a", 0, 0)
		f.place("b", 10, 1)
		f.declare("b", protocol.Abilities{StaysPut: staysPut})
		f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(20, 0)}})
		f.doubt("a", 1, r2.Vec{})
		f.run(time.Minute)
		if a, b := f.grants["a"], f.reports["b"]; a.Reason.Kind() != want || (a.Progress == protocol.Done) == staysPut || geom.Distance(b.Pose.Point(), xy(10, 1)) > 1e-6 {
			t.Errorf("a has %+v, and b is at %v", a, b.Pose)
		}
	}
}

func TestMissionsArePlannedForALargerBodyOnceItIsGranted(t *testing.T) {
	f := beforeADoor(t)
	f.cancel("a")
	f.run(time.Second)
	load := func(radius float64) {
		report := f.reports["a"]
		report.Radius, report.Resizes = radius, f.grants["a"].Resizes
		f.tell(report)
		f.crash(true)
		f.run(time.Second)
		f.expectExtra("a", radius-body.Radius)
	}
	load(0.6)
	f.refuse(goTo("a", 13, 0), protocol.TooNarrow)
	load(body.Radius)
	f.admit(goTo("a", 13, 0))
}

func TestAnIdleRobotMakesWayForAnUnsureOneWithNoRoute(t *testing.T) {
	for _, staysPut := range []bool{false, true} {
		f := newFixture(t, &world.World{})
		f.place("guest", 0, 0)
		f.place("b", 1.2, 0)
		f.declare("b", protocol.Abilities{StaysPut: staysPut})
		f.ask("guest", 0, 0, 0.1)
		report := f.doubt("guest", 1, r2.Vec{})
		report.Unsure = true
		f.tell(report)
		f.run(10 * time.Second)
		if staysPut {
			f.expectExtra("guest", 0)
			if reason := f.grants["guest"].Reason; reason.Kind() != protocol.UnsurePose {
				t.Errorf("it waits for %v", reason)
			}
			continue
		}
		f.expectExtra("guest", 1)
	}
}

func TestARobotThatJoinsUnsureIsAvoidedByAllOfItsError(t *testing.T) {
	f := newJournaled(t, nil)
	f.place("a", 0, 0)
	f.tell(protocol.Report{Robot: "b", Body: body, Motion: protocol.Halted, Pose: geom.Pose{X: 5}, ExtraError: 2, Unsure: true})
	f.expectExtra("b", 2)
	f.admit(goTo("a", 10, 0))
	for current, k := f.Route("a"), f.Route("a").First; k <= current.Last(); k++ {
		if apart := geom.Distance(current.Station(k), xy(5, 0)); apart < 2+2*body.InflatedRadius() {
			t.Fatalf("a passes %g m from b", apart)
		}
	}
}
