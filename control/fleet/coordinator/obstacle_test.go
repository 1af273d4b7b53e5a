package coordinator

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func wall(x1, y1, x2, y2 float64) geom.Segment { return geom.Segment{A: xy(x1, y1), B: xy(x2, y2)} }

// remember has the fleet remember some faces and no others. Those on the map count as seen by a robot without it.
func (f *fixture) remember(faces ...geom.Segment) {
	var echoes []geom.Disc
	for _, face := range faces {
		for i, n := 0.0, math.Ceil(geom.Distance(face.A, face.B)/0.04); i <= n; i++ {
			echoes = append(echoes, geom.Disc{Centre: geom.Lerp(face.A, face.B, i/n)})
		}
	}
	var memory unmapped.Memory
	memory.See(0, echoes, nil, world.NewIndex(f.world))
	var snapshot unmapped.Snapshot
	if take := memory.Freeze(); take != nil {
		snapshot = take(snapshot)
	}
	f.Remember(snapshot)
}

// runClearOf lets time pass, and fails if a robot's body comes to any of some faces.
func (f *fixture) runClearOf(d time.Duration, faces ...geom.Segment) {
	f.t.Helper()
	for end := f.now + d; f.now < end; {
		f.run(time.Second / 2)
		for name, report := range f.reports {
			for _, face := range faces {
				if face.DistanceTo(report.Pose.Point()) < body.Radius {
					f.t.Fatalf("at %v, %s is at %v", f.now, name, report.Pose)
				}
			}
		}
	}
}

func (f *fixture) waitsAt(name string, place r2.Vec) {
	f.t.Helper()
	f.expectFor(name, protocol.Active, protocol.Obstacle)
	if reason := f.grants[name].Reason; reason == nil || geom.Distance(reason.Place, place) > 0.6 || geom.Distance(f.reports[name].Pose.Point(), place) > 1.3 {
		f.t.Fatalf("%s stands at %v for %q; want it before %v", name, f.reports[name].Pose, reason, place)
	}
}

// rooms are two of 6 by 8 m, with doors at y = 0 and, if there are two, at y = 3.
func rooms(t *testing.T, doors int) *fixture {
	w := &world.World{Walls: []geom.Segment{wall(-6, -4, 6, -4), wall(6, -4, 6, 4), wall(6, 4, -6, 4), wall(-6, 4, -6, -4), wall(0, -4, 0, -0.6), wall(0, 0.6, 0, 4)}}
	if doors == 2 {
		w.Walls = append(w.Walls[:5], wall(0, 0.6, 0, 2.4), wall(0, 3.6, 0, 4))
	}
	f := newJournaled(t, w)
	f.place("a", -5, 0)
	return f
}

var firstDoor, secondDoor, pallet = wall(0, -0.5, 0, 0.5), wall(0, 2.5, 0, 3.5), wall(-2.5, -0.5, -2.5, 0.5)

func TestARouteLeadsRoundWhatIsRememberedBeforeOrAfterIt(t *testing.T) {
	for _, after := range []time.Duration{-1, 0, time.Second} {
		f := rooms(t, 1)
		if after < 0 {
			f.remember(pallet)
		}
		f.admit(goTo("a", 5, 0))
		mission := f.grants["a"].Mission
		f.run(after)
		f.remember(pallet) // After a second, that is in its grant.
		f.runClearOf(30*time.Second, pallet)
		f.expect("a", protocol.Done)
		f.standsAt("a", 5, 0)
		if f.grants["a"].Mission != mission {
			t.Errorf("it has %+v", f.grants["a"])
		}
	}
}

func TestARobotWaitsAtTheObstacleThatLeavesNoWay(t *testing.T) {
	for name, c := range map[string]struct {
		face geom.Segment
		at   r2.Vec
	}{"door": {firstDoor, xy(0, 0)}, "goal": {wall(5, -0.2, 5, 0.2), xy(5, 0)}} {
		t.Run(name, func(t *testing.T) {
			f := rooms(t, 1)
			f.Senses("a")
			f.remember(c.face)
			f.admit(goTo("a", 5, 0))
			f.remember(c.face, pallet) // It still goes round this one.
			f.runClearOf(30*time.Second, c.face, pallet)
			f.waitsAt("a", c.at)
			route := f.grants["a"].Route
			f.runClearOf(5*time.Minute, c.face)
			if f.waitsAt("a", c.at); f.grants["a"].Route != route {
				t.Errorf("it has had %d routes while it waited", f.grants["a"].Route-route)
			}
			f.remember(pallet)
			f.run(10 * time.Second)
			f.expect("a", protocol.Done)
		})
	}
}

