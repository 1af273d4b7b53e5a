package constraint

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func extract(t testing.TB, w *world.World) (*Set, Config) {
	t.Helper()
	c := DefaultConfig(steering.DefaultBody())
	set, err := Extract(w, &c)
	if err != nil {
		t.Fatal(err)
	}
	return set, c
}

// hall has a wall along y = 0 that ends in another at x = 10, and a pillar.
var hall = &world.World{
	Walls:   []geom.Segment{{B: r2.Vec{X: 10}}, {A: r2.Vec{X: 10}, B: r2.Vec{X: 10, Y: -5}}},
	Pillars: []geom.Disc{{Centre: r2.Vec{X: 5, Y: 6}, Radius: 0.5}},
}

// A robot that steers by eq. 12 must slow toward the wall at a, and come to run along it.
func TestEquation12(t *testing.T) {
	const a, dt = 0.8, 1e-4
	corrected := func(dx, v float64) float64 { return Curve{Accel: a}.Cosine(dx, v) }
	printed := func(dx, v float64) float64 { return min(1, math.Sqrt(2*a*dx/v)) }
	hardest := func(cosine func(dx, v float64) float64, v float64) (braking float64) {
		for dx, before := 5.0, v; dx > 0.001; dx -= before * dt {
			approach := v * cosine(dx, v)
			braking, before = max(braking, (before-approach)/dt), approach
		}
		return braking
	}
	for _, v := range []float64{0.5, 2} {
		if got := hardest(corrected, v); math.Abs(got-a) > 0.01 {
			t.Errorf("at %g m/s it brakes at %.3f, not %g", v, got, a)
		}
		if got := hardest(printed, v); math.Abs(got-a*v) > 0.02 {
			t.Errorf("at %g m/s the printed form brakes at %.3f; it should be wrong by a factor of v", v, got)
		}
	}
}

func TestDelayTerm(t *testing.T) {
	const dt = 1e-4
	overrun := func(c Curve) float64 { // of a robot that begins to brake 0.1 s after it meets the curve
		v := c.Speed(0.5)
		x := 0.1 * v
		for ; v > 0; v -= c.Accel * dt {
			x += v * dt
		}
		return x - 0.5
	}
	if with, without := overrun(Curve{Accel: 1, Delay: 0.1}), overrun(Curve{Accel: 1}); math.Abs(with) > 0.001 || without < 0.099 {
		t.Errorf("it overruns by %.4f m with the delay term, and %.4f m without", with, without)
	}
}

func TestNames(t *testing.T) {
	set, _ := extract(t, hall)
	var listing []string
	for i := range set.All {
		listing = append(listing, set.All[i].String())
		if id, err := set.Lookup(set.Name(ID(i))); id != ID(i) {
			t.Errorf("%s is %d: %v", listing[i], id, err)
		}
	}
	if want := []string{
		"wall 1 from (0.00, 0.00) to (10.00, 0.00)", "wall 2 from (10.00, 0.00) to (10.00, -5.00)", "pillar 1 at (5.00, 6.00), radius 0.50",
		"corner 1 at (0.00, 0.00)", "corner 2 at (10.00, 0.00)", "corner 3 at (10.00, -5.00)",
	}; !slices.Equal(listing, want) {
		t.Errorf("%q", listing)
	}
	for name, want := range map[string]string{
		" Wall_2": "wall 2", "corner3": "corner 3", "free": "free", "corner near 9.5 -0.2": "corner 2",
		"wall near 3 3": "no wall within 1 m", "wall near 3": "two numbers", "wall near NaN 0": "no wall",
		"wall 3": "from 1 to 2", "wall 0": "from 1 to 2", "piller 1": `"pillar 1"?`, "wall": "not a state", "": "not a state", "wall -1": "not a state",
	} {
		if id, err := set.Lookup(name); !strings.Contains(fmt.Sprint(set.Name(id), err), want) {
			t.Errorf("%q gives %s, %v", name, set.Name(id), err)
		}
	}
	if other, _ := extract(t, &world.World{Walls: hall.Walls}); other.Checksum() == set.Checksum() {
		t.Error("the checksum misses a pillar")
	}
}

