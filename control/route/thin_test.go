package route

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

// staircase follows a slope on a 5 cm grid, with or without diagonal steps.
func staircase(n int, slope float64, diagonals bool) []r2.Vec {
	var points []r2.Vec
	for i := range n {
		p := pt(0.05*float64(i), 0.05*math.Round(slope*float64(i)))
		if i > 0 && !diagonals {
			points = append(points, pt(p.X, points[len(points)-1].Y))
		}
		points = append(points, p)
	}
	return points
}

func TestStaircaseCanBeDrivenAtSpeed(t *testing.T) {
	for _, slope := range []float64{0.02, 0.05, 0.1, 0.3, 0.5, 0.77, 0.95, 1} {
		for _, diagonals := range []bool{true, false} {
			points := staircase(600, slope, diagonals)
			curve := Through(points, false, DefaultSmoothing)
			var slow, miss float64
			for _, a := range curve {
				if math.Abs(a.Curvature) > 1 {
					slow += a.Length
				}
			}
			for _, p := range points {
				miss = max(miss, distanceTo(curve, p))
			}
			if corners(curve) > 0 || slow > 0.02*length(curve) || miss > 0.04 {
				t.Errorf("slope %g, diagonals %v: %d corners, %.2f m of tight curves, %.3f m from a point", slope, diagonals, corners(curve), slow, miss)
			}
		}
	}
}

func TestThinningKeepsHairpins(t *testing.T) {
	var points []r2.Vec
	x := 0.0
	for _, steps := range []int{100, -60, 100} {
		for range max(steps, -steps) {
			points = append(points, pt(x, 0))
			x += math.Copysign(0.05, float64(steps))
		}
	}
	if curve := Through(points, false, DefaultSmoothing); corners(curve) != 2 || !near(length(curve), 12.95, 0.15) {
		t.Errorf("%d corners and %g m, want 2 and 12.95", corners(curve), length(curve))
	}
}

func TestSmoothSamplesAreNotThinned(t *testing.T) {
	var points []r2.Vec
	for x := 0.0; x < 10; x += 0.05 {
		points = append(points, pt(x, math.Sin(x)))
	}
	curve := Through(points, false, DefaultSmoothing)
	for _, p := range points {
		if d := distanceTo(curve, p); d > 1e-7 {
			t.Fatalf("misses %v by %g", p, d)
		}
	}
}

func BenchmarkThroughStaircase(b *testing.B) {
	points := staircase(100_000, 0.3, true)
	for b.Loop() {
		Through(points, false, DefaultSmoothing)
	}
}
