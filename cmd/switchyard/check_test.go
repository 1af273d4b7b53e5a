package main

import (
	"bytes"
	"fmt"
	"os"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func TestADriftingRobotNeedsALocalizer(t *testing.T) {
	file := testenv.Shared(t, "cases/safety/drift-with-no-localizer.yaml")
	if out := expectExit(t, exitFailed, "check "+file, "cannot finish", "no localizer"); bytes.Contains(out, []byte("can finish")) {
		t.Errorf("check says:\n%s", out)
	}
	expectWarning(t, expectExit(t, exitFailed, "run --json "+file, `warning: `+file+`: robot "a" drifts`), "needs a localizer")
}

// Each scenario is also run, so that no verdict rests on what this test supposes.
func TestCheckAgreesWithTheRun(t *testing.T) {
	const (
		a     = "robots: [{name: a, start: [0, 0], goals: [[6, 0]]}]\n"
		press = "{at: 2, robot: a, emergency_stop: press}"
		door  = "world: {walls: [[-3, -2, 3, -2], [3, -2, 3, 4], [3, 4, -3, 4], [-3, 4, -3, -2], [0, -2, 0, -0.325], [0, 0.325, 0, 4]]}\n"
	)
	for name, c := range map[string]struct{ text, says string }{
		"a stop with no reset":   {a + "events: [" + press + "]", "held by an emergency stop"},
		"a stop that is reset":   {a + "events: [" + press + ", {at: 5, robot: a, emergency_stop: reset}]", ""},
		"a stop after arrival":   {a + "events: [{at: 20, robot: a, emergency_stop: press}]", ""},
		"a crash for good":       {a + "faults: [{at: 2, crash: a}]", "stuck"},
		"a crash that ends":      {a + "faults: [{at: 2, for: 3, crash: a}]", ""},
		"a dead supervisor":      {a + "timeout: 30\nfaults: [{at: 1, crash: supervisor}]", "timeout"},
		"a stall for good":       {a + "timeout: 30\nevents: [{at: 2, robot: a, stall: 1000}]", "timeout"},
		"a short stall":          {a + "events: [{at: 2, robot: a, stall: 5}]", ""},
		"a cancel":               {a + "events: [{at: 2, robot: a, cancel: true}]", "cancelled"},
		"no time to accelerate":  {a + "timeout: 6.5", "timeout"},
		"just time enough":       {a + "timeout: 10", ""},
		"a later, nearer goal":   {a + "timeout: 5\nevents: [{at: 0.5, robot: a, goals: [[1, 0]]}]", ""},
		"a crate on the way":     {a + "obstacles: [{name: crate, disc: [3, 0, 0.4]}]", "touched crate"},
		"a crate beside the way": {a + "obstacles: [{disc: [3, 3, 0.4]}]", ""},
		"no supervisor":          {"supervisor: false\nrobots: [{name: a, start: [0, 0], goals: [[4, 0]]}, {name: b, start: [4, 0], goals: [[0, 0]]}]", "touched b"},
		"a gap within the pose's error": {
			door + "robots: [{name: r, controller: constraint, localizer: {map_error: 0.05}, start: [-1.5, 0], goals: [[1.5, 0]]}]", "pose's error",
		},
		"a log under a file": {"robots: [{name: a, start: [0, 0], goals: [], logbook: {file: s.yaml/a.logbook}}]", "not a directory"},
		"a foreign log":      {"robots: [{name: a, start: [0, 0], goals: [], logbook: {file: notes.txt}}]", "notes.txt"},
		"a log in a new folder": {
			"robots: [{name: a, start: [0, 0], goals: [], logbook: {file: new/logs/a.logbook}}]", "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			inNewFolder(t, map[string]string{"s.yaml": c.text, "notes.txt": "These are somebody's notes, and no log."})
			code, verdict := exitOK, "The mission can finish"
			if c.says != "" {
				code, verdict = exitFailed, "cannot finish"
			}
			expectExit(t, code, "check s.yaml", verdict, c.says)
			if entries, _ := os.ReadDir("."); len(entries) != 2 {
				t.Errorf("check has left %v", entries)
			}
			expectExit(t, code, "run s.yaml")
		})
	}
}

func TestCheckPromisesNothingOfWhatItHasNotTried(t *testing.T) {
	const long = "timeout: %d\nrobots: [{name: a, start: [0, 0], goals: [{at: [1, 0], dwell: 300000}, [2, 0]]}]\n%s"
	inNewFolder(t, map[string]string{
		"plain.yaml": fmt.Sprintf(long, 1_000_000, ""),
		"tight.yaml": fmt.Sprintf(long, 300_003, ""),
		"event.yaml": fmt.Sprintf(long, 1_000_000, "events: [{at: 9, robot: a, emergency_stop: press}]"),
		"lucky.yaml": "robots: [{name: a, start: [0, 0], goals: [[1, 0]], odometry_drift: 0.001}]",
	})
	expectExit(t, exitOK, "check plain.yaml", "The mission can finish")
	expectExit(t, exitOK, "check tight.yaml", "may finish", "the timeout")
	expectExit(t, exitOK, "check event.yaml", "may finish", "what its events do")
	expectExit(t, exitOK, "check lucky.yaml --json", `"sure": false`, "no localizer")
}
