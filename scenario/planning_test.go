package scenario

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// runPlanned runs a scenario, and returns how each of its requests to the planner went.
func runPlanned(tb testing.TB, s *spec.Scenario) (*Result, []supervisor.Planning) {
	return runConfigured(tb, s, supervisor.Config{})
}

func runConfigured(tb testing.TB, s *spec.Scenario, config supervisor.Config) (*Result, []supervisor.Planning) {
	var plannings []supervisor.Planning
	nodes := leanNodes(s, Options{})
	i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == assembly.Supervisor })
	config.Planned = func(p supervisor.Planning) { plannings = append(plannings, p) }
	nodes[i].Setup = supervisor.New(config)
	result, err := run(tb.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
	if err != nil || result.Collisions > 0 {
		tb.Fatalf("%v, %+v", err, result)
	}
	return result, plannings
}

// placesOnLanes has eight robots work among three halls. Half of the stations are in the corridors
// and doors between those.
func placesOnLanes(tb testing.TB, seed, seconds int) *spec.Scenario {
	return parse(tb, fmt.Sprintf(`seed: %d
world: {walls: [[0,0,10,0], [0,0,0,10], [0,10,10,10], [10,0,10,4.3], [10,10,10,5.7], [10,4.3,18,4.3], [10,5.7,18,5.7],
  [18,0,18,4.3], [18,10,18,5.7], [18,0,36,0], [18,10,36,10], [36,0,36,10], [27,0,27,2], [27,3.2,27,7], [27,8.2,27,10]]}
work: {duration: %d, dwell: 5, stations: [[12,5], [16,5], [27,2.6], [27,7.6], [19,5], [2,2], [2,8], [34,2], [34,8], [22,9]]}
robots: [{name: a, start: [4,1]}, {name: b, start: [4,3]}, {name: c, start: [4,7]}, {name: d, start: [4,9]},
  {name: e, start: [32,1]}, {name: f, start: [32,4]}, {name: g, start: [32,6]}, {name: h, start: [22,1]}]`, seed, seconds))
}

func TestWorkWithPlacesOnTheLanesIsNeverRefused(t *testing.T) {
	testenv.Long(t)
	if result, _ := runPlanned(t, placesOnLanes(t, 1, 900)); !result.OK || result.Work.Retries > 0 || result.Work.LongestWait > 150 {
		t.Errorf("%+v, %+v", result.Work, result.Robots)
	}
}

// BenchmarkPlacesOnLanes is an hour of that work for each of 30 seeds.
func BenchmarkPlacesOnLanes(b *testing.B) {
	const seeds = 30
	// Later missions keep off a robot's goal after 30 s. Each of the others then has one mission left, of up to 47 s.
	const bound = 30 + 7*47
	for b.Loop() {
		var longest, goals float64
		for seed := 101; seed < 101+seeds; seed++ {
			result, _ := runPlanned(b, placesOnLanes(b, seed, 3600))
			if !result.OK || result.Work.Retries > 0 || result.Work.LongestWait > bound {
				b.Errorf("seed %d: %+v, %+v", seed, result.Work, result.Robots)
			}
			longest, goals = max(longest, result.Work.LongestWait), goals+result.Work.GoalsPerHour/seeds
		}
		b.ReportMetric(longest, "s/wait-max")
		b.ReportMetric(goals, "goals/h")
	}
}

// BenchmarkPlanning has fleets work for some minutes, and stops them there. It sets the time that is
// charged for planning against the true one, and finds the longest for which each step of a supervisor with a
// journal holds up grants.
func BenchmarkPlanning(b *testing.B) {
	for _, c := range []struct {
		name           string
		count, seconds int
	}{
		{"room-64-64-8", 10, 600}, {"random-32-32-10", 100, 200},
		{"warehouse-10-20-10-2-1", 400, 80}, {"warehouse-10-20-10-2-2", 1000, 40},
	} {
		b.Run(fmt.Sprint(c.name, "/", c.count), func(b *testing.B) {
			base := "data/movingai/" + c.name
			s := load(b, fmt.Sprintf("world: %q\nagents: {file: %q, count: %d}\nwork: {duration: %d}\ntimeout: %[4]d.1",
				testenv.Shared(b, base+".map"), testenv.Shared(b, base+"-random-1.scen"), c.count, c.seconds))
			for b.Loop() {
				longest := map[string]time.Duration{}
				result, plannings := runConfigured(b, s, supervisor.Config{
					Disk: journal.NewMemory("journal", 1),
					Stepped: func(step string, took time.Duration) {
						// Nobody drives until the record of the first plan has been written.
						if _, written := longest["first-record"]; step == "record" && longest["commit"] > 0 && !written {
							step = "first-record"
						}
						longest[step] = max(longest[step], took)
					},
				})
				var charged, took time.Duration
				stale := 0
				for _, p := range plannings {
					charged, took = charged+p.Cost, took+p.Took
					if p.Stale {
						stale++
					}
				}
				b.ReportMetric(charged.Seconds()/took.Seconds(), "charged/true")
				b.ReportMetric(100*charged.Seconds()/result.SimTime, "%busy")
				b.ReportMetric(100*float64(stale)/float64(len(plannings)), "%stale")
				for step, took := range longest {
					b.ReportMetric(took.Seconds()*1000, "ms/"+step+"-max")
				}
			}
		})
	}
}
