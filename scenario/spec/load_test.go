package spec

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// folder holds a scenario and two maps of 4 m × 2 m. In hall.yaml the top row
// ends in an unknown cell and the bottom row in a wall.
func folder(scenario string) fstest.MapFS {
	return fstest.MapFS{
		"s.yaml":         {Data: []byte(scenario)},
		"maps/hall.yaml": {Data: []byte("{image: hall.pgm, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.196, mod: x}")},
		"maps/hall.pgm":  {Data: []byte("P2 4 2 255  254 254 254 205  254 254 254 0")},
		"yard.map":       {Data: []byte("type octile\nheight 2\nwidth 4\nmap\n....\n...@\n")},
		"yard.scen":      {Data: []byte("version 1\n0 yard.map 4 2 0 0 2 1 3\n0 yard.map 4 2 3 0 0 1 4\n0 yard.map 4 2 1 1 3 1 2\n")},
	}
}

func mustRead(t *testing.T, scenario string) *Scenario {
	t.Helper()
	s, err := Read(folder(scenario), "s.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// wantErrors checks that each scenario fails with an error that has the text
// given, right after the file's name.
func wantErrors(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		if _, err := Read(folder(c[0]), "s.yaml"); err == nil || !strings.HasPrefix(err.Error(), "s.yaml:"+c[1]) {
			t.Errorf("%.200s\n got %v\nwant s.yaml:%s", c[0], err, c[1])
		}
	}
}

// butNodes leaves out the parameters of nodes, which have tests of their own.
var butNodes = cmpopts.IgnoreFields(Robot{}, "Nodes")

const oneRobot = "robots: [{name: r1, start: [0.5, 0.5], goals: [[2.5, 0.5]]}]\n"

const everyKey = `version: 1
world:
  walls: [[-2, -2, 12, -2.5]]
  pillars: [[5, 2.5, 0.4]]
timeout: 90.5
seed: -3
supervisor: {enabled: false, sector_length: 0.25, smoothing: 0, patience: 2}
defaults: {max_speed: 0.8, radius: 0.2, leave: true}
robots:
  - name: "7"
    start: [0, 0.5, 1]
    goals: [[8, 3], [8, 4, 0], {at: [1.5, 4, -1], dwell: 120}]
    radius: 0.35
    max_speed: 1.5
    max_accel: 0.5
    max_turn_rate: 3
    max_turn_accel: 6
    goal_tolerance: 0.2
    margin: 0.07
    command_delay: 0.1
    wheel_noise: 0
    enter: true
    leave: false
    base: unicycle
    controller: path
    map: known
  - name: "8"
    start: [2, -1]
    path: [[2, -1], [4, 0], [4, 4]]
    laps: 3
events:
  - {at: 9, robot: 8, stall: 60}
  - {at: 5, robot: 7, path: [[0, 0], [1, 1]], laps: 2}
  - {at: 9, robot: 7, cancel: true}
  - {at: 0.25, robot: 8, goals: []}
`

func TestEveryKey(t *testing.T) {
	second := DefaultRobot()
	second.Name, second.Namespace, second.Start = "8", "robot_8", geom.Pose{X: 2, Y: -1}
	second.MaxSpeed, second.Radius, second.Leaves = 0.8, 0.2, true
	second.Mission = Mission{Path: []r2.Vec{{X: 2, Y: -1}, {X: 4}, {X: 4, Y: 4}}, Laps: 3}
	want := &Scenario{
		File: "s.yaml",
		World: &world.World{
			Walls:   []geom.Segment{{A: r2.Vec{X: -2, Y: -2}, B: r2.Vec{X: 12, Y: -2.5}}},
			Pillars: []geom.Disc{{Centre: r2.Vec{X: 5, Y: 2.5}, Radius: 0.4}},
		},
		Timeout: 90500 * time.Millisecond, Seed: -3,
		Supervisor: Supervisor{SectorLength: 0.25, Patience: 2 * time.Second, MakeWay: true, Spread: true, Divert: true},
		Robots: []Robot{{
			Name: "7", Namespace: "robot_7", Start: geom.Pose{Y: 0.5, Heading: 1},
			Mission: Mission{Goals: []Goal{
				{Point: r2.Vec{X: 8, Y: 3}},
				{Point: r2.Vec{X: 8, Y: 4}, Turn: true},
				{Point: r2.Vec{X: 1.5, Y: 4}, Turn: true, Heading: -1, Dwell: 2 * time.Minute},
			}},
			Base: "unicycle", Controller: "path", Radius: 0.35, MaxSpeed: 1.5, MaxAccel: 0.5, MaxTurnRate: 3, MaxTurnAccel: 6,
			GoalTolerance: 0.2, Margin: 0.07, CommandDelay: 100 * time.Millisecond, Enters: true,
		}, second},
		Events: []Event{
			{At: 250 * time.Millisecond, Robot: "8", Mission: &Mission{}},
			{At: 5 * time.Second, Robot: "7", Mission: &Mission{Path: []r2.Vec{{}, {X: 1, Y: 1}}, Laps: 2}},
			{At: 9 * time.Second, Robot: "8", Stall: time.Minute},
			{At: 9 * time.Second, Robot: "7", Cancel: true},
		},
	}
	utf16, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(everyKey)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":           everyKey,
		"BOM and CRLF":    "\ufeff" + strings.ReplaceAll(everyKey, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(everyKey, "\n", "\r"),
		"UTF-16":          utf16,
		"blank lines":     strings.ReplaceAll(everyKey, "\n", "  \n\t\n"),
		"upper case":      strings.ToUpper(everyKey),
		"no-break spaces": strings.ReplaceAll(everyKey, " ", "\u00a0"),
		"tabs":            strings.NewReplacer(": ", ":\t", ", ", ",\t").Replace(everyKey),
		"Shift JIS":       "# \x91\x71\x8c\xc9\n" + everyKey,
		"quoted numbers":  regexp.MustCompile(`-?\d+\.\d+`).ReplaceAllString(everyKey, `"$0"`),
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want, mustRead(t, text), butNodes); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestDefaults(t *testing.T) {
	want := &Scenario{
		File: "s.yaml", World: &world.World{}, Timeout: 600 * time.Second, Seed: 1,
		Supervisor: Supervisor{Enabled: true, SectorLength: 0.5, Smoothing: 0.1, Patience: 5 * time.Second, MakeWay: true, Spread: true, Divert: true},
		Robots: []Robot{{
			Name: "r1", Namespace: "r1", Start: geom.Pose{X: 0.5, Y: 0.5}, Mission: Mission{Goals: []Goal{{Point: r2.Vec{X: 2.5, Y: 0.5}}}},
			Base: "unicycle", Controller: "path", Radius: 0.3, MaxSpeed: 1, MaxAccel: 1, MaxTurnRate: 2, MaxTurnAccel: 8,
			GoalTolerance: 0.1, Margin: 0.05, CommandDelay: 50 * time.Millisecond, WheelNoise: 0.01,
		}},
	}
	for _, more := range []string{"", "world: none", "supervisor: on", "world:\nevents:\ndefaults:\nsupervisor:\nagents:"} {
		if diff := cmp.Diff(want, mustRead(t, oneRobot+more), butNodes); diff != "" {
			t.Errorf("%q (-want +got):\n%s", more, diff)
		}
	}
}

func TestLoadFindsTheWorldBesideTheFile(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, folder(oneRobot+`world: Maps\hall.YAML`)); err != nil {
		t.Fatal(err)
	}
	if s, err := Load(filepath.Join(dir, "s.yaml")); err != nil || s.World.Grid.Width != 4 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestWarnings(t *testing.T) {
	s := mustRead(t, `world: maps/hall.yaml
robots:
  - {name: a, start: [0.5, 0.5, 90], goals: [], lidar: {beams: 720, fov: 4.712, range: 30, rate: 20}}
  - {name: b, start: [1.5, 0.5], goals: [], lidar: {}}
events: [{at: 601, robot: a, cancel: true}]`)
	want := []string{
		`maps/hall.yaml:1:107: the key "mod" is ignored; did you mean "mode"?`,
		"s.yaml:3:33: a heading of 90 is more than a full turn; it is read as radians, not degrees",
		"s.yaml:5:15: the event at 601 s comes after the timeout of 600 s, so it never happens",
	}
	if diff := cmp.Diff(want, s.Warnings); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFileErrors(t *testing.T) {
	wantErrors(t, [][2]string{
		{"seed: 1", `1:1: a scenario needs the key "robots"`},
		{"robots: []", "1:9: a scenario needs at least one robot"},
		{"robot: []", `1:1: unknown key "robot" in a scenario; did you mean "robots"?`},
		{"robots: {name: r1}", "1:9: robots must be a list"},
		{"image: a.pgm\nresolution: 1", "1:1: this is a map, not a scenario"},
		{"teleporters: 1\nversion: 2", "2:10: the file is for version 2 of the scenario format"},
		{oneRobot + oneRobot, `2:1: the key "robots" is given twice`},
		{oneRobot + "timeout: 0", "2:10: timeout must be from 0.001 to 1000000 s, not 0"},
		{oneRobot + "timeout: .inf", "2:10: timeout must be a finite number"},
		{oneRobot + "seed: 1.5", "2:7: seed must be a whole number"},
		{oneRobot + "supervisor: {sector_length: 0}", "2:29: sector_length must be from 0.01"},
		{oneRobot + "world: yard.mp", `2:8: cannot read the world: yard.mp: file does not exist; did you mean "yard.map"?`},
		{oneRobot + "world: s.yaml", `2:8: cannot read the world: s.yaml:1:1: a map_server file needs the key "image"`},
		{oneRobot + "world: {walls: [[1, 2, 3]]}", "2:17: a wall must be [x1, y1, x2, y2], not a list of 3"},
		{oneRobot + "world: {pillars: [[9, 9, -1]]}", "2:26: radius of a pillar must be from 0"},
		{"robots: [" + strings.Repeat("{},", MaxRobots+1) + "]", "1:9: robots has 2001 items, over the limit of 2000"},
		{oneRobot + strings.Repeat("#", MaxFileSize), " the file is over the limit of 4 MiB"},
	})
}

func TestEventErrors(t *testing.T) {
	event := func(keys string) string { return oneRobot + "events:\n- {" + keys + "}\nworld: yard.map" }
	wantErrors(t, [][2]string{
		{event("robot: r1, cancel: true"), `3:3: an event needs the key "at"`},
		{event("at: -1, robot: r1, cancel: true"), "3:8: at must be from 0"},
		{event("at: 1, robot: R1, cancel: true"), `3:18: no robot is named "R1"; did you mean "r1"?`},
		{event("at: 1, robot: r1"), "3:3: an event needs one of"},
		{event("at: 1, robot: r1, cancel: true, stall: 1"), "3:43: an event has one action, but this has both cancel and stall"},
		{event("at: 1, robot: r1, cancel: false"), "3:30: cancel must be true"},
		{event("at: 1, robot: r1, stall: 0"), "3:29: stall must be from 0.001"},
		{event("at: 1, robot: r1, stall: 1, laps: 2"), `3:38: "laps" goes only with "path"`},
		{event("at: 1, robot: r1, goals: [[3.5, 0.5]]"), `3:30: robot "r1": the goal (3.5, 0.5) is in a wall`},
	})
}

func TestExamplesInTheReferenceLoad(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "scenario.md"))
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```yaml\n(version: .*?)```").FindAllSubmatch(page, -1)
	if len(examples) == 0 {
		t.Error("the page has no whole example")
	}
	for _, example := range examples {
		mustRead(t, string(example[1]))
	}
	for _, key := range robotKeys {
		if !strings.Contains(string(page), "| `"+key+"` |") {
			t.Errorf("the page has no row for %s", key)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(everyKey)
	f.Add(oneRobot + "world: maps/hall.yaml")
	f.Add("world: yard.map\nagents: {file: yard.scen, count: 2}\ndefaults: &d {<<: {radius: 0.2}}")
	placed := regexp.MustCompile(`^s\.yaml:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(folder(text), "s.yaml")
		if err != nil {
			if !placed.MatchString(err.Error()) {
				t.Errorf("the error has no place: %v", err)
			}
			return
		}
		index := world.NewIndex(s.World)
		for _, r := range s.Robots {
			if !rosName.MatchString(r.Namespace) || !(index.Clearance(r.Start.Point(), r.Radius) >= r.Radius-rounding) {
				t.Errorf("accepted %+v", r)
			}
		}
	})
}

func ExampleRead() {
	_, err := Read(fstest.MapFS{"hall.yaml": {Data: []byte(`robots:
  - name: r1
    start: [0, 0]
    goals: [[8, 3]]
    max_sped: 0.5
`)}}, "hall.yaml")
	fmt.Println(err)
	// Output: hall.yaml:5:5: unknown key "max_sped" in a robot; did you mean "max_speed"?
}
