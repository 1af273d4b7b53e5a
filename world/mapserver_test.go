package world

import (
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	cleanYAML = "image: m.pgm\nresolution: 0.05\norigin: [-1.5, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
	cleanPGM  = "P5\n3 2\n255\n\x00\xcd\xfe\xfe\xfe\x00"
)

var cleanGrid = &Grid{
	Width: 3, Height: 2, Resolution: 0.05, Origin: geom.Pose{X: -1.5, Y: 2},
	Cells: []int8{Free, Free, Occupied, Occupied, Unknown, Free},
}

// edited returns cleanYAML with pairs of old and new text replaced.
func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanYAML) }

func readMap(yaml, picture string) (*World, []string, error) {
	return Read(fstest.MapFS{"maps/m.yaml": {Data: []byte(yaml)}, "maps/m.pgm": {Data: []byte(picture)}}, "maps/m.yaml")
}

func mustReadMap(t *testing.T, yaml, picture string) (*World, []string) {
	t.Helper()
	w, warnings, err := readMap(yaml, picture)
	if err != nil {
		t.Fatal(err)
	}
	return w, warnings
}

func TestMapFileAsPeopleSaveIt(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanYAML)
	if err != nil {
		t.Fatal(err)
	}
	for name, yaml := range map[string]string{
		"clean":          cleanYAML,
		"BOM":            "\ufeff" + cleanYAML,
		"CRLF":           edited("\n", "\r\n"),
		"CR":             edited("\n", "\r"),
		"UTF-16":         utf16,
		"numbers":        edited("0.05", "5e-2", " 0]", " 0.]", "0.65", `"0.65"`),
		"boolean":        edited("negate: 0", "negate: false"),
		"upper case":     strings.ToUpper(cleanYAML + "mode: trinary"),
		"blank lines":    edited("\n", " \t\n\n"),
		"Latin-1":        "# Entrep\xf4t\n" + cleanYAML,
		"no-break space": edited(" ", "\u00a0"),
		"backslashes":    edited("m.pgm", `..\maps\m.pgm`),
		"other keys":     cleanYAML + "floor: {level: 2}\n",
	} {
		t.Run(name, func(t *testing.T) {
			w, warnings := mustReadMap(t, yaml, cleanPGM)
			if diff := cmp.Diff(cleanGrid, w.Grid); diff != "" || warnings != nil {
				t.Errorf("warnings %q; grid (-want +got):\n%s", warnings, diff)
			}
		})
	}
}

func TestModes(t *testing.T) {
	// Greys 102 and 204 are exactly on the thresholds of 0.6 and 0.2.
	const picture = "P2 8 1 255  0 100 101 102 103 153 203 204"
	thresholds := edited("0.65", "0.6", "0.196", "0.2")
	negated := strings.Replace(thresholds, "negate: 0", "negate: 1", 1)
	for yaml, want := range map[string][]int8{
		thresholds:                 {100, 100, 100, 100, -1, -1, -1, 0},
		thresholds + "mode: scale": {100, 100, 100, 100, 99, 50, 1, 0},
		thresholds + "mode: raw":   {0, 100, -1, -1, -1, -1, -1, -1},
		negated:                    {0, -1, -1, -1, -1, 100, 100, 100},
		negated + "mode: raw":      {0, 100, -1, -1, -1, -1, -1, -1},
	} {
		if w, _ := mustReadMap(t, yaml, picture); !slices.Equal(w.Grid.Cells, want) {
			t.Errorf("%s\ngot %v, want %v", yaml, w.Grid.Cells, want)
		}
	}
}

func TestUnexploredGreyCanCountAsFree(t *testing.T) {
	yaml := edited("0.196", "0.25")
	w, warnings := mustReadMap(t, yaml, cleanPGM)
	if w.Grid.At(1, 1) != Free || len(warnings) != 1 || !strings.Contains(warnings[0], "unexplored space (grey 205) counts as free") {
		t.Errorf("the cell is %d, with the warnings %q", w.Grid.At(1, 1), warnings)
	}
	if _, warnings := mustReadMap(t, yaml, "P2 2 1 255 0 254"); warnings != nil {
		t.Errorf("a map without that grey has the warnings %q", warnings)
	}
}

func TestOriginTurnsTheMap(t *testing.T) {
	w, _ := mustReadMap(t, edited("[-1.5, 2, 0]", "[-21.2, -14.9, 1.56]", "0.05", "1"), cleanPGM)
	// Columns now run nearly north, and rows nearly west.
	free, wall, unturned := r2.Vec{X: -21.7, Y: -13.4}, r2.Vec{X: -21.7, Y: -12.4}, r2.Vec{X: -19.7, Y: -14.4}
	if got, want := []Place{w.Describe(free), w.Describe(wall), w.Describe(unturned)}, []Place{InFreeSpace, InWall, OffMap}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	x := NewIndex(w)
	if got := x.Clearance(free, 1); math.Abs(got-0.5) > 0.02 {
		t.Errorf("the free cell's clearance is %g, want about 0.5", got)
	}
	if got := x.SegmentClearance(geom.Segment{A: free, B: wall}, 1); got != 0 {
		t.Errorf("the way into the wall has a clearance of %g", got)
	}
}

func TestMapFileErrors(t *testing.T) {
	for yaml, want := range map[string]string{
		edited("resolution: 0.05\n", ""):  `1:1: a map_server file needs the key "resolution"`,
		edited("resolution", "resolutin"): `2:1: unknown key "resolutin"; did you mean "resolution"?`,
		edited("0.05", "0"):               "2:13: resolution must be from 0.0001 to 1000 m, not 0",
		edited("0.05", "0,05"):            `2:13: resolution is "0,05"; write decimals with a point`,
		edited(", 0]", "]"):               "3:9: origin must be [x, y, yaw], not a list of 2",
		edited(", 0]", ", -nan]"):         "3:19: yaw of origin must be a finite number",
		edited("negate: 0", "negate: 2"):  "4:9: negate must be true or false",
		edited("0.65", "65"):              "5:18: occupied_thresh must be from 0 to 1",
		edited("0.196", "0.7"):            "6:14: free_thresh (0.7) must not be above occupied_thresh (0.65)",
		cleanYAML + "mode: ternary":       `7:7: unknown mode "ternary"; did you mean "trinary"?`,
		edited("m.pgm", "n.pgm"):          "1:8: cannot read the image: maps/n.pgm: file does not exist",
	} {
		_, _, err := readMap(yaml, cleanPGM)
		wantError(t, err, "maps/m.yaml:"+want)
	}
}

func TestMapWithNoFreeCellWarns(t *testing.T) {
	if _, warnings := mustReadMap(t, cleanYAML, "P2 1 1 255 0"); len(warnings) != 1 || !strings.Contains(warnings[0], "no free cell") {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestAnImageOnAnotherComputerPointsToTheOneBeside(t *testing.T) {
	for _, image := range []string{"/home/ada/maps/m.pgm", `C:\Users\Ada\M.PGM`, "../old/m.pgm"} {
		_, _, err := readMap(edited("m.pgm", image), cleanPGM)
		wantError(t, err, `to use maps/m.pgm, which is beside this file, write "image: m.pgm"`)
	}
	if _, _, err := readMap(edited("m.pgm", "/home/ada/other.pgm"), cleanPGM); err == nil || strings.Contains(err.Error(), "beside") {
		t.Errorf("got %v", err)
	}
}
