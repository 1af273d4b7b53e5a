package world

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestBounds(t *testing.T) {
	if box, ok := new(World).Bounds(); ok {
		t.Errorf("an open plane has the bounds %v", box)
	}
	level := geom.Segment{A: r2.Vec{X: 1, Y: 1}, B: r2.Vec{X: 4, Y: 1}}
	for _, c := range []struct {
		w    World
		want r2.Box
	}{
		{World{Walls: []geom.Segment{level}}, r2.NewBox(1, 1, 4, 1)},
		{World{Walls: []geom.Segment{level}, Pillars: []geom.Disc{{Centre: r2.Vec{X: 2, Y: 5}, Radius: 0.5}}}, r2.NewBox(1, 1, 4, 5.5)},
		{World{Grid: &Grid{Width: 4, Height: 2, Resolution: 0.5, Origin: geom.Pose{X: 10, Heading: math.Pi / 2}}}, r2.NewBox(9, 0, 10, 2)},
	} {
		if got, ok := c.w.Bounds(); !ok || geom.Distance(got.Min, c.want.Min)+geom.Distance(got.Max, c.want.Max) > 1e-9 {
			t.Errorf("got %v, %v; want %v", got, ok, c.want)
		}
	}
}

func TestDescribe(t *testing.T) {
	w := World{
		Grid:    &Grid{Width: 5, Height: 1, Resolution: 1, Cells: []int8{Free, Occupied, Unknown, Free, Free}},
		Walls:   []geom.Segment{{A: r2.Vec{X: 3.5}, B: r2.Vec{X: 3.5, Y: 1}}},
		Pillars: []geom.Disc{{Centre: r2.Vec{X: 4.6, Y: 0.5}, Radius: 0.2}},
	}
	for col, want := range []Place{InFreeSpace, InWall, InUnknownSpace, InWall, InPillar, OffMap} {
		if got := w.Describe(w.Grid.Centre(col, 0)); got != want {
			t.Errorf("column %d is %s, want %s", col, got, want)
		}
	}
}
