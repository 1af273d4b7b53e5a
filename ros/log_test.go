package ros_test

import (
	"log/slog"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/ros"
)

func TestLogReachesTheSinkAndRosout(t *testing.T) {
	r := newRig(t)
	n := r.node(ros.Options{Namespace: "r1", LogLevel: slog.LevelWarn}, func(*ros.Node) {})
	r.Run(1500 * ms)
	n.Log().Info("too quiet")
	n.Log().With("input", "joy stick").WithGroup("age").Warn("stale", "s", 2)
	equal(t, r.log.String(), "[WARN] [1.500000000] [r1.n]: stale input=\"joy stick\" age.s=2\n")

	var got []rcl_interfaces.Log
	ros.Subscribe(r.probe, "/rosout", ros.LatchedQoS.WithDepth(10), func(m rcl_interfaces.Log) {
		m.Function, m.Line = "", 0
		got = append(got, m)
	})
	r.Run(0)
	equal(t, got, []rcl_interfaces.Log{{
		Stamp: n.Now().Stamp(), Level: rcl_interfaces.LogWarn, Name: "r1.n", Msg: `stale input="joy stick" age.s=2`, File: "log_test.go",
	}})
}

func TestThrottledLog(t *testing.T) {
	r := newRig(t)
	log := r.probe.ThrottledLog(2 * time.Second)
	for i := range 3 {
		log.Info("again", "i", i)
		r.Run(time.Second)
	}
	log.Info("other")
	equal(t, r.log.String(), `[INFO] [0.000000000] [probe]: again i=0
[INFO] [2.000000000] [probe]: again i=2
[INFO] [3.000000000] [probe]: other
`)
}
