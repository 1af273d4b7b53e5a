package ros

import "github.com/switchyard-ros/switchyard/msgs/cdr"

// SubscribeToState calls f with each message on a topic that holds a state, such as a map
// or a lock, whatever the QoS of its publishers, and with what they latched before the
// node started. f may get a message more than once. As with [SubscribeInPlace], it must
// copy what it keeps. The depth is that of [QoS].
//
// No one QoS will do. Best effort hears every publisher, but only reliable is sure of a
// single message, and only transient-local gets one that was sent before the two met. So
// beside a best-effort subscription there is one of each kind that publishers offer.
func SubscribeToState[M any, P cdr.Pointer[M]](n *Node, topic string, depth int, f func(*M)) {
	m := new(M)
	target := cdr.Message(P(m))
	var s *stateSubscription
	s = newStateSubscription(n, topic, target.TypeName(), depth, func(data []byte) {
		if err := n.scratch.decoder.DecodeInPlace(data, target); err != nil {
			n.undecodable(s.bestEffort.topic, err)
			return
		}
		f(m)
	})
}

// SubscribeRawToState is [SubscribeToState] with messages as [SubscribeRaw] has them.
func SubscribeRawToState(n *Node, topic, typeName string, depth int, f func(message []byte)) {
	newStateSubscription(n, topic, typeName, depth, f)
}

func newStateSubscription(n *Node, topic, typeName string, depth int, receive func([]byte)) *stateSubscription {
	s := &stateSubscription{node: n, topic: topic, typeName: typeName, depth: depth, receive: receive}
	s.open(&s.bestEffort, QoS{BestEffort: true})
	if s.bestEffort.Closed() {
		return s // It has been reported.
	}
	n.backend.Watch(s.bestEffort.topic, s.follow)
	s.follow()
	return s
}

type stateSubscription struct {
	node            *Node
	topic, typeName string
	depth           int
	receive         func([]byte)

	bestEffort, reliable, latched, latchedBestEffort Subscription
}

// follow fits the subscriptions to the publishers. A transient-local one is never closed,
// since opening it again would bring back an old message.
func (s *stateSubscription) follow() {
	publishers := s.node.backend.Publishers(s.bestEffort.topic)
	wantsReliable := len(publishers) == 0 // to be ready for the first
	for _, p := range publishers {
		switch {
		case p.Type != s.typeName:
		case p.QoS.TransientLocal && p.QoS.BestEffort:
			s.open(&s.latchedBestEffort, p.QoS)
		case p.QoS.TransientLocal:
			s.open(&s.latched, p.QoS)
		case !p.QoS.BestEffort:
			wantsReliable = true
		}
	}
	if wantsReliable {
		s.open(&s.reliable, DefaultQoS)
	} else {
		s.reliable.Close()
	}
}

func (s *stateSubscription) open(sub *Subscription, qos QoS) {
	if sub.Closed() {
		sub.open(s.node, s.topic, s.typeName, qos.WithDepth(s.depth), s.receive)
	}
}
