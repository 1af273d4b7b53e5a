package ros

import (
	"fmt"
	"slices"
	"time"
)

// Nodes returns the full names of the nodes in the graph, sorted.
func (n *Node) Nodes() []string { return slices.Sorted(slices.Values(n.backend.Nodes())) }

// Topics returns the full names of the topics in the graph, sorted.
func (n *Node) Topics() []string { return slices.Sorted(slices.Values(n.backend.Topics())) }

// Publishers lists the publishers of a topic, this node's included, whatever
// their type and QoS. On ROS 2 a peer shows up a little after it starts.
func (n *Node) Publishers(topic string) []Endpoint { return n.query(topic, n.backend.Publishers) }

// Subscribers is like [Node.Publishers].
func (n *Node) Subscribers(topic string) []Endpoint { return n.query(topic, n.backend.Subscribers) }

// TopicTypes returns the types that other nodes use on a topic, sorted. More than
// one means that some of them cannot hear each other.
func (n *Node) TopicTypes(topic string) []string {
	var types []string
	for _, e := range slices.Concat(n.Publishers(topic), n.Subscribers(topic)) {
		if e.Node != n.names.full {
			types = append(types, e.Type)
		}
	}
	slices.Sort(types)
	return slices.Compact(types)
}

// OnTopicChange calls f, a delay after another node's publisher or subscriber of
// a topic has come or gone, and perhaps at other times. It costs nothing while the
// graph is still, and works in every lifecycle state and with /clock paused.
func (n *Node) OnTopicChange(topic string, delay time.Duration, f func()) {
	full, err := n.Resolve(topic)
	if err != nil {
		n.miswired(fmt.Errorf("topic %q: %w", topic, err))
		return
	}
	timer := n.ownTimer(n.backend, f)
	n.backend.Watch(full, func() {
		if !timer.Running() {
			timer.Reset(delay)
		}
	})
}

func (n *Node) query(topic string, list func(string) []Endpoint) []Endpoint {
	full, err := n.Resolve(topic)
	if err != nil {
		n.miswired(fmt.Errorf("topic %q: %w", topic, err))
		return nil
	}
	return list(full)
}
