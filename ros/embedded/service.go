package embedded

import (
	"bytes"

	"github.com/switchyard-ros/switchyard/ros"
)

func (h *host) Serve(service ros.Endpoint, handle func([]byte, func([]byte))) error {
	e, err := h.join(h.sys.services, service, receiver)
	if err != nil {
		return err
	}
	e.handle = handle
	if first := e.channel.ends[receiver][0]; first != e && (!first.Shared || !e.Shared) {
		h.sys.warnf("%s and %s both serve %s", first.Node, e.Node, e.Name)
	}
	return nil
}

func (h *host) Connect(service ros.Endpoint) (ros.RawClient, error) {
	return h.join(h.sys.services, service, sender)
}

func (e *end) Ready() bool { return len(e.peers) > 0 }

// Call sends the request to every server, as DDS does. The first response counts.
func (e *end) Call(request []byte, done func([]byte)) (func(), error) {
	request = bytes.Clone(request)
	for _, server := range e.peers {
		reply := func(response []byte) {
			if response == nil || server.closed {
				return
			}
			response = bytes.Clone(response)
			server.tell(e, func() {
				if f := done; f != nil {
					done = nil
					f(response)
				}
			})
		}
		e.tell(server, func() { server.handle(request, reply) })
	}
	return func() { done = nil }, nil
}

// tell has f run at the other end of a service, if the network lets it.
func (e *end) tell(to *end, f func()) {
	if l := e.sys.link(e.host, to.host); l != nil {
		e.sys.cross(l, letter{from: e, to: to, arrive: f})
	} else {
		to.later(f)
	}
}

// later queues f, to run if e is still open by then.
func (e *end) later(f func()) {
	s := e.sys
	s.queue.push(delivery{run: func() {
		if !e.closed {
			f()
		}
	}})
	s.count(e)
}
