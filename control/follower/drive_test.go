package follower

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var trials = flag.Int("trials", 200, "random missions for each property")

// between draws from a range on a log scale, and often one of its ends.
func between(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, min(max(1.4*rng.Float64()-0.2, 0), 1))
}

// randomCurve is either a curve through points or any old arcs end to end.
func randomCurve(rng *rand.Rand) []route.Arc {
	var arcs []route.Arc
	var at geom.Pose
	points, smooth := []r2.Vec{{}}, rng.IntN(2) == 0
	shortest := between(rng, 0.001, 2)
	for range 1 + rng.IntN(10) {
		at.Heading += []float64{0, 0, 0.25, math.Pi}[rng.IntN(4)] * (2*rng.Float64() - 1)
		a := route.Arc{From: at, Length: between(rng, shortest, 8)}
		if rng.IntN(2) == 0 {
			a.Curvature = between(rng, 0.05, 100) * float64(2*rng.IntN(2)-1)
			a.Length = min(a.Length, 7*rng.Float64()/math.Abs(a.Curvature))
		}
		at = a.End()
		arcs, points = append(arcs, a), append(points, at.Point())
	}
	if smooth {
		return route.Through(points, rng.IntN(4) == 0, route.DefaultSmoothing)
	}
	return arcs
}

func randomRig(t *testing.T, seed int) *rig {
	rng := rand.New(rand.NewPCG(uint64(seed), 1))
	c := DefaultConfig()
	if seed%4 != 0 {
		c.MaxSpeed, c.MaxAccel, c.MaxTurnRate = between(rng, 0.1, 3), between(rng, 0.2, 4), between(rng, 0.3, 6)
		c.Radius, c.MaxTurnAccel = between(rng, 0.05, 1.5), []float64{8, 8, 8, 2, 20}[rng.IntN(5)]
		c.Delay = time.Duration(rng.IntN(7)) * 50 * ms
		c.Period = []time.Duration{20 * ms, 50 * ms, 50 * ms, 100 * ms}[rng.IntN(4)]
		c.GoalTolerance = between(rng, 0.005, 0.2)
	}
	r := route.Route{First: rng.IntN(100), Lead: route.Cut(randomCurve(rng), between(rng, 0.05, 3))}
	for k := r.First; k <= r.Last(); k++ {
		if rng.IntN(len(r.Lead)+1) == 0 {
			r.Stops = append(r.Stops, route.Stop{Station: k, Turn: rng.IntN(2) == 0, Heading: 6 * rng.Float64(), Dwell: time.Duration(rng.IntN(2)) * time.Second})
		}
	}
	g := newRig(t, c, r)
	g.rng, g.jitter, g.pose.Heading = rng, 0.3*float64(rng.IntN(2)), 6*rng.Float64()
	g.label = fmt.Sprintf("seed %d, %+v", seed, c)
	return g
}

// finish drives to the end, with grants withheld and pauses along the way.
func (g *rig) finish() {
	g.limit = g.route.First + g.rng.IntN(len(g.route.Lead)+1)
	g.until(func() bool {
		if g.out.Phase == Waiting && g.out.Released == g.limit {
			g.limit += 1 + g.rng.IntN(len(g.route.Lead))
		}
		if g.rng.IntN(400) == 0 || g.out.Phase == Paused {
			g.Pause(g.out.Phase != Paused)
		}
		return g.out.Phase == Arrived
	})
	if d := g.from(g.route.Last()); d > g.cfg.GoalTolerance+1e-3 {
		g.fatalf("arrived %.3f m from the goal", d)
	}
}

func TestAnyRouteWithAnyLimits(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct {
		name         string
		wrongDelay   time.Duration
		startOffset  float64
		typical, max float64 // of each mission's greatest error: 99th percentile, and all
	}{
		{"true delay", 0, 0, 0.02, 0.03},
		{"30 ms later", 30 * ms, 0, 0.03, 0.05},
		{"30 ms sooner", -30 * ms, 0, 0.03, 0.05},
		{"start 3 cm off", 0, 0.03, 0.04, 0.05},
	} {
		t.Run(c.name, func(t *testing.T) {
			var errs []float64
			for seed := range *trials {
				t.Run("", func(t *testing.T) {
					g := randomRig(t, seed)
					g.delay = max(0, g.delay+c.wrongDelay)
					g.pose.Y, g.pose.X = c.startOffset*math.Sin(float64(seed)), c.startOffset*math.Cos(float64(seed))
					g.finish()
					errs = append(errs, g.worst)
					if g.worst > c.max {
						t.Errorf("%s: error %.3f m", g.label, g.worst)
					}
				})
			}
			slices.Sort(errs)
			n := len(errs)
			t.Logf("greatest error: median %.4f, 99%% %.4f, max %.4f m", errs[n/2], errs[n*99/100], errs[n-1])
			if errs[n*99/100] > c.typical {
				t.Errorf("99th percentile is over %g m", c.typical)
			}
		})
	}
}

