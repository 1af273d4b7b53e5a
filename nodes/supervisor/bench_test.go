package supervisor_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// BenchmarkDurableGrant has ten robots shuttle, with journals in the temporary folder. A grant costs
// the difference from the run with none, which includes the simulation. Replicas write in turn here,
// and at the same time on computers of their own.
func BenchmarkDurableGrant(b *testing.B) {
	const robots = 10
	var floor strings.Builder
	floor.WriteString("robots:\n")
	for i := range robots {
		fmt.Fprintf(&floor, "  - {name: r%d, start: [0, %d, 0], goals: [[0, %[2]d]]}\n", i, 2*i)
	}
	for journals, name := range []string{0: "no journal", 1: "lone", 3: "three replicas"} {
		if name == "" {
			continue
		}
		b.Run(name, func(b *testing.B) {
			r, folder := newFloor(b, floor.String(), max(1, journals), 1), b.TempDir()
			for i := range r.computers {
				r.computers[i].disk = nil
				if journals > 0 {
					r.parameters["journal"] = filepath.Join(folder, names[i])
				}
				r.start(i)
			}
			r.Run(2 * time.Second)
			for lap := 1; b.Loop(); lap++ {
				// One after another, so that no two grants share a write.
				for i := range robots {
					r.submit(0, fmt.Sprint("r", i), float64(20*(lap%2)), float64(2*i))
					r.Run(50 * time.Millisecond)
				}
				r.Run(25 * time.Second)
			}
			if progress := r.grants["r0"].Standing.Progress; progress != switchyard_msgs.StandingDone {
				b.Fatalf("the progress of r0 is %d", progress)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(r.raises), "µs/grant")
			if info, err := os.Stat(filepath.Join(folder, names[0])); err == nil && info.Size() < 1<<20 {
				b.ReportMetric(float64(info.Size())/float64(r.raises), "B/grant")
			}
		})
	}
}
