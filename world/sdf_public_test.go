package world

import (
	"encoding/xml"
	"fmt"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestBARNHasItsPublishedCylinders(t *testing.T) {
	testenv.Long(t)
	table, err := os.ReadFile(testenv.Shared(t, "data/barn/reference.tsv"))
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	if err != nil || len(rows) != 30 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows {
		fields := strings.Fields(row)
		w, warnings, err := Load(testenv.Shared(t, "data/barn/world_"+fields[0]+".world"))
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprint(len(w.Pillars)) != fields[4] || len(w.Walls)+len(warnings) > 0 || w.Pillars[0].Radius != 0.075 {
			t.Errorf("%s: %d pillars, %d walls, %v", row, len(w.Pillars), len(w.Walls), warnings)
		}
	}
}

// agreement returns the share of a map's occupied cells near an obstacle of w, and the
// share of w's walls and pillars near a blocked cell. The map is shifted into w's frame.
func agreement(w, mapped *World, shift r2.Vec) (cells, shapes float64) {
	const near = 0.1
	share := func(points []r2.Vec, of *World, shift r2.Vec) (share float64) {
		index := NewIndex(of)
		for _, p := range points {
			if index.Clearance(r2.Add(p, shift), 1) < near {
				share++
			}
		}
		return share / float64(len(points))
	}
	var occupied, outline []r2.Vec
	for i, c := range mapped.Grid.Cells {
		p := mapped.Grid.Centre(i%mapped.Grid.Width, i/mapped.Grid.Width)
		if c >= 65 {
			occupied = append(occupied, p)
		}
	}
	for i := range 20 {
		for _, wall := range w.Walls {
			outline = append(outline, geom.Lerp(wall.A, wall.B, float64(i)/20))
		}
		for _, p := range w.Pillars {
			outline = append(outline, r2.Add(p.Centre, r2.Rotate(r2.Vec{X: p.Radius}, float64(i), r2.Vec{})))
		}
	}
	return share(occupied, w, shift), share(outline, mapped, r2.Scale(-1, shift))
}

func TestSDFWorldsMatchTheirOccupancyMaps(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct {
		world, grid string
		shift       r2.Vec
	}{
		// The map starts at a corner of the maze, which is 20 m square about its <pose>.
		{"worlds/mir_maze/sdf/maze/model.sdf", "worlds/mir_maze/maps/maze.yaml", r2.Vec{X: -10 - 0.078, Y: -10 + 0.099}},
		{"worlds/turtlebot3/worlds/turtlebot3_world.world", "maps/turtlebot3/map.yaml", r2.Vec{}},
	} {
		w, mapped := shared(c.world)(t), shared(c.grid)(t)
		cells, shapes := agreement(w, mapped, c.shift)
		t.Logf("%s: %.3f of cells, %.3f of shapes", c.world, cells, shapes)
		if !(min(cells, shapes) > 0.95) {
			t.Errorf("%s does not match %s", c.world, c.grid)
		}
		if cells, _ := agreement(w, mapped, r2.Add(c.shift, r2.Vec{X: 0.3, Y: 0.3})); cells > 0.5 {
			t.Errorf("%s also matches a map that is 0.4 m off: %.3f", c.world, cells)
		}
	}
}

func TestTheAWSWarehouseHasEveryObstacle(t *testing.T) {
	file := testenv.Shared(t, "data/worlds/aws_warehouse/worlds/no_roof_small_warehouse.world")
	w, warnings, err := Load(file)
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "taken as floor") {
		t.Fatal(warnings, err)
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var placed struct {
		Models []struct {
			Name string `xml:"name,attr"`
			Pose string `xml:"pose"`
		} `xml:"world>model"`
	}
	if err := xml.Unmarshal(text, &placed); err != nil || len(placed.Models) != 25 {
		t.Fatal(len(placed.Models), err)
	}
	index := NewIndex(w)
	for _, m := range placed.Models {
		var p r2.Vec
		if _, err := fmt.Sscan(m.Pose, &p.X, &p.Y); err != nil {
			t.Fatal(err)
		}
		// The walls, the ground and the lamp have their origin in the open middle of the hall.
		if open := p == (r2.Vec{}); open != (index.Clearance(p, 1) > 0.15) {
			t.Errorf("%s: there is %g m of room at its origin", m.Name, index.Clearance(p, 1))
		}
	}
}

func TestTheTurtleBotWorldHasEveryObstacle(t *testing.T) {
	w, warnings, err := Load(testenv.Shared(t, "data/worlds/turtlebot3/worlds/turtlebot3_world.world"))
	if err != nil || len(warnings) > 0 {
		t.Fatal(warnings, err)
	}
	if len(w.Pillars) != 9 {
		t.Errorf("there are %d pillars", len(w.Pillars))
	}
	// By the model's file: the middles of the head, the hands and the feet, and then a point in the wall.
	index := NewIndex(w)
	for _, p := range []r2.Vec{{X: 3.5}, {X: 1.8, Y: 2.7}, {X: 1.8, Y: -2.7}, {X: -1.8, Y: 2.7}, {X: -1.8, Y: -2.7}, {X: -3.1}} {
		if room := index.Clearance(p, 1); room > 0.05 {
			t.Errorf("there is %g m of room at %v", room, p)
		}
	}
}
