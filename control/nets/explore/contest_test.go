package explore_test

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// answer is what the Model Checking Contest publishes of a net.
type answer struct {
	name, path                        string
	states, edges, inPlace, inMarking int64
	deadlock, quasiLive               bool
}

// answers returns those of the 11 nets, the largest last.
func answers(t testing.TB) (all []answer) {
	t.Helper()
	text, err := os.ReadFile(testenv.Shared(t, "data/pnml/answers.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		c := strings.Fields(line)
		number := func(i int) int64 {
			n, err := strconv.ParseInt(c[i], 10, 64)
			if err != nil {
				t.Fatal(err)
			}
			return n
		}
		all = append(all, answer{
			strings.TrimSuffix(c[0], ".pnml"), testenv.Shared(t, "data/pnml/"+c[0]),
			number(3), number(4), number(6), number(7), c[5] == "yes", c[9] == "yes",
		})
	}
	if len(all) != 11 {
		t.Fatalf("%d nets, want 11", len(all))
	}
	slices.SortFunc(all, func(a, b answer) int { return int(a.states - b.states) })
	return all
}

func (want answer) check(t testing.TB) (*nets.Net, *explore.Report) {
	t.Helper()
	net, err := netfile.Load(textfile.Disk{}, want.path)
	if err != nil {
		t.Fatal(err)
	}
	r, err := explore.Check(net, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	got := answer{want.name, want.path, r.States, r.Edges, int64(slices.Max(r.Bounds)), int64(r.Tokens), r.Found(explore.Deadlock), len(r.Dead) == 0}
	if got != want || r.Ending != explore.Complete {
		t.Errorf("the search is %s with\n%+v, want\n%+v", r.Ending, got, want)
	}
	return net, r
}

// The two largest are in BenchmarkContest and BenchmarkAgainstSpin.
func TestContestNetsGiveThePublishedAnswers(t *testing.T) {
	testenv.Long(t)
	for _, a := range answers(t)[:9] {
		a.check(t)
	}
}

func BenchmarkContest(b *testing.B) {
	for _, a := range answers(b) {
		b.Run(a.name, func(b *testing.B) {
			var r *explore.Report
			for b.Loop() {
				_, r = a.check(b)
			}
			b.ReportMetric(float64(r.States), "states")
			b.ReportMetric(float64(r.Memory)/(1<<20), "MiB")
		})
	}
}
