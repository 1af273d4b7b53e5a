package coordinator

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
)

// floorPlan returns a grid of 1 m cells from its rows, the top one first.
func floorPlan(rows ...string) *world.World {
	g := &world.Grid{Width: len(rows[0]), Height: len(rows), Resolution: 1}
	for _, row := range slices.Backward(rows) {
		for _, c := range row {
			g.Cells = append(g.Cells, map[rune]int8{'#': world.Occupied}[c])
		}
	}
	return &world.World{Grid: g}
}

// shuffled places robots on cells of a square, and returns missions to other such cells.
func (f *fixture) shuffled(count, side int) (missions []protocol.Mission) {
	rng := rand.New(rand.NewPCG(1, 1))
	starts, goals := rng.Perm(side*side), rng.Perm(side*side)
	for i := range count {
		f.place(fmt.Sprint(i), float64(starts[i]%side)+0.5, float64(starts[i]/side)+0.5)
		missions = append(missions, goTo(fmt.Sprint(i), float64(goals[i]%side)+0.5, float64(goals[i]/side)+0.5))
	}
	return missions
}

func TestACrowdIsAdmittedButForWhatCannotBeDone(t *testing.T) {
	testenv.Long(t)
	rows := append([]string{"...#.#.#......#.", "################"}, slices.Repeat([]string{"................"}, 16)...)
	f := newFixture(t, floorPlan(rows...))
	missions := f.shuffled(admission.Crowd+5, 16)
	for i, name := range []string{"left", "right", "walled", "east", "west"} {
		f.place(name, []float64{0.5, 2.5, 4.5, 8.5, 13.5}[i], 17.5)
	}
	verdicts := f.submit(append([]protocol.Mission{
		goTo("left", 2.5, 17.5), goTo("right", 0.5, 17.5), goTo("walled", 6.5, 17.5),
		{Robot: "east", Path: []r2.Vec{xy(13.5, 17.5)}}, {Robot: "west", Path: []r2.Vec{xy(8.5, 17.5)}},
	}, missions...)...)
	for i, names := range [][]string{{"left", "right"}, {"left", "right"}, nil, {"east", "west"}, {"east", "west"}} {
		if verdicts[i].Admitted() {
			t.Errorf("mission %d gets %+v", i, verdicts[i])
		}
		because(t, verdicts[i].Reason, verdicts[i].Reason.Kind(), names...)
		mentions(t, verdicts[i].Reason.String(), ", 17.5)")
	}
	because(t, verdicts[2].Reason, protocol.NoWay)
	f.run(3 * time.Minute)
	for i, m := range missions {
		f.expect(m.Robot, protocol.Done)
		if verdicts[5+i].Reason != nil {
			t.Error(verdicts[5+i].Reason)
		}
	}
}

func TestANewGoalInACrowdAtWork(t *testing.T) {
	testenv.Long(t)
	f := newFixture(t, floorPlan(slices.Repeat([]string{"...................."}, 20)...))
	missions := f.shuffled(admission.Crowd+30, 18)
	f.admit(missions...)
	f.run(2 * time.Second)
	for i := range 5 {
		f.admit(goTo(fmt.Sprint(i), 19.5, float64(4*i)+0.5))
		f.run(time.Second / 2)
	}
	f.run(3 * time.Minute)
	for _, m := range missions {
		f.expect(m.Robot, protocol.Done)
	}
}

// The robot under way is to stay at the mouth of the dead end that the new one has to enter.
func TestARobotUnderWayIsPlannedAgainIfItHasToBe(t *testing.T) {
	f := newFixture(t, floorPlan("############.###", "................"))
	f.place("ahead", 4.5, 0.5)
	f.place("behind", 0.5, 0.5)
	f.admit(protocol.Mission{Robot: "ahead", Goals: []protocol.Goal{{Point: xy(9.5, 0.5), Dwell: time.Second}, {Point: xy(13.5, 0.5), Turn: true, Heading: 1}}})
	f.run(time.Second)
	mission := f.grants["ahead"].Mission
	f.admit(goTo("behind", 15.5, 0.5))
	if stops := f.Route("ahead").Stops; len(stops) != 2 || stops[0].Dwell != time.Second || stops[1].Heading != 1 {
		t.Errorf("its stops are now %+v", stops)
	}
	f.run(time.Minute)
	f.expect("behind", protocol.Done)
	f.expect("ahead", protocol.Done)
	if f.grants["ahead"].Mission != mission {
		t.Error("its mission has a new number")
	}
}

