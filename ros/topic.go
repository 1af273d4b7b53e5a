package ros

import (
	"bytes"
	"fmt"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// Publisher sends messages of type M on a topic.
type Publisher[M any] struct {
	// Encoding from a copy keeps the caller's message off the heap.
	copy    *M
	encoded cdr.Message // the same pointer
	publisher
}

// NewPublisher advertises a topic. It is muted while the node is not active,
// though a transient-local one sends what it was last given once the node is.
func NewPublisher[M any, P cdr.Pointer[M]](n *Node, topic string, qos QoS) *Publisher[M] {
	m := scratchMessage[M, P](n.scratch)
	p := &Publisher[M]{copy: m, encoded: m}
	p.open(n, topic, p.encoded.TypeName(), qos)
	p.managed = true
	return p
}

// Publish sends m, which the caller may change or reuse at once.
func (p *Publisher[M]) Publish(m *M) {
	if p.wanted() {
		*p.copy = *m
		p.send(p.encoded)
	}
}

// Eager has p send without first asking whether anyone listens, which is quicker on
// a topic that nearly always has a subscriber. It returns p.
func (p *Publisher[M]) Eager() *Publisher[M] {
	p.eager = true
	return p
}

// publisher is the untyped part of a Publisher. The node's own topics use it
// bare, and are never muted.
type publisher struct {
	node    *Node
	raw     RawPublisher // nil if closed or miswired
	managed bool
	latched bool
	eager   bool
	depth   int
	topic   string
	held    [][]byte // what a transient-local publisher was given while muted
}

func (p *publisher) open(n *Node, topic, typeName string, qos QoS) {
	e, err := n.endpoint(topic, typeName, qos)
	*p = publisher{node: n, topic: e.Name, latched: qos.TransientLocal, depth: qos.Depth}
	if err == nil {
		p.raw, err = n.backend.Advertise(e)
	}
	if err != nil {
		p.raw = nil
		n.miswired(fmt.Errorf("publisher of %q: %w", topic, err))
	}
}

func (p *publisher) muted() bool { return p.managed && !p.node.active }

// wanted reports whether a message would be of use to anyone, now or later.
func (p *publisher) wanted() bool {
	return p.raw != nil && (p.latched || !p.muted() && (p.eager || p.raw.Matched() > 0))
}

func (p *publisher) publish(m cdr.Message) {
	if p.wanted() {
		p.send(m)
	}
}

func (p *publisher) send(m cdr.Message) {
	data, err := p.node.scratch.encoder.Encode(m)
	switch {
	case err != nil:
		p.report(err)
	case p.muted():
		p.hold(data)
	default:
		p.sendBytes(data)
	}
}

func (p *publisher) sendBytes(data []byte) {
	if err := p.raw.Publish(data); err != nil {
		p.report(err)
	}
}

func (p *publisher) report(err error) {
	p.node.faults.Error("cannot publish on "+p.topic, "error", err)
}

func (p *publisher) hold(data []byte) {
	if p.held == nil {
		p.node.whenActive(func() {
			for _, data := range p.held {
				p.sendBytes(data)
			}
			p.held = nil
		})
	}
	p.held = append(p.held, bytes.Clone(data))
	p.held = p.held[max(0, len(p.held)-p.depth):]
}

// Topic returns the full name of the topic.
func (p *publisher) Topic() string { return p.topic }

// Subscribers counts those who would get a message. Publish already skips its
// work when there are none; this lets a node skip building the message too.
func (p *publisher) Subscribers() int {
	if p.raw == nil {
		return 0
	}
	return p.raw.Matched()
}

// Closed reports whether the publisher has been closed, or could not be opened.
func (p *publisher) Closed() bool { return p.raw == nil }

// Close withdraws the publisher.
func (p *publisher) Close() {
	if p.raw != nil {
		p.raw.Close()
		p.raw, p.held = nil, nil
	}
}

// Subscription is a node's interest in a topic.
type Subscription struct {
	topic string
	stop  func()
}

// Subscribe calls f with each message on a topic, whether or not the node is
// active. f may keep what it gets. A message that cannot be decoded is dropped
// and logged.
func Subscribe[M any, P cdr.Pointer[M]](n *Node, topic string, qos QoS, f func(M)) *Subscription {
	m, s := new(M), new(Subscription)
	target := cdr.Message(P(m))
	s.open(n, topic, target.TypeName(), qos, func(data []byte) {
		if err := n.scratch.decoder.Decode(data, target); err != nil {
			n.undecodable(s.topic, err)
			return
		}
		f(*m)
	})
	return s
}

// SubscribeInPlace is like [Subscribe], but each message overwrites the one
// before, slices included, so f must copy what it keeps. It allocates nothing,
// which counts for scans and transforms.
func SubscribeInPlace[M any, P cdr.Pointer[M]](n *Node, topic string, qos QoS, f func(*M)) *Subscription {
	m, s := new(M), new(Subscription)
	target := cdr.Message(P(m))
	s.open(n, topic, target.TypeName(), qos, func(data []byte) {
		if err := n.scratch.decoder.DecodeInPlace(data, target); err != nil {
			n.undecodable(s.topic, err)
			return
		}
		f(m)
	})
	return s
}

// SubscribeRaw calls f with each message of a named type, as CDR with its header. f must
// copy what it keeps. [NewTap] finds the type and the QoS by itself.
func SubscribeRaw(n *Node, topic, typeName string, qos QoS, f func(message []byte)) *Subscription {
	s := new(Subscription)
	s.open(n, topic, typeName, qos, f)
	return s
}

func (s *Subscription) open(n *Node, topic, typeName string, qos QoS, receive func([]byte)) {
	e, err := n.endpoint(topic, typeName, qos)
	s.topic = e.Name
	if err == nil {
		s.stop, err = n.backend.Subscribe(e, receive)
	}
	if err != nil {
		n.miswired(fmt.Errorf("subscription to %q: %w", topic, err))
	}
}

func (n *Node) undecodable(name string, err error) {
	n.faults.Warn("dropped a message on "+name, "error", err)
}

// Topic returns the full name of the topic.
func (s *Subscription) Topic() string { return s.topic }

// Closed reports whether the subscription has been closed, or could not be opened.
func (s *Subscription) Closed() bool { return s.stop == nil }

// Close ends the subscription. No callback follows.
func (s *Subscription) Close() {
	if s.stop != nil {
		s.stop()
		s.stop = nil
	}
}
