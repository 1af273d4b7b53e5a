package supervisor

import "github.com/switchyard-ros/switchyard/ros"

// Stall keeps a leader's core at work, as long planning on real ROS 2 does, until resume is called.
type Stall func() (resume func())

// Stalling is New, with a way to stall the node.
func Stalling(c Config) (ros.Setup, Stall) {
	s := &supervisor{Config: c}
	return s.setup, func() func() {
		planned := make(chan struct{})
		s.inline = false
		s.office.work(func() { <-planned }, func() {})
		s.inline = true
		return func() { close(planned) }
	}
}
