package geom

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func segment(x1, y1, x2, y2 float64) Segment {
	return Segment{A: r2.Vec{X: x1, Y: y1}, B: r2.Vec{X: x2, Y: y2}}
}

func TestNearest(t *testing.T) {
	for _, c := range []struct {
		s       Segment
		p, want r2.Vec
	}{
		{segment(0, 0, 4, 0), r2.Vec{X: 1, Y: 3}, r2.Vec{X: 1}},
		{segment(0, 0, 4, 0), r2.Vec{X: -1, Y: 3}, r2.Vec{}},
		{segment(0, 0, 4, 0), r2.Vec{X: 9, Y: -3}, r2.Vec{X: 4}},
		{segment(2, 2, 2, 2), r2.Vec{X: 5, Y: 6}, r2.Vec{X: 2, Y: 2}},
	} {
		if got := c.s.Nearest(c.p); got != c.want || c.s.DistanceTo(c.p) != Distance(c.p, c.want) {
			t.Errorf("%v to %v: nearest %v at %g, want %v", c.s, c.p, got, c.s.DistanceTo(c.p), c.want)
		}
	}
}

// Only the end (9, 50) projects onto the other segment, so eq. 3 of Roszkowska
// (2018) gives its distance of 50 and overlooks the two ends that nearly touch.
func TestSeparationFindsTheConflictThatEquation3Misses(t *testing.T) {
	s, u := segment(0, 0, 10, 0), segment(11, 1, 9, 50)
	if got := s.DistanceTo(u.B); got != 50 {
		t.Fatalf("the projected end is at %g, want 50", got)
	}
	if got := s.Separation(u); math.Abs(got-math.Sqrt2) > tolerance {
		t.Errorf("Separation = %g, want √2", got)
	}
}

func TestSeparation(t *testing.T) {
	for _, c := range []struct {
		name string
		s, u Segment
		want float64
	}{
		{"crossing", segment(-1, 0, 1, 0), segment(0, -1, 0, 1), 0},
		{"an end on the other", segment(-1, 0, 1, 0), segment(0, 0, 0, 1), 0},
		{"short of crossing", segment(-1, 0, 1, 0), segment(0, 0.5, 0, 1), 0.5},
		{"parallel", segment(0, 0, 4, 0), segment(1, 2, 3, 2), 2},
		{"overlapping in line", segment(0, 0, 4, 4), segment(1, 1, 9, 9), 0},
		{"apart in line", segment(0, 0, 3, 4), segment(6, 8, 9, 12), 5},
		{"two points", segment(0, 0, 0, 0), segment(3, 4, 3, 4), 5},
	} {
		if a, b := c.s.Separation(c.u), c.u.Separation(c.s); math.Abs(a-c.want) > tolerance || a != b {
			t.Errorf("%s: %g one way and %g the other, want %g", c.name, a, b, c.want)
		}
	}
}

func TestSeparationAgreesWithSampling(t *testing.T) {
	const samples = 500
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		s := segment(random.Float64(), random.Float64(), random.Float64(), random.Float64())
		u := segment(random.Float64(), random.Float64(), random.Float64(), random.Float64())
		sampled := math.Inf(1)
		for i := range samples + 1 {
			sampled = min(sampled, u.DistanceTo(Lerp(s.A, s.B, float64(i)/samples)))
		}
		if got := s.Separation(u); got > sampled+tolerance || got < sampled-Distance(s.A, s.B)/samples {
			t.Fatalf("%v and %v: %g, but sampling gives %g", s, u, got, sampled)
		}
	}
}

func TestSegmentsApartOnOneSlantedLineDoNotCross(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, length := range []float64{1, 100, 10_000} {
		for range 20_000 {
			line := Pose{X: random.Float64(), Y: random.Float64(), Heading: 7 * random.Float64()}
			at := func(along float64) r2.Vec { return line.Apply(r2.Vec{X: along * length}) }
			s, u := Segment{A: at(-random.Float64()), B: at(0)}, Segment{A: at(1), B: at(1 + random.Float64())}
			if got := s.Separation(u); math.Abs(got-length) > tolerance*length {
				t.Fatalf("%v and %v: %g, want %g", s, u, got, length)
			}
		}
	}
}

func TestBounds(t *testing.T) {
	want := r2.Box{Min: r2.Vec{X: 0.5, Y: -2.5}, Max: r2.Vec{X: 3.5, Y: 4.5}}
	if got := segment(3, -2, 1, 4).Bounds(0.5); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
