package scenario

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// pilots are the keys of a robot for each node that takes goals.
var pilots = []string{"controller: constraint", "controller: behavior, lidar: {beams: 60}", "clients: [reflex, go_to_goal], sonar: true"}

func TestEveryPilotTakesHeadingsDwellsAndEvents(t *testing.T) {
	testenv.Long(t)
	for _, pilot := range pilots {
		d := drive(t, parse(t, inRoom("90", pilot+", goals: [{at: [1, 0, 1.5], dwell: 35}, [2, 0, -1]]")))
		dwelling, end := d.at("r", 35), d.at("r", 90)
		d.expect("r", judge.Arrived)
		if math.Abs(dwelling.x-1) > 0.1 || math.Abs(dwelling.theta-1.5) > 0.1 || math.Abs(end.x-2) > 0.1 || math.Abs(end.theta+1) > 0.1 {
			t.Errorf("%s: it dwells at %+v and ends at %+v", pilot, dwelling, end)
		}
		text := inRoom("60", pilot+", path: [[0, 0], [5, 0]]") + "events:\n- {at: 2, robot: r, cancel: true}\n"
		d = drive(t, parse(t, text))
		if d.SimTime > 6 || d.at("r", 60).x > 2.5 {
			t.Errorf("%s: cancelled, it is at %+v", pilot, d.at("r", 60))
		}
		d.expect("r", judge.Cancelled)
		d = drive(t, parse(t, text+"- {at: 5, robot: r, goals: [[5, 1]]}\n- {at: 6, robot: r, goals: [[1, 1], [0, 1]]}"))
		d.expect("r", judge.Arrived)
		if d.passes("r", 1, 1, 0.1) > d.passes("r", 0, 1, 0.1) || d.passes("r", 5, 1, 1) < 60 {
			t.Errorf("%s: %+v", pilot, d.Result)
		}
	}
}

func TestAnAbortedGoalGivesItsReason(t *testing.T) {
	d := drive(t, parse(t, inRoom("60", "controller: constraint, goals: [[9, 0]]")))
	d.expect("r", judge.Refused, "no ")
	if d.SimTime > 3 {
		t.Errorf("the run took %g s", d.SimTime)
	}
}

func TestEventsSwitchLayersAndGiveOrders(t *testing.T) {
	d := drive(t, parse(t, inRoom("60", "controller: behavior, lidar: {beams: 30}, goals: [[5, 0]]")+`events:
- {at: 0, robot: r, disable: drive}
- {at: 1, robot: r, enable: drive}
- {at: 2, robot: r, order: stop}
- {at: 4, robot: r, order: {move_to: [1, 1]}}
- {at: 5, robot: r, order: start}`))
	d.expect("r", judge.Arrived)
	if d.at("r", 1).x != 0 || d.at("r", 2).x < 0.1 || d.at("r", 3.5).x != d.at("r", 5).x || math.Abs(d.at("r", 60).y-1) > 0.1 {
		t.Errorf("it is at %+v, %+v, %+v and %+v", d.at("r", 1), d.at("r", 3.5), d.at("r", 5), d.at("r", 60))
	}
}

func TestTheGoalOfAnOrderCanBeCancelled(t *testing.T) {
	const ordered = "- {at: 1, robot: r, order: {move_to: [5, 1]}}\n"
	for events, want := range map[string]judge.Outcome{
		ordered + "- {at: 2, robot: r, order: cancel}": judge.Cancelled, ordered + "- {at: 2, robot: r, cancel: true}": judge.Cancelled,
		"- {at: 2, robot: r, order: cancel}": judge.Arrived,
	} {
		d := drive(t, parse(t, inRoom("60", "controller: behavior, lidar: {beams: 30}, goals: [[5, 0]]")+"events:\n"+events))
		d.expect("r", want)
		if (d.at("r", 60).x < 3) != (want == judge.Cancelled) {
			t.Errorf("%s: it ends at %+v", events, d.at("r", 60))
		}
	}
}

