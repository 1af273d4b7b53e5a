package arbiter

import (
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
)

// advertise opens the output. If the base itself listens on cmd_vel, its driver listens aside,
// and the output moves there for good: past the driver, commands would miss the emergency stop.
func (a *arbiter) advertise(s *settings) {
	n, aside := a.node, false
	follow := func() {
		if aside || !slices.ContainsFunc(n.Subscribers(cmdvel.DriverTopic), func(e ros.Endpoint) bool { return !cmdvel.Onlooker(e) }) {
			return
		}
		aside = true
		if a.output != nil {
			a.output.Close()
		}
		a.output = cmdvel.Advertise(n, cmdvel.DriverTopic, s.outputType, s.frame)
	}
	if s.output != twistMuxOutput {
		n.OnTopicChange(cmdvel.DriverTopic, 0, follow)
		follow()
	}
	if a.output == nil {
		a.output = cmdvel.Advertise(n, s.output, s.outputType, s.frame)
	}
}
