package main

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/ros"
)

const (
	window = 100
	warmUp = 50_000
	total  = warmUp + 1_000_000
)

var deep = ros.DefaultQoS.WithDepth(2 * window)

// flood sends drain numbered messages, a window at a time. After each it calls a
// service and asks about the graph, which take other memory from C.
func flood(n *ros.Node) error {
	pub := ros.NewPublisher[geometry_msgs.TwistStamped](n, "flood", deep)
	get := ros.NewClient(n, "/drain/get_parameters", rcl_interfaces.GetParameters)
	sent := 0
	var next func(rcl_interfaces.GetParametersResponse, error)
	next = func(_ rcl_interfaces.GetParametersResponse, err error) {
		switch {
		case err != nil:
			n.Fail(err)
		case pub.Subscribers() == 0:
			n.After(10*time.Millisecond, func() { next(rcl_interfaces.GetParametersResponse{}, nil) })
		case sent < total:
			_, _ = n.Subscribers("flood"), n.Nodes()
			if sent%(10*window) == 0 {
				n.Topics() // which is slow
			}
			for range window {
				sent++
				pub.Publish(&geometry_msgs.TwistStamped{
					Header: n.Now().Header("base_link"), Twist: geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: float64(sent)}},
				})
			}
		}
	}
	ros.Subscribe(n, "drained", ros.LatchedQoS, func(geometry_msgs.Vector3) {
		get.Call(rcl_interfaces.GetParametersRequest{Names: []string{"use_sim_time", "autostart"}}, time.Minute, next)
	})
	return nil
}

// drain checks that every message comes, in order.
func drain(n *ros.Node) error {
	drained := ros.NewPublisher[geometry_msgs.Vector3](n, "drained", ros.LatchedQoS)
	drained.Publish(&geometry_msgs.Vector3{})
	got := 0
	ros.Subscribe(n, "flood", deep, func(m geometry_msgs.TwistStamped) {
		got++
		if m.Twist.Linear.X != float64(got) {
			n.Fail(fmt.Errorf("message %v came in place of %d", m.Twist.Linear.X, got))
		}
		if got%window == 0 {
			drained.Publish(&m.Twist.Linear)
		}
		if got == warmUp || got == total {
			n.Log().Info("drained", "warm", got == warmUp)
		}
	})
	return nil
}
