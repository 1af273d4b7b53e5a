//go:build ros2

package scenario

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario/internal/simclock"
)

func TestTheClockWaitsForASlowProcessButNotForADeadOne(t *testing.T) {
	host := rostest.NewHost(t)
	host.Join()
	onClock := func(name string, step func(*ros.Node), setup func(*ros.Node)) rcl.Node {
		return rcl.Node{Options: ros.Options{Name: name, Parameters: map[string]any{"use_sim_time": true}}, Setup: func(n *ros.Node) error {
			n.Every(simulator.Step, func() { step(n) })
			setup(n)
			return nil
		}}
	}
	await := func(what string, done func() bool) {
		t.Helper()
		for limit := time.Now().Add(time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
			if time.Now().After(limit) {
				t.Fatal("waited in vain for " + what)
			}
		}
	}
	var now, inStep atomic.Int64
	rostest.Run(host, rcl.Run, onClock("simulator", func(n *ros.Node) { now.Store(int64(n.Now())) }, func(n *ros.Node) { simclock.Publish(n, MaxSpeed, simulator.Step) }))

	// Each of its steps takes as long as hundreds would at the clock's full speed.
	var last ros.Time
	var dead atomic.Bool
	revive := make(chan struct{})
	rostest.Run(host, rcl.Run, onClock("slow", func(n *ros.Node) {
		time.Sleep(20 * time.Millisecond)
		inStep.Add(1)
		if n.Now().Sub(last) != simulator.Step {
			inStep.Store(0)
		}
		last = n.Now()
		if dead.Load() {
			<-revive
		}
	}, func(n *ros.Node) {
		// It is never idle until the clock has stopped for it.
		var seen int64
		var work func()
		work = func() {
			time.Sleep(300 * time.Millisecond)
			if at := now.Load(); at != seen || at == 0 {
				seen = at
				n.Post(work)
			}
		}
		n.Post(work)
	}))
	defer close(revive)
	await("the slow node to miss none of 20 steps", func() bool { return inStep.Load() >= 20 })

	dead.Store(true)
	died := now.Load()
	await("the clock to go on", func() bool { return time.Duration(now.Load()-died) > time.Second })
}
