package world

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// slab returns a square box at (x, 0), from one height to another.
func slab(x, side, from, to float64) string {
	return sdfShape(fmt.Sprint(x, " 0 ", (from+to)/2, " 0 0 0"), fmt.Sprintf("<box><size>%g %[1]g %g</size></box>", side, to-from))
}

func planeAt(z float64) string { return sdfShape(fmt.Sprint("0 0 ", z, " 0 0 0"), "<plane/>") }

func TestObstaclesAreMeasuredFromTheFloor(t *testing.T) {
	// A low crate at x = 3, and a sign that hangs over x = -3.
	furnished := func(floor float64) string { return slab(3, 1, floor, floor+0.2) + slab(-3, 1, floor+1.1, floor+3) }
	for name, c := range map[string]struct {
		body  string
		level float64
	}{
		"a plane at 0":           {planeAt(0) + furnished(0), 0},
		"no floor":               {furnished(0), 0},
		"a sunken plane":         {planeAt(-0.5) + furnished(-0.5), -0.5},
		"a raised plane":         {planeAt(2) + furnished(2), 2},
		"the usual plane, moved": {sdfInclude("model://ground_plane", "<pose>0 0 -2 0 0 0</pose>") + furnished(-2), -2},
		"a sunken slab":          {slab(0, 10, -1, -0.3) + furnished(-0.3), -0.3},
		"a raised slab":          {slab(0, 10, 0, 0.25) + furnished(0.25), 0.25},
		"a slab over a plane":    {planeAt(-1) + slab(0, 10, -0.1, 0) + furnished(0), 0},
		"a roof and no floor":    {slab(0, 10, 3, 3.1) + slab(0, 1, 3.1, 4) + furnished(0), 0},
	} {
		w, warnings := readSDF(t, c.body)
		if index := NewIndex(w); index.Clearance(r2.Vec{X: 3}, 1) > 0.1 || index.Clearance(r2.Vec{X: -3}, 1) < 1 {
			t.Errorf("%s: the crate is missing, or the sign or the floor is in the way", name)
		}
		if told := strings.Contains(warnings, fmt.Sprintf("the floor is at a height of %g m", c.level)); told != (c.level != 0) {
			t.Errorf("%s: the warnings are %q", name, warnings)
		}
	}
}

func TestAPlatformOnTheGroundStaysAnObstacle(t *testing.T) {
	w, _ := readSDF(t, sdfInclude("model://ground_plane", "")+slab(0, 10, 0, 0.25)+slab(3, 1, 0.25, 3))
	if NewIndex(w).Clearance(r2.Vec{}, 1) > 0.1 {
		t.Error("a robot on the ground would drive into it")
	}
}

func TestFloorHeights(t *testing.T) {
	for name, c := range map[string]struct {
		body    string
		height  float64
		warning string
	}{
		"a plane":               {planeAt(-0.4), -0.4, ""},
		"a slab on a plane":     {planeAt(0) + slab(0, 10, 0, 0.15), 0.15, ""},
		"a slab through it":     {planeAt(0) + slab(0, 10, -1, 0.7), 0.7, ""},
		"a round slab":          {planeAt(0) + sdfShape("", "<cylinder><radius>4</radius><length>0.2</length></cylinder>"), 0.1, ""},
		"under a table":         {planeAt(0) + slab(0, 1, 0.7, 0.75), 0, ""},
		"between two storeys":   {slab(0, 10, -3.1, -3) + slab(0, 10, -0.1, 0.01) + slab(0, 10, 2.9, 3), 0.01, ""},
		"half on a mat":         {planeAt(0) + slab(0.6, 1, 0, 0.01), 0.01, ""},
		"beside a crate":        {planeAt(0) + slab(0.75, 1, 0, 0.5), 0, ""},
		"an unmapped floor":     {"<model unmapped='true'>" + slab(0, 10, 0, 0.2) + "</model>", 0.2, ""},
		"a model that is amiss": {planeAt(0.5) + sdfInclude("model://absent", ""), 0.5, "sought without the include"},
		"a heightmap":           {sdfShape("", "<heightmap/>"), 0, "sought without the heightmap"},
		"no floor":              {"", 0, "no floor is found at (0, 0)"},
	} {
		file := filepath.Join(t.TempDir(), "w.sdf")
		if err := os.WriteFile(file, []byte("<sdf><world>"+c.body+"</world></sdf>"), 0o666); err != nil {
			t.Fatal(err)
		}
		heights, warnings, err := FloorHeights(file, []geom.Disc{{Radius: 0.3}})
		if err != nil || math.Abs(heights[0]-c.height) > 1e-9 {
			t.Errorf("%s: got %v, %v, want %g", name, heights, err, c.height)
		}
		if told := strings.Join(warnings, "\n"); !strings.Contains(told, c.warning) || c.warning == "" && told != "" {
			t.Errorf("%s: the warnings are %q", name, told)
		}
	}
}

func TestTheFloorsOfPublicWorlds(t *testing.T) {
	for name, want := range map[string]float64{
		"aws_warehouse/worlds/no_roof_small_warehouse.world": 0.034, "turtlebot3/worlds/turtlebot3_world.world": 0,
	} {
		heights, warnings, err := FloorHeights(testenv.Shared(t, "data/worlds/"+name), []geom.Disc{{Centre: r2.Vec{X: 0.5, Y: 0.5}, Radius: 0.2}})
		if err != nil || len(warnings) > 0 || math.Abs(heights[0]-want) > 0.001 {
			t.Errorf("%s: got %v, %q, %v", name, heights, warnings, err)
		}
	}
}
