package sim

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const step = 50 * time.Millisecond

var limits = Limits{Speed: 1, TurnRate: 2, Accel: 1, TurnAccel: 4}

func build(tb testing.TB, cfg Config) *Unicycle {
	tb.Helper()
	u, err := NewUnicycle(cfg)
	if err != nil {
		tb.Fatal(err)
	}
	return u
}

func TestDelayIsExactAndTheLastCommandStands(t *testing.T) {
	for _, delay := range []time.Duration{0, time.Nanosecond, 17 * time.Millisecond, step, 3210 * time.Millisecond} {
		u := build(t, Config{Limits: limits, Delay: delay})
		const arrived = 13 * time.Millisecond
		u.Command(arrived, geom.Twist{Speed: 5})
		for now := step; now <= time.Minute; now += step {
			u.Advance(now)
		}
		// Reaching 1 m/s at 1 m/s² costs half a metre.
		if want := (time.Minute - arrived - delay).Seconds() - 0.5; math.Abs(u.Pose().X-want) > 1e-10 {
			t.Errorf("delay %v: x = %.12f, want %.12f", delay, u.Pose().X, want)
		}
	}
}

func TestEndlessDelayAndStall(t *testing.T) {
	for _, cfg := range []Config{{Limits: limits, Delay: never}, {Limits: limits, Stalls: []Stall{{At: step, For: never}}}} {
		u := build(t, cfg)
		u.Command(time.Second, geom.Twist{Speed: 1})
		u.Advance(time.Hour)
		if u.Pose() != (geom.Pose{}) {
			t.Errorf("%+v moved to %v", cfg, u.Pose())
		}
	}
}

func TestLimitsHoldUnderNoiseAndStepSizeIsOfNoAccount(t *testing.T) {
	cfg := Config{
		Limits: limits, Delay: 123 * time.Millisecond, Noise: 0.3, Axle: 0.5, Seed: 7,
		Stalls: []Stall{{At: 5010 * time.Millisecond, For: 2 * time.Second}},
	}
	fine, coarse := build(t, cfg), build(t, cfg)
	random := rand.New(rand.NewPCG(3, 4))
	const h = time.Millisecond
	for now := time.Duration(0); now < time.Minute; now += h {
		if random.IntN(700) == 0 {
			c := geom.Twist{Speed: 3 * random.NormFloat64(), TurnRate: 3 * random.NormFloat64()}
			fine.Command(now, c)
			coarse.Command(now, c)
		}
		before := fine.Twist()
		fine.Advance(now + h)
		v := fine.Twist()
		if math.Abs(v.Speed) > limits.Speed || math.Abs(v.TurnRate) > limits.TurnRate ||
			math.Abs(v.Speed-before.Speed) > limits.Accel*h.Seconds()+1e-11 ||
			math.Abs(v.TurnRate-before.TurnRate) > limits.TurnAccel*h.Seconds()+1e-11 {
			t.Fatalf("at %v the twist went from %v to %v", now, before, v)
		}
		if now%(170*h) == 0 {
			coarse.Advance(now + h)
			if !near(fine.Pose(), coarse.Pose(), 1e-8) {
				t.Fatalf("at %v: %v in small steps, %v in large ones", now, fine.Pose(), coarse.Pose())
			}
		}
	}
}

func TestNoise(t *testing.T) {
	const noise, axle = 0.05, 0.4
	drive := func(seed uint64) (u *Unicycle, left, right []float64) {
		u = build(t, Config{Limits: Limits{9, 9, 1e6, 1e6}, Noise: noise, Axle: axle, Seed: seed})
		u.Command(0, geom.Twist{Speed: 2})
		for i := range 10000 {
			u.Advance(time.Duration(i+1) * step)
			v := u.Twist()
			left = append(left, v.Speed-v.TurnRate*axle/2)
			right = append(right, v.Speed+v.TurnRate*axle/2)
		}
		return u, left, right
	}
	u, left, right := drive(1)
	for _, wheel := range [][]float64{left, right} {
		if mean, sd := stat.MeanStdDev(wheel, nil); math.Abs(mean-2) > 0.005 || math.Abs(sd-2*noise) > 0.005 {
			t.Errorf("a wheel runs at %g ± %g m/s, want 2 ± %g", mean, sd, 2*noise)
		}
	}
	again, _, _ := drive(1)
	if again.Pose() != u.Pose() {
		t.Error("one seed gave two runs")
	}
	_, other, _ := drive(2)
	for name, pair := range map[string][2][]float64{"wheels": {left, right}, "periods": {left[1:], left[:len(left)-1]}, "seeds": {left, other}} {
		if r := stat.Correlation(pair[0], pair[1], nil); math.Abs(r) > 0.04 {
			t.Errorf("the noise of two %s correlates by %g", name, r)
		}
	}

	u.Command(u.now, geom.Twist{})
	u.Advance(u.now + step)
	rest := u.Pose()
	u.Advance(u.now + time.Hour)
	if u.Pose() != rest {
		t.Errorf("at rest the base crept from %v to %v", rest, u.Pose())
	}
}

