package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// lab has a parameter of each type, and does things when its services are called.
func lab(n *ros.Node) error {
	ros.Declare(n, "flag", false, "A bool.")
	ros.Declare(n, "count", 1, "An integer.", ros.Range(0, 100))
	ros.Declare(n, "limits.speed", 0.5, "A double.", ros.Unit("m/s"), ros.Range(0, 2))
	ros.Declare(n, "limits.turn", 1.0, "Another.")
	ros.Declare(n, "word", "default", "A string.")
	ros.Declare(n, "fixed", "", "Read-only.", ros.ReadOnly())
	ros.Declare(n, "bytes", []byte{1}, "Bytes.")
	ros.Declare(n, "flags", []bool{true}, "Bools.")
	ros.Declare(n, "counts", []int{1}, "Integers.")
	ros.Declare(n, "numbers", []float64{1}, "Doubles.")
	ros.Declare(n, "words", []string{"a"}, "Strings.")

	ticks := ros.NewPublisher[builtin_interfaces.Time](n, "tick", ros.LatchedQoS.WithDepth(10))
	if n.Now() == 0 { // simulated time
		n.Every(time.Hour, func() { ticks.Publish(new(n.Now().Stamp())) })
	}
	frames, moving := tf.Listen(n), tf.NewBroadcaster(n)
	tf.NewStaticBroadcaster(n).Send(tf.Stamped(0, "base_link", "laser", geom.Pose{X: 0.25}))

	on := func(name string, f func() any) {
		ros.Serve(n, "~/"+name, std_srvs.Trigger, func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
			return std_srvs.TriggerResponse{Message: fmt.Sprint(f())}
		})
	}
	on("now", func() any { return n.Now() })
	on("log", func() any {
		for i, level := range []slog.Level{slog.LevelDebug, slog.LevelInfo, slog.LevelWarn, slog.LevelError, slog.LevelError + 4} {
			n.Log().Log(context.Background(), level, "100%s said", "i", i)
		}
		return ""
	})
	on("locate", func() any {
		found, err := frames.Lookup("map", "laser")
		if err != nil {
			return err
		}
		moving.Send(tf.Stamped(found.Stamp, "map", "found", found.Pose))
		return "found"
	})
	on("graph", func() any {
		return []any{slices.Contains(n.Nodes(), "/py"), slices.Contains(n.Topics(), "/odd"), n.Publishers("/odd")}
	})
	on("quit", func() any { go n.Post(n.Shutdown); return "" })
	on("fail", func() any { n.Fail(errors.New("the motor is on fire")); return "" })
	on("panic", func() any { panic("the code is on fire") })

	set := ros.NewClient(n, "/py/set_parameters", rcl_interfaces.SetParameters)
	get := ros.NewClient(n, "/py/get_parameters", rcl_interfaces.GetParameters)
	ros.ServeDeferred(n, "~/double_gain", std_srvs.Trigger, func(_ std_srvs.TriggerRequest, reply func(std_srvs.TriggerResponse)) {
		get.Call(rcl_interfaces.GetParametersRequest{Names: []string{"gain"}}, time.Minute, func(res rcl_interfaces.GetParametersResponse, err error) {
			if err != nil {
				n.Fail(err)
				return
			}
			res.Values[0].DoubleValue *= 2
			req := rcl_interfaces.SetParametersRequest{Parameters: []rcl_interfaces.Parameter{{Name: "gain", Value: res.Values[0]}}}
			set.Call(req, time.Minute, func(res rcl_interfaces.SetParametersResponse, err error) {
				reply(std_srvs.TriggerResponse{Success: err == nil && res.Results[0].Successful})
			})
		})
	})
	return nil
}

type unknown struct{ std_msgs.Empty }

func (*unknown) TypeName() string { return "absent_msgs/msg/Unknown" }

// lost uses a type that ROS does not have.
func lost(n *ros.Node) error {
	ros.NewPublisher[unknown](n, "nowhere", ros.DefaultQoS)
	return nil
}
