package scenario

import (
	"bytes"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func safetyCase(t *testing.T, name string) *spec.Scenario {
	t.Helper()
	s, err := spec.Load(testenv.Shared(t, "cases/safety/"+name+".yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTheSafetyCases(t *testing.T) {
	cases := map[string]func(*testing.T, *spec.Scenario){
		"estop-on-a-curve": func(t *testing.T, s *spec.Scenario) {
			for at := 3 * time.Second; at < 9*time.Second; at += 300 * time.Millisecond {
				s.Events[0].At = at
				if d := drive(t, s); d.Collisions > 0 {
					t.Errorf("pressed at %v: %+v", at, d.Robots)
				}
			}
		},
		"estop-never-resumes": func(t *testing.T, s *spec.Scenario) { drive(t, s).allArrive() },
		"estopped-idle-blocks": func(t *testing.T, s *spec.Scenario) {
			d := drive(t, s).allArrive()
			if !slices.ContainsFunc(d.tracks["a"], func(p sample) bool { return p.y > 20 }) || d.robot("idle").Distance > 0 {
				t.Errorf("a did not take the other door: %+v", d.Robots)
			}
		},
		"estopped-idle-drives-on-reset": func(t *testing.T, s *spec.Scenario) {
			s.Events = append(s.Events, spec.Event{At: 90 * time.Second, Robot: "idle", Reset: true}) // so that the run goes on
			d := drive(t, s)
			d.expect("a", judge.Refused, "idle is held by an emergency stop")
			if d.robot("idle").Distance > 0 {
				t.Errorf("idle drove: %+v", d.Robots)
			}
		},
		"localizer-at-speed": func(t *testing.T, s *spec.Scenario) {
			testenv.Long(t)
			for s.Seed = 1; s.Seed <= 20; s.Seed++ {
				drive(t, s).allArrive()
			}
		},
	}
	for name, test := range cases {
		t.Run(name, func(t *testing.T) { test(t, safetyCase(t, name)) })
	}
	ofTheCommandLine := []string{"drift-with-no-localizer", "logbook-on-a-full-disk"}
	files, err := os.ReadDir(testenv.Shared(t, "cases/safety"))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		if name := strings.TrimSuffix(file.Name(), filepath.Ext(file.Name())); cases[name] == nil && !slices.Contains(ofTheCommandLine, name) {
			t.Logf("%s has no test of its own", file.Name())
		}
	}
}

// witnessed is a fault that changes nothing, so that the witness watches every margin.
var witnessed = spec.Fault{Kind: spec.Network, For: time.Millisecond, Link: embedded.Faults{Delay: time.Nanosecond}}

func TestAWholeFleetGoesOnAfterAStop(t *testing.T) {
	testenv.Long(t)
	for i := range 40 {
		s, at := example(t, "warehouse"), time.Second+time.Duration(i)*750*time.Millisecond
		s.Faults = append(s.Faults, witnessed)
		for _, r := range s.Robots {
			s.Events = append(s.Events, spec.Event{At: at, Robot: r.Name, Press: i%2 == 0, Lock: i%2 == 1})
		}
		for _, r := range s.Robots {
			s.Events = append(s.Events, spec.Event{At: at + 5*time.Second, Robot: r.Name, Reset: i%2 == 0, Unlock: i%2 == 1})
		}
		if d := drive(t, s); !d.OK {
			t.Errorf("stopped at %v: %v, %+v", at, d.Broken, d.Robots)
		}
	}
}

const twoDoors = "world: {walls: [[0,0,12,0],[12,0,12,12],[12,12,0,12],[0,12,0,0],[6,0,6,1],[6,2,6,10],[6,11,6,12]]}\n"

func TestOthersGoRoundARobotThatIsHeldOnItsWay(t *testing.T) {
	for event, words := range map[string]string{"emergency_stop: press": "an emergency stop", "lock: true": "a lock"} {
		d := drive(t, parse(t, twoDoors+`timeout: 100
robots:
  - {name: first, start: [3, 1.5], goals: [[11, 1.5]]}
  - {name: second, start: [1, 1.5], goals: [[9, 1.5]]}
events: [{at: 3.2, robot: first, `+event+`}]`))
		d.expect("first", judge.Stuck, "held by "+words)
		d.expect("second", judge.Arrived)
	}
}

func TestAWaitNamesTheHold(t *testing.T) {
	d := drive(t, parse(t, laneWithBays(1)+`robots:
  - {name: first, start: [3, 0], goals: [[19, 0]]}
  - {name: second, start: [1, 0], goals: [[17, 0]]}
events: [{at: 3, robot: first, lock: true}, {at: 50, robot: first, lock: false}]`)).allArrive()
	mentions(t, d.robot("second").LongestWait, "first is held by a lock")
}

func TestARobotThatIsHeldWhileItMakesWayStaysWhereItIs(t *testing.T) {
	d := drive(t, parse(t, "world: {walls: [[0,0,12,0],[12,0,12,22],[12,22,0,22],[0,22,0,0],[6,0,6,1],[6,2,6,20],[6,21,6,22]]}"+`
robots:
  - {name: idle, start: [6, 1.5], goals: []}
  - {name: a, start: [1, 1.5], goals: [[11, 1.5]]}
events: [{at: 0.6, robot: idle, emergency_stop: press}, {at: 20, robot: idle, emergency_stop: reset}]`)).allArrive()
	if before, after := d.at("idle", 3), d.at("idle", 1000); before.x != after.x || before.y != after.y {
		t.Errorf("it went on from %v to %v", before, after)
	}
}

func TestARobotMakesWayOnlyWellAfterItsRelease(t *testing.T) {
	d := drive(t, parse(t, laneWithBays(1, 11)+`robots:
  - {name: idle, start: [10, 0], goals: []}
  - {name: a, start: [1, 0], goals: []}
events:
  - {at: 1, robot: idle, emergency_stop: press}
  - {at: 5, robot: idle, emergency_stop: reset}
  - {at: 6, robot: a, goals: [[19, 0]]}`)).allArrive()
	if p := d.at("idle", 14.9); p.x != 10 || p.theta != 0 || d.robot("idle").Distance < 2 {
		t.Errorf("10 s after its release it is at %v, and it drove %g m", p, d.robot("idle").Distance)
	}
}

func TestAnOverloadedRobotKeepsItsMarginSaysWhyAndGoesOn(t *testing.T) {
	testenv.Long(t)
	for _, only := range []string{"", ", only: follower", ", only: arbiter", ", only: driver"} {
		for _, when := range []string{"at: 0, late: [0.2, 1]", "at: 4, late: [0.2, 1]", "at: 4, late: 0.5", "at: 4, late: 1"} {
			s := parse(t, fmt.Sprintf("robots: [{name: a, start: [0, 0], goals: [[40, 0]]}]\nfaults: [{overload: a, for: 20, %s%s}]", when, only))
			var log strings.Builder
			var trace bytes.Buffer
			result, err := Run(t.Context(), s, Options{Trace: &trace, Log: ros.NewConsole(&log, slog.LevelWarn)})
			if err != nil {
				t.Fatal(err)
			}
			d, off := read(t, result, &trace), 0.0
			for _, p := range d.tracks["a"] {
				off = max(off, math.Abs(p.y))
			}
			// Alone and on time it takes 41 s.
			if !d.OK || off > 0.05 || d.SimTime > 80 {
				t.Errorf("%s%s: %.3f m off its path, %+v", when, only, off, d.Result)
			}
			mentions(t, log.String(), "the computer cannot keep up")
		}
	}
}

// No node of ours can shield a base from a link of its own that is slow.
func TestASlowLinkToTheBaseIsMeasured(t *testing.T) {
	for _, topic := range []string{"/a/base/cmd_vel", "/a/base/odom"} {
		s := parse(t, "robots: [{name: a, start: [0, 0], path: [[0, 0], [3, 0], [5, 1]]}]")
		s.Faults = append(s.Faults, witnessed)
		system := embedded.New(embedded.Options{})
		if err := system.SetFaults(topic, embedded.Faults{Delay: 300 * time.Millisecond}); err != nil {
			t.Fatal(err)
		}
		var reasons []string
		listener := Node{ros.Options{Name: "listener", Parameters: map[string]any{}}, func(n *ros.Node) error {
			ros.Subscribe(n, "/a/status", ros.LatchedQoS, func(m switchyard_msgs.Status) { reasons = append(reasons, m.Standing.Reason) })
			return nil
		}}
		result, err := run(t.Context(), s, append(Nodes(s), listener), system, Options{})
		if err != nil || !result.OK {
			t.Errorf("%s: %v, %+v", topic, err, result)
		}
		mentions(t, fmt.Sprint(slices.Compact(reasons)), "the computer cannot keep up: commands or odometry come 0.")
	}
}

func TestLateCommandsTakeNoRobotIntoAWall(t *testing.T) {
	testenv.Long(t)
	for _, late := range []embedded.Faults{{Delay: 300 * time.Millisecond}, {Delay: time.Second}, {Delay: 200 * time.Millisecond, Jitter: 800 * time.Millisecond}} {
		for _, onset := range []float64{0, 1, 2, 3, 3.5} {
			j := newJoyride(t, "world: {walls: [[4, -5, 4, 5]]}\nrobots: [{name: a, start: [0, 0], clients: [reflex], lidar: {beams: 90}}]")
			j.push(onset, 1, 0, nil)
			if err := j.SetFaults("/a/cmd_vel", late); err != nil {
				t.Fatal(err)
			}
			j.push(30, 1, 0, nil)
			if j.truth.ContactCount > 0 || j.distance < 3 {
				t.Errorf("%+v from %g s on: it drove %.2f m and touched %d times", late, onset, j.distance, j.truth.ContactCount)
			}
		}
	}
}

func TestAnOverloadThatBeginsAtRestTakesNoRobotIntoAWall(t *testing.T) {
	testenv.Long(t)
	for _, robot := range []string{"clients: [{name: go_forward, speed: 1}]", "controller: constraint, goals: [[3.6, 0]]", "lidar: {beams: 90}, goals: [[9, 0]]"} {
		wall := "world: {walls: [[4, -9, 4, 9]]}"
		if strings.HasPrefix(robot, "lidar") {
			wall = "obstacles: [{wall: [4, -1, 4, 1]}]"
		}
		for _, late := range []string{"0.3", "0.5", "[0.2, 1]", "[0.2, 1], only: arbiter"} {
			d := drive(t, parse(t, fmt.Sprintf(`%s
timeout: 25
robots: [{name: a, start: [0, 0], %s}, {name: far, start: [-50, 50], goals: []}]
faults: [{overload: a, late: %s}]`, wall, robot, late)))
			if d.Collisions > 0 || d.robot("a").Distance < 0.5 {
				t.Errorf("%s, late by %s: %+v", robot, late, d.robot("a"))
			}
		}
	}
}

func TestEveryControllerKeepsItsGoalThroughALongStop(t *testing.T) {
	testenv.Long(t)
	for _, controller := range []string{"path", "constraint", "behavior", "auto"} {
		drive(t, parse(t, "robots: [{name: a, start: [0, 0], goals: [[6, 0]], controller: "+controller+`}]
events: [{at: 3, robot: a, emergency_stop: press}, {at: 100, robot: a, emergency_stop: reset}]`)).allArrive()
	}
}

// Whoever went first would park in its only door.
func TestARobotThatIsHeldForLongKeepsItsTurn(t *testing.T) {
	drive(t, parse(t, `world: {walls: [[0,0,12,0],[12,0,12,6],[12,6,0,6],[0,6,0,0],[6,0,6,1],[6,2,6,6]]}
robots:
  - {name: a, start: [1, 1.5], goals: [[11, 1.5]]}
  - {name: b, start: [4, 5], goals: [[6, 1.5]], make_way: false}
events: [{at: 1, robot: a, emergency_stop: press}, {at: 90, robot: a, emergency_stop: reset}]`)).allArrive()
}

func TestADeadArbiterLeavesNoRobotRollingIntoAWall(t *testing.T) {
	testenv.Long(t)
	for steps := 30; steps < 60; steps++ {
		j := newJoyride(t, "world: {walls: [[2.5, -5, 2.5, 5]]}\nrobots: [{name: a, start: [0, 0], clients: [reflex], lidar: {beams: 90}}]")
		// A dropout teaches the driver to wait longer.
		j.push(0.6, 1, 0, nil)
		for _, drop := range []float64{1, 0} {
			if err := j.SetFaults("/a/cmd_vel", embedded.Faults{Drop: drop}); err != nil {
				t.Fatal(err)
			}
			j.Run(time.Duration(steps%3) * 50 * time.Millisecond)
		}
		j.push(float64(steps-12+100*(steps%3/2))/20, 1, 0, nil)
		j.Kill(j.arbiter)
		j.Run(3 * time.Second)
		if j.truth.ContactCount > 0 || j.distance < 0.5 {
			t.Errorf("killed after %d steps, it drove %.2f m and touched %d times", steps, j.distance, j.truth.ContactCount)
		}
	}
}
