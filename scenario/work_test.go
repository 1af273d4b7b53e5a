package scenario

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// spur is a dead end for one robot at a time, from x = 0 to 10.
const spur = "world: {walls: [[0, 0.5, 10, 0.5], [10, 0.5, 10, -0.5], [10, -0.5, 0, -0.5]]}\n"

func TestAnIdleRobotMakesWayAndComesBack(t *testing.T) {
	for name, text := range map[string]string{
		"parked":  "robots: [{name: mover, start: [-5, 0], goals: [[9, 0]]}, {name: idle, start: [3, 0, 1], goals: []}]",
		"arrived": "robots: [{name: mover, start: [-5, 0], goals: []}, {name: idle, start: [1, 0], goals: [[3, 0, 1]]}]\nevents: [{at: 10, robot: mover, goals: [[9, 0]]}]",
	} {
		t.Run(name, func(t *testing.T) {
			d := drive(t, parse(t, spur+text)).allArrive()
			if end, r := d.at("idle", 999), d.robot("idle"); math.Hypot(end.x-3, end.y) > 0.02 || math.Abs(end.theta-1) > 0.05 || r.Distance < 6 || r.Time > 10 {
				t.Errorf("it ends at %+v, with %+v", end, r)
			}
		})
	}
}

func TestAnIdleRobotThatMayNotBeMovedIsNamed(t *testing.T) {
	const text = spur + "robots: [{name: mover, start: [-5, 0], goals: [[9, 0]]}, {name: idle, start: [3, 0], goals: []%s}]\n%s"
	for _, s := range []*spec.Scenario{
		parse(t, fmt.Sprintf(text, ", make_way: false", "")),
		parse(t, fmt.Sprintf(text, ", controller: auto, make_way: false", "")),
		parse(t, fmt.Sprintf(text, "", "supervisor: {make_way: false}")),
	} {
		s.Timeout = 10 * time.Second
		drive(t, s).expect("mover", judge.Refused, "idle is parked at (3.0, 0.0)")
		if findings, err := Check(t.Context(), s); err != nil || findings[0].OK {
			t.Errorf("check says %+v, %v", findings, err)
		}
	}
}

func TestARobotThatLeftItsPlaceHasStillArrived(t *testing.T) {
	d := drive(t, parse(t, spur+`robots: [{name: second, start: [-5, 0], goals: []}, {name: first, start: [1, 0], goals: [[3, 0]]}]
events: [{at: 10, robot: second, goals: [[3, 0]]}]`)).allArrive()
	if end := d.at("first", 999); math.Hypot(end.x-3, end.y) < 0.7 || d.robot("first").Time > 10 {
		t.Errorf("it ends at %+v, with %+v", end, d.robot("first"))
	}
}

func TestTheStatusSaysWhyAnIdleRobotMoves(t *testing.T) {
	s := newStack(t)
	s.send("a", 0, -5, 0)
	s.Run(time.Second)
	if b := s.status["b"]; b.Phase == switchyard_msgs.StatusArrived || b.Standing.Reason != "makes way for a" {
		t.Errorf("b has %+v", b)
	}
	s.Run(30 * time.Second)
	s.expect("a", switchyard_msgs.StandingDone)
	mentions(t, s.status["b"].Standing.Reason, "has left its place to a")
}

// The count is checked against the trace: each stay at a station is a goal.
func TestWorkIsCountedAndRepeats(t *testing.T) {
	const text = `work: {duration: 120, dwell: 2, stations: [[0, 3], [4, 3]]}
robots: [{name: a, start: [0, 0]}, {name: b, start: [2, 0]}, {name: c, start: [4, 0]}]
seed: %d`
	d := drive(t, parse(t, fmt.Sprintf(text, 1))).allArrive()
	stays := 0
	for _, track := range d.tracks {
		steps := 0
		for _, p := range track[:120*20] {
			steps++
			if math.Hypot(min(math.Abs(p.x), math.Abs(p.x-4)), p.y-3) > 0.02 {
				steps = 0
			} else if steps == 2*20 {
				stays++
			}
		}
	}
	if w := d.Work; w.Goals > stays || w.Goals < stays-2 || w.FewestGoals == 0 || w.GoalsPerHour != float64(30*w.Goals) {
		t.Errorf("%+v, and the trace has %d stays", w, stays)
	}
	if again := drive(t, parse(t, fmt.Sprintf(text, 1))); !reflect.DeepEqual(d.tracks, again.tracks) {
		t.Error("one seed gives two runs")
	}
	if other := drive(t, parse(t, fmt.Sprintf(text, 2))); other.robot("a").Distance == d.robot("a").Distance {
		t.Error("two seeds give one run")
	}
}

func TestTheLongestWaitIsThatBehindAStalledRobot(t *testing.T) {
	d := drive(t, parse(t, spur+`work: {duration: 1, stations: [[-3, 3], [-3, -3]]}
robots: [{name: front, start: [2, 0], goals: [[9, 0]]}, {name: back, start: [1, 0], goals: [[8, 0]]}]
events: [{at: 3, robot: front, stall: 40}]`)).allArrive()
	if w := d.Work; w.LongestWaitRobot != "back" || math.Abs(w.LongestWait-40) > 3 {
		t.Errorf("%+v", w)
	}
}

func TestAStationThatCannotBeReachedIsLeftOut(t *testing.T) {
	s := parse(t, box(3, 3)+"work: {duration: 60, stations: [[2, 2], [6, 1], [1, 2]]}\nrobots: [{name: r, start: [1, 1]}]")
	mentions(t, strings.Join(s.Warnings, "\n"), "no way to the station (6, 1)")
	if work := drive(t, s).allArrive().Work; work.Retries > 0 || work.Goals < 10 {
		t.Errorf("%+v", work)
	}
}

