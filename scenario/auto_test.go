package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/judge"
)

// auto is a robot that is to go 6 m east.
func auto(keys string) string {
	return "robots:\n- {name: a, controller: auto, start: [0, 0], goals: [[6, 0]], lidar: {beams: 120}, " + keys + "}\n"
}

// doorway is a room with a door of a width half way.
func doorway(width float64) string {
	return fmt.Sprintf("world: {walls: [[-1, -2, 7, -2], [7, -2, 7, 2], [7, 2, -1, 2], [-1, 2, -1, -2], [3, -2, 3, %g], [3, %g, 3, 2]]}\n", -width/2, width/2)
}

const walker = "obstacles: [{disc: [6.5, 0.1, 0.25], path: [[-3, 0.1]], speed: 0.5}]\n"

func TestAutoFollowsAPathWhenNothingHappens(t *testing.T) {
	manage(t, parse(t, auto(""))).through("idle", "following").never("navigating", "dodging", "recovering", "blind").smooth().allArrive()
}

func TestAutoPlansRoundWhatBlocksItsPath(t *testing.T) {
	testenv.Long(t)
	m := manage(t, parse(t, strings.Replace(auto(""), "beams: 120", "beams: 120, range: 1.5", 1)+
		"obstacles: [{wall: [1, 0.6, 4.5, 0.6]}, {wall: [4.5, 0.6, 4.5, -0.6]}, {wall: [1, -0.6, 4.5, -0.6]}]"))
	m.never("navigating", "dodging", "recovering").allArrive()
	if !slices.Contains(m.firings, "replan") {
		t.Errorf("the firings were %v", m.firings)
	}
}

func TestAutoDodgesWhatMoves(t *testing.T) {
	testenv.Long(t)
	manage(t, parse(t, auto("")+walker)).through("following", "dodging", "following").smooth().allArrive()
}

func TestAutoSqueezesThroughByConstraints(t *testing.T) {
	testenv.Long(t)
	manage(t, parse(t, doorway(0.76)+auto("pilot: {clearance: 0.1, patience: 1}"))).through("navigating").never("recovering").smooth().allArrive()
}

func TestAutoGoesOnByConstraintsWithoutItsPilot(t *testing.T) {
	testenv.Long(t)
	manage(t, parse(t, doorway(1.5)+auto("")), crash(2*time.Second, "pilot")).through("following", "stopping", "navigating").smooth().allArrive()
}

func TestAutoDoesNotTrustTheMapAlone(t *testing.T) {
	testenv.Long(t)
	m := manage(t, parse(t, doorway(0.76)+auto("pilot: {clearance: 0.1, patience: 1}, envelope: false, context: {max_tries: 1}")+"obstacles: [{box: [3, 0, 0.2, 0.7]}]"))
	m.through("navigating", "recovering", "exploring").expect("a", judge.Stuck, "gave up", "cannot reach")
}

func TestAutoRecoversAndThenGivesUp(t *testing.T) {
	testenv.Long(t)
	stall := func(seconds string) string {
		return "timeout: 60\n" + auto("context: {max_tries: 2}") + "events: [{at: 2, robot: a, stall: " + seconds + "}]"
	}
	manage(t, parse(t, stall("7"))).through("following", "stopping", "recovering", "pausing", "following").allArrive()
	// This net takes a stall for a setback like any other.
	s, err := withNet(t, strings.Replace(stall("100"), "{max_tries", "{net: nets/mine.yaml, max_tries", 1), "and not stalled", "", "and stalled", "and false")
	if err != nil {
		t.Fatal(err)
	}
	m := manage(t, s).through("recovering", "navigating", "recovering", "exploring", "idle")
	m.expect("a", judge.Stuck, "gave up")
	if strings.Count(strings.Join(m.contexts, " "), "recovering") != 2 {
		t.Errorf("the contexts were %v", m.contexts)
	}
}

func TestAutoKeepsItsGoalThroughALongStall(t *testing.T) {
	testenv.Long(t)
	for _, others := range []string{"", "- {name: b, start: [3, -3, 1.57], goals: [[3, 3]]}\n"} {
		s := parse(t, "timeout: 200\n"+auto("")+others+"events: [{at: 1, robot: a, stall: 120}]")
		manage(t, s).never("navigating", "exploring").allArrive()
	}
}

