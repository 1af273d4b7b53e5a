package scenario

import (
	"log/slog"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/faults"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const faultyCrossing = `timeout: 90
robots:
  - {name: a, start: [-6, 0], goals: [[6, 0]]}
  - {name: b, start: [0, -6, 1.57], goals: [[0, -4], [0, 6]]}
`

func runFaults(t *testing.T, text string) (*Result, string) {
	t.Helper()
	var log strings.Builder
	result, err := Run(t.Context(), parse(t, text), Options{Log: ros.NewConsole(&log, slog.LevelInfo)})
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	return result, log.String()
}

func TestEachFaultHappensAndTheFleetRecovers(t *testing.T) {
	calm, _ := runFaults(t, faultyCrossing)
	if calm.Faults != nil {
		t.Errorf("a run with no faults counts %+v", calm.Faults)
	}
	const replicas = "]\nsupervisor: {replicas: 3}\n#"
	for fault, c := range map[string]struct {
		want faults.Tally
		late float64 // the least that it costs a, in seconds
		told string
	}{
		"{at: 2, for: 12, partition: supervisor}":              {faults.Tally{Partitions: 1}, 9, "parts the supervisor from all others"},
		"{for: 5, partition: [operator], from: [supervisor]}":  {faults.Tally{Partitions: 1}, 4.9, "the partition of the operator from the supervisor heals"},
		"{for: 12, silence: b}":                                {faults.Tally{Silences: 1}, 12, "submits nothing until the supervisor has heard from b"},
		"{at: 2, for: 5, crash: supervisor}":                   {faults.Tally{SupervisorCrashes: 1}, 3, "the supervisor starts again"},
		"{at: 2, for: 5, crash: leader, mid_write: true}":      {faults.Tally{SupervisorCrashes: 1, MidWrite: 1}, 3, "crashes in the middle of a write"},
		"{at: 5, for: 1, crash: supervisor, journal: lost}":    {faults.Tally{SupervisorCrashes: 1, LostJournals: 1, Resubmitted: 2}, 5, "obeys another"},
		"{at: 5, for: 1, crash: supervisor, journal: damaged}": {faults.Tally{SupervisorCrashes: 1, DamagedJournals: 1, Resubmitted: 2}, 5, "refuses to start"},
		"{at: 20, for: 1, crash: supervisor, journal: lost}":   {faults.Tally{SupervisorCrashes: 1, LostJournals: 1}, 0, "has lost its journal"},
		"{at: 2, for: 3, crash: a, only: follower}":            {faults.Tally{FollowerCrashes: 1, Resubmitted: 1}, 3, "the follower of a crashes"},
		"{at: 2, for: 3, crash: a, only: arbiter}":             {faults.Tally{ArbiterCrashes: 1}, 3, "commands have broken off"},
		"{at: 2, for: 3, overload: a, late: [0.2, 1]}":         {faults.Tally{Overloads: 1}, 2, "the computer cannot keep up"},
		"{at: 2, for: 3, crash: a}":                            {faults.Tally{RobotCrashes: 1, Resubmitted: 1}, 3, "a has lost its mission"},
		"{at: 2, for: 3, carry: a, to: [-8, 3, 1]}":            {faults.Tally{Carried: 1}, 5, "a is put down at (-8.0, 3.0)"},
		"{at: 20, for: 1, carry: a, to: [0, 6]}":               {faults.Tally{Carried: 1}, 0, "a is put down at (6.0, 0.0)"},
		"{at: 20, for: 1, carry: a, to: [3, 3]}":               {faults.Tally{Carried: 1, Resubmitted: 1}, 10, "a is put down at (3.0, 3.0)"},
		"{at: 2, for: 6, remove: a}":                           {faults.Tally{Removed: 1, Resubmitted: 1}, 6, "a was removed from the fleet"},
		"{at: 2, for: 10, second_supervisor: true}":            {faults.Tally{SecondSupervisors: 1}, 0, "obey another supervisor"},
		"{at: 2, crash: leader}" + replicas:                    {faults.Tally{SupervisorCrashes: 1}, 0, "(the leader) crashes"},
		"{at: 2, for: 12, partition: [leader, a]}" + replicas:  {faults.Tally{Partitions: 1, Minorities: 1}, 9, "leads the fleet no longer"},
		"{at: 2, for: 1, crash: replica_1, journal: lost}, {at: 2, for: 1, crash: replica_2, journal: lost}" + replicas: {
			faults.Tally{Minorities: 1, SupervisorCrashes: 2, LostJournals: 2, Resubmitted: 2}, 5, "empties their disks",
		},
		"{at: 2, for: 1, crash: leader, journal: lost}" + replicas: {faults.Tally{SupervisorCrashes: 1, LostJournals: 1}, 0, "has lost its journal"},
	} {
		result, log := runFaults(t, faultyCrossing+"faults: ["+fault+"]")
		got := *result.Faults
		got.Blocked = 0
		if late := result.Robots[0].Time - calm.Robots[0].Time; !result.OK || got != c.want || late < c.late-0.1 || !strings.Contains(log, c.told) {
			t.Errorf("%s: a is %.1f s late, and %+v\n%+v\n%s", fault, late, got, result, log)
		}
	}
}

func TestTheOperatorGetsThroughABadNetwork(t *testing.T) {
	result, log := runFaults(t, faultyCrossing+`faults: [{network: {loss: 0.4, jitter: 0.2, repeat: 0.2}}]
events: [{at: 15, robot: a, goals: [[-6, 8]]}, {at: 20, robot: a, cancel: true}]`)
	if f := result.Faults; result.Robots[0].Outcome != judge.Cancelled || result.Robots[1].Outcome != judge.Arrived || min(f.Lost, f.Delayed, f.Repeated) < 10 {
		t.Errorf("%+v, %+v\n%s", result, f, log)
	}
}

func TestOnlyTheRestOfAMissionIsSubmittedAgain(t *testing.T) {
	for mission, metres := range map[string]float64{
		"goals: [[2, 0], [2, 9]]": 11, "path: [[0, 0], [2, 0], [2, 9]]": 11, "laps: 3, path: [[0, 0], [1, 0], [1, 1], [0, 1]]": 12,
	} {
		result, log := runFaults(t, "robots: [{name: a, start: [0, 0], "+mission+"}]\nfaults: [{at: 9, for: 1, crash: a}]")
		if r := result.Robots[0]; !result.OK || result.Faults.Resubmitted != 1 || math.Abs(r.Distance-metres) > 3 {
			t.Errorf("%s: %+v\n%s", mission, r, log)
		}
	}
}

func TestRobotsThatDoNotComeBack(t *testing.T) {
	const lane = `timeout: 60
world: {walls: [[-1, 0.6, 11, 0.6], [-1, -0.6, 11, -0.6], [-1, -0.6, -1, 0.6], [11, -0.6, 11, 0.6]]}
robots: [{name: a, start: [2, 0], goals: [[10, 0]]}, {name: b, start: [0, 0], goals: [[8, 0]]}]
`
	crashed, _ := runFaults(t, lane+"faults: [{at: 3, crash: a}]")
	if a, b := crashed.Robots[0], crashed.Robots[1]; a.Outcome != judge.Stuck || a.Reason != "a has crashed" || b.Outcome == judge.Arrived || !strings.Contains(b.Reason, "silent") {
		t.Errorf("%+v", crashed)
	}
	removed, _ := runFaults(t, lane+"faults: [{at: 3, crash: a}, {at: 20, remove: a}]")
	if b := removed.Robots[1]; removed.OK || removed.Collisions > 0 || b.Outcome != judge.Arrived || b.Time < 20 || removed.SimTime > 40 {
		t.Errorf("%+v", removed)
	}
}

func TestFaultsAreRefusedOnROS(t *testing.T) {
	for key, word := range map[string]string{"faults: [{silence: a}]": "has faults", "supervisor: {replicas: 3}": "has replicas"} {
		if err := CheckForROS(parse(t, faultyCrossing+key), 0); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestARobotWhoseFollowerOrArbiterDiesStaysWithinItsMargin(t *testing.T) {
	const corner = "supervisor: {smoothing: 0.5}\nrobots: [{name: a, start: [0, 0], max_speed: 1.5, path: [[0, 0], [4, 0], [4, 4]]}]\n"
	// The most that the robot is ever off the track that it has with no fault.
	off := func(fault string) (most float64) {
		calm, faulty := drive(t, parse(t, corner)), drive(t, parse(t, corner+fault))
		for _, s := range faulty.tracks["a"] {
			nearest := math.Inf(1)
			for i, c := range calm.tracks["a"][1:] {
				before := calm.tracks["a"][i]
				step := geom.Segment{A: r2.Vec{X: before.x, Y: before.y}, B: r2.Vec{X: c.x, Y: c.y}}
				nearest = min(nearest, step.DistanceTo(r2.Vec{X: s.x, Y: s.y}))
			}
			if s.t < 5.4 { // before it has a new route
				most = max(most, nearest)
			}
		}
		return most
	}
	for _, at := range []string{"2.6", "3", "3.4"} {
		for _, length := range []string{"0.02", "0.3", "5"} {
			for _, node := range []string{"follower", "arbiter"} {
				if got := off("faults: [{at: " + at + ", for: " + length + ", crash: a, only: " + node + "}]"); got > 0.05 {
					t.Errorf("a crash of the %s at %s s for %s s takes it %.3f m off", node, at, length, got)
				}
			}
		}
	}
	if got := off("defaults: {envelope: false}\nfaults: [{at: 2.6, for: 5, crash: a, only: follower}]"); got < 0.1 {
		t.Errorf("with no envelope it is only %.3f m off, so the test shows nothing", got)
	}
}

func TestARobotThatStopsInADoorAndTheOneThatItStrandsBothGoOn(t *testing.T) {
	result, log := runFaults(t, `timeout: 90
world: {walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 0, 5, 2.4], [5, 3.6, 5, 6]]}
robots: [{name: a, start: [1, 3], goals: [[9, 3]]}, {name: b, start: [9, 1], goals: []}]
events: [{at: 3.6, robot: a, cancel: true}, {at: 0.5, robot: b, goals: [[6, 3], [1, 1]]}, {at: 20, robot: a, goals: [[9, 5]]}]`)
	if !result.OK || !strings.Contains(log, "b cannot go on") {
		t.Errorf("%+v\n%s", result, log)
	}
}
