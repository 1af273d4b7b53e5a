package logbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/schema"
	"github.com/switchyard-ros/switchyard/nodes/logbook/logfile"
)

// Bytes of entries that wait for the disk.
const (
	maxBacklog   = 64 << 20 // past which entries are dropped
	largeBacklog = 4 << 20  // past which they do not wait for the period
	entryCost    = 128      // beside the message
)

// log is what a spool needs of a [logfile.Writer].
type log interface {
	Add(*logfile.Entry) error
	AddGap(logfile.Gap) error
	Flush(sync bool) error
	Close() error
}

// spool stands between the node's callbacks, which add entries, and whoever waits for the
// disk. Its lock is never held during such a wait.
type spool struct {
	path  string
	limit int64
	wake  chan struct{}

	// These belong to the caller of drain.
	log     log
	closed  bool
	defined map[logfile.Topic]*logfile.Topic

	mu      sync.Mutex
	queue   []logfile.Entry
	backlog int
	gap     logfile.Gap // that follows the queue
	lost    uint64
	full    bool
	fault   error // of the last write
	news    []news
}

// news is a line for the node's own log, which only its callbacks may write.
type news struct {
	level slog.Level
	text  string
}

func (n news) tell(log *slog.Logger) { log.Log(context.Background(), n.level, n.text) }

func (s *spool) open() error {
	w, err := logfile.Open(s.path, s.limit)
	if err != nil {
		return err
	}
	s.report(slog.LevelInfo, "logs to %s", s.path)
	s.log = w
	if w.Torn > 0 {
		s.report(slog.LevelWarn, "%s ended in an unfinished record, whose %d bytes were cut off", s.path, w.Torn)
	}
	return nil
}

// add queues an entry or counts it as lost, and reports whether the backlog is large.
func (s *spool) add(e logfile.Entry) (large bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.full:
		s.lost++
	case s.backlog >= maxBacklog:
		if s.gap.Count == 0 {
			s.gap.Time = e.Time
		}
		s.gap.Count++
		s.lost++
	default:
		s.queue = append(s.queue, e)
		s.backlog = s.backlog + len(e.Message) + entryCost
	}
	large = s.backlog >= largeBacklog && s.fault == nil
	if large {
		select {
		case s.wake <- struct{}{}:
		default:
		}
	}
	return large
}

// run drains the spool each period until quit is closed, and calls notify when there is news.
func (s *spool) run(period time.Duration, quit <-chan struct{}, notify func()) error {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-quit:
			return s.close()
		case <-ticker.C:
		case <-s.wake:
		}
		s.drain(true)
		s.mu.Lock()
		fresh := len(s.news) > 0
		s.mu.Unlock()
		if fresh {
			notify()
		}
	}
}

// drain writes what has been added. While the disk refuses older entries, newer ones stay
// in the queue, whose size has a bound.
func (s *spool) drain(sync bool) {
	err := s.log.Flush(sync)
	if err == nil {
		s.mu.Lock()
		queue, gap := s.queue, s.gap
		s.queue, s.backlog, s.gap = nil, 0, logfile.Gap{}
		s.mu.Unlock()
		for i := range queue {
			s.write(&queue[i])
		}
		if gap.Count > 0 {
			s.report(slog.LevelError, "%d entries were lost while the disk did not keep up", gap.Count)
			_ = s.log.AddGap(gap) // A full log says so at the next entry.
		}
		err = s.log.Flush(sync)
	}
	s.mu.Lock()
	before := s.fault
	s.fault = err
	s.mu.Unlock()
	if err != nil && before == nil {
		s.report(slog.LevelError, "%v; entries wait in memory, up to %d MiB", err, maxBacklog>>20)
	} else if err == nil && before != nil {
		s.report(slog.LevelInfo, "%s takes entries again", s.path)
	}
}

func (s *spool) write(e *logfile.Entry) {
	e.Topic = s.define(*e.Topic)
	err := s.log.Add(e)
	if err == nil {
		return
	}
	s.mu.Lock()
	first := s.lost == 0
	wasFull := s.full
	s.lost, s.full = s.lost+1, errors.Is(err, logfile.ErrFull) || wasFull
	s.mu.Unlock()
	switch {
	case wasFull:
	case errors.Is(err, logfile.ErrFull):
		s.report(slog.LevelError, "%s", s.fullText())
	default:
		_ = s.log.AddGap(logfile.Gap{Time: e.Time, Count: 1})
		if first {
			s.report(slog.LevelError, "%v", err)
		}
	}
}

// define finds a topic's definition, which may take a look at the disk.
func (s *spool) define(t logfile.Topic) *logfile.Topic {
	if s.defined == nil {
		s.defined = map[logfile.Topic]*logfile.Topic{}
	}
	if s.defined[t] == nil {
		text, err := schema.Find(t.Type)
		if err != nil {
			text = logfile.Undefined
			s.report(slog.LevelWarn, "%s is kept, but will export only as bytes: %v", t.Name, err)
		}
		s.defined[t] = &logfile.Topic{Name: t.Name, Type: t.Type, Definition: text}
	}
	return s.defined[t]
}

// close writes the last entries, and says why if any entry is missing from the log.
func (s *spool) close() error {
	if s.log == nil {
		return nil
	}
	s.drain(true)
	s.closed = true
	err := cmp.Or(s.fault, s.log.Close())
	lost, trouble := s.health()
	switch {
	case err != nil:
		return fmt.Errorf("%w: its last entries are lost: %w", ErrIncomplete, err)
	case trouble != "":
		return fmt.Errorf("%w: %d entries are lost: %s", ErrIncomplete, lost, trouble)
	case lost > 0:
		return fmt.Errorf("%w: %s lacks %d entries that were too large, or that the disk did not take in time", ErrIncomplete, s.path, lost)
	}
	return nil
}

// abandon lets go of the file, as a process that dies does.
func (s *spool) abandon() {
	if s.log != nil && !s.closed {
		_ = s.log.Close() // Nobody is left to tell.
	}
}

func (s *spool) fullText() string {
	return fmt.Sprintf("logging has stopped: %s has reached max_size, %g MB; move it away or raise that, and restart", s.path, float64(s.limit)/1e6)
}

func (s *spool) report(level slog.Level, format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.news = append(s.news, news{level, fmt.Sprintf(format, args...)})
}

func (s *spool) takeNews() []news {
	s.mu.Lock()
	defer s.mu.Unlock()
	taken := s.news
	s.news = nil
	return taken
}

// health returns how many entries were lost, and why none reaches the disk, if that is so.
func (s *spool) health() (lost uint64, trouble string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fault != nil {
		trouble = s.fault.Error()
	} else if s.full {
		trouble = s.fullText()
	}
	return s.lost, trouble
}
