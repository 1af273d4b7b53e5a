package follower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func ExampleFollower() {
	f := New(DefaultConfig())
	f.SetRoute(route.Route{Lead: route.Cut([]route.Arc{{Length: 2}}, 0.5)})

	out := f.Step(0, geom.Pose{}, geom.Twist{})
	fmt.Println(out.Phase, "for station", out.Requested)

	f.Grant(out.Requested)
	out = f.Step(50*time.Millisecond, geom.Pose{}, geom.Twist{})
	fmt.Printf("%v at %.2f m/s\n", out.Mode, out.Command.Speed)
	// Output:
	// waiting for station 1
	// accelerating at 0.05 m/s
}

func TestWithoutARouteItStands(t *testing.T) {
	f := New(DefaultConfig())
	f.Grant(5)
	f.Halt()
	if got := f.Step(0, geom.Pose{X: 3}, geom.Twist{}); got != (Output{Phase: Standing, AtRest: true}) {
		t.Errorf("got %+v", got)
	}
}

func TestHaltIsLatchedAndPauseIsNot(t *testing.T) {
	g := newRig(t, DefaultConfig(), circle(1, 3))
	g.run(3 * time.Second)
	g.Pause(true)
	g.replace(g.route)
	g.untilPhase(Paused)
	g.Pause(false)
	g.run(3 * time.Second)

	from := g.pose.Point()
	g.Halt()
	g.untilPhase(Halted)
	g.grant = g.route.Last()
	g.run(time.Second)
	if d := geom.Distance(from, g.pose.Point()); d > 0.6 || g.out.Phase != Halted {
		g.fatalf("went on for %.2f m", d)
	}
	g.replace(g.route)
	g.untilPhase(Arrived)
	if g.worst > 0.01 {
		t.Errorf("error %.3f m", g.worst)
	}
}

// rerouted returns r from station k on, with the sectors after station end replaced.
func rerouted(r route.Route, k, end int, rest []route.Arc) route.Route {
	next := route.Route{First: k, Start: r.Station(k)}
	for i := k; i < end; i++ {
		next.Lead = append(next.Lead, r.Sector(i))
	}
	next.Lead = append(next.Lead, rest...)
	for _, s := range r.Stops {
		if s.Station >= k && s.Station <= end {
			next.Stops = append(next.Stops, s)
		}
	}
	return next
}

func TestReplacementAtAnyMoment(t *testing.T) {
	testenv.Long(t)
	for seed := range *trials {
		g := randomRig(t, seed)
		for range 4 {
			g.run(time.Duration(between(g.rng, 0.1, 20) * float64(time.Second)))
			if g.rng.IntN(4) == 0 {
				g.Halt()
				g.run(time.Duration(g.rng.IntN(2000)) * ms)
			}
			if g.out.Released == g.route.Last() {
				g.replace(g.route)
				break
			}
			end := g.route.Sector(max(g.grant-1, g.route.First)).End()
			if g.grant == g.route.First {
				end = g.route.Sector(g.grant).From
			}
			rest := route.Cut(randomCurve(g.rng), 0.5)
			for i := range rest {
				rest[i].From = end.Compose(rest[i].From)
			}
			g.replace(rerouted(g.route, max(g.route.First, g.out.Released-g.rng.IntN(3)), g.grant, rest))
		}
		g.untilPhase(Arrived)
		if g.worst > 0.03 {
			t.Errorf("%s: error %.3f m", g.label, g.worst)
		}
	}
}

func TestReplacementIsSeamless(t *testing.T) {
	r := path(0.1, 0.3, 0, 0, 3, 0, 3, 3, 0, 0)
	r.Stops = []route.Stop{{Station: 0, Dwell: time.Second}, {Station: 5, Turn: true, Heading: 1, Dwell: time.Second}, {Station: 5, Turn: true}}
	plain, g := newRig(t, DefaultConfig(), r), newRig(t, DefaultConfig(), r)
	for plain.out.Phase != Arrived {
		g.SetRoute(rerouted(r, g.out.Released, r.Last(), nil))
		plain.step()
		g.step()
		if geom.Distance(g.pose.Point(), plain.pose.Point()) > 0.002 || g.out.Phase != plain.out.Phase {
			g.fatalf("without replacements it is at %+v, %+v", plain.pose, plain.out)
		}
	}
}

