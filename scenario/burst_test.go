package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const (
	burstGoals  = 20
	burstPeriod = 10 * time.Second
)

// withBursts has 400 robots work on a Moving AI map. In each period, some of them get new goals at once.
func withBursts(tb testing.TB, name string, bursts, seed int) *spec.Scenario {
	base := "data/movingai/" + name
	var text strings.Builder
	fmt.Fprintf(&text, "seed: %d\nworld: %q\nagents: {file: %q, count: 400}\nwork: {duration: %d}\ntimeout: %[4]d.1\n",
		seed, testenv.Shared(tb, base+".map"), testenv.Shared(tb, base+"-random-1.scen"), (bursts+1)*int(burstPeriod.Seconds()))
	robots, rng := load(tb, text.String()).Robots, rand.New(rand.NewPCG(uint64(seed), 0))
	text.WriteString("events:\n")
	for k := range bursts {
		for _, i := range rng.Perm(len(robots))[:burstGoals] {
			goal := robots[i].Places[rng.IntN(len(robots[i].Places))]
			fmt.Fprintf(&text, "  - {at: %g, robot: %s, goals: [[%g, %g]]}\n", float64(k+1)*burstPeriod.Seconds(), robots[i].Name, goal.X, goal.Y)
		}
	}
	return load(tb, text.String())
}

// A burst is how the goals of one moment were admitted.
type burst struct {
	admitted int
	queued   int // of those, how many have no route at first
	// charged is the simulated time until the last, and took the true time of the planning in that.
	charged, took time.Duration
}

// runBursts tells of each admission by the robot's grant.
func runBursts(tb testing.TB, s *spec.Scenario) []burst {
	bursts := make([]burst, len(s.Events)/burstGoals)
	system := embedded.New(embedded.Options{})
	var listener *ros.Node
	current := func() (*burst, time.Duration) {
		k := int(listener.Elapsed() / burstPeriod)
		if k < 1 || k > len(bursts) {
			return new(burst), 0
		}
		return &bursts[k-1], time.Duration(k) * burstPeriod
	}
	listen := func(n *ros.Node) error {
		listener = n
		for _, robot := range s.Robots {
			var mission uint64
			var heard time.Duration
			ros.Subscribe(n, robot.Namespace+"/grant", ros.DefaultQoS, func(m switchyard_msgs.Grant) {
				if m.Standing.Mission == mission {
					return
				}
				b, began := current()
				asked := slices.ContainsFunc(s.Events, func(e spec.Event) bool { return e.At == began && e.Robot == robot.Name })
				if asked && heard <= began {
					b.admitted, b.charged = b.admitted+1, n.Elapsed()-began
					if m.Standing.Code == string(protocol.Queued) {
						b.queued++
					}
				}
				mission, heard = m.Standing.Mission, n.Elapsed()
			})
		}
		return nil
	}
	nodes := append(leanNodes(s, Options{}), Node{Options: ros.Options{Name: "listener"}, Setup: listen})
	i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == assembly.Supervisor })
	nodes[i].Setup = supervisor.New(supervisor.Config{Planned: func(p supervisor.Planning) {
		if b, _ := current(); b.admitted < burstGoals {
			b.took += p.Took
		}
	}})
	result, err := run(tb.Context(), s, nodes, system, Options{})
	if err != nil || result.Collisions > 0 {
		tb.Fatalf("%v, %+v", err, result)
	}
	return bursts
}

// BenchmarkBurst gives twenty goals at once among 400 robots at work, ten times for each of -seeds.
func BenchmarkBurst(b *testing.B) {
	for _, name := range []string{warehouse, "warehouse-10-20-10-2-2", "room-64-64-8"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				var charged, took []time.Duration
				queued := 0
				for seed := range *seeds {
					for _, burst := range runBursts(b, withBursts(b, name, 10, 101+seed)) {
						if burst.admitted < burstGoals {
							b.Errorf("seed %d: %+v", 101+seed, burst)
						}
						charged, took, queued = append(charged, burst.charged), append(took, burst.took), queued+burst.queued
					}
				}
				b.ReportMetric(quantile(charged, 0.5)/1e6, "s/charged-p50")
				b.ReportMetric(quantile(charged, 1)/1e6, "s/charged-max")
				b.ReportMetric(quantile(took, 1)/1e6, "s/true-max")
				b.ReportMetric(100*float64(queued)/float64(burstGoals*len(charged)), "%queued")
			}
		})
	}
}
