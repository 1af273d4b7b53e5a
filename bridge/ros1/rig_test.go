package ros1

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/switchyard-ros/switchyard/internal/ros1test"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is a bridge and one other node, on the embedded back end by the wall clock.
type rig struct {
	t            *testing.T
	node, bridge *ros.Node
	health       *[]diagnostic_msgs.DiagnosticArray
	stop         func() error
	ended        chan struct{}
}

// newRig starts a bridge with lines of topics, after setup has wired the other node.
func newRig(t *testing.T, master string, topics []string, setup func(*ros.Node)) *rig {
	t.Helper()
	config, err := parse("test.yaml", "topics:\n- {"+strings.Join(topics, "}\n- {")+"}")
	if err != nil {
		t.Fatal(err)
	}
	r, system := &rig{t: t, ended: make(chan struct{})}, embedded.NewLive(embedded.Options{})
	if r.node, err = system.Start(ros.Options{Name: "other"}, func(n *ros.Node) error {
		r.health = collect[diagnostic_msgs.DiagnosticArray](n, "/diagnostics", ros.DefaultQoS)
		setup(n)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	if r.bridge, err = system.Start(ros.Options{Name: "ros1_bridge", Parameters: map[string]any{"master": master}}, New(config)); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer close(r.ended)
		err = system.Run(ctx)
	}()
	r.stop = sync.OnceValue(func() error {
		cancel()
		<-r.ended
		return err
	})
	t.Cleanup(func() { _ = r.stop() })
	return r
}

// collect gathers a topic's messages, to be read in callbacks.
func collect[M any, P cdr.Pointer[M]](n *ros.Node, topic string, qos ros.QoS) *[]M {
	heard := new([]M)
	ros.Subscribe[M, P](n, topic, qos, func(m M) { *heard = append(*heard, m) })
	return heard
}

// do runs f as a callback, and waits for it.
func (r *rig) do(f func()) {
	r.t.Helper()
	done := make(chan struct{})
	r.node.Post(func() {
		f()
		close(done)
	})
	select {
	case <-done:
	case <-r.ended:
		r.t.Fatalf("the nodes have stopped: %v", r.stop())
	}
}

func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	ros1test.Eventually(r.t, what, func() (ok bool) {
		r.do(func() { ok = holds() })
		return ok
	})
}

// untilReported waits for a new status on /diagnostics whose message or values hold each text.
func (r *rig) untilReported(texts ...string) {
	r.t.Helper()
	r.do(func() { *r.health = nil })
	r.until("/diagnostics says "+strings.Join(texts, " and "), func() bool {
		return slices.ContainsFunc(*r.health, func(m diagnostic_msgs.DiagnosticArray) bool {
			all := m.Status[0].Message
			for _, v := range m.Status[0].Values {
				all += "\n" + v.Key + ": " + v.Value
			}
			return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(all, text) })
		})
	})
}

func puppet(network *ros1test.Network, name string, orders ...string) *ros1test.Process {
	p := network.Python("puppet.py", name)
	for _, order := range orders {
		p.Say(order)
	}
	return p
}
