package main

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
)

// watcher watches as many topics as a fleet does, and tells how many publishers each had
// when it was last said to have changed.
func watcher(n *ros.Node) error {
	news := map[string]int{}
	for i := range 200 {
		topic := fmt.Sprint("t", i)
		n.OnTopicChange(topic, 0, func() { news[topic] = len(n.Publishers(topic)) })
	}
	ros.Serve(n, "~/news", std_srvs.Trigger, func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
		return std_srvs.TriggerResponse{Message: fmt.Sprint(news)}
	})
	return nil
}
