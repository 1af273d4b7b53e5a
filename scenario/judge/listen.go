package judge

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// Listen has n hear what the robots say of themselves. It logs each new reason to wait.
func (j *Judge) Listen(n *ros.Node) {
	if slices.ContainsFunc(j.Robots, func(r *Robot) bool { return !r.Routed() }) {
		ros.SubscribeInPlace(n, "/diagnostics", ros.SensorDataQoS.WithDepth(1000), j.diagnosed)
	}
	for _, r := range j.Robots {
		j.listenTo(n, r)
	}
}

func (j *Judge) listenTo(n *ros.Node, r *Robot) {
	names, latched := "/"+r.Namespace+"/", ros.LatchedQoS.WithDepth(10)
	ros.Subscribe(n, names+"emergency_stopped", latched, func(m std_msgs.Bool) {
		if !j.done && m.Data != r.Latched {
			r.Latched, r.latchedAt, r.anchored = m.Data, j.Now, j.Now
		}
	})
	ros.Subscribe(n, names+"arbiter/envelope", latched, func(m std_msgs.String) {
		if !j.done {
			r.hold(j.Now, m.Data)
		}
	})
	if r.Controller != parts.Path {
		ros.Subscribe(n, names+r.Pilot()+"/state", latched, func(m std_msgs.String) {
			r.contest.state = m.Data
			if !j.done && !j.Held {
				n.Log().Info(r.Name + " " + r.Pilot() + ": " + m.Data)
			}
		})
	}
	if !r.Routed() {
		ros.SubscribeInPlace(n, names+"decisions", ros.DefaultQoS.WithDepth(100), func(m *switchyard_msgs.Decision) {
			if j.done || j.Held {
				return
			}
			if line := r.contest.decided(j.Now, m); line != "" {
				n.Log().Info(r.Name + " " + line)
			}
		})
	}
	if r.Supervised() {
		ros.SubscribeInPlace(n, names+"status", latched, func(m *switchyard_msgs.Status) {
			if !j.done && r.hear(j.Now, m) {
				n.Log().Info(r.Name + " " + m.Standing.Reason)
			}
		})
		ros.SubscribeInPlace(n, names+"route", latched, r.follow)
	}
}
