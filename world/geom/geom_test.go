package geom

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

const tolerance = 1e-9

func TestWrapAngle(t *testing.T) {
	for _, c := range []struct{ angle, want float64 }{
		{0, 0}, {1, 1}, {math.Pi, math.Pi}, {-math.Pi, math.Pi},
		{1.5 * math.Pi, -0.5 * math.Pi}, {-1.5 * math.Pi, 0.5 * math.Pi}, {2000*math.Pi + 1, 1},
	} {
		if got := WrapAngle(c.angle); math.Abs(got-c.want) > tolerance {
			t.Errorf("WrapAngle(%g) = %g, want %g", c.angle, got, c.want)
		}
	}
}

func TestApplyTurnsAndThenShifts(t *testing.T) {
	got, want := Pose{X: 1, Y: 2, Heading: math.Pi / 2}.Apply(r2.Vec{X: 3, Y: 1}), r2.Vec{X: 0, Y: 5}
	if Distance(got, want) > tolerance {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPosesComposeAndInvert(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pose := func() Pose {
		return Pose{X: 10 * random.NormFloat64(), Y: 10 * random.NormFloat64(), Heading: 4 * random.NormFloat64()}
	}
	for range 1000 {
		p, q, v := pose(), pose(), pose().Point()
		if got, want := p.Compose(q).Apply(v), p.Apply(q.Apply(v)); Distance(got, want) > tolerance {
			t.Fatalf("%v composed with %v takes %v to %v, want %v", p, q, v, got, want)
		}
		if got := p.Inverse().Compose(p); r2.Norm(got.Point())+math.Abs(got.Heading) > tolerance {
			t.Fatalf("%v undone is %v", p, got)
		}
	}
}

func TestBetweenTwoPoints(t *testing.T) {
	a, b := r2.Vec{X: 1, Y: 1}, r2.Vec{X: -2, Y: 5}
	if got := Distance(a, b); got != 5 {
		t.Errorf("Distance = %g, want 5", got)
	}
	if got, want := Bearing(a, b), math.Acos(-0.6); math.Abs(got-want) > tolerance {
		t.Errorf("Bearing = %g, want %g", got, want)
	}
	if got, want := Lerp(a, b, 0.25), (r2.Vec{X: 0.25, Y: 2}); got != want {
		t.Errorf("Lerp = %v, want %v", got, want)
	}
}

func TestTurnedAddsAngles(t *testing.T) {
	if got := Turned(r2.Scale(2, Direction(1)), Direction(0.5)); Distance(got, r2.Scale(2, Direction(1.5))) > tolerance {
		t.Errorf("got %v", got)
	}
}