func TestARobotThatCanReachNoStationIsRefused(t *testing.T) {
	d := drive(t, parse(t, box(3, 3)+"work: {duration: 60, stations: [[6, 2], [6, 1]]}\nrobots: [{name: r, start: [1, 1]}]"))
	d.expect("r", judge.Refused, "no way leads to (6.0")
}

func TestAStationThatStaysBlockedIsGivenUpAndReported(t *testing.T) {
	d := drive(t, parse(t, spur+`work: {duration: 60, stations: [[-3, 3], [9, 0]]}
robots: [{name: r, start: [-3, 0]}, {name: plug, start: [3, 0], goals: [], make_way: false}]`))
	d.expect("r", judge.Refused, "plug is parked")
	if d.OK || d.Work.Retries == 0 || d.Work.LongestWait < 290 {
		t.Errorf("%+v", d.Work)
	}
}

func TestEventsInterruptWork(t *testing.T) {
	const text = "work: {duration: 100, area: [0, 0, 8, 8]}\nrobots: [{name: r, start: [1, 1]}]\nevents: [{at: 2, robot: r, cancel: true}%s]"
	drive(t, parse(t, fmt.Sprintf(text, ""))).expect("r", judge.Cancelled)
	d := drive(t, parse(t, fmt.Sprintf(text, ", {at: 20, robot: r, goals: [[-5, -5]]}"))).allArrive()
	if d.passes("r", -5, -5, 0.05) > 60 || d.Work.Goals < 3 {
		t.Errorf("%+v", d.Work)
	}
}

func TestOnlyAScenarioWithWorkReportsIt(t *testing.T) {
	text, err := json.Marshal(drive(t, parse(t, crossing)).Result)
	if err != nil || strings.Contains(string(text), "work") {
		t.Errorf("%s, %v", text, err)
	}
}

// Without that, the passer keeps its straight route, and the other has to wait for it.
func TestARobotIsDivertedFromAGoalThatItWouldPassLate(t *testing.T) {
	const text = `robots: [{name: passer, start: [0, 0], goals: [[40, 0]]}, {name: near, start: [35, 3], goals: []}]
events: [{at: 1, robot: near, goals: [[35, 0]]}]
supervisor: {divert: %t}`
	with, without := drive(t, parse(t, fmt.Sprintf(text, true))).allArrive(), drive(t, parse(t, fmt.Sprintf(text, false))).allArrive()
	if with.robot("near").Time > 10 || without.robot("near").Time < 35 || with.robot("passer").Time > without.robot("passer").Time+1 {
		t.Errorf("diverted: %+v\nnot: %+v", with.Robots, without.Robots)
	}
}

func TestAShiftEndsWithFlatMemory(t *testing.T) {
	testenv.Long(t)
	s, err := spec.Read(examples.Files, "shift.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s.Work.Duration, s.Timeout = 32*time.Minute, time.Hour
	work, heaps := workAndWeigh(t, s, 8)
	// Caches fill in a few steps, and a leak shows in every one.
	var steps []float64
	for i := range heaps[1:] {
		steps = append(steps, heaps[i+1]-heaps[i])
	}
	slices.Sort(steps)
	t.Logf("%+v\n%.2f MB", work, heaps)
	if steps[len(steps)/2] > 0.04 || heaps[7] > heaps[0]+2 || work.FewestGoals < 60 {
		t.Error("the heap grows, or a robot has got little done")
	}
}

// Most of the floor is taken by idle robots of two sizes. Each has to be back in its place at
// the end, or else to have left it to another.
func TestWorkAmongIdleRobots(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(*seeds) {
		rng := rand.New(rand.NewPCG(seed, 4))
		text := fmt.Sprintf(`seed: %d
work: {duration: 90}
world: {walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [2, 1.2, 8, 1.2], [2, 2.4, 10, 2.4], [2, 3.6, 8, 3.6], [2, 4.8, 8, 4.8]]}
robots:
`, seed)
		for i, cell := range rng.Perm(40)[:14] {
			text += fmt.Sprintf("  - {name: r%d, start: [%g, %g], radius: %g%s}\n", i, 0.8+1.2*float64(cell%8), 0.6+1.2*float64(cell/8),
				[]float64{0.3, 0.2}[i%2], []string{"", ", goals: []"}[min(i/3, 1)])
		}
		d := drive(t, parse(t, text))
		made := 0
		for _, r := range d.Robots[3:] {
			if r.Distance > 0 {
				made++
			}
		}
		t.Logf("seed %d: %d made way, %+v", seed, made, d.Work)
		if !d.OK || made == 0 {
			t.Errorf("seed %d: %+v\n%s", seed, slices.DeleteFunc(d.Robots, func(r judge.RobotResult) bool { return r.Outcome == judge.Arrived }), text)
		}
	}
}

// The second robot has begun to make way when its own goal comes.
func TestRobotsThatAreSentOneByOneSwapPlacesInANarrowRoom(t *testing.T) {
	for _, delay := range []float64{0.3, 2} {
		d := drive(t, parse(t, box(10, 1.7)+fmt.Sprintf(`robots: [{name: left, start: [1, 0.85], goals: []}, {name: right, start: [9, 0.85], goals: []}]
events: [{at: 1, robot: left, goals: [[9, 0.85]]}, {at: %g, robot: right, goals: [[1, 0.85]]}]`, 1+delay))).allArrive()
		if end := d.at("right", 999); end.x > 1.1 {
			t.Errorf("right ends at %+v", end)
		}
	}
}
