package coordinator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func dwellAt(robot string, x, y float64) protocol.Mission {
	m := goTo(robot, x, y)
	m.Goals[0].Dwell = time.Second
	return m
}

func TestRobotsQueueForOnePlaceInTheOrderOfTheirMissions(t *testing.T) {
	f := newJournaled(t, &world.World{})
	names := []string{"first", "far", "near"}
	for i, x := range []float64{-10, 20, 3} {
		f.place(names[i], x, 2)
	}
	f.admit(dwellAt("first", 0, 0))
	f.queue(dwellAt("far", 0, 0), "first")
	f.queue(dwellAt("near", 0, 0), "first")
	f.run(2 * time.Second)
	f.expectFor("far", protocol.Active, protocol.Queued, "first")
	f.crash(true)
	var arrivals []string
	for range 240 {
		f.run(time.Second / 2)
		for _, name := range names {
			if f.grants[name].Progress == protocol.Done && !slices.Contains(arrivals, name) {
				arrivals = append(arrivals, name)
			}
		}
	}
	if !slices.Equal(arrivals, names) {
		t.Errorf("they arrived in the order %v", arrivals)
	}
	f.standsAt("near", 0, 0)
	f.expectFor("far", protocol.Done, protocol.Vacated, "near")
}

func TestAQueuedRobotMakesWay(t *testing.T) {
	f := plugged(t)
	f.place("slow", -30, 5)
	f.admit(goTo("slow", -8, 5))
	f.queue(goTo("plug", -8, 5), "slow")
	f.admit(goTo("mover", 9, 0))
	f.run(time.Second)
	if g := f.grants["plug"]; !g.MakesWay || g.MakesWayFor != "" {
		t.Errorf("plug has %+v, though its own mission is not done", g)
	}
	f.run(2 * time.Minute)
	f.standsAt("mover", 9, 0)
	f.standsAt("plug", -8, 5)
}

func TestAQueuedMissionEndsTheOneBeforeWhereThatBlocksNobody(t *testing.T) {
	f := newJournaled(t, &world.World{})
	f.place("a", 0, 0)
	f.place("behind", -2, 0)
	f.place("slow", 0, 40)
	f.admit(goTo("a", 30, 0), protocol.Mission{Robot: "behind", Path: []r2.Vec{xy(-2, 0), xy(6, 0), xy(6, -5)}}, goTo("slow", 0, 10))
	f.run(time.Second)
	f.queue(goTo("a", 0, 10), "slow")
	f.run(20 * time.Second)
	if at := f.reports["a"].Pose.X; at < 6.7 || at > 10 {
		t.Errorf("a has stopped at x = %g", at)
	}
	f.standsAt("behind", 6, -5)
	f.run(time.Minute)
	f.standsAt("a", 0, 10)
}

func TestAQueuedMissionCanBeCancelled(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("plug", 9, 0))
	f.queue(goTo("mover", 9, 0), "plug")
	f.cancel("mover")
	f.run(time.Minute)
	f.expectFor("mover", protocol.Cancelled, protocol.WasCancelled)
	f.standsAt("mover", -5, 0)
}

func TestAQueueBehindARobotThatStopsForGoodIsStranded(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("plug", 5, 0))
	f.queue(goTo("mover", 5, 0), "plug")
	f.cancel("plug")
	f.run(10 * time.Second)
	f.expectFor("mover", protocol.Stranded, protocol.Blocked, "plug")
	f.admit(goTo("plug", 9, 0))
	f.run(time.Minute)
	f.standsAt("mover", 5, 0)
}

func TestAGoalIsRefusedIfTheRobotThatIsBoundThereNeverMakesWay(t *testing.T) {
	f := plugged(t)
	f.declare("plug", protocol.Abilities{StaysPut: true})
	f.admit(goTo("plug", 9, 0))
	f.refuse(goTo("mover", 9, 0), protocol.GoalTaken, "plug")
}

// gateway has two halls and a corridor between them, from x = 30 to 36.
func gateway(t *testing.T) *fixture {
	hall := strings.Repeat(".", 30)
	return newJournaled(t, floorPlan(hall+"######"+hall, hall+"######"+hall, hall+"......"+hall, hall+"######"+hall))
}

func TestARobotStopsInACorridorFirstIfItCanMakeWayAfterwards(t *testing.T) {
	f := gateway(t)
	f.place("far", 0.5, 1.5)
	f.place("near", 28.5, 3.5)
	f.admit(goTo("far", 60.5, 1.5))
	f.admit(dwellAt("near", 31.5, 1.5))
	f.run(12 * time.Second)
	if g := f.grants["near"]; g.MakesWayFor != "far" {
		t.Errorf("near has %+v", g)
	}
	f.crash(true)
	f.run(2 * time.Minute)
	f.standsAt("far", 60.5, 1.5)
	f.standsAt("near", 31.5, 1.5)
}

