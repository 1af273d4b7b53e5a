package arbiter

import (
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
)

// returnDelay is how long a driver must be back on cmd_vel before the output follows. One that
// has restarted listens there too, until it has found its base.
const returnDelay = 2 * time.Second

// asideOf returns where a driver listens if its base has the output's topic, or "" if that is no cmd_vel.
func asideOf(n *ros.Node, output string) string {
	full, _ := n.Resolve(output)
	usual, _ := n.Resolve("cmd_vel")
	switch {
	case full == usual:
		return cmdvel.DriverTopic
	case path.Base(full) == "cmd_vel":
		return path.Join(path.Dir(full), cmdvel.DriverTopic)
	}
	return ""
}

// advertise opens the output. If the base itself listens on cmd_vel, its driver listens aside,
// and the output moves there: past the driver, commands would miss the emergency stop. So it
// returns only with that driver, and not when the driver dies.
func (a *arbiter) advertise(s *settings) {
	n := a.node
	open := func(topic string) {
		if a.output != nil {
			a.output.Publish(geometry_msgs.Twist{}) // A base may hold its last command.
			a.output.Close()
		}
		a.output = cmdvel.Advertise(n, topic, s.outputType, s.frame)
	}
	aside := asideOf(n, s.output)
	if aside == "" {
		open(s.output)
		return
	}
	var (
		driver    string     // the node that was followed aside
		returning *ros.Timer // while that is back
	)
	follow := func() {
		listeners := slices.DeleteFunc(n.Subscribers(aside), cmdvel.Onlooker)
		isDriver := func(e ros.Endpoint) bool { return e.Node == driver }
		if len(listeners) > 0 && !slices.ContainsFunc(listeners, isDriver) {
			if driver == "" {
				open(aside)
			}
			driver = listeners[0].Node
		}
		back := driver != "" && len(listeners) == 0 && slices.ContainsFunc(n.Subscribers(s.output), isDriver)
		switch {
		case back && returning == nil:
			returning = n.After(returnDelay, func() {
				driver, returning = "", nil
				open(s.output)
			})
		case !back && returning != nil:
			returning.Stop()
			returning = nil
		}
	}
	n.OnTopicChange(aside, 0, follow)
	n.OnTopicChange(s.output, 0, follow)
	follow()
	if a.output == nil {
		open(s.output)
	}
}
