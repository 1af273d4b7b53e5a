package scenario

import (
	"flag"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

var shiftLength = flag.Duration("shift", 8*time.Hour, "simulated time of BenchmarkShift")

// atWork has the first agents of a Moving AI map work anywhere on it.
func atWork(t testing.TB, name string, count int, duration time.Duration, seed int) *spec.Scenario {
	base := "data/movingai/" + name
	s := load(t, fmt.Sprintf("seed: %d\nwork: {duration: %g}\nworld: %q\nagents: {file: %q, count: %d}",
		seed, duration.Seconds(), testenv.Shared(t, base+".map"), testenv.Shared(t, base+"-random-1.scen"), count))
	for i := range s.Robots {
		s.Robots[i].Mission = spec.Mission{}
	}
	return s
}

// workAndWeigh runs a scenario with work, and returns the live heap in MB at the end of each
// of its parts. That every robot reaches its last goal shows that there was no deadlock.
func workAndWeigh(t testing.TB, s *spec.Scenario, parts int) (*workload.Result, []float64) {
	t.Helper()
	var heaps []float64
	result, err := Run(t.Context(), s, Options{Progress: func(p Progress) {
		if next := len(heaps) + 1; next <= parts && p.Time >= s.Work.Duration*time.Duration(next)/time.Duration(parts) {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			heaps = append(heaps, float64(m.HeapAlloc)/1e6)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range result.Robots {
		if r.Outcome != judge.Arrived {
			t.Errorf("%+v", r)
		}
	}
	if result.Collisions > 0 {
		t.Errorf("%d collisions", result.Collisions)
	}
	return result.Work, heaps
}

// BenchmarkShift has 100 robots work through all their nodes.
func BenchmarkShift(b *testing.B) {
	s := atWork(b, warehouse, 100, *shiftLength, 1)
	for b.Loop() {
		work, heaps := workAndWeigh(b, s, 8)
		b.Logf("heap after each eighth: %.1f MB\n%+v", heaps, *work)
		b.ReportMetric(work.GoalsPerHour, "goals/h")
		b.ReportMetric(work.LongestWait, "longest-wait-s")
		b.ReportMetric(heaps[len(heaps)-1]-heaps[0], "MB-grown")
	}
	b.ReportMetric(shiftLength.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
}

// BenchmarkSpread has the same fleets work for 10 minutes with routes that spread and are
// diverted, and without. One run varies by several percent; -seeds gives the mean of more.
func BenchmarkSpread(b *testing.B) {
	for _, c := range []struct {
		name   string
		robots int
	}{{warehouse, 100}, {"random-32-32-10", 100}, {"room-64-64-8", 50}, {"maze-32-32-4", 30}} {
		for _, on := range [][2]bool{{false, false}, {true, false}, {false, true}, {true, true}} {
			b.Run(fmt.Sprintf("%s/spread=%t,divert=%t", c.name, on[0], on[1]), func(b *testing.B) {
				for b.Loop() {
					goals, longest := 0.0, 0.0
					for seed := range *seeds {
						s := atWork(b, c.name, c.robots, 10*time.Minute, 7+seed)
						s.Supervisor.Spread, s.Supervisor.Divert = on[0], on[1]
						work, _ := workAndWeigh(b, s, 0)
						goals, longest = goals+work.GoalsPerHour/float64(*seeds), max(longest, work.LongestWait)
					}
					b.ReportMetric(goals, "goals/h")
					b.ReportMetric(longest, "longest-wait-s")
				}
			})
		}
	}
}
