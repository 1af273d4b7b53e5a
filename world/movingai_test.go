package world

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	smallMap    = "type octile\nheight 2\nwidth 4\nmap\n.@TG\nS.OW\n"
	smallAgents = "version 1\n0\tsmall.map\t4\t2\t0\t0\t1\t1\t1.41421356\n"
)

func readMovingAI(text string) (*World, error) {
	w, _, err := Read(fstest.MapFS{"m.map": {Data: []byte(text)}}, "m.map")
	return w, err
}

func readAgents(text string) ([]Agent, error) {
	return ReadAgents(fstest.MapFS{"m.scen": {Data: []byte(text)}}, "m.scen")
}

// retyped returns text as it might be saved or typed.
func retyped(text string) []string {
	return []string{
		text, "\ufeff" + text, "# note\n" + text, strings.TrimSpace(text), strings.ToUpper(text), strings.ToLower(text),
		strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, "\n", " \n\n  "),
		strings.ReplaceAll(text, " ", "\t"), strings.ReplaceAll(text, "\t", "  "),
	}
}

func TestMovingAIMap(t *testing.T) {
	for _, text := range append(retyped(smallMap), strings.Replace(smallMap, "height 2\nwidth 4", "width 4\nheight 2", 1)) {
		w, err := readMovingAI(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		// The file's column 3, row 0 has its centre at (3.5, height − 0.5).
		if g := w.Grid; !slices.Equal(g.Cells, []int8{0, 0, 100, 100, 0, 100, 100, 0}) || g.Centre(3, 1) != (r2.Vec{X: 3.5, Y: 1.5}) {
			t.Errorf("%q: got %+v", text, g)
		}
	}
}

func TestMovingAIEndpointsAreFree(t *testing.T) {
	w, err := readMovingAI("type octile\nheight 1\nwidth 3\nmap\nE@S\n")
	if err != nil || !slices.Equal(w.Grid.Cells, []int8{Free, Occupied, Free}) {
		t.Errorf("got %+v, %v", w, err)
	}
}

func TestMovingAIMapErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        `1:1: the file ends before the line "map"`,
		"....\n":                                  "1:1: a Moving AI map starts with",
		"width 4\nmap\n":                          `2:1: "height N" and "width N" must come before`,
		"width 4\nwidth 4\n":                      "2:1: the width is given twice",
		"height -2\n":                             "1:1: the height must be a whole number",
		"height 60000\nwidth 60000\nmap\n":        "3:1: a map of 60000 × 60000 is over the limit",
		"height 8000\nwidth 8000\nmap\n":          "3:1: the file is too short",
		smallMap + "....\n":                       "7:1: the map has more rows than its height of 2",
		strings.TrimSuffix(smallMap, "S.OW\n"):    "5:1: the map ends after 1 rows, but its height is 2",
		strings.Replace(smallMap, "TG", "T", 1):   "5:4: this row has 3 cells, but the map's width is 4",
		strings.Replace(smallMap, "TG", "TG.", 1): "5:5: this row has 5 cells",
		strings.Replace(smallMap, "S.", "#.", 1):  "6:1: unknown terrain '#'",
	} {
		_, err := readMovingAI(text)
		wantError(t, err, "m.map:"+want)
	}
}

func TestReadAgents(t *testing.T) {
	spreadsheets := []string{
		"version 1;;;;;;;;\n0;small.map;4;2;0;0;1;1;1,41\n;;;;;;;;\n",
		"version 1.0,,,,,,,,\n0,\"small.map\",4,2,0,0,1,1,1.41\n",
	}
	for _, text := range append(retyped(smallAgents), spreadsheets...) {
		agents, err := readAgents(text)
		if err != nil || len(agents) != 1 {
			t.Fatalf("%q: got %v, %v", text, agents, err)
		}
		got := agents[0]
		got.Map, got.Line = strings.ToLower(got.Map), 0
		if want := (Agent{Map: "small.map", Width: 4, Height: 2, StartRow: 1, GoalCol: 1}); got != want {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

func TestReadAgentsErrors(t *testing.T) {
	for text, want := range map[string]string{
		"version 1\n":                          "1:1: the file has no agents",
		"version 2\n":                          "1:1: only version 1",
		smallAgents + "0 m 4 2 0 0 1 1\n":      "3:1: an agent has 9 fields",
		smallAgents + "0 m 4 2 1 1 1 1 1 41\n": "3:1: an agent has 9 fields",
		smallAgents + "0 m 4 2 0 2 1 1 1\n":    `3:1: the start y must be a whole number from 0 to 1, not "2"`,
		smallAgents + "0 m 4 2 0 0 1.5 1 1\n":  "3:1: the goal x must be a whole number",
	} {
		_, err := readAgents(text)
		wantError(t, err, "m.scen:"+want)
	}
}

func FuzzReadAgents(f *testing.F) {
	f.Add(smallAgents)
	f.Fuzz(func(t *testing.T, text string) {
		agents, _ := readAgents(text)
		for _, a := range agents {
			if min(a.StartCol, a.StartRow, a.GoalCol, a.GoalRow) < 0 || max(a.StartCol, a.GoalCol) >= a.Width || max(a.StartRow, a.GoalRow) >= a.Height {
				t.Errorf("%+v is off its map", a)
			}
		}
	})
}