func TestFindMissesNothing(t *testing.T) {
	random, w := rand.New(rand.NewPCG(1, 2)), new(world.World)
	point := func(size float64) r2.Vec {
		return r2.Vec{X: size * (random.Float64() - 0.5), Y: size * (random.Float64() - 0.5)}
	}
	for range 40 {
		a := point(20)
		w.Walls = append(w.Walls, geom.Segment{A: a, B: r2.Add(a, point(8))})
		w.Pillars = append(w.Pillars, geom.Disc{Centre: point(20), Radius: 2 * random.Float64()})
	}
	set, _ := extract(t, w)
	for i := range 200 {
		way, pad, tried := geom.Segment{A: point(40), B: point(40)}, 2*random.Float64(), map[ID]bool{}
		if i%2 == 0 {
			way.B = way.A
		}
		set.Find(way, pad, func(id ID) bool { tried[id] = true; return false })
		for id, one := range set.All {
			if one.Separation(way)-one.Radius <= pad && !tried[ID(id)] {
				t.Fatalf("%v is within %g of %v", &one, pad, way)
			}
		}
	}
}

func TestAFastRobotIsConstrainedSooner(t *testing.T) {
	set, c := extract(t, hall)
	first := func(c Config, speed float64) float64 {
		m := NewMonitor(set, c)
		for y := 3.0; y > 0; y -= 0.001 {
			if events := m.Step(State{Pose: geom.Pose{X: 5, Y: y, Heading: -math.Pi / 2}, Twist: geom.Twist{Speed: speed}}); len(events) > 0 {
				return events[0].Distance - c.StandOff - activeSlack
			}
		}
		return math.Inf(1)
	}
	undelayed, static := c, c
	undelayed.DelayTerm, static.Velocity = false, false
	for i, got := range [][2]float64{{first(c, 1), 0.25 + 0.5}, {first(c, 0.2), 0.05 + 0.02}, {first(undelayed, 1), 0.5}, {first(static, 1), 0}, {first(c, -1), 0}} {
		if math.Abs(got[0]-got[1]) > 0.002 {
			t.Errorf("case %d: active at %.3f m, not %g", i, got[0], got[1])
		}
	}
}

// The robot brakes to the wall in jerks, follows it and rounds its end, with 2 cm of noise.
func TestNoChatter(t *testing.T) {
	set, c := extract(t, hall)
	m, random := NewMonitor(set, c), rand.New(rand.NewPCG(3, 4))
	var got []string
	step := func(x, y, heading, speed float64) {
		noise := func() float64 { return 0.04 * (random.Float64() - 0.5) }
		for _, e := range m.Step(State{Pose: geom.Pose{X: x + noise(), Y: y + noise(), Heading: heading + noise()}, Twist: geom.Twist{Speed: speed}}) {
			got = append(got, fmt.Sprint(set.Name(e.Constraint), " ", e.Activated))
		}
	}
	for y := 2.0; y > 0.5; y -= 0.002 {
		step(5, y, -math.Pi/2, 0.1+0.9*random.Float64())
	}
	for x := 5.0; x < 13; x += 0.002 {
		step(x, 0.53, 0, 0.3)
	}
	if want := []string{"wall 1 true", "corner 2 true", "wall 1 false", "corner 2 false"}; !slices.Equal(got, want) || len(m.Active()) > 0 {
		t.Errorf("%q", got)
	}
}

func BenchmarkMonitorOnWillow(b *testing.B) {
	w := realMap(b, willow)
	set, c := extract(b, w)
	// Straight runs at top speed, from anywhere that the robot fits until it would touch.
	index, random := world.NewIndex(w), rand.New(rand.NewPCG(5, 6))
	var states []State
	for len(states) < 100_000 {
		p := w.Grid.Centre(random.IntN(w.Grid.Width), random.IntN(w.Grid.Height))
		s := State{Pose: geom.Pose{X: p.X, Y: p.Y, Heading: 7 * random.Float64()}, Twist: geom.Twist{Speed: c.MaxSpeed}}
		for ; index.Clearance(s.Point(), 1) > c.Radius; s.Pose = s.Compose(geom.Pose{X: 0.05}) {
			states = append(states, s)
		}
	}
	m, i := NewMonitor(set, c), 0
	b.ReportAllocs()
	for b.Loop() {
		m.Step(states[i%len(states)])
		i++
	}
	b.ReportMetric(float64(len(set.All)), "constraints")
	if each := b.Elapsed().Seconds() / float64(i); i > 1000 && each > 20e-6 {
		b.Errorf("a step takes %.1f µs", each*1e6)
	}
}
