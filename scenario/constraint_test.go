package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func crossTheOffice(tb testing.TB, seeds int) {
	worst, reckoning, most := 0.0, math.Inf(1), 0
	for seed := 1; seed <= seeds; seed++ {
		s, events, repeats := example(tb, "office"), 0, 0
		s.Seed = int64(seed)
		l := localize(tb, s, func(n *ros.Node, _ *embedded.System) {
			last := map[string]time.Duration{}
			ros.Subscribe(n, "constraint_events", ros.DefaultQoS.WithDepth(100), func(e switchyard_msgs.ConstraintEvent) {
				if at, ok := last[e.Constraint]; ok && e.Kind == switchyard_msgs.ConstraintEventActivated && n.Elapsed()-at < 2*time.Second {
					repeats++
				}
				events, last[e.Constraint] = events+1, n.Elapsed()
			})
		})
		if !l.OK || l.worst >= 0.15 || l.reckoning <= 0.5 || events == 0 || repeats > 0 {
			tb.Errorf("seed %d: %d events, of which %d chatter; %v", seed, events, repeats, l)
		}
		worst, reckoning, most = max(worst, l.worst), min(reckoning, l.reckoning), max(most, events)
	}
	tb.Logf("%d seeds: at most %.3f m off, dead reckoning at least %.2f m, at most %d events", seeds, worst, reckoning, most)
}

func TestConstraintOffice(t *testing.T) {
	testenv.Long(t)
	crossTheOffice(t, 1)
}

func BenchmarkConstraintOffice(b *testing.B) { crossTheOffice(b, 20) }

// overTheCurve drives at a wall along y = 0 with 100 ms of delay and no envelope. From the
// trace alone it returns the most by which the approach speed passes v·τ + v²/2a = Δx.
func overTheCurve(tb testing.TB, base string, seed int, delayTerm bool, tau float64) float64 {
	const margin = 0.1 // which leaves room to overshoot, as in the paper
	random := rand.New(rand.NewPCG(uint64(seed), 2))
	// The other bases add 50 ms of their own.
	delay := map[string]float64{"unicycle": 0.1, "nomad200": 0.05, "labmate": 0.05}[base]
	// Odd seeds stop at the wall, and even ones turn to follow it.
	x, sequence := 2*random.Float64(), ""
	if seed%2 == 0 {
		x, sequence = x+2, "sequence: [wall 1], "
	}
	s := parse(tb, fmt.Sprintf(`{seed: %d, world: {walls: [[-5, 0, 15, 0]]}, robots: [{name: r, base: %s, controller: constraint, envelope: false,
  command_delay: %g, start: [0, %g, -1.57], goals: [[%g, 1]], navigator: {%smargin: %g, stand_off: 0, delay_term: %v}}]}`,
		seed, base, delay, 3+random.Float64(), x, sequence, margin, delayTerm))
	r := &s.Robots[0]
	r.Mission.Goals[0].Point.Y = r.Radius + margin + 0.01
	track, excess := drive(tb, s).allArrive().tracks["r"], math.Inf(-1)
	for i, to := range track[1:] {
		from := track[i]
		if v, dx := (from.y-to.y)/(to.t-from.t), (from.y+to.y)/2-r.Radius-margin; v > 0 {
			lost := r.MaxAccel * tau
			excess = max(excess, v-(math.Sqrt(lost*lost+2*r.MaxAccel*max(dx, 0))-lost))
		}
	}
	return excess
}

func approachAWall(tb testing.TB, seeds int, bases ...string) {
	for _, base := range bases {
		with, without, papers, over := math.Inf(-1), math.Inf(-1), math.Inf(-1), 0
		for seed := 1; seed <= seeds; seed++ {
			excess := overTheCurve(tb, base, seed, false, 0.1)
			if excess > 0 {
				over++
			}
			with, without = max(with, overTheCurve(tb, base, seed, true, 0.1)), max(without, excess)
			papers = max(papers, overTheCurve(tb, base, seed, false, 0))
		}
		tb.Logf("%s: over the curve by %+.3f m/s with the delay term; without, by %+.3f (%d of %d runs), and over eq. 7 by %+.3f", base, with, without, over, seeds, papers)
		if with > 0 || without <= 0 {
			tb.Fail()
		}
	}
}

func TestConstraintCurve(t *testing.T) {
	testenv.Long(t)
	approachAWall(t, 2, "unicycle")
}

func BenchmarkConstraintCurve(b *testing.B) { approachAWall(b, 20, "unicycle", "nomad200", "labmate") }

// pairsOn drives one robot on the trip of each of some others, and returns the seconds of all trips.
func pairsOn(tb testing.TB, file string, trips []spec.Robot, keys string) (seconds float64) {
	arrived, pairs := 0, len(trips)
	for seed, drawn := range trips {
		s := load(tb, fmt.Sprintf("{timeout: 1000, seed: %d, world: %q, robots: [{name: r, controller: constraint, start: [%g, %g, %g], goals: [[%g, %g]], %s}]}",
			seed, testenv.Shared(tb, "data/maps/"+file), drawn.Start.X, drawn.Start.Y, drawn.Start.Heading, drawn.Mission.Goals[0].Point.X, drawn.Mission.Goals[0].Point.Y, keys))
		result, err := Run(tb.Context(), s, Options{})
		if err != nil || result.Collisions > 0 {
			tb.Fatalf("%s, seed %d: %+v, %v", file, seed, result, err)
		}
		seconds += result.Robots[0].Time
		if result.OK {
			arrived++
		} else {
			tb.Logf("%s, seed %d: %+v", file, seed, result.Robots[0])
		}
	}
	tb.Logf("%s, %s: %d of %d arrive, in %.1f s on average", file, keys, arrived, pairs, seconds/float64(pairs))
	if 100*arrived < 98*pairs {
		tb.Fail()
	}
	return seconds
}

