package embedded

import (
	"math/rand/v2"
	"slices"
	"time"
)

// letter is a message, a request or a response on its way over a link.
type letter struct {
	from, to *end
	packet   *packet // of a message
	arrive   func()  // of the others
}

// cross takes a letter over a link.
func (s *System) cross(l *link, m letter) {
	n := &s.network
	if l.cuts > 0 {
		n.losses.Blocked++
		if !l.expired && !m.to.QoS.BestEffort {
			s.keep(l, m)
		}
		return
	}
	if n.rand == nil {
		n.rand = rand.New(rand.NewPCG(s.seedFor("network", "", 0)))
	}
	copies := 1
	for _, t := range l.troubles {
		switch t.faults.copies(n.rand) {
		case 0:
			n.losses.Dropped++
			return
		case 2:
			copies++
		}
	}
	n.losses.Repeated += copies - 1
	for range copies {
		var delay time.Duration
		for _, t := range l.troubles {
			delay = min(delay+t.faults.delay(n.rand), maxDelay)
		}
		s.land(m, delay)
	}
}

func (s *System) land(m letter, delay time.Duration) {
	switch {
	case delay > 0:
		s.network.losses.Delayed++
		s.delay(m, delay)
	case m.packet != nil:
		s.send(m.to, m.packet)
	default:
		m.to.later(m.arrive)
	}
}

// keep adds m to a link's backlog, in place of the oldest of its kind if the sender's
// history is full.
func (s *System) keep(l *link, m letter) {
	if m.packet != nil {
		m.packet.users++
	}
	oldest, count := 0, 0
	for i, kept := range slices.Backward(l.backlog) {
		if kept.from == m.from && kept.to == m.to {
			oldest, count = i, count+1
		}
	}
	if count >= m.from.QoS.Depth {
		s.discard(l.backlog[oldest])
		l.backlog = slices.Delete(l.backlog, oldest, oldest+1)
	}
	l.backlog = append(l.backlog, m)
}

func (s *System) discard(m letter) {
	if m.packet != nil {
		s.release(m.packet)
	}
}

// expire parts the ends on either side of each link that has been cut for a Lease.
func (s *System) expire() {
	for _, l := range s.network.links {
		if l.cuts == 0 || l.expired || s.now-l.since < Lease {
			continue
		}
		for _, m := range l.backlog {
			s.discard(m)
		}
		l.expired, l.backlog = true, nil
		s.across(l, func(from, to *end) {
			from.peers = without(from.peers, to)
			from.channel.notifyBoth(from.host, to.host)
		})
	}
}

// heal sends what the links have kept, and matches the ends that they kept apart.
func (s *System) heal(links []*link) {
	for _, l := range links {
		backlog := l.backlog
		l.expired, l.backlog = false, nil
		for _, m := range backlog {
			if !m.from.closed {
				s.cross(l, m)
			}
			s.discard(m)
		}
		s.across(l, func(from, to *end) {
			if !slices.Contains(from.peers, to) {
				s.match(from, to)
				from.channel.notifyBoth(from.host, to.host)
			}
		})
	}
}

// across visits each sender at the start of a link with each receiver at its end.
func (s *System) across(l *link, visit func(from, to *end)) {
	for _, h := range s.hosts {
		if h.computer != l.from {
			continue
		}
		for _, from := range h.ends {
			if from.role != sender {
				continue
			}
			for _, to := range from.channel.ends[receiver] {
				if to.host.computer == l.to {
					visit(from, to)
				}
			}
		}
	}
}

// sees reports whether another node is in h's graph.
func (h *host) sees(other *host) bool {
	if len(h.sys.network.troubles) == 0 {
		return true
	}
	l := h.sys.link(other, h)
	return l == nil || l.cuts == 0 || !l.expired && other.born <= l.since && h.born <= l.since
}
