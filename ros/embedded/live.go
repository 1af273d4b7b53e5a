package embedded

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

// Live is a system on the wall clock, for nodes that deal with the world outside the
// process: through a serial port, say, or a bridge. Its runs do not repeat.
type Live struct {
	sys  *System
	born time.Time
	wake chan struct{}
}

// NewLive returns a system with no nodes. Its seed is random, since a node that is started
// again must be told from its former self.
func NewLive(o Options) *Live {
	o.Seed = rand.Uint64()
	return &Live{sys: New(o), born: time.Now(), wake: make(chan struct{}, 1)}
}

// liveHost is a host that reads the wall clock.
type liveHost struct {
	*host
	live *Live
}

func (h liveHost) Now() ros.Time          { return ros.Time(time.Now().UnixNano()) }
func (h liveHost) Elapsed() time.Duration { return time.Since(h.live.born) }
func (h liveHost) Virtual() bool          { return false }

func (h liveHost) Post(f func()) {
	h.host.Post(f)
	select {
	case h.live.wake <- struct{}{}:
	default:
	}
}

// Start creates a node and runs its setup. Call it before [Live.Run].
func (l *Live) Start(o ros.Options, setup ros.Setup) (*ros.Node, error) {
	if o.Log == nil {
		o.Log = l.sys.options.Log
	}
	var h *host
	n, err := ros.Start(o, setup, func(name, namespace string) (_ ros.Backend, err error) {
		h, err = l.sys.newHost(name, namespace)
		return liveHost{h, l}, err
	})
	if err == nil {
		h.node = n
	}
	return n, err
}

// Run runs the nodes' callbacks in the calling goroutine, until ctx ends, a node fails or
// all have shut themselves down. Then it shuts them down, the last started first.
func (l *Live) Run(ctx context.Context) (err error) {
	s := l.sys
	// Being deferred, the stop leaves a robot at rest after a panic too.
	defer func() {
		s.running = false
		stalled := s.err
		s.err = nil
		s.Shutdown()
		err = errors.Join(stalled, s.Err())
	}()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		// A late timer runs once and at the present time, as on ROS 2.
		s.now = time.Since(l.born)
		s.Run(0)
		if s.err != nil || len(s.byName) == 0 || slices.ContainsFunc(s.hosts, (*host).failed) {
			break
		}
		if next, ok := s.alarms.Next(); ok {
			timer.Reset(next - time.Since(l.born))
		}
		select {
		case <-timer.C:
		case <-l.wake:
		case <-ctx.Done():
		}
	}
	return nil
}

func (h *host) failed() bool { return h.node != nil && h.node.Err() != nil }