func TestDriftMisleadsEveryBaseAndThePictureShowsIt(t *testing.T) {
	for _, base := range []string{"unicycle", "nomad200", "labmate"} {
		s := parse(t, inRoom("60", "goals: [[4, 0]], odometry_drift: {scale: 0.05}, envelope: false, base: "+base))
		result, err := Run(t.Context(), s, Options{Record: true})
		if err != nil {
			t.Fatal(err)
		}
		fixes := result.Record.Robots[0].Fixes
		last := fixes[len(fixes)-1]
		if r := result.Robots[0]; r.Outcome != judge.Stuck || !strings.Contains(r.Reason, "m from its goal") || math.Abs(last.True.X-4/1.05) > 0.03 ||
			geom.Distance(last.Reckoned, s.Robots[0].Mission.Goals[0].Point) > 0.03 {
			t.Errorf("%s: %+v at %+v", base, r, last)
		}
	}
}

func TestAFastObstacleIsFeltAndNamed(t *testing.T) {
	// It is far from the robot at every step, and passes through a wall and a crate too.
	d := drive(t, parse(t, inRoom("9", "clients: [{name: go_forward, speed: 0.01}], bumpers: true")+`obstacles:
- {name: ball, disc: [0, -3.75, 0.05], path: [[0, 9]], speed: 50, start: 1}
- {box: [0, 1, 1, 0.5]}`))
	d.expect("r", judge.Collided, "touched ball at (0.0, -0.3)")
	if d.Collisions != 1 || math.Abs(d.robot("r").Time-1.068) > 0.002 || d.SimTime > 5 {
		t.Errorf("%+v", d.Result)
	}
}

func TestARobotThatTheEnvelopeHoldsForGoodIsStuck(t *testing.T) {
	testenv.Long(t)
	const text = `
robots:
  - {name: first, start: [1, 0], path: [[1, 0], [8, 0]], lidar: {beams: 90}, spotter: %v}
  - {name: second, start: [0, 0], path: [[0, 0], [7, 0]]}
obstacles: [{disc: [4, 0, 0.3]%s}]`
	for spotter, why := range map[bool]string{false: "envelope", true: "the obstacle at (3.7, 0.0)"} {
		d := drive(t, parse(t, fmt.Sprintf(text, spotter, "")))
		d.expect("first", judge.Stuck, why)
		d.expect("second", judge.Stuck, "first")
		if d.SimTime > 45 {
			t.Errorf("the run took %g s", d.SimTime)
		}
		drive(t, parse(t, fmt.Sprintf(text, spotter, ", path: [[4, 3]], speed: 1, start: 50"))).allArrive()
	}
}

func TestTheUsualRobotRunsOnEveryBase(t *testing.T) {
	for _, keys := range []string{"base: nomad200, radius: 0.3", "base: labmate, radius: 0.3", "base: labmate, radius: 0.2"} {
		drive(t, parse(t, inRoom("60", "goals: [[2, 1]], max_speed: 1.0, max_accel: 1.0, max_turn_rate: 2.0, "+keys))).expect("r", judge.Arrived)
	}
}

func TestCheckAllowsForTheErrorOfALocalizer(t *testing.T) {
	const pair = "robots: [{name: a, start: [0, 0], goals: [[3, 0]]}, {name: b, start: [0, 1.5], goals: [[3, 0.75]]}]\n" + room
	for keys, want := range map[string]bool{"{}": true, "{localizer: true, lidar: {beams: 60}}": false} {
		s := parse(t, pair+"supervisor: {make_way: false}\ndefaults: "+keys)
		findings, err := Check(t.Context(), s)
		if err != nil || (findings[0].OK && findings[1].OK) != want || drive(t, s).OK != want {
			t.Errorf("with %s: %+v, %v", keys, findings, err)
		}
	}
}
