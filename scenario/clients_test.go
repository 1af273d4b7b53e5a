package scenario

import (
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/view"
)

const room = "world: {walls: [[-2, -2, 6, -2], [6, -2, 6, 2], [6, 2, -2, 2], [-2, 2, -2, -2]]}\n"

// inRoom returns a scenario of one robot, r, with the given keys.
func inRoom(timeout, keys string) string {
	return room + "timeout: " + timeout + "\nrobots: [{name: r, start: [0, 0], " + keys + "}]\n"
}

func TestARoamerArrivesAtTheTimeout(t *testing.T) {
	testenv.Long(t)
	for _, keys := range []string{"sonar: {lost: 0.05}", "lidar: {beams: 90}", "base: nomad200", "base: labmate"} {
		d := drive(t, parse(t, inRoom("30", "clients: [reflex, go_forward], "+keys)))
		d.expect("r", judge.Arrived)
		if d.SimTime != 30 || d.robot("r").Distance < 6 {
			t.Errorf("%s: %+v", keys, d.Result)
		}
	}
}

func TestRoamersSenseEachOther(t *testing.T) {
	const pair = `
timeout: 20
defaults: {sonar: true, bumpers: true, clients: [reflex, go_forward]}
robots: [{name: a, start: [0, 0, 0]}, {name: b, start: [4, 0, 3.14159]}]`
	drive(t, parse(t, pair)).allArrive()
	drive(t, parse(t, strings.Replace(pair, "clients: [reflex, ", "envelope: false, clients: [", 1))).expect("a", judge.Collided, "touched b")
}

func TestABumperStopsEveryBase(t *testing.T) {
	for _, keys := range []string{"bumpers: true", "base: nomad200", "base: labmate"} {
		s := parse(t, inRoom("60", "envelope: false, clients: [{name: go_forward, speed: 0.4}], "+keys))
		d := drive(t, s)
		d.expect("r", judge.Collided, "obstacle")
		if d.SimTime > 20 || d.at("r", 60).x+s.Robots[0].Radius > 6.2 {
			t.Errorf("%s: it is at %+v", keys, d.at("r", 60))
		}
	}
}

func TestGoalsOfClientsAreJudgedByGroundTruth(t *testing.T) {
	const keys = "sonar: true, goals: [[4, 1], [1, -1]], clients: [reflex, go_forward, "
	d := drive(t, parse(t, inRoom("60", keys+"go_to_goal]")+"events: [{at: 30, robot: r, goals: [[-1, 1]]}]"))
	d.expect("r", judge.Arrived)
	if d.passes("r", 4, 1, 0.1) > d.passes("r", 1, -1, 0.1) || d.passes("r", 1, -1, 0.1) > 30 ||
		math.Abs(d.passes("r", -1, 1, 0.1)-d.SimTime) > 2 {
		t.Errorf("%+v", d.Result)
	}
	// This client is content too soon.
	drive(t, parse(t, inRoom("30", keys+"{name: go_to_goal, goal_tolerance: 1}]"))).expect("r", judge.Stuck, "m to its goal (4, 1)")
}

func TestStuckRobotsSayWhy(t *testing.T) {
	const cell = "world: {walls: [[-0.36, -0.36, 0.36, -0.36], [0.36, -0.36, 0.36, 0.36], [0.36, 0.36, -0.36, 0.36], [-0.36, 0.36, -0.36, -0.36]]}\n"
	const roams = "clients: [reflex, go_forward]"
	for _, c := range []struct{ text, want string }{
		{strings.Replace(inRoom("600", roams+", sonar: true"), room, cell, 1), "stands at (0.0, 0.0), and reflex says: "},
		{inRoom("600", roams), "reflex says: waits for a first scan or range reading"},
		{inRoom("3", roams), "reflex says: waits for a first scan or range reading"},
		{inRoom("600", roams+", sonar: true") + "events: [{at: 2, robot: r, emergency_stop: press}]", "held by an emergency stop at ("},
		{inRoom("40", "clients: [go_forward]") + "events: [{at: 0, robot: r, stall: 99}]", "told to move by go_forward, but its base stands"},
	} {
		d := drive(t, parse(t, c.text))
		d.expect("r", judge.Stuck, c.want)
		if d.SimTime > 45 {
			t.Errorf("the run went on for %g s", d.SimTime)
		}
	}
	// Neither a stall that ends nor a robot that nobody drives is stuck.
	drive(t, parse(t, inRoom("45", "clients: [go_forward]")+"events: [{at: 0, robot: r, stall: 40}]")).expect("r", judge.Arrived)
	drive(t, parse(t, inRoom("40", "clients: [reflex], sonar: true"))).expect("r", judge.Arrived)
}

