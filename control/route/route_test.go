package route

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// patrol leads 2 m to a unit square and goes round it three times.
func patrol() Route {
	return Route{
		First: 10, Start: pt(-2, 0), Laps: 3,
		Lead:  Cut([]Arc{Line(pt(-2, 0), pt(0, 0))}, 1),
		Loop:  Through([]r2.Vec{pt(0, 0), pt(1, 0), pt(1, 1), pt(0, 1)}, true, 0),
		Stops: []Stop{{Station: 10}, {Station: 13}, {Station: 13, Turn: true, Heading: math.Pi}, {Station: 24}},
	}
}

func TestStationsRunOnThroughLaps(t *testing.T) {
	r := patrol()
	if r.Last() != 24 || !near(r.Length(), 14, 1e-12) {
		t.Errorf("last station %d and length %g, want 24 and 14", r.Last(), r.Length())
	}
	for k, want := range map[int]r2.Vec{10: pt(-2, 0), 11: pt(-1, 0), 12: pt(0, 0), 18: pt(1, 1), 24: pt(0, 0)} {
		if got := r.Station(k); geom.Distance(got, want) > 1e-12 {
			t.Errorf("station %d is at %v, want %v", k, got, want)
		}
	}
}

func TestRouteWithoutSectors(t *testing.T) {
	r := Route{First: 3, Start: pt(1, 2)}
	if err := r.Validate(); err != nil || r.Last() != 3 || r.Length() != 0 || r.Station(3) != r.Start {
		t.Errorf("error %v, last station %d at %v, length %g", err, r.Last(), r.Station(3), r.Length())
	}
}
