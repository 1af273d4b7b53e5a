package spec

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

func TestThickWallsAreOnTheMapAlone(t *testing.T) {
	for _, floor := range []string{"maps/hall.yaml", "{walls: [[0, 0, 2, 0], [2, 0, 2, 0]], pillars: [[3, 1, 0.2]]}"} {
		s := mustRead(t, "{thick_walls: 0.07, robots: [{name: a, start: [1, 1], goals: []}], world: "+floor+"}")
		drawn, truth := world.NewIndex(s.World), world.NewIndex(s.TrueWorld())
		for _, p := range []r2.Vec{{X: 1, Y: 0.5}, {X: 2.5, Y: 1}, {X: 2.3, Y: 0.3}} {
			if by := truth.Clearance(p, 9) - drawn.Clearance(p, 9); math.Abs(by-0.07) > 0.005 {
				t.Errorf("%s: from %v the walls are drawn %.3f m nearer", floor, p, by)
			}
		}
	}
	if s := mustRead(t, "{world: maps/hall.yaml, robots: [{name: a, start: [1, 1], goals: []}]}"); s.TrueWorld() != s.World {
		t.Error("the map differs from the world unasked")
	}
	_, err := Read(folder("{world: maps/hall.yaml, thick_walls: 1e-9, robots: [{name: a, start: [1, 1], goals: []}]}"), "s.yaml")
	if err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("got %v for a grid that cannot be drawn", err)
	}
}
