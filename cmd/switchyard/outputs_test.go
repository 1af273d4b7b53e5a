package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// onASmallDisk runs the test again in a process whose files end at 64 KiB, and reports
// whether this is that process. Unlike a small tmpfs, that needs no privilege.
func onASmallDisk(t *testing.T) bool {
	t.Helper()
	const mark = "SWITCHYARD_SMALL_DISK"
	if os.Getenv(mark) != "" {
		return true
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 128 && exec "$@"`, "sh", os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), mark+"=1")
	if out, err := cmd.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS")) {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func warningsOf(t *testing.T, report []byte) []string {
	t.Helper()
	var w warned
	if err := json.Unmarshal(report, &w); err != nil || w.Warnings == nil {
		t.Fatalf("no list of warnings (%v) in %s", err, report)
	}
	return w.Warnings
}

func expectWarning(t *testing.T, report []byte, words string) {
	t.Helper()
	warnings := warningsOf(t, report)
	if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, words) }) {
		t.Errorf("no warning has %q: %q", words, warnings)
	}
}

func rowsOf(t *testing.T, text []byte) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	return rows
}

func TestLogbookOnAFullDisk(t *testing.T) {
	file := testenv.Shared(t, "cases/safety/logbook-on-a-full-disk.yaml")
	if !onASmallDisk(t) {
		return
	}
	inNewFolder(t, nil)
	cause := "a.logbook: " + syscall.EFBIG.Error()
	report := expectExit(t, exitFailed, "run --json --trace t.csv "+file, "the log is incomplete", cause, `"arrived"`)
	expectWarning(t, report, cause)
	if rows := rowsOf(t, expectExit(t, exitOK, "logbook export a.logbook")); len(rows) < 50 {
		t.Errorf("the log has only %d rows", len(rows))
	}
	if _, end := traced(t, "t.csv"); end < "50" {
		t.Errorf("the trace ends at %s s", end)
	}
}

func TestEveryOutputOnAFullDisk(t *testing.T) {
	testenv.Long(t)
	if !onASmallDisk(t) {
		return
	}
	inNewFolder(t, map[string]string{"old.csv": "old", "far.yaml": "robots: [{name: a, start: [0, 0], goals: [[150, 0]]}]"})
	cause := ": " + syscall.EFBIG.Error()
	report := expectExit(t, exitFailed, "run far.yaml --json --trace old.csv --html kept.html", "--trace old.csv"+cause, `"arrived"`)
	expectWarning(t, report, "--trace old.csv"+cause)
	expectExit(t, exitFailed, "run corridor --picture p.png", "--picture p.png"+cause, "2 of 2 robots arrived")
	expectExit(t, exitFailed, "run corridor --bag bag", "the bag bag ends after", cause)
	expectExit(t, exitFailed, "arm run figure6 --trace arm.csv", "--trace arm.csv"+cause)
	expectExit(t, exitFailed, "net draw arm -o net.png", "net.png"+cause)
	left, _ := filepath.Glob("*")
	old, _ := os.ReadFile("old.csv")
	if !slices.Equal(left, []string{"bag", "far.yaml", "kept.html", "old.csv"}) || string(old) != "old" {
		t.Errorf("the folder has %q, and old.csv %.20q", left, old)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestStandardOutputOnAFullDisk(t *testing.T) {
	inNewFolder(t, map[string]string{"swap.yaml": swap})
	for _, line := range []string{
		"run corridor", "run swap.yaml --json", "check corridor", "stress --seeds 1", "stress --seed 1 --save s.yaml", "examples", "init",
		"params corridor", "rviz", "net show docking", "net check docking", "arm show laws", "gazebo export corridor out", "--help",
	} {
		var stderr bytes.Buffer
		code := execute(t.Context(), strings.Fields(line), fullDisk{}, &stderr)
		if code != exitFailed || !strings.Contains(stderr.String(), "standard output: no space left") {
			t.Errorf("%s: exit code %d, and %q", line, code, &stderr)
		}
	}
}

func TestALogThatReachesItsSizeFailsTheRun(t *testing.T) {
	inNewFolder(t, map[string]string{"s.yaml": "robots: [{name: a, start: [0, 0], goals: [[5, 0]], logbook: {max_size: 0.02}}]"})
	expectExit(t, exitFailed, "run s.yaml", "entries are lost", "a.logbook has reached max_size", "1 of 1 robot arrived")
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	inNewFolder(t, map[string]string{"s.yaml": `robots:
  - {name: "=1+1", start: [-3, -1], goals: [[-4, -1]], logbook: {file: a.logbook, topics: [odom, /supervisor/reports]}}
  - {name: "-2", start: [3, 1], goals: []}`})
	expectExit(t, exitOK, "run s.yaml --trace t.csv")
	text, _ := os.ReadFile("t.csv")
	if rows := rowsOf(t, text); rows[1][1] != "'=1+1" || rows[1][2] != "-3.000000" || rows[2][1] != "'-2" {
		t.Errorf("the trace starts with %q", rows[:3])
	}
	cells := slices.Concat(rowsOf(t, expectExit(t, exitOK, "logbook export a.logbook"))...)
	for cell, want := range map[string]bool{"'=1+1": true, "=1+1": false, "'-2": true, "-3.000000": true, "-3": true, "'-3": false} {
		if slices.Contains(cells, cell) != want {
			t.Errorf("the export should have a cell %q: %v", cell, want)
		}
	}
}

func TestJSONHoldsTheWarnings(t *testing.T) {
	inNewFolder(t, map[string]string{
		"degrees.yaml": "robots: [{name: a, start: [0, 0, 90], goals: [[2, 0]]}]",
		"typo.yaml":    "robots: [{name: a, start: [0, 0], goals: [[1, 0]], logbook: {topics: [odmo]}}]",
		"stop.yaml":    "robots: [{name: a, start: [0, 0], goals: [[9, 0]], logbook: {topics: [odmo]}}]\nevents: [{at: 4, robot: a, emergency_stop: press}]",
	})
	if w := warningsOf(t, expectExit(t, exitOK, "run corridor --json")); len(w) > 0 {
		t.Errorf("a sound run warns: %q", w)
	}
	expectExit(t, exitOK, "run typo.yaml", "error: a.logbook:", "got no entry of /a/odmo")
	for _, command := range []string{"run", "check", "stress --seeds 1"} {
		expectWarning(t, expectExit(t, exitOK, command+" degrees.yaml --json"), "not degrees")
	}
	for _, flags := range []string{"--json", "--json -v"} {
		report := expectExit(t, exitFailed, "run stop.yaml "+flags)
		expectWarning(t, report, "a.logbook: nobody publishes /a/odmo")
		expectWarning(t, report, "error: a.driver: emergency stop")
	}
	expectExit(t, exitFailed, "run stop.yaml", "warning: a.logbook: nobody publishes /a/odmo", "error: a.driver: emergency stop")
}