// With no delay at all, the least times are those of bang-bang profiles.
func TestArrivalIsNearTimeOptimal(t *testing.T) {
	var stairs []float64
	for i := range 401 {
		stairs = append(stairs, 0.05*float64(i), 0.05*math.Round(0.3*float64(i)))
	}
	for name, c := range map[string]struct {
		route       route.Route
		least, lost float64 // s
	}{
		"10 m":          {lane(10, 0.5), 11, 0.4},
		"25 cm":         {lane(0.25, 0.5), 1, 0.4},
		"1 mm sectors":  {lane(3, 0.001), 4, 0.4},
		"right angle":   {path(0, 0.5, 0, 0, 4, 0, 4, 4), 10 + math.Pi/4 + 0.25, 0.6},
		"hairpin":       {path(0, 0.5, 0, 0, 4, 0, 0, 0), 10 + math.Pi/2 + 0.25, 0.6},
		"small kink":    {path(0, 0.5, 0, 0, 4, 0, 8, 0.2), 9, 0.4},
		"staircase":     {path(0.1, 0.5, stairs...), math.Hypot(20, 6) + 1, 0.4},
		"circle of 5 m": {circle(5, 1), 10*math.Pi + 1, 0.4},
	} {
		g := newRig(t, DefaultConfig(), c.route)
		g.until(func() bool { return g.out.Command.Speed > 0 })
		start := g.clock
		g.untilPhase(Arrived)
		lost := (g.clock - start).Seconds() - c.least
		t.Logf("%s: %.2f s over the least time, error %.4f m", name, lost, g.worst)
		if lost > c.lost || g.from(g.route.Last()) > 0.005 {
			t.Errorf("%s: %.2f s over the least time, and %.3f m from the goal", name, lost, g.from(g.route.Last()))
		}
	}
}

// A robot that asks for its grants drives just as one that has them all.
func TestFreePathNeverSlowsARobot(t *testing.T) {
	testenv.Long(t)
	for seed := range *trials {
		var times [2]time.Duration
		for i := range times {
			g := randomRig(t, seed)
			r := lane(between(g.rng, 1, 20), between(g.rng, 0.01, 3))
			if seed%2 == 0 {
				r = route.Route{Lead: route.Cut(route.Through([]r2.Vec{{}, {X: 3}, {X: 5, Y: 2}, {X: 9}}, false, 0.1), between(g.rng, 0.01, 3))}
			}
			g = newRig(t, g.cfg, r)
			g.noise = 0
			g.run(g.cfg.Latency)
			if i == 1 {
				g.grant = r.Last()
			}
			g.untilPhase(Arrived)
			times[i] = g.clock
		}
		if times[0] != times[1] {
			t.Errorf("seed %d: %v when asking, %v with every grant", seed, times[0], times[1])
		}
	}
}

func TestAsksNoFurtherThanItNeeds(t *testing.T) {
	g := newRig(t, DefaultConfig(), path(0, 0.05, 0, 0, 5, 0, 0, 0))
	g.until(func() bool {
		// At 1 m/s: braking, the delay, the latency, three periods and a sector.
		if x := 0.05 * float64(g.out.Requested); x > min(5, g.pose.X+0.57+0.05+0.2+0.15+0.05)+1e-9 {
			g.fatalf("asks up to %.2f m", x)
		}
		return g.pose.Heading > 1 || g.pose.Heading < -1
	})
}

func TestSlowsForCurves(t *testing.T) {
	c := DefaultConfig()
	c.MaxSpeed, c.WheelNoise, c.Margin = 3, 0, 1 // With so wide a margin, the run-out is no limit.
	g := newRig(t, c, route.Route{Lead: route.Cut([]route.Arc{{Length: 9}, {From: geom.Pose{X: 9}, Curvature: 0.5, Length: 6}}, 1)})
	var fastest, sideways float64
	g.until(func() bool {
		fastest, sideways = max(fastest, g.twist.Speed), max(sideways, g.twist.Speed*g.twist.TurnRate)
		return g.out.Phase == Arrived
	})
	if fastest < 2.9 || math.Abs(sideways-c.MaxAccel) > 0.1 {
		t.Errorf("top speed %.2f m/s, lateral acceleration %.2f m/s²", fastest, sideways)
	}
}

func TestStallWindsNothingUp(t *testing.T) {
	for _, at := range []time.Duration{0, 3 * time.Second, 5400 * ms, 5800 * ms} {
		g := newRig(t, DefaultConfig(), path(0, 0.5, 0, 0, 4, 0, 4, 4))
		g.run(at)
		g.stalled = true
		g.run(time.Minute)
		if g.out.Command.Speed > 0.2 {
			g.fatalf("the command has wound up")
		}
		g.stalled = false
		g.untilPhase(Arrived)
		if g.worst > 0.01 {
			t.Errorf("stall at %v: error %.3f m", at, g.worst)
		}
	}
}
