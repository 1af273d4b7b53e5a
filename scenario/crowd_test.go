package scenario

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
)

func TestShuntingPuzzle(t *testing.T) {
	testenv.Long(t)
	// Four robots in a dead end are to stand in the opposite order, and there is one bay.
	drive(t, parse(t, laneWithBays(1, 6)+`robots:
  - {name: a, start: [1, 0], goals: [[4, 0, 3.14]]}
  - {name: b, start: [2, 0], goals: [{at: [9, 0], dwell: 2}, [3, 0]]}
  - {name: c, start: [3, 0], goals: [[2, 0]], radius: 0.2}
  - {name: d, start: [4, 0], goals: [[1, 0]]}`)).allArrive()
}

func TestACrowdOnAnOccupancyMap(t *testing.T) {
	testenv.Long(t)
	succeed(t, randomFleet(t, "nav2/tb3_sandbox.yaml", 6, 1))
	succeed(t, randomFleet(t, "nav2/tb3_sandbox.yaml", 3, 7))
}

// BenchmarkCrowd drives crowded fleets through all their nodes, with default settings. The
// memory is all that the process has taken from the system, so the largest fleet comes last.
func BenchmarkCrowd(b *testing.B) {
	for _, c := range []struct {
		name  string
		count int
	}{{"maze-32-32-4", 100}, {"random-32-32-10", 200}, {"warehouse-10-20-10-2-2", 1000}} {
		b.Run(fmt.Sprint(c.name, "/", c.count), func(b *testing.B) {
			base := "data/movingai/" + c.name
			s := load(b, fmt.Sprintf("world: %q\nagents: {file: %q, count: %d}", testenv.Shared(b, base+".map"), testenv.Shared(b, base+"-random-1.scen"), c.count))
			var decisions []time.Duration
			var planning time.Duration
			var result *Result
			for b.Loop() {
				nodes := leanNodes(s, Options{})
				i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == assembly.Supervisor })
				began, planned := time.Now(), false
				nodes[i].Setup = supervisor.Timed(func(d time.Duration) {
					decisions = append(decisions, d)
					if !planned {
						planning, planned = time.Since(began), true
					}
				})
				var err error
				result, err = run(b.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
				if err != nil || !result.OK || result.Collisions > 0 {
					b.Fatalf("%v, %+v", err, result)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(planning.Seconds(), "s-to-first-grant")
			b.ReportMetric(result.SimTime, "sim-s")
			b.ReportMetric(sumOfArrivals(result)/float64(c.count), "s/arrival")
			b.ReportMetric(result.SimTime*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
			b.ReportMetric(float64(memory.Sys>>20), "MB")
			b.ReportMetric(quantile(decisions, 0.5), "µs/decision-p50")
			b.ReportMetric(quantile(decisions, 0.99), "µs/decision-p99")
			b.ReportMetric(quantile(decisions, 0.999), "µs/decision-p99.9")
		})
	}
}
