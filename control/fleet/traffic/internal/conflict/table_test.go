package conflict

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
)

func randomRoute(rng *rand.Rand) route.Route {
	point := func() r2.Vec { return r2.Vec{X: 4 * rng.Float64(), Y: 4 * rng.Float64()} }
	points := []r2.Vec{point(), point(), point(), point()}
	r := route.Route{First: rng.IntN(9), Start: points[0], Enters: rng.IntN(4) == 0, Leaves: rng.IntN(4) == 0}
	lead := rng.IntN(2)
	r.Lead = route.Cut(route.Through(points[:lead+1], false, 0.3), 0.9)
	r.Laps = rng.IntN(3)
	if r.Laps > 0 {
		r.Loop = route.Cut(route.Through(points[lead:], true, 0.3), 0.9)
	}
	return r
}

// sweep returns points along the true curve of a cell, or none off the floor.
func sweep(r *route.Route, c Cell) (points []r2.Vec) {
	k := r.First + int(c/2)
	if c%2 == 1 {
		for i := range 9 {
			points = append(points, r.Sector(k).At(r.Sector(k).Length*float64(i)/8).Point())
		}
	} else if !r.OffFloor(k) {
		points = append(points, r.Station(k))
	}
	return points
}

// The table misses no pair of cells in which discs can touch, and has none that are
// further apart than their chords and the sampling explain.
func TestAgainstSampledCurves(t *testing.T) {
	var table Table
	rng := rand.New(rand.NewPCG(1, 1))
	routes, radii := make([]route.Route, 2), make([]float64, 2)
	conflicts := 0
	for round := range 80 {
		i := round % 2
		routes[i], radii[i] = randomRoute(rng), 0.1+0.5*rng.Float64()
		if err := table.Set(i, &routes[i], radii[i]); err != nil {
			t.Fatal(err)
		}
		if round == 0 {
			continue
		}
		i = rng.IntN(2)
		a, b := &routes[i], &routes[1-i]
		for c := range Station(a.Last()-a.First) + 1 {
			own := sweep(a, c)
			for d := range Station(b.Last()-b.First) + 1 {
				listed := false
				for _, span := range table.Conflicts(i, c) {
					first, last := table.Next(span, d)
					listed = listed || first == d && last >= d
				}
				gap := 99.0
				for _, q := range sweep(b, d) {
					for _, p := range own {
						gap = min(gap, r2.Norm(r2.Sub(p, q))-radii[0]-radii[1])
					}
				}
				if listed {
					conflicts++
				}
				if gap < -1e-6 && !listed || gap > 0.12 && listed {
					t.Fatalf("round %d: cells %d and %d are %g m apart, and listed is %t", round, c, d, gap, listed)
				}
			}
		}
	}
	if conflicts < 1000 {
		t.Errorf("only %d conflicts came up", conflicts)
	}
}

func TestTheRoutesTogetherAreBounded(t *testing.T) {
	var table Table
	patrol := func(x float64) *route.Route {
		loop := route.Cut(route.Through([]r2.Vec{{X: x}, {X: x + 1}}, true, 0), 1)
		return &route.Route{Start: r2.Vec{X: x}, Loop: loop, Laps: route.MaxSectors / len(loop)}
	}
	const fit = maxSize / lapSize / route.MaxSectors
	for robot := range fit {
		if err := table.Set(robot, patrol(float64(robot)), 0.35); (robot == fit-1) != errors.Is(err, ErrFull) {
			t.Errorf("robot %d: %v", robot, err)
		}
	}
	if err := table.Set(0, patrol(0.5), 0.35); err != nil {
		t.Errorf("in place of another: %v", err)
	}
	table.Keep(func(int) bool { return false })
	if table.size != 0 {
		t.Errorf("an empty table has the size %d", table.size)
	}
}
