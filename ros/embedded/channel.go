package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

// role is the side of a channel that an end is on.
type role uint8

const (
	sender   role = iota // a publisher or a client
	receiver             // a subscriber or a server
)

// channel is a topic or a service.
type channel struct {
	ends     [2][]*end // by role, in the order of their creation
	typeName string    // of the first end
	mixed    bool      // some end has had another type
	faults   *topicFaults
	watchers []watcher
	noticed  bool  // the watchers are about to be told of a change
	changer  *host // who made it, or nil if several did
	taps     []func(sender string, message []byte)
}

type watcher struct {
	host    *host
	changed func()
}

func (h *host) Watch(topic string, changed func()) {
	c := channelOf(h.sys.topics, topic)
	c.watchers = append(c.watchers, watcher{h, h.whileOpen(changed)})
}

// notify tells the other nodes that watch c of a change in one node's ends. Changes that
// come together are told once, or a fleet that shares a topic would cost its square.
func (c *channel) notify(by *host) {
	switch {
	case len(c.watchers) == 0:
	case !c.noticed:
		c.noticed, c.changer = true, by
		by.sys.queue.push(delivery{run: c.tellWatchers})
	case c.changer != by:
		c.changer = nil
	}
}

func (c *channel) tellWatchers() {
	changer := c.changer
	c.noticed = false
	c.watchers = slices.DeleteFunc(c.watchers, func(w watcher) bool { return w.host.closed })
	for _, w := range c.watchers {
		if w.host != changer {
			w.changed()
		}
	}
}

// notifyBoth tells two nodes that they have met or parted, if they watch c.
func (c *channel) notifyBoth(a, b *host) {
	for _, w := range c.watchers {
		if w.host == a || w.host == b {
			a.sys.queue.push(delivery{run: w.changed})
		}
	}
}

func channelOf(table map[string]*channel, name string) *channel {
	if table[name] == nil {
		table[name] = new(channel)
	}
	return table[name]
}

func (c *channel) empty() bool { return len(c.ends[sender])+len(c.ends[receiver]) == 0 }

// end is a publisher, a subscriber, a client or a server.
type end struct {
	// What every message touches comes first, to fill one cache line. A large fleet
	// spends its time waiting for memory.
	sys       *System
	peers     []*end       // of a sender: the receivers that it reaches
	firstPeer [1]*end      // where peers starts out
	receive   func([]byte) // of a subscriber
	room      int          // its depth, less the messages in the queue for it
	latched   bool
	closed    bool

	overflowed bool
	remote     bool // whether it has had a sender on another computer
	role       role
	ros.Endpoint
	host    *host
	channel *channel
	history []*packet                  // of a transient-local publisher
	handle  func([]byte, func([]byte)) // of a server
}

// join adds an end to its channel in table, and matches it with the other side.
func (h *host) join(table map[string]*channel, info ros.Endpoint, r role) (*end, error) {
	if h.closed {
		return nil, errors.New("the node has stopped")
	}
	c := channelOf(table, info.Name)
	c.typeName = cmp.Or(c.typeName, info.Type)
	c.mixed = c.mixed || info.Type != c.typeName
	if c.mixed {
		for _, own := range h.ends {
			if own.channel == c && own.Type != info.Type {
				return nil, fmt.Errorf("the node already uses %s as %s, and DDS allows it no second type", info.Name, own.Type)
			}
		}
	}
	e := &end{sys: h.sys, room: info.QoS.Depth, latched: info.QoS.TransientLocal, role: r, Endpoint: info, host: h, channel: c}
	e.peers = e.firstPeer[:0]
	c.ends[r], h.ends = append(c.ends[r], e), append(h.ends, e)
	for _, other := range c.ends[1-r] {
		if r == sender {
			h.sys.match(e, other)
		} else {
			h.sys.match(other, e)
		}
	}
	c.notify(h)
	return e, nil
}

func (s *System) match(from, to *end) {
	reason := from.QoS.Incompatibility(to.QoS)
	if from.Type != to.Type {
		reason = fmt.Sprintf("it sends %s, not %s", from.Type, to.Type)
	}
	if reason != "" {
		if !to.host.hears(from) {
			s.warnf("%s does not reach %s on %s: %s", from.Node, to.Node, from.Name, reason)
		}
		return
	}
	if l := s.link(from.host, to.host); l != nil {
		to.remote = true
		if l.cuts > 0 {
			return // They meet when it heals.
		}
	}
	from.peers = append(from.peers, to)
	if to.QoS.TransientLocal {
		for _, p := range from.history {
			s.carry(from, to, p)
		}
	}
}

// hears reports whether any of the node's subscriptions suits a publisher.
func (h *host) hears(from *end) bool {
	return slices.ContainsFunc(h.ends, func(e *end) bool {
		return e.channel == from.channel && e.role == receiver && e.Type == from.Type && from.QoS.Incompatibility(e.QoS) == ""
	})
}

func (e *end) Close() {
	if e.closed {
		return
	}
	c := e.channel
	c.ends[e.role], e.host.ends = without(c.ends[e.role], e), without(e.host.ends, e)
	if e.role == receiver {
		for _, from := range c.ends[sender] {
			from.peers = without(from.peers, e)
		}
	}
	for _, p := range e.history {
		e.sys.release(p)
	}
	e.closed, e.peers, e.history = true, nil, nil
	c.notify(e.host)
}
