package coordinator

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// spur is a dead end for one robot at a time, from x = 0 to 10, that opens to the west.
func spur() *world.World {
	return &world.World{Walls: []geom.Segment{
		{A: xy(0, 0.5), B: xy(10, 0.5)}, {A: xy(0, -0.5), B: xy(10, -0.5)}, {A: xy(10, -0.5), B: xy(10, 0.5)},
	}}
}

func plugged(t *testing.T) *fixture {
	f := newFixture(t, spur())
	f.place("mover", -5, 0)
	f.place("plug", 3, 0)
	return f
}

func (f *fixture) standsAt(name string, x, y float64) {
	f.t.Helper()
	if at := f.reports[name].Pose.Point(); geom.Distance(at, xy(x, y)) > 1e-6 || f.reports[name].Motion != protocol.Arrived {
		f.t.Errorf("%s is at %v with %+v; want it at rest at (%g, %g)", name, at, f.grants[name], x, y)
	}
}

func TestIdleRobotsLeaveADeadEndAndComeBack(t *testing.T) {
	f := plugged(t)
	f.place("second", 5, 0)
	f.place("third", 1, 0)
	f.admit(goTo("mover", 9, 0))
	f.run(time.Second)
	if g := f.grants["plug"]; g.Progress != protocol.Active || g.MakesWayFor != "mover" || !g.MakesWay {
		t.Errorf("plug has %+v", g)
	}
	f.run(2 * time.Minute)
	for name, x := range map[string]float64{"mover": 9, "plug": 3, "second": 5, "third": 1} {
		f.standsAt(name, x, 0)
		f.expect(name, protocol.Done)
	}
}

func TestAShortWayRoundMovesNobody(t *testing.T) {
	f := newFixture(t, spur())
	f.place("mover", -5, 0)
	f.place("idle", -3, 0)
	f.admit(goTo("mover", 9, 0))
	if f.Route("idle").Length() > 0 {
		t.Error("the idle robot was moved")
	}
}

func TestARobotThatMakesWayDoesSoForTheNextOneToo(t *testing.T) {
	for delay := time.Second; delay < 40*time.Second; delay += 3 * time.Second {
		f := plugged(t)
		f.place("next", -5, 3)
		f.admit(goTo("mover", 9, 0))
		f.run(delay)
		f.admit(goTo("next", 7, 0))
		f.run(2 * time.Minute)
		f.standsAt("mover", 9, 0)
		f.standsAt("next", 7, 0)
		f.standsAt("plug", 3, 0)
	}
}

func TestAnIdleRobotLeavesItsPlaceToOneThatIsSentThere(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("mover", 3, 0))
	f.run(time.Minute)
	f.standsAt("mover", 3, 0)
	f.expectFor("plug", protocol.Done, protocol.Vacated, "mover")
}

func TestRobotsThatAreNeverMoved(t *testing.T) {
	for name, fix := range map[string]func(*fixture){
		"switched off": func(f *fixture) { f.options.MakeWay = false },
		"exempt":       func(f *fixture) { f.options.StayPut = []string{"plug"} },
		"cancelled": func(f *fixture) {
			f.admit(goTo("plug", 9, 0))
			if err := f.Cancel("plug"); err != nil {
				f.t.Fatal(err)
			}
		},
		"pushed": func(f *fixture) {
			f.run(time.Second)
			pushed := f.reports["plug"]
			pushed.Motion, pushed.Pose.X = protocol.Strayed, 3.5
			f.tell(pushed)
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := plugged(t)
			fix(f)
			f.run(2 * time.Second)
			f.refuse(goTo("mover", 9, 0), protocol.NoWayRound, "plug")
			f.refuse(goTo("mover", 3.2, 0), protocol.GoalTaken, "plug")
		})
	}
}

func TestANewMissionMakesACancelledRobotIdleAgain(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("plug", 9, 0))
	if err := f.Cancel("plug"); err != nil {
		t.Fatal(err)
	}
	f.run(2 * time.Second)
	f.admit(protocol.Mission{Robot: "plug"})
	f.run(2 * time.Second)
	f.admit(goTo("mover", 9, 0))
}

func TestNobodyMakesWayForAGivenPath(t *testing.T) {
	f := plugged(t)
	f.refuse(protocol.Mission{Robot: "mover", Path: []r2.Vec{xy(-5, 0), xy(9, 0)}}, protocol.OnPath, "plug")
	f.refuse(protocol.Mission{Robot: "mover", Path: []r2.Vec{xy(-5, 0), xy(3, 0)}}, protocol.GoalTaken, "plug")
}

func TestWithNoRoomToMakeWayTheMissionIsRefusedAndNobodyMoves(t *testing.T) {
	closed := spur()
	closed.Walls = append(closed.Walls, geom.Segment{A: xy(0, -0.5), B: xy(0, 0.5)})
	f := newFixture(t, closed)
	f.place("mover", 1, 0)
	f.place("plug", 3, 0)
	f.refuse(goTo("mover", 9, 0), protocol.NoRoom, "plug")
	f.run(10 * time.Second)
	f.standsAt("plug", 3, 0)
	f.expect("plug", protocol.NoMission)
}

func TestTheMoverBacksOutToLetAnIdleRobotOut(t *testing.T) {
	f := newFixture(t, spur())
	f.place("mover", 1, 0)
	f.place("plug", 3, 0)
	f.admit(goTo("mover", 9, 0))
	f.run(2 * time.Minute)
	f.standsAt("mover", 9, 0)
	f.standsAt("plug", 3, 0)
}

func TestAnIdleRobotComesBackToAPlaceThatIsOnlyVisited(t *testing.T) {
	f := plugged(t)
	f.admit(protocol.Mission{Robot: "mover", Goals: []protocol.Goal{{Point: xy(3, 0)}, {Point: xy(-5, 0)}}})
	f.run(2 * time.Minute)
	f.standsAt("mover", -5, 0)
	f.standsAt("plug", 3, 0)
}

func TestASilentRobotIsNotMovedUntilItIsHeard(t *testing.T) {
	f := plugged(t)
	f.run(time.Second)
	for range 20 {
		f.now += 500 * time.Millisecond
		f.Tick(f.now)
		f.tell(f.reports["mover"])
	}
	f.queue(goTo("mover", 9, 0), "plug")
	f.run(time.Minute, "plug")
	f.expectFor("mover", protocol.Stranded, protocol.Queued, "plug")
	f.expect("plug", protocol.NoMission)
	f.run(2 * time.Minute)
	f.standsAt("mover", 9, 0)
}

func TestAnIdleRobotMakesWayForAGivenPathThatItHasStranded(t *testing.T) {
	f := newJournaled(t, &world.World{})
	f.place("mover", 0, 0)
	f.admit(protocol.Mission{Robot: "mover", Path: []r2.Vec{xy(0, 0), xy(20, 0)}})
	f.place("idle", 10, 0)
	f.run(time.Minute)
	f.standsAt("mover", 20, 0)
	f.standsAt("idle", 10, 0)
}
