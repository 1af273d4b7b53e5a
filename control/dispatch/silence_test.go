package dispatch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// runWithout is run, with some robots that neither drive nor report. It watches
// that no space is held twice.
func (j *journaled) runWithout(d time.Duration, silent ...string) {
	j.t.Helper()
	for end := j.now + d; j.now < end; j.now += 500 * time.Millisecond {
		j.Tick(j.now)
		j.listen()
		for _, name := range j.Robots() {
			if !slices.Contains(silent, name) {
				j.step(name)
			}
		}
		if j.commit(); !j.trusted {
			j.apart()
		}
	}
}

func TestOthersGoRoundASilentRobotWhichThenResumes(t *testing.T) {
	j := &journaled{floor: newFloor(t, &world.World{})}
	j.place("s", -3, 0)
	j.place("goals", 0.5, -9)
	j.place("path", -0.5, 12)
	j.admit(goTo("s", 9, 0), goTo("goals", 0.5, 5), Mission{Robot: "path", Path: []r2.Vec{xy(-0.5, 12), xy(-0.5, -5)}})
	j.runWithout(3500 * time.Millisecond)
	held := j.fleet.State(j.names["s"].id)
	j.runWithout(time.Minute, "s")
	j.expect("goals", Done)
	j.expect("path", Active, "which s holds; s is silent")
	if now := j.fleet.State(j.names["s"].id); now != held || j.Route("goals").First == 1 {
		t.Errorf("s held %+v and holds %+v; the other is on %+v", held, now, j.Route("goals"))
	}
	j.runWithout(time.Minute)
	j.expect("s", Done)
	j.expect("path", Done)
}

// aisles has two long aisles, at y = 0 and y = 3, each one robot wide.
func aisles() *world.World {
	w := &world.World{}
	for _, y := range []float64{-0.5, 0.5, 2.5, 3.5} {
		w.Walls = append(w.Walls, geom.Segment{A: xy(0, y), B: xy(10, y)})
	}
	w.Walls = append(w.Walls, geom.Segment{A: xy(5, 0.5), B: xy(5, 2.5)}, geom.Segment{A: xy(5, -0.5), B: xy(5, -20)})
	return w
}

func TestAQueueBacksOutOfAnAisleThatASilentRobotBlocks(t *testing.T) {
	j := &journaled{floor: newFloor(t, aisles())}
	j.place("s", 3, 0)
	j.place("a", 1, 0)
	j.place("b", -1, 0)
	j.admit(goTo("s", 16, 0), goTo("a", 14, -2), goTo("b", 12, -3))
	j.runWithout(4 * time.Second)
	j.runWithout(2*time.Minute, "s")
	j.expect("a", Done)
	j.expect("b", Done)
}

func TestALongSilenceCostsARobotItsTurn(t *testing.T) {
	j := &journaled{floor: newFloor(t, aisles())}
	j.place("s", -6, 0)
	j.place("a", 20, 0)
	j.admit(goTo("s", 12, -3))
	j.runWithout(time.Second)
	j.admit(goTo("a", 5, 0)) // which s has to pass first
	j.runWithout(25*time.Second, "s")
	j.expect("a", Active, "s to go first", "s is silent")
	j.runWithout(time.Minute, "s")
	j.expect("a", Done)
	j.expect("s", Stranded, "silent")
	j.crash(true)
	j.runWithout(2 * time.Minute)
	j.expect("s", Done)
}

func TestASupervisorsOwnStallSilencesNobody(t *testing.T) {
	f := crossing(t)
	f.Tick(time.Hour)
	if f.silent(f.names["a"]) {
		t.Error("a counts as silent")
	}
}

// BenchmarkSilenceInACrowd has 3 of 200 robots fall silent for good, just after a crash of the
// dispatcher, and counts the others that have not arrived six minutes later.
func BenchmarkSilenceInACrowd(b *testing.B) {
	for _, name := range []string{"warehouse-10-20-10-2-2", "random-32-32-10"} {
		b.Run(name, func(b *testing.B) {
			w, _, err := world.Load(testenv.Shared(b, "data/movingai/"+name+".map"))
			dir, file := filepath.Split(testenv.Shared(b, "data/movingai/"+name+"-random-1.scen"))
			agents, err2 := world.ReadAgents(os.DirFS(dir), file)
			if err := errors.Join(err, err2); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				j, silent := &journaled{floor: newFloor(b, w), trusted: true}, []string{"1", "5", "9"}
				var missions []Mission
				for i, agent := range agents[:200] {
					start, goal := w.Grid.Centre(agent.StartCol, agent.StartRow), w.Grid.Centre(agent.GoalCol, agent.GoalRow)
					j.place(fmt.Sprint(i), start.X, start.Y)
					missions = append(missions, goTo(fmt.Sprint(i), goal.X, goal.Y))
				}
				j.admit(missions...)
				j.runWithout(4 * time.Second)
				j.crash(true)
				j.runWithout(6*time.Minute, silent...)
				left := slices.DeleteFunc(j.Robots(), func(name string) bool { return j.orders[name].Progress == Done || slices.Contains(silent, name) })
				b.ReportMetric(float64(len(left)), "held-up")
			}
		})
	}
}
