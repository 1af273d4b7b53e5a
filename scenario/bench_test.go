package scenario

import (
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const warehouse = "warehouse-10-20-10-2-1"

func quantile(times []time.Duration, q float64) float64 {
	slices.Sort(times)
	return float64(times[int(q*float64(len(times)-1))]) / float64(time.Microsecond)
}

func sumOfArrivals(r *Result) (sum float64) {
	for _, robot := range r.Robots {
		sum += robot.Time
	}
	return sum
}

// BenchmarkFleet drives each fleet through all its nodes, and then each of its
// robots alone.
func BenchmarkFleet(b *testing.B) {
	for _, c := range []struct {
		name string
		make func(testing.TB) *spec.Scenario
	}{
		{"depot", func(t testing.TB) *spec.Scenario { return randomFleet(t, "nav2/depot.yaml", 10, 0) }},
		{"nav2-warehouse", func(t testing.TB) *spec.Scenario { return randomFleet(t, "nav2/warehouse.yaml", 10, 0) }},
		{warehouse, func(t testing.TB) *spec.Scenario { return agents(t, warehouse, 100, 0) }},
		{"random-32-32-10", func(t testing.TB) *spec.Scenario { return agents(t, "random-32-32-10", 50, 0) }},
		{"room-64-64-8", func(t testing.TB) *spec.Scenario { return agents(t, "room-64-64-8", 50, 0) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := c.make(b)
			var decisions []time.Duration
			var result *Result
			for b.Loop() {
				nodes := Nodes(s)
				i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == assembly.Supervisor })
				nodes[i].Setup = supervisor.Timed(func(d time.Duration) { decisions = append(decisions, d) })
				var err error
				result, err = run(b.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
				if err != nil || !result.OK {
					b.Fatalf("%v, %+v", err, result)
				}
			}
			b.ReportMetric(result.SimTime, "sim-s")
			b.ReportMetric(sumOfArrivals(result)/float64(len(s.Robots)), "s/arrival")
			b.ReportMetric(result.SimTime*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
			b.ReportMetric(quantile(decisions, 0.5), "µs/decision-p50")
			b.ReportMetric(quantile(decisions, 0.99), "µs/decision-p99")
			b.ReportMetric(quantile(decisions, 0.999), "µs/decision-p99.9")
			alone := 0.0
			for _, robot := range s.Robots {
				single := *s
				single.Robots = []spec.Robot{robot}
				alone += sumOfArrivals(succeed(b, &single))
			}
			b.ReportMetric(sumOfArrivals(result)/alone, "×alone")
		})
	}
}