// It may not make way, so it has to be the last to come to its goal.
func TestLaterMissionsDoNotKeepARobotFromItsGoalForEver(t *testing.T) {
	f := gateway(t)
	f.options.StayPut = []string{"near"}
	f.place("near", 28.5, 3.5)
	for i := range 8 {
		f.place(fmt.Sprint(i), float64(i)+0.5, 3.5)
	}
	f.admit(goTo("0", 60.5, 3.5))
	f.admit(goTo("near", 33.5, 1.5))
	for i := 1; i < 8 && f.grants["near"].Progress != protocol.Done; i++ {
		f.run(20 * time.Second)
		f.submit(goTo(fmt.Sprint(i), 60.5-float64(i), 3.5))
	}
	f.expect("near", protocol.Done)
	if f.now > reserveAfter+time.Minute {
		t.Errorf("it arrived after %v", f.now)
	}
}

// The later of the two stands in the corridor that the earlier has to take.
func TestRobotsThatQueueForOnePlaceMakeWayForEachOther(t *testing.T) {
	f := gateway(t)
	f.place("holder", 60.5, 3.5)
	f.place("first", 25.5, 1.5)
	f.place("second", 33.5, 1.5)
	f.admit(goTo("holder", 45.5, 1.5))
	f.queue(goTo("first", 45.5, 1.5), "holder")
	f.queue(goTo("second", 45.5, 1.5), "holder")
	f.run(3 * time.Minute)
	f.expectFor("first", protocol.Done, protocol.Vacated, "second")
	f.standsAt("second", 45.5, 1.5)
}

func TestALaterMissionDoesNotJumpTheQueue(t *testing.T) {
	f := newJournaled(t, &world.World{})
	for i, name := range []string{"holder", "queued", "late"} {
		f.place(name, float64(2*i), 10)
	}
	f.admit(goTo("holder", 0, 0))
	f.queue(goTo("queued", 0, 0), "holder")
	verdicts := f.submit(goTo("holder", -9, 0), goTo("late", 0, 0))
	because(t, verdicts[1].Reason, protocol.Queued, "queued")
	f.run(time.Minute)
	f.expectFor("queued", protocol.Done, protocol.Vacated, "late")
}

func TestAMissionThatCanNeverBeDoneDoesNotQueue(t *testing.T) {
	f := plugged(t)
	if err := f.Place("wide", protocol.Body{Radius: 0.6, Margin: 0.05, Speed: 1}, geom.Pose{Y: 5}); err != nil {
		t.Fatal(err)
	}
	f.admit(goTo("plug", 9, 0))
	if v := f.submit(goTo("wide", 9, 0))[0]; v.Admitted() || !v.Reason.Code.Permanent() {
		t.Errorf("got %+v", v)
	}
}

func TestAQueuedMissionFailsIfANewMapRulesItOut(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("plug", 9, 0))
	f.queue(goTo("mover", 9, 0), "plug")
	closed := spur()
	closed.Walls = append(closed.Walls, geom.Segment{A: xy(0, -0.5), B: xy(0, 0.5)})
	f.SetWorld(closed)
	f.run(time.Minute)
	f.expectFor("mover", protocol.Failed, protocol.NoWay)
}

func TestAMissionThatIsCancelledWhileItsRobotMakesWayIsNotDone(t *testing.T) {
	f := newJournaled(t, spur())
	f.place("mover", -5, 0)
	f.place("plug", 3, 0)
	f.place("slow", -30, 5)
	f.admit(goTo("slow", -8, 5))
	f.queue(goTo("plug", -8, 5), "slow")
	f.admit(goTo("mover", 9, 0))
	f.run(time.Second)
	f.cancel("plug")
	f.crash(true)
	f.listen()
	if g := f.grants["plug"]; !g.Halt || g.MakesWayFor != "" {
		t.Errorf("plug has %+v", g)
	}
	f.run(2 * time.Second)
	f.expectFor("plug", protocol.Cancelled, protocol.WasCancelled)
}

func TestARobotThatIsHeardLateAfterARestartStillMakesWay(t *testing.T) {
	f := newJournaled(t, spur())
	f.place("mover", -5, 0)
	f.place("plug", 3, 0)
	f.crash(true)
	f.run(time.Second, "plug")
	f.queue(goTo("mover", 9, 0), "plug")
	f.run(time.Minute)
	f.standsAt("mover", 9, 0)
}

func TestARobotThatWasCancelledMakesWayOnceItQueues(t *testing.T) {
	f := plugged(t)
	f.admit(goTo("plug", 9, 0), goTo("mover", 5, 0))
	f.cancel("plug")
	f.run(30 * time.Second)
	f.expectFor("mover", protocol.Stranded, protocol.Blocked, "plug")
	f.submit(goTo("plug", 5, 0))
	f.run(2 * time.Minute)
	f.standsAt("mover", 5, 0)
	f.expectFor("plug", protocol.Done, protocol.Vacated, "mover")
}
