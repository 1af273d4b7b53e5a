package embedded_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func setFaults(t *testing.T, sys *embedded.System, pattern string, f embedded.Faults) {
	t.Helper()
	if err := sys.SetFaults(pattern, f); err != nil {
		t.Fatal(err)
	}
}

func TestFaultsChangeDuringARun(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	n := node(t, sys, "a")
	heard, send := listen(n, "/r1/x", ros.DefaultQoS), publisher(n, "/r1/x", ros.DefaultQoS)
	setFaults(t, sys, embedded.AllTopics, embedded.Faults{Drop: 1})
	send(1)
	setFaults(t, sys, "/*/x", embedded.Faults{Delay: 10 * ms})
	n.After(10*ms, func() { wantHeard(t, heard, 4, 2, 3) })
	send(2, 3)
	setFaults(t, sys, "/r1/x", embedded.Faults{})
	setFaults(t, sys, "/r2/x", embedded.Faults{Drop: 1})
	send(4)
	sys.Run(9 * ms)
	wantHeard(t, heard, 4)
	sys.Run(ms)
	wantHeard(t, heard, 4, 2, 3)
}

func TestRandomFaults(t *testing.T) {
	const sent = 4000
	run := func(seed uint64) []float64 {
		sys := embedded.New(embedded.Options{Seed: seed})
		setFaults(t, sys, "/x", embedded.Faults{Jitter: 5 * ms, Drop: 0.25, Duplicate: 0.1})
		n := node(t, sys, "a")
		heard, send := listen(n, "x", ros.DefaultQoS), publisher(n, "x", ros.DefaultQoS)
		for i := range sent {
			send(float64(i))
			sys.Run(ms)
		}
		sys.Run(time.Second)
		return *heard
	}
	heard := run(1)
	if !slices.Equal(heard, run(1)) || slices.Equal(heard, run(2)) || slices.IsSorted(heard) {
		t.Error("the faults do not follow the seed, or do not reorder")
	}
	distinct := float64(len(slices.Compact(slices.Sorted(slices.Values(heard)))))
	if lost, twice := 1-distinct/sent, float64(len(heard))/distinct-1; math.Abs(lost-0.25) > 0.03 || math.Abs(twice-0.1) > 0.03 {
		t.Errorf("lost %.3f, duplicated %.3f", lost, twice)
	}
}

func TestBadFaults(t *testing.T) {
	for pattern, f := range map[string]embedded.Faults{
		"/[": {}, "odom": {}, "/a": {Delay: -1}, "/b": {Jitter: math.MaxInt64}, "/c": {Drop: 1.1}, "/d": {Duplicate: math.NaN()},
	} {
		if embedded.New(embedded.Options{}).SetFaults(pattern, f) == nil {
			t.Errorf("took %+v on %q", f, pattern)
		}
	}
}
