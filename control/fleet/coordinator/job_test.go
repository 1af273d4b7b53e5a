package coordinator

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestOthersDriveAndObeyWhileThePlannerWorks(t *testing.T) {
	f := crossing(t)
	f.place("c", 20, 0)
	f.planning = 6 * time.Second
	number := f.Submit([]protocol.Mission{goTo("c", -20, 0.2)}, Terms{})
	before := f.grants["a"].Granted
	f.run(2 * time.Second)
	if f.grants["a"].Granted < before+4 {
		t.Errorf("a had station %d, and has %+v", before, f.grants["a"])
	}
	f.Pause(true)
	f.cancel("b")
	f.listen()
	if _, judged := f.verdicts[number]; judged || !f.grants["a"].Pause || !f.grants["b"].Halt {
		t.Errorf("judged %t, with %+v", judged, f.grants)
	}
	f.Pause(false)
	f.run(2 * time.Minute)
	f.standsAt("a", 5, 0)
	f.standsAt("c", -20, 0.2)
	f.expectFor("b", protocol.Cancelled, protocol.WasCancelled)
	if f.stale > 0 {
		t.Errorf("%d proposals were stale", f.stale)
	}
}

func TestARobotIsAnchoredWhileItsNewRouteIsPlanned(t *testing.T) {
	f := crossing(t)
	f.run(time.Second)
	anchor := f.grants["a"].Granted
	f.planning = 5 * time.Second
	f.Submit([]protocol.Mission{goTo("a", -3, 6)}, Terms{})
	f.run(4 * time.Second)
	if g := f.grants["a"]; g.Granted != anchor {
		t.Errorf("a was anchored at %d, and has %+v", anchor, g)
	}
	f.run(time.Minute)
	f.standsAt("a", -3, 6)
}

// The plan has one robot drive west through the aisle first, but another is let in meanwhile.
func TestAProposalThatLaterGrantsContradictIsRepairedOrPlannedAgain(t *testing.T) {
	for name, c := range map[string]struct {
		start r2.Vec
		stale int
	}{"it can wait outside": {xy(13.5, 0.5), 0}, "it is in the aisle": {xy(9.5, 1.5), 1}} {
		t.Run(name, func(t *testing.T) {
			f := newJournaled(t, floorPlan("....########....", "................", "....########...."))
			f.place("east", 0.5, 1.5)
			f.place("west", c.start.X, c.start.Y)
			f.admit(protocol.Mission{Robot: "east", Path: []r2.Vec{xy(0.5, 1.5), xy(15.5, 1.5)}}, goTo("west", 13.5, 0.5))
			f.planning = 4 * time.Second
			f.admit(goTo("west", 2.5, 0.5))
			f.crash(false)
			f.run(3 * time.Minute)
			f.standsAt("east", 15.5, 1.5)
			f.standsAt("west", 2.5, 0.5)
			if f.stale != c.stale {
				t.Errorf("%d proposals were stale", f.stale)
			}
		})
	}
}

// The planner finds that it has to move a robot under way into a bay. That robot spoils the proposal only
// if it has been granted something else by then, and is anchored for the next.
func TestARobotThatIsMovedMayDriveOnWhileItIsPlanned(t *testing.T) {
	for planning, stale := range map[time.Duration]int{time.Second: 0, 11 * time.Second: 1} {
		f := newJournaled(t, floorPlan("############.###", "................"))
		f.place("ahead", 2.5, 0.5)
		f.place("behind", 0.5, 0.5)
		f.admit(goTo("ahead", 13.5, 0.5))
		f.planning = planning
		f.admit(goTo("behind", 15.5, 0.5))
		f.run(time.Minute)
		f.standsAt("ahead", 13.5, 0.5)
		f.standsAt("behind", 15.5, 0.5)
		if f.stale != stale {
			t.Errorf("with %v of planning, %d proposals were stale", planning, f.stale)
		}
	}
}

func TestWhatHappensToARobotDuringPlanningWins(t *testing.T) {
	for name, happen := range map[string]func(*fixture){
		"the mission is cancelled": func(f *fixture) { f.cancel("mover") },
		"its robot is removed":     func(f *fixture) { _ = f.Remove("mover") },
		"the one that would make way is stopped": func(f *fixture) {
			held := f.reports["plug"]
			held.Hold = protocol.EmergencyStop
			f.tell(held)
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := plugged(t)
			f.run(time.Second)
			f.planning = 2 * time.Second
			number := f.Submit([]protocol.Mission{goTo("mover", 9, 0)}, Terms{})
			f.run(time.Second)
			happen(f)
			f.run(time.Minute)
			if v := f.verdicts[number]; v.Admitted() || v.Reason == nil {
				t.Errorf("the verdict is %+v", v)
			}
			f.standsAt("plug", 3, 0)
			f.expect("plug", protocol.NoMission)
		})
	}
}

func TestARobotThatJoinsDuringPlanningIsKeptClearOf(t *testing.T) {
	f := newJournaled(t, &world.World{})
	f.place("a", 0, 0)
	f.planning = 2 * time.Second
	f.Submit([]protocol.Mission{goTo("a", 10, 0)}, Terms{})
	f.run(time.Second)
	f.place("newcomer", 5, 0)
	f.run(2 * time.Second)
	f.crash(true)
	f.run(time.Minute)
	f.standsAt("a", 10, 0)
}

func TestAClientThatKeepsReplacingItsMissionHoldsUpNoOther(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("fickle", 0, 0)
	f.place("steady", 0, 5)
	f.planning = 2 * time.Second
	f.Submit([]protocol.Mission{goTo("fickle", 5, 0), goTo("steady", 5, 5)}, Terms{})
	for i := range 20 {
		f.run(time.Second)
		f.Submit([]protocol.Mission{goTo("fickle", float64(i), 0)}, Terms{})
	}
	f.standsAt("steady", 5, 5)
}

// Its route was to be resumed, but now starts with a line through a wall.
func TestARobotThatIsCarriedDuringPlanningIsPlannedAgain(t *testing.T) {
	f := newFixture(t, spur())
	f.place("a", 1, 0)
	f.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(1, 0), xy(9, 0)}})
	f.run(time.Second)
	f.planning = 2 * time.Second
	for _, aside := range []float64{0.06, 2} {
		strayed := f.reports["a"]
		strayed.Motion, strayed.Pose.Y = protocol.Strayed, aside
		f.tell(strayed)
		f.run(time.Second)
	}
	for range 120 {
		before := f.reports["a"].Pose.Point()
		f.run(time.Second / 2)
		if (geom.Segment{A: before, B: f.reports["a"].Pose.Point()}).Separation(spur().Walls[0]) < 0.2 {
			t.Fatalf("it drives through the wall from %v", before)
		}
	}
	f.standsAt("a", 9, 0)
}

func TestAMissionIsNotRefusedForARobotThatIsSentOffWhileItIsPlanned(t *testing.T) {
	f := newJournaled(t, floorPlan("............"))
	f.place("behind", 0.5, 0.5)
	f.place("ahead", 5.5, 0.5)
	f.planning = time.Second
	first := f.Submit([]protocol.Mission{goTo("behind", 9.5, 0.5)}, Terms{})
	f.listen()
	f.admit(goTo("ahead", 11.5, 0.5))
	f.run(30 * time.Second)
	if v := f.verdicts[first]; !v.Admitted() {
		t.Errorf("got %+v", v)
	}
	f.standsAt("behind", 9.5, 0.5)
}
