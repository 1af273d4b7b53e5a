package embedded

import (
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

func (h *host) Advertise(topic ros.Endpoint) (ros.RawPublisher, error) {
	return h.join(h.sys.topics, topic, sender)
}

func (h *host) Subscribe(topic ros.Endpoint, receive func([]byte)) (func(), error) {
	e, err := h.join(h.sys.topics, topic, receiver)
	if err != nil {
		return nil, err
	}
	e.receive = receive
	return e.Close, nil
}

func (e *end) Matched() int { return len(e.peers) }

func (e *end) Publish(message []byte) error {
	if e.closed {
		return nil
	}
	s := e.sys
	if s.tapped {
		for _, hear := range e.channel.taps {
			hear(e.Node, message)
		}
	}
	p := s.newPacket(message)
	for _, to := range e.peers {
		s.carry(e, to, p)
	}
	if !e.latched {
		s.release(p)
		return nil
	}
	if len(e.history) == e.QoS.Depth {
		s.release(e.history[0])
		e.history = slices.Delete(e.history, 0, 1)
	}
	e.history = append(e.history, p)
	return nil
}

// carry takes p from a publisher to one subscriber.
func (s *System) carry(from, to *end, p *packet) {
	if len(s.network.troubles) > 0 {
		if l := s.link(from.host, to.host); l != nil {
			s.cross(l, letter{from: from, to: to, packet: p})
			return
		}
	}
	s.send(to, p)
}

// send puts p on its way to a subscriber whose computer it has reached.
func (s *System) send(to *end, p *packet) {
	if len(s.faults.rules) > 0 {
		s.sendWithFaults(to, p)
	} else {
		s.enqueue(to, p)
	}
}

func (s *System) enqueue(to *end, p *packet) {
	p.users++
	to.room--
	s.queue.push(delivery{to: to, packet: p})
	s.count(to)
}

func (s *System) deliver(d delivery) {
	if d.run != nil {
		d.run()
		return
	}
	to := d.to
	to.room++
	switch {
	case to.closed:
	case to.room > 0:
		to.receive(d.packet.data)
	case to.remote: // What a link has held up comes in bursts, through no fault of the wiring.
	case !to.overflowed && !to.QoS.BestEffort && to.QoS.Depth > 1:
		// Enough newer messages wait to have pushed this one out. With a depth of 1,
		// or best effort, that is what the subscriber asked for.
		to.overflowed = true
		s.warnf("%s lost messages on %s: %d came at once, and its depth is %d", to.Node, to.Name, to.QoS.Depth-to.room+1, to.QoS.Depth)
	}
	s.release(d.packet)
}