func TestAutoStopsWithoutASensorAndGoesOnWithIt(t *testing.T) {
	testenv.Long(t)
	for _, topic := range []string{"/a/scan", "/a/odom"} {
		m := manage(t, parse(t, auto("")), silence(2*time.Second, topic, 1), silence(9*time.Second, topic, 0))
		m.through("following", "stopping", "blind", "following").never("recovering").allArrive()
		if m.at("a", 5).x != m.at("a", 9).x {
			t.Errorf("it drove without %s", topic)
		}
	}
	m := manage(t, parse(t, auto("")), silence(2*time.Second, "/a/scan", 1))
	m.smooth().expect("a", judge.Stuck, "waits for readings")
}

func TestAutoTakesGoalsAndEvents(t *testing.T) {
	testenv.Long(t)
	m := manage(t, parse(t, auto("")+`events:
- {at: 2, robot: a, cancel: true}
- {at: 5, robot: a, goals: [[4, 3]]}
- {at: 6, robot: a, emergency_stop: press}
- {at: 14, robot: a, emergency_stop: reset}
- {at: 15, robot: a, path: [[3, 0], [3, -1]]}`))
	m.through("following", "idle", "following").never("recovering").allArrive()
	if m.at("a", 4).x != m.at("a", 5).x || math.IsInf(m.passes("a", 3, 0, 0.2), 1) {
		t.Errorf("it did not stand after the cancel, or missed a point: %v", m.contexts)
	}
	manage(t, parse(t, doorway(0.3)+auto("pilot: {patience: 1}"))).expect("a", judge.Refused, "cannot reach")
}

func TestWithoutJunctionsTheCommandJumps(t *testing.T) {
	testenv.Long(t)
	s, err := withNet(t, auto("")+walker, noJunctions...)
	if err != nil {
		t.Fatal(err)
	}
	if share, _ := manage(t, s).through("dodging").jump(); share < 5 {
		t.Errorf("the command changes by only %.2f times the limit", share)
	}
}

func TestAUsersNetIsPlayedAsItIs(t *testing.T) {
	testenv.Long(t)
	s, err := withNet(t, doorway(1.5)+auto(""), "accept: {from: [goal, idle], to: following", "accept: {from: [goal, idle], to: navigating")
	if err != nil {
		t.Fatal(err)
	}
	manage(t, s).through("navigating").never("following").allArrive()
}