func TestRobotsShuntRoundOneOnAGivenPath(t *testing.T) {
	f := newFixture(t, floorPlan("#####.#.####", "............"))
	for i, name := range []string{"given", "a", "b"} {
		f.place(name, []float64{0.5, 9.5, 10.5}[i], 0.5)
	}
	f.admit(protocol.Mission{Robot: "given", Path: []r2.Vec{xy(11.5, 0.5)}}, goTo("a", 1.5, 0.5), goTo("b", 0.5, 0.5))
	if length := f.Route("given").Length(); length != 11 {
		t.Errorf("the given path has become %g m long", length)
	}
	f.run(2 * time.Minute)
	for _, name := range f.Robots() {
		f.expect(name, protocol.Done)
	}
}

// movingAI returns a map and its first file of agents.
func movingAI(b *testing.B, name string) (*world.World, []world.Agent) {
	w, _, err := world.Load(testenv.Shared(b, "data/movingai/"+name+".map"))
	if err != nil {
		b.Fatal(err)
	}
	dir, file := filepath.Split(testenv.Shared(b, "data/movingai/"+name+"-random-1.scen"))
	agents, err := world.ReadAgents(os.DirFS(dir), file)
	if err != nil {
		b.Fatal(err)
	}
	return w, agents
}

// placeAgents returns their missions.
func (f *fixture) placeAgents(agents []world.Agent) (missions []protocol.Mission) {
	for i, agent := range agents {
		start, goal := f.world.Grid.Centre(agent.StartCol, agent.StartRow), f.world.Grid.Centre(agent.GoalCol, agent.GoalRow)
		f.place(fmt.Sprint(i), start.X, start.Y)
		missions = append(missions, goTo(fmt.Sprint(i), goal.X, goal.Y))
	}
	return missions
}

// BenchmarkFirstPlan admits 1,000 robots at once. The memory is all that the process has taken, so run each map alone.
func BenchmarkFirstPlan(b *testing.B) {
	for _, name := range []string{"warehouse-10-20-10-2-2", "room-64-64-8"} {
		b.Run(name, func(b *testing.B) {
			w, agents := movingAI(b, name)
			for b.Loop() {
				f := newFixture(b, w)
				missions := f.placeAgents(agents[:1000])
				began := time.Now()
				verdicts := f.submit(missions...)
				b.ReportMetric(time.Since(began).Seconds(), "s/plan")
				b.ReportMetric(float64(len(slices.DeleteFunc(verdicts, func(v protocol.Verdict) bool { return v.Reason != nil }))), "routes")
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.Sys)/(1<<20), "MB")
			}
		})
	}
}

// BenchmarkCost admits the first agents of a warehouse as one batch. They drive a sector every half
// second until all have arrived, and from the tenth second on, twenty times, one gets a new goal.
// The memory is the coordinator's, once it has admitted the batch.
func BenchmarkCost(b *testing.B) {
	w, agents := movingAI(b, "warehouse-10-20-10-2-2")
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc) / (1 << 20)
	}
	for _, count := range []int{10, 100, 1000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				before, f := heap(), newFixture(b, w)
				missions := f.placeAgents(agents[:count])
				began := time.Now()
				f.admit(missions...)
				b.ReportMetric(time.Since(began).Seconds()*1000, "ms/batch")
				b.ReportMetric(heap()-before, "MB")

				var decisions, admissions []time.Duration
				f.timed = func(d time.Duration) { decisions = append(decisions, d) }
				f.run(10 * time.Second)
				for _, agent := range slices.Backward(agents) {
					goal := w.Grid.Centre(agent.StartCol, agent.StartRow)
					if len(admissions) < 20 && !slices.ContainsFunc(missions, func(m protocol.Mission) bool { return m.Goals[0].Point == goal }) {
						began := time.Now()
						f.admit(goTo(fmt.Sprint(len(admissions)%count), goal.X, goal.Y))
						admissions = append(admissions, time.Since(began))
						f.run(time.Second)
					}
				}
				for slices.ContainsFunc(missions, func(m protocol.Mission) bool { return f.grants[m.Robot].Progress != protocol.Done }) {
					f.run(time.Second)
					if f.now > time.Hour {
						b.Fatal("not all have arrived")
					}
				}
				slices.Sort(decisions)
				slices.Sort(admissions)
				b.ReportMetric(float64(decisions[len(decisions)/2])/1e3, "µs/decision-p50")
				b.ReportMetric(float64(decisions[len(decisions)*99/100])/1e3, "µs/decision-p99")
				b.ReportMetric(admissions[len(admissions)/2].Seconds()*1000, "ms/mission-p50")
				b.ReportMetric(admissions[len(admissions)-1].Seconds()*1000, "ms/mission-max")
			}
		})
	}
}
