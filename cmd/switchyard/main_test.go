package main

import (
	"bytes"
	"encoding/json"
	"image/png"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// expectExit runs a command line, checks its exit code and that what it prints has
// the given words, and returns its standard output.
func expectExit(t testing.TB, code int, line string, words ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	got := execute(t.Context(), strings.Fields(line), &stdout, &stderr)
	printed := stdout.String() + stderr.String()
	if got != code {
		t.Errorf("%s: exit code %d, want %d\n%s", line, got, code, printed)
	}
	for _, word := range words {
		if !strings.Contains(printed, word) {
			t.Errorf("%s does not print %q:\n%s", line, word, printed)
		}
	}
	return stdout.Bytes()
}

func inNewFolder(t testing.TB, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

const swap = "robots: [{name: a, start: [0, 0], path: [[4, 0]]}, {name: b, start: [4, 0], path: [[0, 0]]}]"

func TestExitCodes(t *testing.T) {
	inNewFolder(t, map[string]string{
		"swap.yaml": swap, "typo.yaml": "robots:\n  - {name: a, strat: [0, 0]}",
		"roam.yaml": "timeout: 3\nrobots: [{name: a, start: [0, 0], sonar: true, clients: [reflex, go_forward]}]",
		"slip.yaml": "robots:\n  - {name: a, start: [0, 0], clients: [{name: go_forward, sped: 1}]}",
	})
	expectExit(t, 0, "run roam.yaml -v", "a * Accepted GO-FRWD from go_forward *", "1 of 1 robot arrived")
	expectExit(t, 0, "check roam.yaml", "may finish", "Only a run shows")
	expectExit(t, 2, "check slip.yaml", "slip.yaml:2:", `did you mean "speed"`)
	expectExit(t, 0, "run corridor", "2 of 2 robots arrived, nothing touched", "waited for eastbound")
	expectExit(t, 0, "run corridor -v", "westbound waits for eastbound")
	expectExit(t, 0, "check corridor", "can finish")
	expectExit(t, 0, "examples", "circles", "corridor", "warehouse")
	expectExit(t, 1, "run corridor --no-supervisor", "collided", "touched westbound")
	expectExit(t, 1, "run swap.yaml", "refused", "a and b block each other")
	expectExit(t, 1, "check swap.yaml", "2 of 2 robots cannot finish", "a and b block each other")
	expectExit(t, 1, "check swap.yaml --json", `"ok": false`)
	expectExit(t, 2, "run typo.yaml", "typo.yaml:2:", `did you mean "start"`)
	expectExit(t, 2, "check gone.yaml", "gone.yaml")
	expectExit(t, 2, "run coridor", `did you mean "corridor"`)
	expectExit(t, 2, "run", "warehouse")
	expectExit(t, 2, "run corridor --seed x", "--seed")
	expectExit(t, 2, "drive", "unknown command")
}

func TestJSONHasTheKeysOfTheContract(t *testing.T) {
	stdout := expectExit(t, 0, "run corridor --json")
	var top map[string]json.RawMessage
	var robots []map[string]json.RawMessage
	if err := json.Unmarshal(stdout, &top); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(top["robots"], &robots); err != nil {
		t.Fatal(err)
	}
	keys := strings.Join(append(slices.Sorted(maps.Keys(top)), slices.Sorted(maps.Keys(robots[0]))...), " ")
	if want := "collisions ok robots sim_time wall_time warnings distance name outcome reason time waited"; keys != want {
		t.Errorf("the keys are %s", keys)
	}
}

func TestTraceAndPicture(t *testing.T) {
	inNewFolder(t, map[string]string{"swap.yaml": swap})
	for line, code := range map[string]int{"run circles --seed 3": 0, "run swap.yaml": 1} {
		expectExit(t, code, line+" --trace t.csv --picture p.png")
		trace, _ := os.ReadFile("t.csv")
		if !bytes.HasPrefix(trace, []byte("t,robot,x,y,theta\n0.000,")) {
			t.Errorf("%s: the trace starts with %.40q", line, trace)
		}
		picture, _ := os.ReadFile("p.png")
		if _, err := png.Decode(bytes.NewReader(picture)); err != nil {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestNothingIsOverwrittenByMistake(t *testing.T) {
	files := map[string]string{
		"s.yaml": "world: m.map\nrobots: [{name: a, start: [0.5, 0.5], goals: []}]", "m.map": "type octile\nheight 1\nwidth 1\nmap\n.\n", "old.csv": "old",
		"logs.yaml": "robots: [{name: r, start: [0, 0], goals: [[1, 0]], logbook: {file: old.csv}}]",
	}
	inNewFolder(t, files)
	expectExit(t, 2, "run s.yaml --trace s.yaml", "read from this file")
	expectExit(t, 2, "run s.yaml --trace m.map", "read from this file")
	expectExit(t, 2, "run logs.yaml --trace old.csv", "logbook")
	expectExit(t, 2, "run s.yaml --picture old.csv", ".png")
	expectExit(t, 2, "run s.yaml --trace p.png --picture p.png", "another flag")
	expectExit(t, 2, "run s.yaml --trace old.csv --picture no/such/folder.png", "no/such/folder.png")
	expectExit(t, 2, "init corridor s.yaml", "exists already")
	entries, _ := os.ReadDir(".")
	for _, entry := range entries {
		if text, _ := os.ReadFile(entry.Name()); string(text) != files[entry.Name()] || len(entries) != len(files) {
			t.Errorf("%s now has %q", entry.Name(), text)
		}
	}
}

func TestInit(t *testing.T) {
	inNewFolder(t, nil)
	expectExit(t, 0, "init", "corridor.yaml")
	expectExit(t, 0, "init mine.yaml", "mine.yaml")
	expectExit(t, 0, "init circles", "circles.yaml")
	expectExit(t, 2, "init square", "circles")
	expectExit(t, 0, "check circles.yaml", "r4")
	expectExit(t, 0, "run mine.yaml", "eastbound")
}
