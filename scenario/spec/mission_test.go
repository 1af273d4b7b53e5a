package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"
)

func TestMissionsFromDefaults(t *testing.T) {
	s := mustRead(t, `defaults: {path: [[0, 0], [4, 0]], laps: 5}
robots:
  - {name: inherits, start: [0, 0]}
  - {name: own laps, start: [1, 0], laps: 2}
  - {name: own path, start: [2, 0], path: [[2, 0], [2, 2]]}
  - {name: parked, start: [3, 3], goals: []}`)
	shared := []r2.Vec{{}, {X: 4}}
	for i, want := range []Mission{{Path: shared, Laps: 5}, {Path: shared, Laps: 2}, {Path: []r2.Vec{{X: 2}, {X: 2, Y: 2}}, Laps: 5}, {}} {
		if diff := cmp.Diff(want, s.Robots[i].Mission); diff != "" {
			t.Errorf("%s (-want +got):\n%s", s.Robots[i].Name, diff)
		}
	}
}

func TestMissionErrors(t *testing.T) {
	mission := func(keys string) string { return inHall("start: [1, 1],\n  " + keys) }
	crowd := "defaults: {path: [" + strings.Repeat("[0, 0], ", 1000) + "], enter: true}\nrobots:\n"
	for i := range MaxPoints/1000 + 1 {
		crowd += fmt.Sprintf("- {name: r%d, start: [0, 0]}\n", i)
	}
	wantErrors(t, [][2]string{
		{mission(""), `3:3: robot "r1" needs "goals" or "path"`},
		{mission("goals: [], path: []"), `4:20: robot "r1" has both "goals" and "path"`},
		{mission("goals: null"), "4:10: the list of points is missing"},
		{mission("goals: [2, 1]"), "4:10: each point needs brackets of its own"},
		{mission("goals: [{dwell: 1}]"), `4:11: a goal needs the key "at"`},
		{mission("goals: [{at: [2, 1], dwell: -1}]"), "4:31: dwell must be from 0"},
		{mission("goals: [[2, 1]], laps: 2"), `4:26: "laps" goes only with "path"`},
		{mission("path: [[2, 1, 0]]"), "4:10: a path point must be [x, y], not a list of 3"},
		{mission("path: [[1, 1], [1, 1]], laps: 2"), `4:9: robot "r1": a path with laps needs at least two different points`},
		{mission("path: [[1, 1], [2, 1]], laps: 100001"), "4:33: laps must be a whole number from 1 to 100000"},
		{crowd, "1:18: the scenario is over the limit of 200000 goals and path points"},
	})
}
