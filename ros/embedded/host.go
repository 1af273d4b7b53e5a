package embedded

import (
	"errors"
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

// host is one node's ros.Backend.
type host struct {
	sys    *System
	name   string
	start  uint64 // counts the nodes that have had this name
	node   *ros.Node
	ends   []*end
	closed bool

	computer *computer // nil if it is on none
	born     time.Duration
}

func (s *System) newHost(name, namespace string) (*host, error) {
	name = path.Join(namespace, name)
	if s.byName[name] != nil {
		return nil, errors.New("a node of that name is already running")
	}
	s.starts[name]++
	h := &host{sys: s, name: name, start: s.starts[name], ends: make([]*end, 0, 24), computer: s.network.placeOf(name), born: s.now}
	s.hosts = append(s.hosts, h)
	s.byName[name] = h
	return h, nil
}

func (h *host) Now() ros.Time          { return h.sys.Now() }
func (h *host) Elapsed() time.Duration { return h.sys.now }
func (h *host) Interrupted() bool {
	return h.sys.options.Interrupted != nil && h.sys.options.Interrupted()
}

func (h *host) Virtual() bool          { return true }
func (h *host) Scratch() *ros.Scratch  { return &h.sys.scratch }
func (h *host) Seed() (uint64, uint64) { return h.sys.seedFor("node", h.name, h.start) }

func (h *host) NewAlarm(ring func()) ros.Alarm { return h.sys.alarms.NewAlarm(h.whileOpen(ring)) }

func (h *host) whileOpen(f func()) func() {
	return func() {
		if !h.closed {
			f()
		}
	}
}

func (h *host) Post(f func()) {
	s := h.sys
	s.postedLock.Lock()
	defer s.postedLock.Unlock()
	s.posted = append(s.posted, h.whileOpen(f))
	s.hasPosted.Store(true)
}

func (h *host) Close() {
	if h.closed {
		return
	}
	ends := h.ends
	h.closed, h.ends = true, nil
	for _, e := range ends {
		e.Close()
	}
	s := h.sys
	delete(s.byName, h.name)
	if h.node == nil || h.node.Err() == nil { // a failed node stays for System.Err
		s.hosts = without(s.hosts, h)
	}
}

func (h *host) Nodes() []string {
	var names []string
	for name, other := range h.sys.byName {
		if h.sees(other) {
			names = append(names, name)
		}
	}
	return names
}

func (h *host) Topics() []string {
	var names []string
	for name, c := range h.sys.topics {
		if !c.empty() {
			names = append(names, name)
		}
	}
	return names
}

func (h *host) Publishers(topic string) []ros.Endpoint  { return h.endpoints(topic, sender) }
func (h *host) Subscribers(topic string) []ros.Endpoint { return h.endpoints(topic, receiver) }

func (h *host) endpoints(topic string, r role) []ros.Endpoint {
	var list []ros.Endpoint
	if c := h.sys.topics[topic]; c != nil {
		for _, e := range c.ends[r] {
			if h.sees(e.host) {
				list = append(list, e.Endpoint)
			}
		}
	}
	return list
}

// without removes item from list, keeping the order. It looks from the back, since
// nodes tend to stop in the reverse order of their start.
func without[T comparable](list []T, item T) []T {
	for i, other := range slices.Backward(list) {
		if other == item {
			return slices.Delete(list, i, i+1)
		}
	}
	return list
}
