//go:build ros2

package rcl_test

import (
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func node(name string, setup func(*ros.Node)) rcl.Node {
	return rcl.Node{Options: ros.Options{Name: name}, Setup: func(n *ros.Node) error {
		setup(n)
		return nil
	}}
}

func next[T any](t *testing.T, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(time.Minute):
		t.Fatal("nothing has come")
	}
	return value
}

func TestAMessageComesOnceWhileOutsidersComeAndGo(t *testing.T) {
	host := rostest.NewHost(t)
	host.Join()
	const depth = 1 << 16
	listen := func(name string, heard chan<- int64) rcl.Node {
		return node(name, func(n *ros.Node) {
			ros.Subscribe(n, "count", ros.DefaultQoS.WithDepth(depth), func(m std_msgs.Int64) { heard <- m.Data })
		})
	}
	inside, outside := make(chan int64, depth), make(chan int64, depth)
	stop := rostest.Run(host, rcl.Run, listen("inside", inside), node("counter", func(n *ros.Node) {
		pub, count := ros.NewPublisher[std_msgs.Int64](n, "count", ros.DefaultQoS), int64(0)
		n.Every(5*time.Millisecond, func() {
			pub.Publish(&std_msgs.Int64{Data: count})
			count++
		})
	}))
	want := next(t, inside)
	stopOutsider := rostest.Run(host, rcl.Run, listen("outside", outside))
	if first, second := next(t, outside), next(t, outside); second != first+1 {
		t.Errorf("the other process heard %d and then %d", first, second)
	}
	stopOutsider()
	stop()
	close(inside)
	for got := range inside {
		want++
		if got != want {
			t.Fatalf("heard %d, want %d", got, want)
		}
	}
}

func TestQoSHoldsWithinAProcess(t *testing.T) {
	host := rostest.NewHost(t)
	host.Join()
	heard := make(chan int64, 100)
	stop := rostest.Run(host, rcl.Run, node("both", func(n *ros.Node) {
		ros.Subscribe(n, "count", ros.DefaultQoS, func(std_msgs.Int64) { t.Error("a reliable subscriber heard best effort") })
		ros.Subscribe(n, "count", ros.SensorDataQoS.WithDepth(2), func(m std_msgs.Int64) { heard <- int64(n.Receipt().Sequence) - m.Data })
		ros.Subscribe(n, "count", ros.SensorDataQoS.WithDepth(2), func(m std_msgs.Int64) { heard <- m.Data })
		pub := ros.NewPublisher[std_msgs.Int64](n, "count", ros.SensorDataQoS)
		for i := range int64(5) {
			pub.Publish(&std_msgs.Int64{Data: 1 + i})
		}
	}))
	got := []int64{next(t, heard), next(t, heard), next(t, heard), next(t, heard)}
	stop()
	// One hears the last two, and the other finds them numbered as they were sent.
	slices.Sort(got)
	if !slices.Equal(got, []int64{0, 0, 4, 5}) || len(heard) > 0 {
		t.Errorf("heard %v, and %d more", got, len(heard))
	}
}

func TestAllNodesHaltBeforeAnyShutsDown(t *testing.T) {
	host := rostest.NewHost(t)
	host.Join()
	var events []string
	started := make(chan bool, 2)
	hooked := func(name string) rcl.Node {
		return node(name, func(n *ros.Node) {
			n.OnHalt(func() { events = append(events, name+" halts") })
			n.OnShutdown(func() { events = append(events, name+" ends") })
			started <- true
		})
	}
	stop := rostest.Run(host, rcl.Run, hooked("driver"), hooked("follower"))
	next(t, started)
	next(t, started)
	stop()
	if !slices.Equal(events, []string{"driver halts", "follower halts", "follower ends", "driver ends"}) {
		t.Errorf("got %q", events)
	}
}
