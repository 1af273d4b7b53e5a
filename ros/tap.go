package ros

import (
	"fmt"
	"slices"
)

// Tap hears a topic of any type, as a recorder must.
type Tap struct {
	node    *Node
	receive func(from Endpoint, message []byte)

	end    Endpoint // with no type until there has been a publisher
	stop   func()   // nil while there is no subscription
	known  []string // the nodes that published at the last look
	joined Time
	err    error // why the subscription failed
}

// NewTap calls f with each message on a topic, as CDR with its header, and with the
// subscription that it came by. f must copy what it keeps.
//
// The tap subscribes once there is a publisher, and follows as publishers come and go. It
// takes their type, and the strongest QoS that hears them all: so a latched message
// arrives unless some publisher is volatile. Of several types it hears one.
func NewTap(n *Node, topic string, depth int, f func(from Endpoint, message []byte)) *Tap {
	end, err := n.endpoint(topic, "", QoS{Depth: depth})
	t := &Tap{node: n, receive: f, end: end}
	if err != nil {
		n.miswired(fmt.Errorf("subscription to %q: %w", topic, err))
		return t
	}
	n.backend.Watch(end.Name, t.follow)
	t.follow()
	return t
}

// Topic returns the full name of the topic.
func (t *Tap) Topic() string { return t.end.Name }

// Joined returns when the tap last subscribed or met a new publisher, on the scale of
// [Receipt.At], and whether it has a subscription.
func (t *Tap) Joined() (Time, bool) { return t.joined, t.stop != nil }

// Err says why the tap hears nothing, or not every publisher. It asks the graph.
func (t *Tap) Err() error {
	publishers := t.node.backend.Publishers(t.end.Name)
	switch {
	case len(publishers) == 0:
		return fmt.Errorf("nobody publishes %s", t.end.Name)
	case t.err != nil:
		return t.err
	}
	for _, p := range publishers {
		if t.end.Type != "" && p.Type != t.end.Type {
			return fmt.Errorf("%s is not heard on %s: it sends %s, and others %s", p.Node, p.Name, p.Type, t.end.Type)
		}
	}
	return nil
}

func (t *Tap) follow() {
	publishers, known := t.node.backend.Publishers(t.end.Name), t.known
	t.known = nil
	if len(publishers) == 0 {
		return // The subscription stays, for messages that are on their way.
	}
	want := t.end
	if !slices.ContainsFunc(publishers, func(p Endpoint) bool { return p.Type == want.Type }) {
		want.Type = publishers[0].Type
	}
	want.QoS.BestEffort, want.QoS.TransientLocal = false, true
	deaf, stayed := want.Type != t.end.Type, false
	for _, p := range publishers {
		if p.Type == want.Type {
			want.QoS.BestEffort = want.QoS.BestEffort || p.QoS.BestEffort
			want.QoS.TransientLocal = want.QoS.TransientLocal && p.QoS.TransientLocal
			deaf = deaf || p.QoS.Incompatibility(t.end.QoS) != ""
			if slices.Contains(known, p.Node) {
				stayed = true
			} else {
				t.joined = t.node.backend.Now()
			}
			t.known = append(t.known, p.Node)
		}
	}
	// A change can lose or repeat a message, so it is not made just for a stronger QoS.
	if want == t.end || stayed && !deaf {
		return
	}
	if t.stop != nil {
		t.stop()
	}
	t.end, t.joined = want, t.node.backend.Now()
	if t.stop, t.err = t.node.backend.Subscribe(want, func(message []byte) { t.receive(want, message) }); t.err != nil {
		t.stop, t.err = nil, fmt.Errorf("cannot subscribe to %s: %w", want.Name, t.err)
		t.node.log.Error(t.err.Error())
	}
}