func TestNextMission(t *testing.T) {
	g := newRig(t, DefaultConfig(), lane(1, 0.5))
	g.untilPhase(Arrived)
	g.mayStray = true // for a moment it has released the last station of an old route

	turn := route.Route{First: 2, Start: g.route.Station(2), Stops: []route.Stop{{Station: 2, Turn: true, Heading: 2}}}
	g.replace(turn)
	g.untilPhase(Arrived)
	if math.Abs(g.pose.Heading-2) > turnDone {
		g.fatalf("did not turn")
	}
	for _, first := range []int{2, 50} {
		next := path(0, 0.5, g.pose.X, g.pose.Y, 0, float64(first%3+first%7))
		next.First = first
		g.replace(next)
		g.step()
		if g.out.Released != first || g.out.Command.Speed != 0 {
			g.fatalf("should hold only station %d", first)
		}
		g.untilPhase(Arrived)
		if g.from(next.Last()) > 0.005 {
			g.fatalf("is not at the goal")
		}
	}
}

func TestBadRouteHalts(t *testing.T) {
	for _, bad := range []route.Route{{Laps: 3}, lane(1, 0.5)} {
		g := newRig(t, DefaultConfig(), lane(10, 0.5))
		g.run(4 * time.Second)
		g.SetRoute(bad)
		g.run(2 * time.Second)
		if g.out.Phase != Halted {
			g.fatalf("drives on")
		}
	}
}

func TestWildInputGivesATameCommand(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	wild := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e308, -1e99, 1e-320, 0, -7}
	for seed := range *trials {
		g := randomRig(t, seed)
		g.run(time.Duration(rng.IntN(5000)) * ms)
		for range 100 {
			in := []float64{g.pose.X, g.pose.Y, g.pose.Heading, g.twist.Speed, g.twist.TurnRate}
			in[seed%len(in)] = wild[rng.IntN(len(wild))]
			g.clock += []time.Duration{0, 1, ms, 50 * ms, -time.Second, time.Hour}[rng.IntN(6)]
			o := g.Step(g.clock, geom.Pose{X: in[0], Y: in[1], Heading: in[2]}, geom.Twist{Speed: in[3], TurnRate: in[4]})
			if !(o.Command.Speed >= 0 && o.Command.Speed <= g.cfg.MaxSpeed && math.Abs(o.Command.TurnRate) <= g.cfg.MaxTurnRate) ||
				slices.ContainsFunc(in, math.IsNaN) && o.Command != (geom.Twist{}) {
				t.Fatalf("seed %d: %v gives %+v", seed, in, o)
			}
		}
	}
}

// recording returns a function that replays the inputs of a drive, one step a
// call, to a follower that has had the same grants.
func recording(tb testing.TB, c Config, r route.Route, steps int) (replay func()) {
	g := newRig(tb, c, r)
	inputs, grants := make([]state, steps), make([]int, steps)
	for i := range inputs {
		inputs[i] = state{g.pose, g.twist}
		g.step()
		grants[i] = g.grant
	}
	start := New(c)
	start.SetRoute(r)
	f, i := *start, 0
	return func() {
		if i == steps {
			f, i = *start, 0
		}
		f.Grant(grants[i])
		f.Step(time.Duration(i)*c.Period, inputs[i].Pose, inputs[i].Twist)
		i++
	}
}

func TestStepDoesNotAllocate(t *testing.T) {
	r := path(0.1, 0.5, 0, 0, 3, 0, 3, 3, 0, 0)
	r.Stops = []route.Stop{{Station: 3, Turn: true, Heading: 1, Dwell: time.Second}}
	replay := recording(t, DefaultConfig(), r, 600)
	if n := testing.AllocsPerRun(1, func() {
		for range 600 {
			replay()
		}
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkStep(b *testing.B) {
	slow := DefaultConfig()
	slow.Delay = 300 * ms
	for _, c := range []struct {
		name  string
		cfg   Config
		route route.Route
	}{
		{"lane", DefaultConfig(), lane(200, 0.5)},
		{"circle", DefaultConfig(), circle(2, 100)},
		{"long delay", slow, circle(2, 100)},
		{"1 mm sectors", DefaultConfig(), lane(200, 0.001)},
		{"at rest", DefaultConfig(), route.Route{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			replay := recording(b, c.cfg, c.route, 4000)
			b.ReportAllocs()
			for b.Loop() {
				replay()
			}
		})
	}
}