func TestARouteThatGrazedAnObstacleIsPlannedAgainOnceThatHasGone(t *testing.T) {
	f := rooms(t, 1)
	f.remember(wall(0, -0.05, 0, 0.5))
	f.admit(goTo("a", 5, 0))
	f.run(20 * time.Second)
	before := f.grants["a"].Route
	f.remember()
	f.run(20 * time.Second)
	if f.expect("a", protocol.Done); f.grants["a"].Route != before+1 {
		t.Errorf("it has had %d routes since", f.grants["a"].Route-before)
	}
}

func TestARobotBacksOutOfAGapThatTurnsOutTooTight(t *testing.T) {
	f := rooms(t, 2)
	f.Senses("a")
	f.admit(goTo("a", -2.5, 0))
	f.run(10 * time.Second)
	gap := []geom.Segment{wall(-3.2, 0.32, -2, 0.32), wall(-3.2, -0.32, -2, -0.32), wall(-2, -0.32, -2, 0.32)}
	f.remember(gap...)
	f.admit(goTo("a", 5, 0))
	f.runClearOf(time.Minute, gap...)
	f.expect("a", protocol.Done)
}

func TestAGivenPathWaitsForAnObstacle(t *testing.T) {
	f := rooms(t, 1)
	f.remember(pallet)
	f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(-5, 0), xy(5, 0)}})
	f.runClearOf(time.Minute, pallet)
	f.waitsAt("a", xy(-2.5, 0))
	f.remember()
	f.run(15 * time.Second)
	f.expect("a", protocol.Done)
}

func TestARobotWithASensorGoesToLookAtTheOtherDoor(t *testing.T) {
	for _, senses := range []bool{false, true} {
		f := rooms(t, 2)
		if senses {
			f.Senses("a")
		}
		f.remember(firstDoor, secondDoor)
		f.admit(goTo("a", 5, 0))
		f.runClearOf(25*time.Second, firstDoor, secondDoor)
		f.waitsAt("a", map[bool]r2.Vec{false: xy(0, 0), true: xy(0, 3)}[senses])
		// It goes to and fro ever more rarely.
		f.runClearOf(time.Hour, firstDoor, secondDoor)
		if routes := f.grants["a"].Route; routes > 10 {
			t.Errorf("it has had %d routes", routes)
		}
	}
}

func TestOthersDoNotWaitForTheTurnOfARobotAtAnObstacle(t *testing.T) {
	f := rooms(t, 1)
	f.options.MakeWay = false
	f.place("b", 4, 3)
	f.remember(firstDoor)
	f.admit(goTo("a", 5, 0))
	f.run(10 * time.Second)
	f.admit(goTo("b", 2.5, 0)) // That is on the rest of a's route.
	f.runClearOf(time.Minute, firstDoor)
	f.expect("b", protocol.Done)
	f.waitsAt("a", xy(0, 0))
	f.remember()
	f.run(20 * time.Second)
	f.expect("a", protocol.Done)
}

func TestRobotsOnBothSidesOfABlockedDoorGoOnWhenItIsFreed(t *testing.T) {
	f := rooms(t, 1)
	f.place("b", 5, 1)
	f.place("c", -5, 1)
	f.admit(goTo("a", 5, -2), goTo("b", -5, -2), goTo("c", 5, 3))
	f.remember(firstDoor)
	f.runClearOf(2*time.Minute, firstDoor)
	f.remember()
	f.run(time.Minute)
	for _, name := range f.Robots() {
		f.expect(name, protocol.Done)
	}
}

func TestTheWallsThatRobotsWithNoMapHaveSeenCountForThemAlone(t *testing.T) {
	for _, seen := range []bool{false, true} {
		f := newFixture(t, &world.World{Walls: []geom.Segment{pallet}})
		f.options.Mapless = []string{"a"}
		f.place("a", -5, 0)
		if seen {
			f.remember(pallet)
		}
		if v := f.submit(goTo("a", 0, 0))[0]; v.Reason != nil || (v.Length > 5.1) != seen || f.obstacles.Unmapped != nil {
			t.Errorf("seen %v: it gets %+v", seen, v)
		}
	}
}

func TestRobotsWithNoMapShuntOnWhatTheyHaveSeen(t *testing.T) {
	// A closed lane for one, with a room at its west end.
	var seen []geom.Segment
	corners := []r2.Vec{xy(0, 0.6), xy(8, 0.6), xy(8, -0.6), xy(0, -0.6), xy(0, -2), xy(-4, -2), xy(-4, 2), xy(0, 2)}
	for i, corner := range corners {
		seen = append(seen, geom.Segment{A: corner, B: corners[(i+1)%len(corners)]})
	}
	f := newFixture(t, &world.World{})
	f.options.Mapless = []string{"a", "b"}
	f.place("a", 2, 0)
	f.place("b", 4, 0)
	f.remember(seen...)
	f.admit(goTo("a", 7, 0), goTo("b", 1, 0))
	f.runClearOf(time.Minute, seen...)
	f.expect("a", protocol.Done)
	f.expect("b", protocol.Done)
}

