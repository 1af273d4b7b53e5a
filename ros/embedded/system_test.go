package embedded_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

const ms = time.Millisecond

func node(t testing.TB, sys *embedded.System, name string) *ros.Node {
	t.Helper()
	n, err := sys.Start(ros.Options{Name: name}, func(*ros.Node) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func publisher(n *ros.Node, topic string, qos ros.QoS) func(...float64) {
	pub := ros.NewPublisher[std_msgs.Float64](n, topic, qos)
	return func(values ...float64) {
		for _, v := range values {
			pub.Publish(&std_msgs.Float64{Data: v})
		}
	}
}

func listen(n *ros.Node, topic string, qos ros.QoS) *[]float64 {
	var heard []float64
	ros.Subscribe(n, topic, qos, func(m std_msgs.Float64) { heard = append(heard, m.Data) })
	return &heard
}

func wantHeard(t *testing.T, heard *[]float64, want ...float64) {
	t.Helper()
	if !slices.Equal(*heard, want) {
		t.Errorf("heard %v, want %v", *heard, want)
	}
}

func wantWarnings(t *testing.T, sys *embedded.System, wants ...string) {
	t.Helper()
	if got := sys.Warnings(); !slices.EqualFunc(got, wants, strings.Contains) {
		t.Errorf("warnings %q, want %q", got, wants)
	}
}

func TestOrderWithinAnInstant(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	a, b := node(t, sys, "a"), node(t, sys, "b")
	var order []float64
	send := publisher(a, "x", ros.DefaultQoS)
	ros.Subscribe(b, "x", ros.DefaultQoS, func(m std_msgs.Float64) {
		order = append(order, m.Data)
		if m.Data == 1 {
			send(3)
		}
	})
	b.Every(5*ms, func() { // set again after the other timer, but created before it
		if sys.Now() == ros.Time(10*ms) {
			send(1, 2)
		}
	})
	a.Every(10*ms, func() { order = append(order, 4) })
	sys.Run(10 * ms)
	wantHeard(t, &order, 1, 2, 3, 4)
}

func TestRunUntil(t *testing.T) {
	sys, ticks := embedded.New(embedded.Options{}), 0
	node(t, sys, "a").Every(10*ms, func() { ticks++ })
	if !sys.RunUntil(time.Second, func() bool { return ticks == 3 }) || sys.Now() != ros.Time(30*ms) {
		t.Errorf("stopped at %v", sys.Now())
	}
	if sys.RunUntil(15*ms, func() bool { return false }) || sys.Now() != ros.Time(45*ms) || ticks != 4 {
		t.Errorf("stopped at %v after %d ticks", sys.Now(), ticks)
	}
}

func TestKillSkipsTheHooks(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	heard := listen(node(t, sys, "ear"), "x", ros.DefaultQoS)
	start := func(id float64) *ros.Node {
		n := node(t, sys, "a")
		send := publisher(n, "x", ros.DefaultQoS)
		send(id)
		n.After(ms, func() { send(10 * id) })
		n.OnDeactivate(func() { send(-id) })
		return n
	}
	first := start(1)
	sys.Kill(first)
	start(2)
	sys.Kill(first) // which must not hit its successor
	sys.Run(ms)
	sys.Shutdown()
	wantHeard(t, heard, 1, 2, 20, -2)
}

func TestAnEndlessExchangeIsAnError(t *testing.T) {
	sys := embedded.New(embedded.Options{MaxEvents: 100})
	n := node(t, sys, "a")
	send := publisher(n, "echo", ros.DefaultQoS)
	ros.Subscribe(n, "echo", ros.DefaultQoS, func(std_msgs.Float64) { send(0) })
	send(0)
	sys.Run(time.Second)
	if err := sys.Err(); err == nil || !strings.Contains(err.Error(), "/echo") {
		t.Errorf("got %v", err)
	}
}

func TestRandomNumbersFollowTheSeedAndTheName(t *testing.T) {
	draw := func(seed uint64, name string) uint64 {
		return node(t, embedded.New(embedded.Options{Seed: seed}), name).Rand().Uint64()
	}
	if first := draw(1, "a"); first != draw(1, "a") || first == draw(2, "a") || first == draw(1, "b") {
		t.Error("the numbers do not depend on just those")
	}
}

func TestTwoServersAreReported(t *testing.T) {
	sys, answers := embedded.New(embedded.Options{}), ""
	for _, name := range []string{"a", "b"} {
		ros.Serve(node(t, sys, name), "go", std_srvs.Trigger, func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
			return std_srvs.TriggerResponse{Message: name}
		})
	}
	ros.NewClient(node(t, sys, "c"), "go", std_srvs.Trigger).Call(std_srvs.TriggerRequest{}, ms, func(res std_srvs.TriggerResponse, err error) {
		answers += fmt.Sprint(res.Message, err)
	})
	sys.Run(time.Second)
	if answers != "a<nil>" {
		t.Errorf("answers: %s", answers)
	}
	wantWarnings(t, sys, "/a and /b both serve /go")
}
