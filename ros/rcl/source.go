//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import "unsafe"

// source is a subscription, a service or a client, as the loop sees it.
type source struct {
	host    *host
	id      C.uint64_t
	c       *C.sy_source
	backlog bool // it may hold things that were never counted
	// messages is how many a subscription holds at most. It is 0 for a service or a client.
	messages int
	// take takes one thing and runs its callback, and reports whether there was any.
	take func() bool
	// listen sets or clears the function that the middleware calls on an arrival.
	listen func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t
	// destroy frees the entity.
	destroy func()
}

// open starts to serve s. If it fails, s is destroyed.
func (s *source) open(h *host, depth int) error {
	p := h.process
	p.lastSource++
	s.host, s.id, s.c = h, p.lastSource, C.sy_source_new(p.queue, p.lastSource, C.size_t(depth))
	p.sources[s.id], h.sources[s] = s, true
	if err := check(s.listen(C.rcl_event_callback_t(C.sy_source_notify), unsafe.Pointer(s.c))); err != nil {
		s.Close()
		return err
	}
	// What arrives while the callback is being set can go uncounted.
	s.backlog = true
	s.notify()
	return nil
}

// notify has s served once more.
func (s *source) notify() { C.sy_source_notify(unsafe.Pointer(s.c), 1) }

// serve takes one thing. A new source is served until it is found empty.
func (s *source) serve() {
	took := s.take()
	s.backlog = s.backlog && took
	if s.backlog && !s.closed() {
		s.notify()
	}
}

func (s *source) closed() bool { return s.c == nil }

// Close withdraws the entity. It does nothing the second time.
func (s *source) Close() {
	if s.closed() {
		return
	}
	discard(s.listen(nil, nil))
	s.destroy()
	C.sy_source_free(s.c)
	s.c = nil
	delete(s.host.process.sources, s.id)
	delete(s.host.sources, s)
}