func TestObstaclesOutlastARestart(t *testing.T) {
	for _, compact := range []bool{false, true} {
		f := rooms(t, 1)
		f.remember(pallet, firstDoor)
		f.admit(goTo("a", 5, 0))
		f.remember(firstDoor)
		f.runClearOf(20*time.Second, firstDoor)
		before := f.Obstacles().Unmapped.Marks()
		f.crash(compact)
		if after := f.Obstacles().Unmapped.Marks(); !slices.Equal(before, after) {
			t.Errorf("of %d marks it has %d", len(before), len(after))
		}
		f.runClearOf(20*time.Second, firstDoor)
		f.waitsAt("a", xy(0, 0))
		f.remember()
		f.crash(compact)
		f.run(15 * time.Second)
		f.expect("a", protocol.Done)
	}
}

func TestAPendingRequestIsNotGrantedThroughANewObstacle(t *testing.T) {
	f := newJournaled(t, new(world.World))
	f.place("a", 0, 0)
	f.place("b", 3, -0.5)
	f.admit(protocol.Mission{Robot: "b", Path: []r2.Vec{xy(3, -0.5), xy(3, 8)}})
	f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(0, 0), xy(10, 0)}})
	f.run(4*time.Second, "b")
	f.remember(wall(3.3, -0.1, 3.3, 0.1))
	f.Tick(f.now)
	if err := f.Remove("b"); err != nil {
		t.Fatal(err)
	}
	f.listen()
	if end := f.Route("a").Station(f.grants["a"].Granted); end.X < 2.4 || end.X > 3.3-body.Radius {
		t.Errorf("it is granted up to %v", end)
	}
}

func TestAnUnsureRobotWithNoSensorKeepsItsWholeSizeFromAnObstacle(t *testing.T) {
	const extra = 2
	for _, seenFirst := range []bool{true, false} {
		f, face := newJournaled(t, new(world.World)), wall(10, 0.5, 10, 2)
		f.place("a", 0, 0)
		if seenFirst {
			f.remember(face)
		}
		f.admit(goTo("a", 20, 0))
		f.doubt("a", extra, r2.Vec{})
		f.remember(face)
		for range 120 {
			f.run(time.Second / 2)
			if at := f.reports["a"].Pose.Point(); face.DistanceTo(at) < body.Radius+extra {
				t.Fatalf("seen first %v: it comes to %v", seenFirst, at)
			}
		}
		f.expect("a", protocol.Done)
	}
}

func TestRoomIsDeniedAtAnObstacleButForLeavingIt(t *testing.T) {
	f := newJournaled(t, new(world.World))
	f.place("guest", -2.84, 0)
	f.run(time.Second)
	f.remember(pallet)
	if f.ask("guest", -2.84, 0, 0.2) || geom.Distance(f.grants["guest"].InTheWay.Centre, xy(-2.5, 0)) > 0.05 || f.grants["guest"].InTheWay.Radius < 0.5 {
		t.Errorf("it gets %+v", f.grants["guest"])
	}
	f.run(2 * time.Second)
	f.expectFor("guest", protocol.NoMission, protocol.Obstacle)
	if !f.ask("guest", -3.04, 0, 0.2) || f.grants["guest"].InTheWay.Radius > 0 {
		t.Errorf("to back off it gets %+v", f.grants["guest"])
	}
	if f.remember(); !f.ask("guest", -2.84, 0, 0.2) {
		t.Error("it is still denied room once the obstacle has gone")
	}
}

// BenchmarkNewObstacles is the time for which no grant is made when a full memory changes, with
// a thousand robots that each have 100 m to drive.
func BenchmarkNewObstacles(b *testing.B) {
	f := newFixture(b, &world.World{})
	var missions []protocol.Mission
	var echoes []geom.Disc
	for i := range 1000 {
		name, y := fmt.Sprint("r", i), 2*float64(i)
		f.place(name, 0, y)
		missions = append(missions, protocol.Mission{Robot: name, Path: []r2.Vec{xy(0, y), xy(100, y)}})
		for k := range unmapped.MaxMarks/1000 - 1 {
			echoes = append(echoes, geom.Disc{Centre: xy(float64(i%97)+0.04*float64(k), y+1)})
		}
	}
	f.admit(missions...)
	var memory unmapped.Memory
	memory.See(0, echoes, nil, nil)
	for i := 0.0; b.Loop(); i++ {
		memory.See(0, []geom.Disc{{Centre: xy(-5, i)}}, nil, nil)
		memory.Erase([]geom.Disc{{Centre: xy(-5, i-1), Radius: 0.3}}, nil)
		take := memory.Freeze()
		b.StopTimer() // A worker does this.
		f.Remember(take(unmapped.Snapshot{}))
		b.StartTimer()
		f.stopAtObstacles()
		f.bypass()
	}
}
