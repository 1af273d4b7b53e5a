// Package embedded runs nodes in one goroutine on a virtual clock. It needs no ROS
// installation, runs as fast as the nodes compute, and does the same thing every
// time for the same seed.
//
// Callbacks take no virtual time. Messages and service calls are delivered in the
// order of their sending, at the instant of their sending. The timers of an
// instant run in the order of their creation, each after everything that the one
// before has set off. [System.SetFaults] makes a topic less perfect than that.
// Nodes that [System.Place] has put on computers are also subject to [System.Disturb],
// [System.Partition] and [System.Cut].
//
// What would go wrong on DDS goes wrong here: ends that differ in type or clash in
// QoS do not hear each other, and a burst longer than a subscriber's depth loses
// its oldest messages. [System.Warnings] lists such cases.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"log/slog"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/schedule"
)

// Options configures a System.
type Options struct {
	// Seed decides the faults and each node's random numbers.
	Seed uint64
	// Log gets the system's warnings, and the log of each node that has no handler
	// of its own. See [ros.NewConsole].
	Log slog.Handler
	// MaxEvents limits the messages and timer calls of one instant, so that nodes
	// that answer each other for ever end in an error. The default is ten million.
	MaxEvents int
	// Interrupted, if set, tells long work in a callback that the run is to end.
	Interrupted func() bool
}

// System is a graph of nodes and its clock, which starts at zero. It is for one
// goroutine.
type System struct {
	options  Options
	now      time.Duration
	alarms   schedule.Queue
	queue    queue
	events   int // at this instant
	running  bool
	err      error
	warnings []string

	hosts    []*host           // in the order of their start
	byName   map[string]*host  // the running ones
	starts   map[string]uint64 // how often each name has been started
	topics   map[string]*channel
	services map[string]*channel
	packets  [2][]*packet // free for reuse; see pool
	faults   faultTable
	network  network
	tapped   bool
	scratch  ros.Scratch

	posted     []func()
	postedLock sync.Mutex
	hasPosted  atomic.Bool
}

// New returns a system with no nodes.
func New(o Options) *System {
	if o.MaxEvents <= 0 {
		o.MaxEvents = 10_000_000
	}
	return &System{
		options: o, byName: map[string]*host{}, starts: map[string]uint64{},
		topics: map[string]*channel{}, services: map[string]*channel{},
	}
}

// Start creates a node and runs its setup, before or during a run. Between runs the
// caller may use the node as its own callbacks would, which suits tests.
func (s *System) Start(o ros.Options, setup ros.Setup) (*ros.Node, error) {
	if o.Log == nil {
		o.Log = s.options.Log
	}
	var h *host
	n, err := ros.Start(o, setup, func(name, namespace string) (_ ros.Backend, err error) {
		h, err = s.newHost(name, namespace)
		return h, err
	})
	if err == nil {
		h.node = n
	}
	return n, err
}

// Kill ends a node as a crash would: none of its hooks run. What it has already
// sent still arrives. For a clean stop, use [ros.Node.Shutdown].
func (s *System) Kill(n *ros.Node) {
	if h := s.byName[n.FullName()]; h != nil && h.node == n {
		n.Kill()
	}
}

// Shutdown stops the nodes cleanly, the last started first. Unless it is called from
// a callback, each node's last messages reach those still running.
func (s *System) Shutdown() {
	for _, h := range s.hosts {
		if h.node != nil {
			h.node.Halt()
		}
	}
	for _, h := range slices.Backward(slices.Clone(s.hosts)) {
		if h.node != nil && !h.closed {
			h.node.Shutdown()
			if !s.running {
				s.Run(0)
			}
		}
	}
}

// Now returns the virtual time.
func (s *System) Now() ros.Time { return ros.Time(s.now) }

// Run advances the clock by d and runs everything due until then, the last instant
// included. Run(0) delivers what has been sent.
func (s *System) Run(d time.Duration) { s.RunUntil(d, func() bool { return false }) }

// RunUntil is like Run, but asks done at the end of each instant at which something
// happened, and stops there if it says so. It returns done's last answer.
func (s *System) RunUntil(limit time.Duration, done func() bool) bool {
	if s.running {
		panic("embedded: Run called from a callback")
	}
	s.running = true
	defer func() { s.running = false }()
	end := s.now + min(max(limit, 0), math.MaxInt64-s.now)
	for s.finishInstant() {
		if done() {
			return true
		}
		if s.now == end {
			break
		}
		if s.queue.size > 0 {
			continue // done has sent something
		}
		next, ok := s.alarms.Next()
		if !ok {
			next = end
		}
		s.now = min(max(next, s.now), end)
	}
	return false
}

// finishInstant runs all that is due now, and reports whether the clock can go on.
func (s *System) finishInstant() bool {
	s.events = 0
	if s.hasPosted.Load() {
		s.runPosted()
	}
	for s.err == nil {
		if s.queue.size > 0 {
			s.deliver(s.queue.pop())
		} else if s.alarms.RingDue(s.now) {
			s.count(nil)
		} else {
			return true
		}
	}
	return false
}

// count counts an event for an end, or for a timer if to is nil.
func (s *System) count(to *end) {
	s.events++
	if s.events > s.options.MaxEvents {
		s.stall(to)
	}
}

func (s *System) stall(to *end) {
	last := "from a timer"
	if to != nil {
		last = "on " + to.Name
	}
	if s.running && s.err == nil {
		s.err = fmt.Errorf("time stands still at %v s: over %d events at one instant, the last %s", s.Now(), s.options.MaxEvents, last)
	}
}

func (s *System) runPosted() {
	s.postedLock.Lock()
	posted := s.posted
	s.posted = nil
	s.hasPosted.Store(false)
	s.postedLock.Unlock()
	for _, f := range posted {
		f()
	}
}

// Err returns the errors of the nodes that have failed since they started, and the
// reason if the clock can go on no more.
func (s *System) Err() error {
	errs := []error{s.err}
	for _, h := range s.hosts {
		if h.node != nil {
			errs = append(errs, h.node.Err())
		}
	}
	return errors.Join(errs...)
}

// maxWarnings bounds the list, which grows with the square of miswired nodes.
const maxWarnings = 1000

// Warnings lists the first thousand faults in wiring that the system has seen: ends
// that cannot hear each other, two servers of one service, and reliable
// subscriptions deeper than 1 that have overflowed.
func (s *System) Warnings() []string { return slices.Clone(s.warnings) }

func (s *System) warnf(format string, args ...any) {
	if len(s.warnings) == maxWarnings {
		return
	}
	text := fmt.Sprintf(format, args...)
	s.warnings = append(s.warnings, text)
	if log, ctx := s.options.Log, context.Background(); log != nil && log.Enabled(ctx, slog.LevelWarn) {
		// There is nowhere to report a log that cannot be written.
		_ = log.Handle(ctx, slog.NewRecord(time.Unix(0, int64(s.now)).UTC(), slog.LevelWarn, text, 0))
	}
}

// seedFor gives each node and each topic random numbers of its own, so that adding
// one does not disturb the others.
func (s *System) seedFor(kind, name string, count uint64) (uint64, uint64) {
	h := fnv.New64a()
	_, _ = fmt.Fprintln(h, kind, name, count) // a hash never fails
	return s.options.Seed, h.Sum64()
}