func TestStallBrakesAlongTheArcThenObeysTheLatestCommand(t *testing.T) {
	u := build(t, Config{Limits: limits, Stalls: []Stall{
		{At: 6 * time.Second, For: 4 * time.Second}, {At: 4 * time.Second, For: time.Second}, {At: 3 * time.Second, For: 4 * time.Second},
	}})
	u.Command(0, geom.Twist{Speed: 1, TurnRate: 1})
	u.Command(5*time.Second, geom.Twist{Speed: -0.5})
	u.Advance(3 * time.Second)
	from := u.Pose()
	centre := from.Apply(r2.Vec{Y: 1})
	for now := 3 * time.Second; now <= 10*time.Second; now += step {
		u.Advance(now)
		if r := geom.Distance(centre, u.Pose().Point()); math.Abs(r-1) > 1e-3 {
			t.Fatalf("at %v the base is %g m off its arc", now, r-1)
		}
		if now > 4*time.Second && u.Twist() != (geom.Twist{}) {
			t.Fatalf("at %v the twist is %v", now, u.Twist())
		}
	}
	if turned := geom.WrapAngle(u.Pose().Heading - from.Heading); math.Abs(turned-0.5) > 0.01 {
		t.Errorf("braking took %g m, want 0.5", turned)
	}
	u.Advance(11 * time.Second)
	if u.Twist() != (geom.Twist{Speed: -0.5}) {
		t.Errorf("after the stall the twist is %v", u.Twist())
	}
}

func TestAStalledBaseSteersWhileItBrakes(t *testing.T) {
	u := build(t, Config{Limits: limits, Stalls: []Stall{{At: 3 * time.Second, For: 5 * time.Second}}})
	u.Command(0, geom.Twist{Speed: 1})
	u.Command(3*time.Second, geom.Twist{Speed: 1, TurnRate: -0.2})
	// Half a metre at a curvature of −0.2, less what the turn rate takes to build up.
	u.Advance(6 * time.Second)
	if math.Abs(u.Pose().Heading+0.1) > 0.015 || u.Twist() != (geom.Twist{}) {
		t.Errorf("it ends at %v with %v", u.Pose(), u.Twist())
	}
}

func TestWildCommands(t *testing.T) {
	u := build(t, Config{Limits: limits, Noise: 0.5, Axle: 4})
	if !u.Command(0, geom.Twist{Speed: math.MaxFloat64, TurnRate: math.MaxFloat64}) {
		t.Error("a finite command was dropped")
	}
	if u.Command(0, geom.Twist{Speed: math.NaN()}) || u.Command(0, geom.Twist{TurnRate: math.Inf(-1)}) {
		t.Error("a command that is not finite was taken")
	}
	u.Advance(time.Second)
	if d := r2.Norm(u.Pose().Point()); !(d > 0 && d <= 0.5) {
		t.Errorf("the base moved %g m in its first second", d)
	}
}

func TestBadConfig(t *testing.T) {
	for want, cfg := range map[string]Config{
		"start":             {Limits: limits, Start: geom.Pose{Y: math.NaN()}},
		"speed is 0":        {},
		"turn acceleration": {Limits: Limits{1, 1, 1, math.Inf(1)}},
		"delay":             {Limits: limits, Delay: -1},
		"noise is NaN":      {Limits: limits, Noise: math.NaN()},
		"axle":              {Limits: limits, Noise: 0.1},
		"stall 2":           {Limits: limits, Stalls: []Stall{{}, {For: -1}}},
	} {
		if _, err := NewUnicycle(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
}

// busy returns a function that drives one step with fifty commands.
func busy(tb testing.TB) func() {
	u := build(tb, Config{Limits: limits, Delay: 130 * time.Millisecond, Noise: 0.02, Axle: 0.5})
	var now time.Duration
	return func() {
		for i := range 50 {
			u.Command(now, geom.Twist{Speed: 0.8, TurnRate: float64(i) / 50})
			now += time.Millisecond
		}
		u.Advance(now)
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	drive := busy(t)
	if n := testing.AllocsPerRun(1, func() {
		for range 200 {
			drive()
		}
	}); n > 0 {
		t.Errorf("%g allocations in 200 steps", n)
	}
}

func BenchmarkStepWithFiftyCommands(b *testing.B) {
	drive := busy(b)
	for b.Loop() {
		drive()
	}
}
