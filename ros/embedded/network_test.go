package embedded_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// network returns a system in which the nodes a, b and c each have a computer, and a2
// shares that of a.
func network(seed uint64) *embedded.System {
	sys := embedded.New(embedded.Options{Seed: seed})
	sys.Place("A", "/a", "/a2")
	sys.Place("B", "/b")
	sys.Place("C", "/c")
	return sys
}

func TestAPartitionFallsBetweenComputers(t *testing.T) {
	sys := network(1)
	send := publisher(node(t, sys, "a"), "x", ros.SensorDataQoS)
	hear := func(name string) *[]float64 { return listen(node(t, sys, name), "x", ros.SensorDataQoS) }
	beside, b, c, judge := hear("a2"), hear("b"), hear("c"), hear("judge")
	healB := sys.Partition("B")
	send(1)
	healA := sys.Cut([]string{"B", "C"}, []string{"A"})
	send(2)
	healA()
	healA()
	send(3)
	healB()
	send(4)
	sys.Run(0)
	wantHeard(t, beside, 1, 2, 3, 4)
	wantHeard(t, judge, 1, 2, 3, 4)
	wantHeard(t, b, 4)
	wantHeard(t, c, 1, 3, 4)
	if got := sys.Losses(); got != (embedded.Losses{Blocked: 4}) {
		t.Errorf("counted %+v", got)
	}
}

func TestANamespaceIsPlacedAsAWhole(t *testing.T) {
	sys := network(1)
	sys.Place("robot", "r1")
	n, err := sys.Start(ros.Options{Name: "driver", Namespace: "r1"}, func(*ros.Node) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	heard, send := listen(n, "/x", ros.DefaultQoS), publisher(node(t, sys, "a"), "x", ros.DefaultQoS)
	sys.Partition("robot")
	send(1)
	sys.Run(0)
	wantHeard(t, heard)
}

func TestAShortCutIsMadeUpForToTheDepth(t *testing.T) {
	sys := network(1)
	a, b := node(t, sys, "a"), node(t, sys, "b")
	heard, send := listen(b, "x", ros.DefaultQoS), publisher(a, "x", ros.DefaultQoS.WithDepth(2))
	heal := sys.Partition("A")
	send(1, 2, 3)
	sys.Run(embedded.Lease - ms)
	wantHeard(t, heard)
	if len(b.Publishers("x")) != 1 {
		t.Error("the graph shows the cut before the lease has run out")
	}
	heal()
	sys.Run(time.Minute)
	wantHeard(t, heard, 2, 3)
}

func TestAfterALongCutLatchedMessagesComeAgain(t *testing.T) {
	sys := network(1)
	a, b := node(t, sys, "a"), node(t, sys, "b")
	latched, volatile := listen(b, "x", ros.LatchedQoS), listen(b, "y", ros.DefaultQoS)
	publisher(a, "x", ros.LatchedQoS)(1)
	send, changes := publisher(a, "y", ros.DefaultQoS), 0
	sys.Run(0)
	b.OnTopicChange("x", 0, func() { changes++ })
	heal := sys.Partition("A")
	send(2)
	sys.Run(embedded.Lease)
	if len(b.Publishers("x")) != 0 || slices.Contains(b.Nodes(), "/a") || changes != 1 {
		t.Errorf("b still sees a, or was told of %d changes", changes)
	}
	heal()
	send(3)
	sys.Run(0)
	wantHeard(t, latched, 1, 1)
	wantHeard(t, volatile, 3)
	if len(b.Publishers("x")) != 1 || changes != 2 {
		t.Errorf("b does not see a again, or was told of %d changes", changes)
	}
}

func TestANodeThatStartsBehindACutIsMetOnHealing(t *testing.T) {
	sys := network(1)
	heard := listen(node(t, sys, "b"), "x", ros.LatchedQoS)
	heal := sys.Partition("A")
	sys.Run(time.Second)
	publisher(node(t, sys, "a"), "x", ros.LatchedQoS)(1)
	sys.Run(time.Second)
	wantHeard(t, heard)
	heal()
	sys.Run(0)
	wantHeard(t, heard, 1)
}

func TestServicesSufferToo(t *testing.T) {
	a, b := []string{"A"}, []string{"B"}
	for name, c := range map[string]struct {
		from, to []string
		faults   embedded.Faults
		served   int
		took     time.Duration
		err      error
	}{
		"delay":         {nil, nil, embedded.Faults{Delay: 10 * ms}, 1, 20 * ms, nil},
		"lost request":  {a, b, embedded.Faults{Drop: 1}, 0, time.Second, ros.ErrTimeout},
		"lost response": {b, nil, embedded.Faults{Drop: 1}, 1, time.Second, ros.ErrTimeout},
		"repeated":      {nil, nil, embedded.Faults{Duplicate: 1}, 2, 0, nil},
		"elsewhere":     {[]string{"C"}, nil, embedded.Faults{Drop: 1}, 1, 0, nil},
	} {
		sys, served, answers := network(1), 0, 0
		ros.Serve(node(t, sys, "b"), "s", std_srvs.Trigger, func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
			served++
			return std_srvs.TriggerResponse{}
		})
		if _, err := sys.Disturb(c.from, c.to, c.faults); err != nil {
			t.Fatal(err)
		}
		ros.NewClient(node(t, sys, "a"), "s", std_srvs.Trigger).Call(std_srvs.TriggerRequest{}, time.Second, func(_ std_srvs.TriggerResponse, err error) {
			answers++
			if !errors.Is(err, c.err) || sys.Now() != ros.Time(c.took) {
				t.Errorf("%s: %v after %v s", name, err, sys.Now())
			}
		})
		sys.Run(time.Minute)
		if served != c.served || answers != 1 {
			t.Errorf("%s: served %d times, answered %d", name, served, answers)
		}
	}
}

func TestDisturbancesAddUpAndFollowTheSeed(t *testing.T) {
	const sent = 2000
	run := func(seed uint64) []float64 {
		sys := network(seed)
		heard, send := listen(node(t, sys, "b"), "x", ros.DefaultQoS), publisher(node(t, sys, "a"), "x", ros.DefaultQoS)
		for range 2 {
			if _, err := sys.Disturb(nil, nil, embedded.Faults{Drop: 0.5, Jitter: 5 * ms}); err != nil {
				t.Fatal(err)
			}
		}
		for i := range sent {
			send(float64(i))
			sys.Run(ms)
		}
		sys.Run(time.Second)
		if sys.Losses().Dropped != sent-len(*heard) {
			t.Errorf("heard %d, and counted %+v", len(*heard), sys.Losses())
		}
		return *heard
	}
	heard := run(1)
	if !slices.Equal(heard, run(1)) || slices.Equal(heard, run(2)) || slices.IsSorted(heard) || len(heard) < 430 || len(heard) > 570 {
		t.Errorf("the %d messages do not follow the seed, are in order, or are not a quarter", len(heard))
	}
	if _, err := network(1).Disturb(nil, nil, embedded.Faults{Drop: 2}); err == nil {
		t.Error("took a chance of 2")
	}
}
