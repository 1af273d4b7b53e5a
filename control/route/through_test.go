package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func distanceTo(curve []Arc, p r2.Vec) float64 {
	least := math.Inf(1)
	for _, a := range curve {
		least = min(least, a.DistanceTo(p))
	}
	return least
}

// farthest returns how far a curve gets from the lines between points.
func farthest(curve []Arc, points []r2.Vec) float64 {
	var most float64
	for _, a := range curve {
		for i := range 9 {
			p, least := a.At(a.Length*float64(i)/8).Point(), math.Inf(1)
			for j := 1; j < len(points); j++ {
				least = min(least, geom.Segment{A: points[j-1], B: points[j]}.DistanceTo(p))
			}
			most = max(most, least)
		}
	}
	return most
}

func corners(curve []Arc) (n int) {
	for i := 1; i < len(curve); i++ {
		if !samePose(curve[i-1].End(), curve[i].From) {
			n++
		}
	}
	return n
}

func TestThroughRandomPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for trial := range 3000 {
		closed, gentle := trial%3 == 1, trial%3 == 2
		smoothing := []float64{0, 0.01, 0.1, 1}[rng.IntN(4)]
		shortest, sharpest := math.Pow(10, -9*rng.Float64()), math.Pi
		if gentle {
			smoothing, shortest, sharpest = 0.1, 0.2, 1.7
		}
		longest := shortest * math.Pow(10/shortest, rng.Float64())
		points, heading := []r2.Vec{pt(3, -7)}, 0.0
		for range 2 + rng.IntN(12) {
			heading += float64(rng.IntN(4)) / 3 * sharpest * (2*rng.Float64() - 1)
			step := Arc{From: geom.Pose{Heading: heading}, Length: shortest * math.Pow(longest/shortest, rng.Float64())}
			points = append(points, r2.Add(points[len(points)-1], step.End().Point()))
		}
		curve := Through(points, closed, smoothing)
		r := Route{Start: points[0], Lead: Cut(curve, 1)}
		if closed {
			points = append(points, points[0])
		}
		if err := r.Validate(); err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		if d := geom.Distance(r.Station(r.Last()), points[len(points)-1]); d > 1e-6 {
			t.Fatalf("trial %d: ends %g from the last point", trial, d)
		}
		if d := farthest(curve, points); d > smoothing+1e-6 {
			t.Fatalf("trial %d: leaves the lines by %g, over %g", trial, d, smoothing)
		}
		if gentle && corners(curve) > 0 {
			t.Fatalf("trial %d: a gentle path has corners", trial)
		}
		for _, p := range points {
			if d := distanceTo(curve, p); shortest > denseChord && d > 1e-7 {
				t.Fatalf("trial %d: misses %v by %g", trial, p, d)
			}
		}
	}
}

func TestThroughCircle(t *testing.T) {
	for _, n := range []int{12, 16, 100, 2000} {
		var points []r2.Vec
		for i := range n {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
			points = append(points, pt(2*cos, 2*sin))
		}
		for turns, curve := range map[float64][]Arc{1: Through(points, true, 0.1), 0.5: Through(points[:n/2+1], false, 0.1)} {
			if !near(length(curve), 4*math.Pi*turns, 1e-7) || slices.ContainsFunc(curve, func(a Arc) bool { return !near(a.Curvature, 0.5, 1e-6) }) {
				t.Errorf("%d points, %g turns: got %+v", n, turns, curve)
			}
		}
		if !slices.Equal(Through(points, true, 0.1), Through(append(points, points[0]), true, 0.1)) {
			t.Errorf("%d points: repeating the first changes the curve", n)
		}
	}
}

func TestThroughShapes(t *testing.T) {
	for name, c := range map[string]struct {
		points        []r2.Vec
		smoothing     float64
		arcs, corners int
	}{
		"nothing":         {nil, 0.1, 0, 0},
		"one point twice": {[]r2.Vec{pt(1, 1), pt(1, 1)}, 0.1, 0, 0},
		"collinear":       {[]r2.Vec{pt(0, 0), pt(0.3, 0.1), pt(0.3, 0.1), pt(3, 1), pt(9, 3)}, 0.1, 1, 0},
		"polyline":        {[]r2.Vec{pt(0, 0), pt(9, 0), pt(9, 9)}, 0, 2, 1},
		"two lanes":       {[]r2.Vec{pt(0, 0), pt(9, 0), pt(9, 9)}, 0.1, 6, 0},
		"hairpin":         {[]r2.Vec{pt(0, 0), pt(9, 0), pt(0, 1)}, 0.1, 2, 1},
		"tiny step":       {[]r2.Vec{pt(0, 0), pt(9, 0), pt(9, 0.01), pt(18, 0.01)}, 0.1, 3, 2},
	} {
		if curve := Through(c.points, false, c.smoothing); len(curve) != c.arcs || corners(curve) != c.corners {
			t.Errorf("%s: %d arcs and %d corners, want %d and %d", name, len(curve), corners(curve), c.arcs, c.corners)
		}
	}
}

func TestLongLanesStayStraight(t *testing.T) {
	lane := Through([]r2.Vec{pt(0, 0), pt(20, 0), pt(40, 1)}, false, 1)[0]
	if lane != Line(pt(0, 0), pt(18.5, 0)) {
		t.Errorf("the first arc is %+v", lane)
	}
}

func TestThroughNeverGivesNaN(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 2))
	values := []float64{0, 5e-324, 1e-160, 1e-7, 0.05, -0.05, 1, 1e8, -1e17, 1e160, math.MaxFloat64, -math.MaxFloat64}
	for range 20000 {
		n := 1 + rng.IntN(len(values))
		points := make([]r2.Vec, rng.IntN(9))
		for i := range points {
			points[i] = pt(values[rng.IntN(n)], values[rng.IntN(n)])
		}
		for _, a := range Through(points, rng.IntN(2) == 0, values[rng.IntN(len(values))]) {
			if slices.ContainsFunc([]float64{a.From.X, a.From.Y, a.From.Heading, a.Curvature, a.Length}, math.IsNaN) {
				t.Fatalf("%v gives %+v", points, a)
			}
		}
	}
}
