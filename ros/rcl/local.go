//go:build ros2 && cgo

package rcl

import (
	"bytes"
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

// localTopics carries messages between the nodes of one process, past the middleware. Each
// end is in the middleware too, for the graph and for other processes.
type localTopics map[string]*localTopic

type localTopic struct {
	name        string
	all         localTopics
	publishers  map[[16]byte]bool
	subscribers []*localSubscriber
}

func (l localTopics) topic(name string) *localTopic {
	if l[name] == nil {
		l[name] = &localTopic{name: name, all: l, publishers: map[[16]byte]bool{}}
	}
	return l[name]
}

func (t *localTopic) forgetIfUnused() {
	if len(t.publishers)+len(t.subscribers) == 0 {
		delete(t.all, t.name)
	}
}

type localPublisher struct {
	ros.Endpoint
	topic *localTopic
	id    [16]byte
	sent  uint64
}

// advertise takes the identifier that the middleware gives the publisher's messages.
func (l localTopics) advertise(e ros.Endpoint, id [16]byte) *localPublisher {
	p := &localPublisher{Endpoint: e, topic: l.topic(e.Name), id: id}
	p.topic.publishers[id] = true
	return p
}

// publish returns how many subscribers it has reached.
func (p *localPublisher) publish(message []byte, now ros.Time) (reached int) {
	p.sent++
	m := localMessage{receipt: ros.Receipt{At: now, Publisher: p.id, Sequence: p.sent}}
	for _, s := range p.topic.subscribers {
		if s.Type != p.Type || p.QoS.Incompatibility(s.QoS) != "" {
			continue
		}
		if reached == 0 {
			m.data = bytes.Clone(message)
		}
		s.add(m)
		reached++
	}
	return reached
}

func (p *localPublisher) withdraw() {
	delete(p.topic.publishers, p.id)
	p.topic.forgetIfUnused()
}

type localMessage struct {
	data    []byte // shared by all subscribers
	receipt ros.Receipt
}

type localSubscriber struct {
	ros.Endpoint
	topic   *localTopic
	waiting []localMessage // oldest first
	arrived func()
}

// subscribe has arrived called for each message that there is to take.
func (l localTopics) subscribe(e ros.Endpoint, arrived func()) *localSubscriber {
	s := &localSubscriber{Endpoint: e, topic: l.topic(e.Name), arrived: arrived}
	s.topic.subscribers = append(s.topic.subscribers, s)
	return s
}

// add loses the oldest message if as many wait as the depth allows.
func (s *localSubscriber) add(m localMessage) {
	if len(s.waiting) == s.QoS.Depth {
		s.take()
	} else {
		s.arrived()
	}
	s.waiting = append(s.waiting, m)
}

func (s *localSubscriber) take() (m localMessage, ok bool) {
	if len(s.waiting) == 0 {
		return m, false
	}
	m, s.waiting[0] = s.waiting[0], localMessage{}
	if len(s.waiting) == 1 {
		s.waiting = s.waiting[:0] // which keeps the room for the next
	} else {
		s.waiting = s.waiting[1:]
	}
	return m, true
}

// isEcho reports whether a message from the middleware has come by the short way too. It was
// given to the middleware for the sake of another process.
func (s *localSubscriber) isEcho(publisher [16]byte) bool { return s.topic.publishers[publisher] }

func (s *localSubscriber) withdraw() {
	s.topic.subscribers = slices.DeleteFunc(s.topic.subscribers, func(other *localSubscriber) bool { return other == s })
	s.topic.forgetIfUnused()
}
