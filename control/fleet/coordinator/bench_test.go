package coordinator

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
)

// BenchmarkAdmitFiftieth has the first 49 agents of a warehouse drive for 10 m, and
// then admits one more: each of the next 51 in turn. Admission is finding the
// conflicts, extending the certificate and checking it.
func BenchmarkAdmitFiftieth(b *testing.B) {
	const name = "data/movingai/warehouse-10-20-10-2-1"
	w, _, err := world.Load(testenv.Shared(b, name+".map"))
	if err != nil {
		b.Fatal(err)
	}
	dir, file := filepath.Split(testenv.Shared(b, name+"-random-1.scen"))
	agents, err := world.ReadAgents(os.DirFS(dir), file)
	if err != nil {
		b.Fatal(err)
	}
	var admissions, submissions []time.Duration
	for b.Loop() {
		for _, last := range agents[49:100] {
			f := newFixture(b, w)
			var missions []protocol.Mission
			for i, agent := range append(agents[:49:49], last) {
				start := w.Grid.Centre(agent.StartCol, agent.StartRow)
				f.place(fmt.Sprint(i), start.X, start.Y)
				missions = append(missions, protocol.Mission{Robot: fmt.Sprint(i), Goals: []protocol.Goal{{Point: w.Grid.Centre(agent.GoalCol, agent.GoalRow)}}})
			}
			f.admit(missions[:49]...)
			f.run(10 * time.Second)

			r, parked := f.names["49"], *f.Route("49")
			began := time.Now()
			f.admit(missions[49])
			submissions = append(submissions, time.Since(began))

			planned := *f.Route("49")
			f.fleet.Park(r.id, parked)
			began = time.Now()
			draft := f.fleet.Draft()
			if err := draft.Set(r.id, planned); err != nil || draft.Commit() != nil {
				b.Fatalf("error %v, or refused", err)
			}
			admissions = append(admissions, time.Since(began))
		}
	}
	for name, times := range map[string][]time.Duration{"admit": admissions, "plan+admit": submissions} {
		slices.Sort(times)
		b.ReportMetric(float64(times[len(times)/2].Microseconds()), "µs/"+name+"-p50")
		b.ReportMetric(float64(times[len(times)-1].Microseconds()), "µs/"+name+"-max")
	}
}