func TestEventsChangePriorities(t *testing.T) {
	d := drive(t, parse(t, `
timeout: 25
robots: [{name: r, start: [0, 0], sonar: true, goals: [[-30, 0]], clients: [go_to_goal, {name: go_forward, speed: 0.5}]}]
events:
  - {at: 0, robot: r, client: go_forward, priority: 2}
  - {at: 5, robot: r, client: go_to_goal, suspend: true}
  - {at: 5, robot: r, client: go_forward, suspend: true}
  - {at: 7, robot: r, client: go_forward, priority: 3}
  - {at: 10, robot: r, client: go_to_goal, suspend: false}
  - {at: 20, robot: r, client: go_forward, suspend: false}`))
	speed := func(at float64) float64 { return d.at("r", at+1).x - d.at("r", at).x }
	if math.Abs(speed(3)-0.5) > 0.02 || speed(8) != 0 || speed(18) > -0.3 || math.Abs(speed(23)+0.5) > 0.02 {
		t.Errorf("the speeds along x are %g, %g, %g and %g", speed(3), speed(8), speed(18), speed(23))
	}
}

func TestAnEmergencyStopHoldsASupervisedRobotUntilItIsReset(t *testing.T) {
	for _, base := range []string{"unicycle", "nomad200", "labmate"} {
		text := inRoom("60", "goals: [[5, 0]], base: "+base) + "events:\n- {at: 3, robot: r, emergency_stop: press}\n"
		drive(t, parse(t, text)).expect("r", judge.Stuck, "held by an emergency stop")
		d := drive(t, parse(t, text+"- {at: 10, robot: r, emergency_stop: reset}"))
		d.expect("r", judge.Arrived)
		if d.at("r", 5).x != d.at("r", 10).x {
			t.Errorf("%s moved from %+v to %+v", base, d.at("r", 5), d.at("r", 10))
		}
	}
}

func TestTheLogAndThePictureShowWhoWon(t *testing.T) {
	var log strings.Builder
	s := parse(t, inRoom("30", "sonar: true, clients: [reflex, go_forward]"))
	result, err := Run(t.Context(), s, Options{Record: true, Log: ros.NewConsole(&log, slog.LevelInfo)})
	if err != nil {
		t.Fatal(err)
	}
	mentions(t, log.String(), "r * Accepted GO-FRWD from go_forward *", "from reflex *", "r - Rejected GO-FRWD from go_forward -")
	drawn := result.Record.Robots[0]
	winners := slices.CompactFunc(drawn.Track, func(a, b view.Sample) bool { return a.Client == b.Client })
	if lines := strings.Count(log.String(), "* Accepted"); len(winners) < 4 || lines < len(winners)-2 || lines > len(winners)+2 {
		t.Errorf("%d lines for %d winners", lines, len(winners))
	}
	if len(drawn.Holds)+len(drawn.Errors) > 0 || len(drawn.Clients) != 2 {
		t.Errorf("the record is %+v", drawn)
	}
}

func TestCheckAndWarningsOfRobotsWithClients(t *testing.T) {
	s := parse(t, room+`
timeout: 100
defaults: {sonar: true, clients: [reflex, go_to_goal]}
robots:
  - {name: fine, start: [0, 0], goals: [[4, 0]]}
  - {name: same goal, start: [0, 1], goals: [[4, 0]]}
  - {name: walled in, start: [1, 0], goals: [[9, 0]]}
  - {name: slow, start: [1, 1], goals: [[4, 1]], max_speed: 0.01}
  - {name: blind, start: [2, 0], sonar: false}
  - {name: supervised, start: [2, 1], goals: [[4, 0]], clients: []}`)
	findings, err := Check(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"", "", "no ", "the timeout", "nothing to sense with", ""} {
		if f := findings[i]; f.OK != (want == "") || !strings.Contains(f.Reason, want) || f.Supervised != (i == 5) {
			t.Errorf("got %+v, want %q", f, want)
		}
	}
	mentions(t, strings.Join(Warnings(s), "\n"), `"blind": reflex has nothing to sense with`)
	unguarded := parse(t, room+"defaults: {clients: [go_forward]}\nrobots: [{name: a, start: [0, 0]}, {name: b, start: [0, 1], envelope: false}]")
	mentions(t, strings.Join(Warnings(unguarded), "\n"), `"b" is driven by its clients with envelope.grant off`)
	s.Robots = s.Robots[:1]
	if len(Warnings(s)) > 0 {
		t.Errorf("alone: %q", Warnings(s))
	}
}
