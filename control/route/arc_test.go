package route

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func pt(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

func samePose(a, b geom.Pose) bool {
	return geom.Distance(a.Point(), b.Point()) < 1e-7 && math.Abs(geom.WrapAngle(a.Heading-b.Heading)) < 1e-7
}

// randomArc turns by up to half a turn; some are straight or all but straight.
func randomArc(rng *rand.Rand) Arc {
	a := Arc{From: geom.Pose{X: 9 * rng.NormFloat64(), Y: 9 * rng.NormFloat64(), Heading: 6*rng.Float64() - 3}, Length: 0.01 + 5*rng.Float64()}
	a.Curvature = []float64{0, 1e-13, 1, 1}[rng.IntN(4)] * (2*rng.Float64() - 1) * math.Pi / a.Length
	return a
}

func TestEnd(t *testing.T) {
	for _, c := range []struct {
		arc  Arc
		want geom.Pose
	}{
		{Line(pt(1, 1), pt(1, 4)), geom.Pose{X: 1, Y: 4, Heading: math.Pi / 2}},
		{Arc{Curvature: 0.5, Length: math.Pi}, geom.Pose{X: 2, Y: 2, Heading: math.Pi / 2}},
		{Arc{Curvature: -1, Length: math.Pi}, geom.Pose{Y: -2, Heading: math.Pi}},
	} {
		if got := c.arc.End(); !samePose(got, c.want) {
			t.Errorf("%+v ends at %+v, want %+v", c.arc, got, c.want)
		}
	}
}

func TestPartAndBulge(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		a := randomArc(rng)
		if part := a.Part(a.Length/3, a.Length); !samePose(part.End(), a.End()) {
			t.Fatalf("the rest of %+v ends at %+v", a, part.End())
		}
		if want := a.Chord().DistanceTo(a.At(a.Length / 2).Point()); !near(a.Bulge(), want, 1e-9) {
			t.Fatalf("%+v bulges by %g, want %g", a, a.Bulge(), want)
		}
	}
}

func TestProjectUndoesAt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		a := randomArc(rng)
		s, l := (1.8*rng.Float64()-0.4)*a.Length, (0.6*rng.Float64()-0.3)*a.Length
		p := a.At(s).Apply(pt(0, l))
		if gotS, gotL := a.Project(p); !near(gotS, s, 1e-8) || !near(gotL, l, 1e-8) {
			t.Fatalf("%+v: got (%g, %g), want (%g, %g)", a, gotS, gotL, s, l)
		}
		if want := geom.Distance(p, a.At(min(max(s, 0), a.Length)).Point()); !near(a.DistanceTo(p), want, 1e-8) {
			t.Fatalf("%+v is %g from %v, want %g", a, a.DistanceTo(p), p, want)
		}
	}
	if s, l := (Arc{Curvature: 1, Length: 1}).Project(pt(0, 1)); !finite(s) || l != 1 {
		t.Errorf("the centre projects to (%g, %g)", s, l)
	}
}

func TestFillet(t *testing.T) {
	for _, side := range []float64{1, -1} {
		a, ok := Fillet(pt(0, 0), pt(2, 0), pt(2, side), 1)
		if !ok || !samePose(a.From, geom.Pose{X: 1}) || !samePose(a.End(), geom.Pose{X: 2, Y: side, Heading: side * math.Pi / 2}) {
			t.Errorf("side %g: got %+v, %v", side, a, ok)
		}
	}
	if a, ok := Fillet(pt(0, 0), pt(1, 0), pt(2, 0), 1); !ok || a.Length != 0 || a.From.X != 1 {
		t.Errorf("straight on: got %+v, %v", a, ok)
	}
	for name, c := range map[string]struct {
		c      r2.Vec
		radius float64
	}{
		"too wide": {pt(2, 1), 1.01}, "reversal": {pt(0, 0), 0.1}, "repeated point": {pt(2, 0), 0.1},
		"no radius": {pt(2, 1), 0}, "NaN": {pt(math.NaN(), 1), 0.1},
	} {
		if a, ok := Fillet(pt(0, 0), pt(2, 0), c.c, c.radius); ok {
			t.Errorf("%s: got %+v", name, a)
		}
	}
}
