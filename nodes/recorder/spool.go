package recorder

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/schema"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
)

const (
	// maxBacklog is how many bytes may wait for the disk. Messages past that are lost.
	maxBacklog = 256 << 20
	// entrySize is about what an entry takes besides its message.
	entrySize = 100
)

// stream is a topic of the bag. Only the spool's writing side touches its channel and its definition.
type stream struct {
	bag.Topic
	channel *bag.Channel
}

// spool takes messages to the bag. On a virtual clock it writes in the callback, so
// that none is lost however fast the run. Otherwise a goroutine waits for the disk,
// since other nodes may share the process.
type spool struct {
	node  *ros.Node
	bag   *bag.Writer
	owned bool // so the spool closes it

	wake    chan struct{} // nil on a virtual clock
	drained chan struct{}
	backlog atomic.Int64
	lock    sync.Mutex
	queue   []entry
	notes   map[string]string // nil if there are no new ones

	// These belong to the writing side.
	definitions map[string]definition // by type
	failed      bool

	// These belong to the callbacks.
	trouble error
	closed  bool
}

type definition struct{ text, hash string }

func newSpool(n *ros.Node, w *bag.Writer, period time.Duration, owned bool) *spool {
	s := &spool{node: n, bag: w, owned: owned, definitions: map[string]definition{}}
	if n.Virtual() {
		n.Every(period, func() { s.check(w.Flush()) })
	} else {
		s.wake, s.drained = make(chan struct{}, 1), make(chan struct{})
		go s.run(period)
	}
	n.OnRelease(func() { _ = s.close() }) // Nobody is left to tell.
	return s
}

// add reports whether there was room for a message, which the spool keeps.
func (s *spool) add(e entry) bool {
	if s.wake == nil {
		s.write(e)
		return true
	}
	if s.backlog.Load() >= maxBacklog {
		return false
	}
	s.backlog.Add(e.size())
	s.lock.Lock()
	s.queue = append(s.queue, e)
	s.lock.Unlock()
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return true
}

func (e entry) size() int64 { return int64(len(e.message)) + entrySize }

// note replaces what the bag says of itself.
func (s *spool) note(notes map[string]string) {
	if s.wake == nil {
		s.bag.Note(notes)
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.notes = notes
}

// close writes what waits. It does nothing the second time.
func (s *spool) close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	if s.wake != nil {
		close(s.wake)
		<-s.drained
	}
	if s.owned {
		return s.bag.Close()
	}
	return nil
}

func (s *spool) run(period time.Duration) {
	defer close(s.drained)
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for open := true; open; {
		select {
		case _, open = <-s.wake:
			s.writeQueue()
		case <-ticker.C:
			s.writeQueue()
			s.check(s.bag.Flush())
		}
	}
}

func (s *spool) writeQueue() {
	s.lock.Lock()
	queue, notes := s.queue, s.notes
	s.queue, s.notes = nil, nil
	s.lock.Unlock()
	if notes != nil {
		s.bag.Note(notes)
	}
	for i, e := range queue {
		s.write(e)
		s.backlog.Add(-e.size())
		queue[i] = entry{} // What no longer counts must not be kept.
	}
}

func (s *spool) write(e entry) {
	if e.channel == nil && !s.failed {
		t, d := e.Topic, s.define(e.Type)
		t.Definition, t.Hash = d.text, d.hash
		var err error
		e.channel, err = s.bag.Add(t)
		s.check(err)
	}
	if !s.failed {
		s.check(s.bag.Write(e.channel, e.at, e.message))
	}
}

func (s *spool) define(typeName string) definition {
	d, known := s.definitions[typeName]
	if !known {
		var err error
		if d, err = findDefinition(typeName); err != nil {
			s.node.Post(func() { s.node.Log().Warn("records " + typeName + " without its definition: " + err.Error()) })
		}
		s.definitions[typeName] = d
	}
	return d
}

func findDefinition(typeName string) (definition, error) {
	text, err := schema.Find(typeName)
	if err != nil {
		return definition{}, err
	}
	parsed, err := schema.Parse(typeName, text)
	if err != nil {
		return definition{}, err
	}
	return definition{text, parsed.Hash()}, nil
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
