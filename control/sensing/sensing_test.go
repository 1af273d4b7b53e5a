package sensing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func sonar(name string, heading float64, distance float32) *Sweep {
	return &Sweep{Source: name, Mount: geom.Pose{Heading: heading}, Cone: 0.5, Min: 0.15, Max: 5, Noise: 0.01, Ranges: []float32{distance}}
}

func view(t testing.TB, f *Field, now time.Duration, sweeps ...*Sweep) View {
	t.Helper()
	for _, s := range sweeps {
		s.Taken = now
		if err := f.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	return f.View(now, geom.Pose{})
}

func newField() *Field { return NewField(time.Second, time.Second) }

func TestALostEchoIsHeldForAWhile(t *testing.T) {
	for period, want := range map[time.Duration]int{200 * time.Millisecond: 6, 900 * time.Millisecond: 3} {
		f, held := newField(), 0
		view(t, f, 0, sonar("a", 0, 1))
		for i := range 20 {
			if v := view(t, f, time.Duration(i+1)*period, sonar("a", 0, float32(math.Inf(1)))); v.Outline(nil, 3, 0.05).Free(0, 0.3) < 1 {
				held++
			}
		}
		if held < want-1 || held > want {
			t.Errorf("every %v it is held for %d readings", period, held)
		}
	}
}

func TestAConeThatSeesPastAnArcCutsIt(t *testing.T) {
	leftmost := func(other float32) (y float64) {
		for _, p := range view(t, newField(), 0, sonar("a", 0, 1), sonar("b", 0.25, other)).Outline(nil, 1.5, 0.02) {
			y = max(y, p.Y)
		}
		return y
	}
	if cut, whole := leftmost(3), leftmost(0); cut > 0.03 || whole < 0.23 {
		t.Errorf("the arc reaches %g m to the left when cut, and %g m when whole", cut, whole)
	}
	wide := sonar("b", 0, 3)
	wide.Cone = 1
	if view(t, newField(), 0, sonar("a", 0, 1), wide).Outline(nil, 1.5, 0.02).Free(0, 0.3) > 0.7 {
		t.Error("an echo is gone, because another cone has missed it")
	}
}

func TestAnOnOffSensorYieldsToAMeasurement(t *testing.T) {
	for measured, want := range map[float32]float64{0.3: 0.28, 2: 0} {
		infrared := &Sweep{Source: "infrared", Cone: 0.1, Min: 0.4, Max: 0.4, Ranges: []float32{float32(math.Inf(-1))}}
		if got := (Logical{}).Read(view(t, newField(), 0, sonar("a", 0, measured), infrared), 0).Least(); math.Abs(got-want) > 1e-6 {
			t.Errorf("with a sonar at %g m, the nearest thing is at %g m", measured, got)
		}
	}
}

func TestTheQuadrantsHaveSixSonarsEach(t *testing.T) {
	front, left, back, right := Quadrants()
	for i := range 24 {
		v := view(t, newField(), 0, sonar("a", (float64(i)-2.5)*math.Pi/12, 1))
		for j, l := range []Logical{front, left, back, right} {
			if r := l.Read(v, 0.3); r.Known != (j == i/6) || r.Known && math.Abs(r.Distance-0.7) > 1e-6 {
				t.Errorf("sonar %d gives %s %+v", i, l.Name, r)
			}
		}
	}
}

// The judge drives the disc along in steps of a millimetre.
func TestFreeTravel(t *testing.T) {
	rng, blocked := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 300 {
		p := r2.Scale(0.31+rng.Float64(), geom.Direction(7*rng.Float64()))
		speed, turnRate := float64(2*rng.IntN(2)-1), float64(min(i%4, 1))*4*rng.NormFloat64()
		want := 0.0
		for at := (geom.Pose{}); want < 2 && geom.Distance(at.Point(), p) > 0.3; want += 0.001 {
			at = at.Compose(geom.Pose{Heading: turnRate / 2000}).Compose(geom.Pose{X: speed / 1000, Heading: turnRate / 2000})
		}
		if got := min((Outline{p}).FreeOnArc(speed, turnRate, 0.3), 2); math.Abs(got-want) > 0.002 {
			t.Errorf("%v at %g m/s and %g rad/s: got %g, want %g", p, speed, turnRate, got, want)
		} else if got < 2 {
			blocked++
		}
	}
	if blocked < 30 {
		t.Errorf("only %d paths were blocked", blocked)
	}
}

func circle(beams int) *Sweep {
	return &Sweep{Source: "laser", Step: 2 * math.Pi / float64(beams), Max: 10, Ranges: slices.Repeat([]float32{1}, beams)}
}

func TestAnOutlineDoesNotGrowWithTheBeams(t *testing.T) {
	for _, beams := range []int{360, MaxBeams} {
		o := view(t, newField(), 0, circle(beams)).Outline(nil, 2, 0.05)
		if free := o.Free(1, 0.3); len(o) > 510 || math.Abs(free-0.7) > 0.001 {
			t.Errorf("%d beams give %d points, and %g m free", beams, len(o), free)
		}
	}
	if newField().Add(circle(MaxBeams+1)) == nil {
		t.Error("it takes too many beams")
	}
}

func BenchmarkScan(b *testing.B) {
	for _, beams := range []int{360, 1440, 100_000} {
		b.Run(fmt.Sprint(beams), func(b *testing.B) {
			f, scan, o := newField(), circle(beams), Outline{}
			for b.Loop() {
				o = view(b, f, 0, scan).Outline(o[:0], 2, 0.05)
			}
		})
	}
}
