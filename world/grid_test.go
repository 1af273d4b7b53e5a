package world

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestBlocked(t *testing.T) {
	g := &Grid{Width: 5, Height: 1, Resolution: 1, Cells: []int8{Free, 64, 65, Occupied, Unknown}}
	for i, want := range []bool{true, false, false, true, true, true, true} {
		if got := g.Blocked(i-1, 0); got != want {
			t.Errorf("Blocked(%d, 0) = %v", i-1, got)
		}
	}
	if !g.Blocked(0, -1) || !g.Blocked(0, 1) {
		t.Error("a row off the grid is free")
	}
}

func TestCellUndoesCentre(t *testing.T) {
	g := &Grid{Width: 4, Height: 3, Resolution: 0.05, Origin: geom.Pose{X: 5e5, Y: -14.9, Heading: 1.56}}
	for row := -1; row <= g.Height; row++ {
		for col := -1; col <= g.Width; col++ {
			c, r, ok := g.Cell(g.Centre(col, row))
			if on := col >= 0 && col < g.Width && row >= 0 && row < g.Height; ok != on || ok && (c != col || r != row) {
				t.Errorf("the centre of (%d, %d) is in (%d, %d), %v", col, row, c, r, ok)
			}
		}
	}
	if _, _, ok := g.Cell(r2.Vec{X: math.NaN()}); ok {
		t.Error("NaN is on the grid")
	}
}

func TestValidate(t *testing.T) {
	speckled := Grid{Width: 2101, Height: 2101, Resolution: 1, Cells: make([]int8, 2101*2101)}
	for i := 0; i < len(speckled.Cells); i += 2 {
		speckled.Cells[i] = Occupied
	}
	for want, g := range map[string]Grid{
		"no cells":         {Resolution: 1},
		"cells a side":     {Width: math.MaxInt, Height: 2, Resolution: 1},
		"67108864 cells":   {Width: 9000, Height: 9000, Resolution: 1},
		"needs 2 cells":    {Width: 2, Height: 1, Resolution: 1, Cells: []int8{0}},
		"resolution":       {Width: 1, Height: 1, Resolution: math.NaN(), Cells: []int8{0}},
		"origin":           {Width: 1, Height: 1, Resolution: 1, Origin: geom.Pose{Heading: math.Inf(1)}, Cells: []int8{0}},
		"1, row 0 is 101;": {Width: 2, Height: 1, Resolution: 1, Cells: []int8{0, 101}},
		"speckled":         speckled,
	} {
		if err := g.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
