package scenario

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// smallFloor has robots work on a Moving AI map of our own, whose cells a function blocks.
func smallFloor(t *testing.T, width, height, robots int, blocked func(col, row int) bool) *spec.Scenario {
	var rows, starts strings.Builder
	var free [][2]int
	for row := range height {
		for col := range width {
			if blocked(col, row) {
				rows.WriteByte('@')
			} else {
				rows.WriteByte('.')
				free = append(free, [2]int{col, row})
			}
		}
		rows.WriteByte('\n')
	}
	for i, k := range rand.New(rand.NewPCG(1, 1)).Perm(len(free))[:robots] {
		fmt.Fprintf(&starts, "  - {name: r%d, start: [%d.5, %d.5]}\n", i, free[k][0], height-1-free[k][1])
	}
	path := filepath.Join(t.TempDir(), "floor.map")
	if err := os.WriteFile(path, fmt.Appendf(nil, "type octile\nheight %d\nwidth %d\nmap\n%s", height, width, &rows), 0o600); err != nil {
		t.Fatal(err)
	}
	return load(t, fmt.Sprintf("world: %q\nwork: {duration: 160}\nrobots:\n%s", path, &starts))
}

// These are the floors of BenchmarkThroughput in small, and about as crowded. Each has to reach a tenth less than it does.
func TestACrowdAtWorkKeepsUpItsThroughputAndDrains(t *testing.T) {
	testenv.Long(t)
	scattered := func(col, row int) bool {
		return (3*col+7*row+col*row)%10 == 0 && (col+row)%2 == 0 && col%17 > 0 && row%17 > 0
	}
	rooms := func(col, row int) bool { return col%8 == 7 && row%8 != 2+col/8 || row%8 == 7 && col%8 != 4-row/8 }
	aisles := func(col, row int) bool { return row%2 == 1 && col >= 6 && col < 49 && col%11 != 5 }
	for name, c := range map[string]struct {
		width, height, robots     int
		blocked                   func(col, row int) bool
		goalsPerHour, longestWait float64
	}{
		"scattered": {18, 18, 60, scattered, 9400, 60},
		"packed":    {18, 18, 90, scattered, 10_800, 60},
		"rooms":     {31, 23, 42, rooms, 4600, 60},
		"aisles":    {55, 15, 48, aisles, 3600, 60},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			work, _ := workAndWeigh(t, smallFloor(t, c.width, c.height, c.robots, c.blocked), 0)
			if work.SettledGoalsPerHour < c.goalsPerHour || work.LongestWait > c.longestWait || work.Retries > 0 {
				t.Errorf("got %+v", *work)
			}
		})
	}
}

func TestTheBaselineKeepsItsRobotsApartAndDrivesThemAtOneCellASecond(t *testing.T) {
	p, goals := newLifelongPIBT(smallFloor(t, 12, 12, 60, func(col, row int) bool { return col%3 == 1 && row%3 == 1 })), 0
	for range 300 {
		was := map[*gridAgent]gridAgent{}
		for _, a := range p.agents {
			was[a] = *a
		}
		goals += p.step()
		for i, a := range p.agents {
			before := was[a]
			stays, drives := a.cell == before.cell && (a.heading-before.heading+4)%4 != 2, a.cell == before.cell+p.steps[before.heading] && a.heading == before.heading
			meets := func(b *gridAgent) bool { return b.cell == a.cell || b.cell == before.cell && was[b].cell == a.cell }
			if !stays && !drives || !p.free[a.cell] || slices.ContainsFunc(p.agents[:i], meets) {
				t.Fatalf("an agent went from cell %d to %d", before.cell, a.cell)
			}
		}
	}
	if goals < 100 {
		t.Errorf("it reached %d goals", goals)
	}
}

var plotFile = flag.String("plot", "", "the SVG file for BenchmarkThroughput to write")

// A curve is the throughput on one map.
type curve struct {
	name     string
	duration time.Duration
	fleets   []int
	// The fleet of the headline has three seeds, and has to reach a target. The others have one.
	headline int
	target   float64
	// The goals an hour, by fleet.
	ours, pibt []float64
}

// BenchmarkThroughput has fleets work until they have settled, and then drain. Its seeds were not used in development.
func BenchmarkThroughput(b *testing.B) {
	curves := []*curve{
		{name: "random-32-32-10", duration: 500 * time.Second, fleets: []int{25, 50, 100, 150, 200, 250, 300}, headline: 200, target: 13_000},
		{name: "room-64-64-8", duration: 800 * time.Second, fleets: []int{25, 50, 100, 200}, headline: 200, target: 4300},
		{name: warehouse, duration: 500 * time.Second, fleets: []int{100, 200, 400}, headline: 400, target: 11_000},
		{name: "warehouse-10-20-10-2-2", duration: 400 * time.Second, fleets: []int{100, 400, 1000}, headline: 1000, target: 22_000},
	}
	for _, c := range curves {
		for _, robots := range c.fleets {
			b.Run(fmt.Sprint(c.name, "/", robots), func(b *testing.B) {
				for b.Loop() {
					c.measure(b, robots)
				}
			})
		}
	}
	if *plotFile != "" {
		if err := os.WriteFile(*plotFile, plot(curves), 0o600); err != nil {
			b.Fatal(err)
		}
	}
}

func (c *curve) measure(b *testing.B, robots int) {
	runs := 1
	if robots == c.headline {
		runs = 3
	}
	var ours, pibt, longest, busy float64
	var admissions []time.Duration
	for seed := range runs {
		s := atWork(b, c.name, robots, c.duration, 101+seed)
		result, plannings := runPlanned(b, s)
		if !result.OK {
			b.Errorf("seed %d does not drain", s.Seed)
		}
		ours, pibt = ours+result.Work.SettledGoalsPerHour/float64(runs), pibt+pibtThroughput(s)/float64(runs)
		longest = max(longest, result.Work.LongestWait)
		for _, p := range plannings[1:] {
			busy += p.Took.Seconds() / c.duration.Seconds() / float64(runs)
			if len(p.Request.Queries) == 1 {
				admissions = append(admissions, p.Took)
			}
		}
	}
	if robots == c.headline && ours < c.target {
		b.Errorf("%.0f goals an hour are short of %.0f", ours, c.target)
	}
	c.ours, c.pibt = append(c.ours, ours), append(c.pibt, pibt)
	b.ReportMetric(ours, "goals/h")
	b.ReportMetric(pibt, "goals/h-pibt")
	b.ReportMetric(longest, "s/wait-max")
	b.ReportMetric(quantile(admissions, 0.5)/1000, "ms/mission-p50")
	b.ReportMetric(busy, "cores/planner")
}
