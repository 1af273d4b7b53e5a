package scenario

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// runPlanned runs a scenario, and returns how each of its requests to the planner went.
func runPlanned(tb testing.TB, s *spec.Scenario) (*Result, []supervisor.Planning) {
	var plannings []supervisor.Planning
	nodes := leanNodes(s, Options{})
	i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == supervisorName })
	nodes[i].Setup = supervisor.New(supervisor.Config{Planned: func(p supervisor.Planning) { plannings = append(plannings, p) }})
	result, err := run(tb.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
	if err != nil || result.Collisions > 0 {
		tb.Fatalf("%v, %+v", err, result)
	}
	return result, plannings
}

// BenchmarkPlanning has fleets work for some minutes, and stops them there. It sets the time that is
// charged for planning against the true one, and finds the longest for which a commit holds up grants.
func BenchmarkPlanning(b *testing.B) {
	for _, c := range []struct {
		name           string
		count, seconds int
	}{
		{"room-64-64-8", 10, 600}, {"random-32-32-10", 100, 200}, {"warehouse-10-20-10-2-1", 100, 400},
		{"warehouse-10-20-10-2-1", 400, 120}, {"warehouse-10-20-10-2-2", 1000, 80},
	} {
		b.Run(fmt.Sprint(c.name, "/", c.count), func(b *testing.B) {
			base := "data/movingai/" + c.name
			s := load(b, fmt.Sprintf("world: %q\nagents: {file: %q, count: %d}\nwork: {duration: %d}\ntimeout: %[4]d.1",
				testenv.Shared(b, base+".map"), testenv.Shared(b, base+"-random-1.scen"), c.count, c.seconds))
			for b.Loop() {
				result, plannings := runPlanned(b, s)
				var charged, took, commit time.Duration
				stale := 0
				for _, p := range plannings {
					charged, took, commit = charged+p.Effort, took+p.Took, max(commit, p.Commit)
					if p.Stale {
						stale++
					}
					debugPlanning(p)
				}
				b.ReportMetric(charged.Seconds()/took.Seconds(), "charged/true")
				b.ReportMetric(100*charged.Seconds()/result.SimTime, "%busy")
				b.ReportMetric(100*float64(stale)/float64(len(plannings)), "%stale")
				b.ReportMetric(commit.Seconds()*1000, "ms/commit-max")
				b.ReportMetric(result.Work.GoalsPerHour, "goals/h")
				b.ReportMetric(result.Work.LongestWait, "s/wait-max")
			}
		})
	}
}