func crossRealMaps(tb testing.TB, pairs int, files ...string) {
	for _, file := range files {
		var trips []spec.Robot
		for seed := uint64(0); len(trips) < pairs; seed++ {
			trips = append(trips, randomFleet(tb, file, min(5, pairs-len(trips)), seed).Robots...)
		}
		if bare, guarded := pairsOn(tb, file, trips, "envelope: false"), pairsOn(tb, file, trips, "envelope: true"); guarded > 1.05*bare {
			tb.Errorf("%s: the envelope costs %.0f%%", file, 100*(guarded/bare-1))
		}
	}
}

func TestConstraintMaps(t *testing.T) {
	testenv.Long(t)
	crossRealMaps(t, 2, "nav2/depot.yaml", "nav2/tb3_sandbox.yaml")
}

func BenchmarkConstraintMaps(b *testing.B) {
	crossRealMaps(b, 100, "nav2/depot.yaml", "nav2/tb3_sandbox.yaml", "willow/willow-2010-02-18-0.10.yaml")
}

func TestConstraintDoorOnEveryBase(t *testing.T) {
	testenv.Long(t)
	for base, radius := range map[string]float64{"unicycle": 0.3, "nomad200": 0.265, "labmate": 0.52} {
		for keys, spare := range map[string]float64{"envelope: false": 0.05, "envelope: true": 0.1} {
			d := drive(t, parse(t, fmt.Sprintf(`{world: {walls: [[-3, -3, 3, -3], [3, -3, 3, 3], [3, 3, -3, 3], [-3, 3, -3, -3], [0, -3, 0, 0], [0, %g, 0, 3]]},
  robots: [{name: r, base: %s, controller: constraint, %s, start: [-1.5, -1.5], goals: [[1.5, 2]]}]}`, 2*radius+spare, base, keys)))
			if !d.OK || d.SimTime > 40 {
				t.Errorf("%s, %s: %+v", base, keys, d.Result)
			}
		}
	}
}

func TestConstraintNavigatorStopsAndSaysWhy(t *testing.T) {
	s := parse(t, `{world: {walls: [[-1, 2, 30, 2]]}, robots: [{name: r, controller: constraint, envelope: false, start: [0, 0], goals: []}]}`)
	system, recipes, running := embedded.New(embedded.Options{}), map[string]Node{}, map[string]*ros.Node{}
	start := func(node Node) {
		n, err := system.Start(node.Options, node.Setup)
		if err != nil {
			t.Fatal(err)
		}
		recipes[n.Name()], running[n.Name()] = node, n
	}
	for _, node := range Nodes(s) {
		start(node)
	}
	var status, listing string
	var x float64
	start(Node{ros.Options{Name: "operator", Namespace: "r"}, func(n *ros.Node) error {
		ros.Subscribe(n, "navigator/status", ros.LatchedQoS, func(m std_msgs.String) { status = m.Data })
		ros.Subscribe(n, "monitor/constraints", ros.LatchedQoS, func(m std_msgs.String) { listing = m.Data })
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) { x = m.X[0] })
		return nil
	}})
	expect := func(moves bool, words string) {
		t.Helper()
		system.Run(2 * time.Second)
		before := x
		system.Run(200 * time.Millisecond)
		if moves != (x != before) || !strings.Contains(status, words) {
			t.Errorf("it goes from %.3f to %.3f, and says %q; want %q", before, x, status, words)
		}
	}
	goals := ros.NewPublisher[geometry_msgs.PoseStamped](running["operator"], "goal_pose", ros.DefaultQoS)
	estimates := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](running["operator"], "amcl_pose", ros.DefaultQoS)
	expect(false, "waits for a goal")
	mentions(t, listing, "wall 1 from (-1.00, 2.00) to (30.00, 2.00)\n", "corner 2 at")
	goals.Publish(&geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: 25})})
	expect(true, "crosses free space")

	system.Kill(running["monitor"])
	expect(false, "monitor, which is silent")
	other := recipes["monitor"]
	other.Options.Remap = map[string]string{"/obstacles": "/nowhere"}
	start(other)
	expect(false, "monitor")
	system.Kill(running["monitor"])
	other.Options.Remap = nil
	start(other)
	expect(true, "crosses free space")

	for _, faults := range []embedded.Faults{{Drop: 1}, {}} {
		if err := system.SetFaults("/r/odom", faults); err != nil {
			t.Fatal(err)
		}
		expect(faults.Drop == 0, map[bool]string{true: "crosses", false: "odometry, which has stopped"}[faults.Drop == 0])
	}
	for _, variance := range []float64{4, math.NaN(), 0.01} {
		var m geometry_msgs.PoseWithCovarianceStamped
		m.Pose.Covariance[0] = variance
		estimates.Publish(&m)
		expect(variance < 1, map[bool]string{true: "crosses", false: "localisation"}[variance < 1])
	}
}