func TestFaultyNetsAreRefused(t *testing.T) {
	testenv.Long(t)
	for want, edits := range map[string][]string{
		"mine.yaml is refused": {"[goal, idle], to: following", "[goal, idle], to: [following, dodging]"},
		// Nor may it hide a law from the check.
		"is refused: two control laws": {"  report:", "  extra: {tokens: 1, run: behave}\n  report:"},
		`did you mean "watch_calm"`:    {"watch_calm", "watch_clam"},
		"cannot read the net":          {"version: 1", "version: ["},
	} {
		if _, err := withNet(t, auto(""), edits...); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "run.yaml:4:") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestInAFleetNoLawLeavesTheGrant(t *testing.T) {
	testenv.Long(t)
	fleet := auto("") + "- {name: b, start: [3, -3, 1.57], goals: [[3, 3]]}\n"
	m := manage(t, parse(t, fleet+"events: [{at: 1, robot: a, stall: 7}]")).through("recovering", "following").never("dodging", "exploring")
	m.allArrive()
	for i, c := range m.commands {
		if c.Linear.X < 0 {
			t.Fatalf("it reversed at %v", m.sent[i])
		}
	}
	s, err := withNet(t, fleet, "accept: {from: [goal, idle], to: following", "accept: {from: [goal, idle], to: exploring", "tries > max_tries)", "tries >= 0)")
	if err != nil {
		t.Fatal(err)
	}
	manage(t, s).expect("a", judge.Refused, "would leave the granted space")
}

// With the map published for another robot, one that may not know it must drive the same
// whatever lies beyond its sensors.
func TestAnUnknownMapReachesNoLaw(t *testing.T) {
	testenv.Long(t)
	const robots = `robots:
- {name: a, map: unknown, start: [0, 0], goals: [[8, 0]], lidar: {beams: 120, range: 2}}
- {name: b, controller: constraint, start: [0, 20], goals: []}
timeout: 2.5
`
	open := manage(t, parse(t, robots+"world: {walls: [[5, 30, 5, 33]]}"))
	walled := manage(t, parse(t, robots+"world: {walls: [[5, -3, 5, 3]]}"), mishap{time.Second, func(_ *embedded.System, nodes map[string]*ros.Node) {
		for _, e := range slices.Concat(nodes["pilot"].Subscribers("/map"), nodes["pilot"].Subscribers("/obstacles")) {
			if strings.HasPrefix(e.Node, "/a/") && e.Node != "/a/arbiter" { // whose envelope.map is off
				t.Errorf("%s hears the map", e.Node)
			}
		}
	}})
	if !slices.Equal(open.tracks["a"], walled.tracks["a"]) || open.at("a", 2.5).x < 1 {
		t.Errorf("it came to %v, and with a wall out of its sight to %v", open.at("a", 2.5), walled.at("a", 2.5))
	}
}

func TestTheExampleOfAuto(t *testing.T) {
	testenv.Long(t)
	manage(t, example(t, "auto")).through("following", "dodging", "following", "recovering", "navigating").smooth().allArrive()
}

func TestAutoKeepsToAPathAndLeavesOutWhatIsBlocked(t *testing.T) {
	testenv.Long(t)
	const robot = "robots:\n- {name: a, controller: auto, lidar: {beams: 120}, start: [0, 0], path: [[0, 0], [1, 1], [2, 1], [3, 1], [4, 1], [5, 1], [6, 0]]}\n"
	for _, others := range []string{"", "- {name: b, start: [0, -3], goals: []}\n"} {
		m := manage(t, parse(t, robot+others))
		m.allArrive()
		for _, x := range []float64{2, 3, 4} {
			at := m.passes("a", x, 1, 0.2)
			if math.IsInf(at, 1) || m.at("a", at+0.6).x-m.at("a", at+0.3).x < 0.05 {
				t.Fatalf("with %q it misses (%g, 1), or stops there", others, x)
			}
		}
		m = manage(t, parse(t, strings.Replace(robot, "start:", "envelope: false, start:", 1)+others+"obstacles: [{box: [3.2, 1, 0.8, 0.8]}]"))
		// Its first stop is the third context.
		m.allArrive()
		if m.passes("a", 5, 1, 0.2) > m.switches[2].Seconds() {
			t.Errorf("with %q it does not come back to its path before it stops: %v", others, m.contexts)
		}
	}
}

func TestAutoRobotsShareALoopAndSwapPlaces(t *testing.T) {
	testenv.Long(t)
	d := drive(t, parse(t, `defaults: {lidar: {beams: 60}}
robots:
- {name: a, controller: auto, start: [0, 0], laps: 1, path: &loop [[0, 0], [2, 0], [2, 2], [0, 2]]}
- {name: b, controller: auto, start: [2, 0], laps: 1, path: *loop}
- {name: c, controller: auto, start: [0, 5], goals: [[3, 5]]}
- {name: d, start: [3, 5], goals: [[0, 5]]}`)).allArrive()
	if a, b := d.robot("a").Distance, d.robot("b").Distance; min(a, b) < 7.5 {
		t.Errorf("a lap of 8 m took them %g and %g m", a, b)
	}
}

func TestAFleetWaitsForItsSupervisor(t *testing.T) {
	testenv.Long(t)
	s := parse(t, "timeout: 20\n"+auto("")+"- {name: b, start: [0, -3], goals: []}\n")
	m := manage(t, s, silence(2*time.Second, "/a/grant", 1), silence(12*time.Second, "/a/grant", 0))
	m.never("navigating", "recovering").allArrive()
	if m.at("a", 12).x > 4 {
		t.Errorf("it came to %v with no grants", m.at("a", 12))
	}
}

func TestCheckHeedsANavigatorsSequence(t *testing.T) {
	for _, side := range []string{"left", "right", "none"} {
		findings, err := Check(t.Context(), parse(t, `world: {pillars: [[3, 5, 0.4]]}
robots: [{name: a, controller: constraint, start: [0, 0], goals: [[6, 0]], navigator: {sequence: [pillar 1 `+side+`]}}]`))
		if err != nil {
			t.Fatal(err)
		}
		if f := findings[0]; f.OK != (side != "none") || f.OK && (f.Length < 11 || !slices.Contains(f.States[0], "pillar 1")) {
			t.Errorf("%s: %+v", side, f)
		}
	}
}
