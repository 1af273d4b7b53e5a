//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"log/slog"
	"math/rand/v2"
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

const (
	faultLogPeriod = 5 * time.Second

	// A subscriber drops what it gets from a publisher that it knows to be gone, and
	// that news travels by another way. So a closed publisher stays for linger, and
	// then until its reliable subscribers confirm, up to lingerLimit.
	linger      = 100 * time.Millisecond
	lingerLimit = time.Second
)

var errClosed = errors.New("the node has shut down")

// host is one node's ros.Backend.
type host struct {
	process               *process
	c                     *C.rcl_node_t // nil once it has left the graph
	name, namespace, full string
	node                  *ros.Node // nil until it has started
	faults                *slog.Logger
	closed                bool
	clock                 string // the topic that it takes the time from, if any

	sources    map[*source]bool
	publishers map[*publisher]bool
	topics     map[string]int // how many ends it has on each
}

func (p *process) newHost(name, namespace string) (*host, error) {
	h := &host{
		process: p, name: name, namespace: namespace, full: path.Join(namespace, name),
		faults:  slog.New(slog.DiscardHandler),
		sources: map[*source]bool{}, publishers: map[*publisher]bool{}, topics: map[string]int{},
	}
	if slices.ContainsFunc(p.hosts, func(other *host) bool { return other.full == h.full }) {
		return nil, errors.New("the process has another node of that name; to rename just one, use -r OLD:__node:=NEW")
	}
	// The node API has remapped every name already, and publishes /rosout itself.
	options := C.rcl_node_get_default_options()
	options.use_global_arguments, options.enable_rosout = false, false
	if err := check(C.rcl_parse_arguments(0, nil, allocator, &options.arguments)); err != nil {
		return nil, err
	}
	defer func() { discard(C.rcl_node_options_fini(&options)) }()
	var c cStrings
	defer c.free()
	h.c = alloc[C.rcl_node_t]()
	if err := create(func() C.rcl_ret_t { return C.rcl_node_init(h.c, c.of(name), c.of(namespace), p.context, &options) }); err != nil {
		free(h.c)
		return nil, err
	}
	p.hosts = append(p.hosts, h)
	if err := errors.Join(h.serveTypeDescriptions(), p.watch.start()); err != nil {
		h.leave()
		return nil, err
	}
	return h, nil
}

func (h *host) Now() ros.Time          { return ros.Time(time.Now().UnixNano()) }
func (h *host) Elapsed() time.Duration { return h.process.elapsed() }
func (h *host) Scratch() *ros.Scratch  { return &h.process.scratch }
func (h *host) Seed() (uint64, uint64) { return rand.Uint64(), rand.Uint64() }
func (h *host) Post(f func())          { h.process.post(h.whileOpen(f)) }

func (h *host) NewAlarm(ring func()) ros.Alarm { return h.process.alarms.NewAlarm(h.whileOpen(ring)) }

func (h *host) whileOpen(f func()) func() {
	return func() {
		if !h.closed {
			f()
		}
	}
}

func (h *host) Close() {
	if h.closed {
		return
	}
	h.closed = true
	if h.node != nil && h.node.Err() != nil {
		h.process.failures = append(h.process.failures, h.node.Err())
	}
	h.process.whenDelivered(h.delivered, h.leave)
}

func (h *host) delivered() bool {
	for p := range h.publishers {
		if !p.delivered() {
			return false
		}
	}
	return true
}

// whenDelivered calls then once messages have had time to arrive, without holding
// up the other nodes.
func (p *process) whenDelivered(delivered func() bool, then func()) {
	limit := p.elapsed() + lingerLimit
	var look func()
	look = func() {
		if !p.stopping && (p.elapsed() >= limit || delivered()) {
			then()
		} else {
			p.after(linger, look)
		}
	}
	p.after(linger, look)
}

// abandon is leave for a process that is ending. The endpoints are left for the middleware to
// take down with the last node, at the price of their handles' memory. One by one, each would
// search all the others, and send every peer the list of those that remain.
func (h *host) abandon() {
	for s := range h.sources {
		s.destroy = func() {}
		s.Close()
	}
	discard(C.rcl_node_fini(h.c))
	free(h.c)
}

// leave takes the node out of the graph.
func (h *host) leave() {
	p := h.process
	h.closed = true
	for s := range h.sources {
		s.Close()
	}
	for pub := range h.publishers {
		pub.destroy()
	}
	p.watch.stop() // which may be using this node
	discard(C.rcl_node_fini(h.c))
	free(h.c)
	h.c = nil
	p.hosts = slices.DeleteFunc(p.hosts, func(other *host) bool { return other == h })
	if err := errors.Join(p.watch.start(), p.pings.start(p.hosts)); err != nil {
		p.failures = append(p.failures, err)
	}
}
