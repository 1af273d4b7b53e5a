package world

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// shared returns a loader of one of the public maps.
func shared(name string) func(testing.TB) *World {
	return func(t testing.TB) *World {
		t.Helper()
		w, _, err := Load(testenv.Shared(t, "data/"+name))
		if err != nil {
			t.Fatal(err)
		}
		return w
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want %q in it", err, part)
		}
	}
}

func TestPublicMaps(t *testing.T) {
	// The counts come from a separate reading of the files, with Python and Pillow.
	for name, want := range map[string]struct{ Width, Height, Free, Unknown, Warnings int }{
		"maps/nav2/depot.yaml":                    {604, 307, 179481, 0, 1},
		"maps/nav2/depot_speed.yaml":              {604, 307, 123746, 0, 0},
		"maps/nav2/tb3_sandbox.yaml":              {384, 384, 7903, 138683, 0},
		"maps/nav2/warehouse.yaml":                {1006, 1674, 1422292, 230801, 0},
		"maps/nav2_testmap/testmap.yaml":          {10, 10, 71, 0, 0},
		"maps/turtlebot3/map.yaml":                {384, 384, 7939, 138722, 0},
		"maps/willow/willow-2010-02-18-0.10.yaml": {566, 608, 109207, 234377, 0},
		"worlds/mir_maze/maps/maze.yaml":          {400, 400, 150968, 2968, 0},
		"movingai/empty-32-32.map":                {32, 32, 1024, 0, 0},
		"movingai/maze-32-32-4.map":               {32, 32, 790, 0, 0},
		"movingai/random-32-32-10.map":            {32, 32, 922, 0, 0},
		"movingai/room-64-64-8.map":               {64, 64, 3232, 0, 0},
		"movingai/warehouse-10-20-10-2-1.map":     {161, 63, 5699, 0, 0},
		"movingai/warehouse-10-20-10-2-2.map":     {170, 84, 9776, 0, 0},
	} {
		w, warnings, err := Load(testenv.Shared(t, "data/"+name))
		if err != nil {
			t.Fatal(err)
		}
		var count [256]int
		for _, c := range w.Grid.Cells {
			count[uint8(c)]++
		}
		got := want
		got.Width, got.Height, got.Free, got.Unknown, got.Warnings = w.Grid.Width, w.Grid.Height, count[Free], count[255], len(warnings)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestReadTellsTheFormat(t *testing.T) {
	for _, name := range []string{"a.map", "A.MAP", "a.map.txt", "a"} {
		if w, _, err := Read(fstest.MapFS{name: {Data: []byte(smallMap)}}, name); err != nil || w.Grid.Width != 4 {
			t.Errorf("%s: got %v, %v", name, w, err)
		}
	}
	files := fstest.MapFS{
		"huge.yaml": {Data: make([]byte, maxYAMLSize+1)},
	}
	for name, want := range map[string]string{
		"a.pgm":     "give the map_server YAML",
		"a.scen":    "give the .map",
		"huge.yaml": "over the limit of 1 MiB",
		"none.yaml": "does not exist",
	} {
		_, _, err := Read(files, name)
		wantError(t, err, name+": ", want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(cleanYAML), []byte(cleanPGM))
	f.Add([]byte(cleanYAML+"mode: scale\n"), []byte("P2 2 1 15 0 9"))
	f.Add([]byte(smallMap), []byte{})
	f.Fuzz(func(t *testing.T, text, picture []byte) {
		w, _, err := Read(fstest.MapFS{"m": {Data: text}, "m.pgm": {Data: picture}}, "m")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "m:") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		if w.Grid == nil { // SDF
			return
		}
		if got := NewIndex(w).Clearance(w.Grid.Centre(0, 0), 1); (got == 0) != w.Grid.Blocked(0, 0) {
			t.Errorf("the first cell is %d and its clearance %g", w.Grid.At(0, 0), got)
		}
	})
}
