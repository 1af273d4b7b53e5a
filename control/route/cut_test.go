package route

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestCutKeepsItsLimits(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 1000 {
		a, limit := randomArc(rng), 0.05+3*rng.Float64()
		a.Length *= 3
		sectors := Cut([]Arc{a}, limit)
		at := a.From
		for _, s := range sectors {
			if !samePose(s.From, at) || s.Length != sectors[0].Length || s.Length > limit+1e-8 ||
				s.Bulge() > 0.02*limit+1e-8 || math.Abs(s.Curvature)*s.Length > math.Pi/2+1e-8 {
				t.Fatalf("%+v cut to %g has sector %+v", a, limit, s)
			}
			at = s.End()
		}
		if !samePose(at, a.End()) {
			t.Fatalf("%+v cut to %g ends at %+v", a, limit, at)
		}
	}
}

func TestCutCounts(t *testing.T) {
	for _, c := range []struct {
		arc    Arc
		length float64
		want   int
	}{
		{Arc{Length: 0.1 + 0.2}, 0.1, 3},
		{Arc{Length: 3.1}, 1, 4},
		{Arc{}, 1, 0},
		{Arc{Length: 5}, 0, 1},
		{Arc{Curvature: 1, Length: 2 * math.Pi}, math.NaN(), 4},
		{Arc{Length: math.Inf(1)}, 1, 1},
		{Arc{Length: 1e300}, 1, MaxSectors + 1},
	} {
		if got := len(Cut([]Arc{c.arc}, c.length)); got != c.want {
			t.Errorf("%+v cut to %g: %d sectors, want %d", c.arc, c.length, got, c.want)
		}
	}
}
