package coordinator

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestOthersGoRoundASilentRobotWhichThenResumes(t *testing.T) {
	j := newJournaled(t, &world.World{})
	j.place("s", -3, 0)
	j.place("goals", 0.5, -9)
	j.place("path", -0.5, 12)
	j.admit(goTo("s", 9, 0), goTo("goals", 0.5, 5), protocol.Mission{Robot: "path", Path: []r2.Vec{xy(-0.5, 12), xy(-0.5, -5)}})
	j.run(3500 * time.Millisecond)
	held := j.fleet.State(j.names["s"].id)
	j.run(time.Minute, "s")
	j.expect("goals", protocol.Done)
	j.expectFor("path", protocol.Active, protocol.Space, "s")
	mentions(t, j.grants["path"].Reason.String(), "s is silent")
	if now := j.fleet.State(j.names["s"].id); now != held || j.Route("goals").First == 1 {
		t.Errorf("s held %+v and holds %+v; the other is on %+v", held, now, j.Route("goals"))
	}
	j.run(time.Minute)
	j.expect("s", protocol.Done)
	j.expect("path", protocol.Done)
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
	j := newJournaled(t, aisles())
	j.place("s", 3, 0)
	j.place("a", 1, 0)
	j.place("b", -1, 0)
	j.admit(goTo("s", 16, 0), goTo("a", 14, -2), goTo("b", 12, -3))
	j.run(4 * time.Second)
	j.run(2*time.Minute, "s")
	j.expect("a", protocol.Done)
	j.expect("b", protocol.Done)
}

func TestALongSilenceCostsARobotItsTurn(t *testing.T) {
	j := newJournaled(t, aisles())
	j.place("s", -6, 0)
	j.place("a", 20, 0)
	j.options.StayPut = []string{"a"} // or it would go first, and make way
	j.admit(goTo("s", 12, -3))
	j.run(time.Second)
	j.admit(goTo("a", 5, 0)) // which s has to pass first
	j.run(25*time.Second, "s")
	j.expectFor("a", protocol.Active, protocol.Deadlock, "s")
	j.run(time.Minute, "s")
	j.expect("a", protocol.Done)
	j.expectFor("s", protocol.Stranded, protocol.Shelved)
	j.crash(true)
	j.run(2 * time.Minute)
	j.expect("s", protocol.Done)
}

func TestASupervisorsOwnStallSilencesNobody(t *testing.T) {
	f := crossing(t)
	f.Tick(time.Hour)
	if f.names["a"].silent() {
		t.Error("a counts as silent")
	}
}

// BenchmarkSilenceInACrowd has 3 of 200 robots fall silent for good, just after a crash of the
// coordinator, and counts the others that have not arrived six minutes later.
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
				j, silent := newJournaled(b, w), []string{"1", "5", "9"}
				j.watched = false
				var missions []protocol.Mission
				for i, agent := range agents[:200] {
					start, goal := w.Grid.Centre(agent.StartCol, agent.StartRow), w.Grid.Centre(agent.GoalCol, agent.GoalRow)
					j.place(fmt.Sprint(i), start.X, start.Y)
					missions = append(missions, goTo(fmt.Sprint(i), goal.X, goal.Y))
				}
				j.admit(missions...)
				j.run(4 * time.Second)
				j.crash(true)
				j.run(6*time.Minute, silent...)
				left := slices.DeleteFunc(j.Robots(), func(name string) bool {
					return j.grants[name].Progress == protocol.Done || slices.Contains(silent, name)
				})
				b.ReportMetric(float64(len(left)), "held-up")
			}
		})
	}
}
