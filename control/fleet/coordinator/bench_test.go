package coordinator

import (
	"slices"
	"testing"
	"time"
)

// BenchmarkAdmitFiftieth has the first 49 agents of a warehouse drive for 10 m, and
// then admits one more: each of the next 51 in turn. Admission is finding the
// conflicts, extending the certificate and checking it.
func BenchmarkAdmitFiftieth(b *testing.B) {
	w, agents := movingAI(b, "warehouse-10-20-10-2-1")
	var admissions, submissions []time.Duration
	for b.Loop() {
		for _, last := range agents[49:100] {
			f := newFixture(b, w)
			missions := f.placeAgents(append(agents[:49:49], last))
			f.admit(missions[:48]...)
			f.admit(missions[48]) // The first that comes late pays for the roadmap.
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
