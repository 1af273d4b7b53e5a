package ros

import (
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
)

// SubscribeToState calls f with each message on a topic that holds a state, such as a map,
// whatever the QoS of its publishers, and with what they latched before the node met
// them. f may get a message more than once. As with [SubscribeInPlace], it must copy what
// it keeps. The depth is that of [QoS].
//
// No one QoS will do. Best effort hears every publisher, but only reliable is sure of a
// single message, and only transient-local gets one that was sent before the two met. So
// there are always the first two, and a transient-local one of each kind that is offered.
func SubscribeToState[M any, P cdr.Pointer[M]](n *Node, topic string, depth int, f func(*M)) {
	subscribeToState[M, P](n, topic, depth, func(m *M, _ bool) { f(m) })
}

// SubscribeToLock is [SubscribeToState] for a lock. A latched false may be older than a
// true that was heard live, so only a live false clears that. A latched true always counts.
func SubscribeToLock(n *Node, topic string, f func(on bool)) {
	held := false // by the latest live message
	subscribeToState(n, topic, DefaultQoS.Depth, func(m *std_msgs.Bool, live bool) {
		if live {
			held = m.Data
		}
		if m.Data || !held {
			f(m.Data)
		}
	})
}

// SubscribeRawToState is [SubscribeToState] with messages as [SubscribeRaw] has them.
func SubscribeRawToState(n *Node, topic, typeName string, depth int, f func(message []byte)) {
	s := &stateSubscription{node: n, topic: topic, typeName: typeName, depth: depth}
	s.start(func(data []byte, _ bool) { f(data) })
}

func subscribeToState[M any, P cdr.Pointer[M]](n *Node, topic string, depth int, f func(m *M, live bool)) {
	m := new(M)
	target := cdr.Message(P(m))
	s := &stateSubscription{node: n, topic: topic, typeName: target.TypeName(), depth: depth}
	s.start(func(data []byte, live bool) {
		if err := n.scratch.decoder.DecodeInPlace(data, target); err != nil {
			n.undecodable(s.bestEffort.topic, err)
			return
		}
		f(m, live)
	})
}

// stateSubscription never closes what it has opened. A publisher of one message may be
// gone before a reliable subscription is back, and a transient-local one would replay.
type stateSubscription struct {
	node            *Node
	topic, typeName string
	depth           int
	// receive is told that a message is live if a volatile subscription got it. The others
	// cannot tell news from history.
	receive func(data []byte, live bool)

	bestEffort, reliable, latched, latchedBestEffort Subscription
}

func (s *stateSubscription) start(receive func(data []byte, live bool)) {
	s.receive = receive
	s.open(&s.bestEffort, QoS{BestEffort: true})
	if s.bestEffort.Closed() {
		return // It has been reported.
	}
	s.open(&s.reliable, DefaultQoS)
	s.node.backend.Watch(s.bestEffort.topic, s.follow)
	s.follow()
}

// follow subscribes to what publishers have latched.
func (s *stateSubscription) follow() {
	for _, p := range s.node.backend.Publishers(s.bestEffort.topic) {
		switch {
		case p.Type != s.typeName || !p.QoS.TransientLocal:
		case p.QoS.BestEffort:
			s.open(&s.latchedBestEffort, p.QoS)
		default:
			s.open(&s.latched, p.QoS)
		}
	}
}

func (s *stateSubscription) open(sub *Subscription, qos QoS) {
	if sub.Closed() {
		sub.open(s.node, s.topic, s.typeName, qos.WithDepth(s.depth), func(data []byte) { s.receive(data, !qos.TransientLocal) })
	}
}
