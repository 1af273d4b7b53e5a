package recorder

import (
	"bytes"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/schema"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// Limits on what waits for the disk. Messages past either are lost, and counted.
const (
	maxBacklog = 256 << 20 // bytes
	maxWaiting = 1 << 16   // messages
)

// stream is a topic of the bag. Only the spool's writing side touches its channel and its definition.
type stream struct {
	bag.Topic
	channel *bag.Channel
}

type entry struct {
	*stream
	at      ros.Time
	message []byte
}

// spool takes messages to the bag. On a virtual clock it writes in the callback, so
// that none is lost however fast the run. Otherwise a goroutine waits for the disk,
// since other nodes may share the process.
type spool struct {
	node    *ros.Node
	bag     *bag.Writer
	queue   chan entry // nil on a virtual clock
	backlog atomic.Int64

	// These belong to the writing side.
	definitions map[string]string // by type
	failed      bool

	// These belong to the callbacks.
	heard, lost uint64
	trouble     error
}

func newSpool(n *ros.Node, w *bag.Writer, period time.Duration, owned bool) *spool {
	s := &spool{node: n, bag: w, definitions: map[string]string{}}
	drained := make(chan struct{})
	if n.Virtual() {
		close(drained)
		n.Every(period, func() { s.check(w.Flush()) })
	} else {
		s.queue = make(chan entry, maxWaiting)
		go func() {
			defer close(drained)
			s.run(period)
		}()
	}
	stopped := false
	stop := func() (err error) {
		if stopped {
			return nil
		}
		if stopped = true; s.queue != nil {
			close(s.queue)
		}
		if <-drained; owned {
			err = w.Close()
		}
		return err
	}
	n.OnShutdown(func() {
		if err := stop(); err != nil {
			n.Fail(err)
		} else if s.lost > 0 {
			n.Log().Warn(s.losses())
		}
	})
	n.OnRelease(func() { _ = stop() }) // Nobody is left to tell.
	return s
}

func (s *spool) add(to *stream, at ros.Time, message []byte) {
	s.heard++
	switch {
	case s.queue == nil:
		s.write(entry{to, at, message})
	case len(s.queue) == maxWaiting || s.backlog.Load() >= maxBacklog:
		if s.lost++; s.lost == 1 {
			s.node.Log().Error("the disk does not keep up, and messages are lost; leave topics out with the parameter exclude")
		}
	default:
		s.backlog.Add(int64(len(message)))
		s.queue <- entry{to, at, bytes.Clone(message)}
	}
}

func (s *spool) run(period time.Duration) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case e, open := <-s.queue:
			if !open {
				return
			}
			s.write(e)
			s.backlog.Add(-int64(len(e.message)))
		case <-ticker.C:
			s.check(s.bag.Flush())
		}
	}
}

func (s *spool) write(e entry) {
	if e.channel == nil && !s.failed {
		t := e.Topic
		t.Definition = s.define(t.Type)
		var err error
		e.channel, err = s.bag.Add(t)
		s.check(err)
	}
	if !s.failed {
		s.check(s.bag.Write(e.channel, e.at, e.message))
	}
}

func (s *spool) define(typeName string) string {
	text, known := s.definitions[typeName]
	if !known {
		var err error
		if text, err = schema.Find(typeName); err != nil {
			s.node.Post(func() { s.node.Log().Warn("records " + typeName + " without its definition: " + err.Error()) })
		}
		s.definitions[typeName] = text
	}
	return text
}

// check leaves the node running after an error, so that /diagnostics goes on telling of it.
func (s *spool) check(err error) {
	if err != nil && !s.failed {
		s.failed = true
		s.node.Post(func() {
			s.trouble = err
			s.node.Log().Error(err.Error())
		})
	}
}

func (s *spool) losses() string {
	return fmt.Sprintf("%d of %d messages were lost while the disk did not keep up", s.lost, s.heard)
}

func (s *spool) diagnose(d *diagnostics.Status) {
	d.Message = "recording"
	d.Add("messages", s.heard-s.lost)
	if s.trouble != nil {
		d.Raise(diagnostics.Error, s.trouble.Error())
	} else if s.lost > 0 {
		d.Raise(diagnostics.Warn, s.losses())
	}
}
