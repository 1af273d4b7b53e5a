package ros_test

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

func record(n *ros.Node, into *[]time.Duration) func() {
	return func() { *into = append(*into, n.Elapsed()) }
}

func TestEvery(t *testing.T) {
	r := newRig(t)
	var calls []time.Duration
	timer := r.probe.Every(10*ms, record(r.probe, &calls))
	r.Run(25 * ms)
	timer.Reset(2 * ms)
	r.Run(4 * ms)
	timer.Stop()
	r.Run(time.Second)
	equal(t, calls, []time.Duration{10 * ms, 20 * ms, 27 * ms, 29 * ms})
}

func TestWatchdog(t *testing.T) {
	r := newRig(t)
	var calls []time.Duration
	dog := r.probe.NewTimer(record(r.probe, &calls))
	r.Run(time.Second)
	for range 5 {
		dog.Reset(10 * ms)
		r.Run(7 * ms)
	}
	equal(t, dog.Running(), true)
	r.Run(time.Second)
	equal(t, dog.Running(), false)
	dog.Reset(math.MaxInt64)
	r.Run(time.Hour)
	equal(t, calls, []time.Duration{1038 * ms})
}
