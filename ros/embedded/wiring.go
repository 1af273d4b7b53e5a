package embedded

import (
	"maps"
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

// Wiring is every end of every topic and service, by name.
type Wiring struct {
	Publishers, Subscribers, Clients, Servers []ros.Endpoint
}

// Wiring returns what the running nodes have opened, whatever the state of the network.
func (s *System) Wiring() Wiring {
	ends := func(channels map[string]*channel, r role) (list []ros.Endpoint) {
		for _, name := range slices.Sorted(maps.Keys(channels)) {
			for _, e := range channels[name].ends[r] {
				list = append(list, e.Endpoint)
			}
		}
		return list
	}
	return Wiring{ends(s.topics, sender), ends(s.topics, receiver), ends(s.services, sender), ends(s.services, receiver)}
}
