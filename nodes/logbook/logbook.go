// Package logbook is the node that keeps chosen topics on disk, with the time and the
// place at which it heard each message. Package logfile has the format.
//
//	the parameter topics   in  any type, any QoS
//	odom, /tf, /tf_static  in  where the robot is
//
// It logs while it is active, and tells of its troubles on /diagnostics.
package logbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/logbook/logfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const (
	maxTopics = 256
	// depth is the longest burst of one topic that is kept whole.
	depth = 1000
	// patience is how long a topic may have no publisher before that is logged.
	patience = 3 * time.Second
)

// DefaultMaxSize is that of the parameter max_size, in MB.
const DefaultMaxSize = 1000.0

// ErrIncomplete is in the error with which a logbook ends if it has lost entries.
var ErrIncomplete = errors.New("the log is incomplete")

type logbook struct {
	node    *ros.Node
	place   *place
	spool   *spool
	period  time.Duration
	taps    []*ros.Tap
	heard   map[string]bool // the topics that have an entry
	entries uint64
	// flush is for a virtual clock only. It rings once the instant's messages are in.
	flush *ros.Timer
}

// Setup makes n a logbook. On a virtual clock it touches no file until the run starts.
func Setup(n *ros.Node) error {
	l := &logbook{node: n, place: listen(n), heard: map[string]bool{}}
	fixed := ros.ReadOnly()
	file := ros.Declare(n, "file", "", "The log, which is appended to; if empty, NAMESPACE.logbook in the working folder.", fixed).Get()
	names := ros.Declare(n, "topics", []string{"odom"}, "Topics to keep, of any type.", fixed).Get()
	ros.Bind(n, &l.period, "period", "Least time between two entries of a topic; 0 keeps every message.")
	syncPeriod := ros.Declare(n, "sync_period", 500*time.Millisecond,
		"Time between writes to the disk, and so the most that a kill or a power cut loses.", ros.Range(0.01, 60), fixed).Get()
	size := ros.Declare(n, "max_size", DefaultMaxSize, "Size of the file at which logging stops.", ros.Unit("MB"), ros.Range(0.001, 1e6), fixed).Get()
	path, err := Locate(file, n.Namespace())
	if err != nil {
		return fmt.Errorf("parameter file: %w", err)
	}
	l.spool = &spool{path: path, limit: int64(size * 1e6), wake: make(chan struct{}, 1)}
	if err := l.tap(names); err != nil || n.Err() != nil {
		return err
	}
	n.After(patience, func() {
		for _, tap := range l.taps {
			if err := tap.Err(); err != nil {
				n.Log().Warn(err.Error())
			}
		}
	})
	diagnostics.Report(n, "Logbook", l.diagnose)
	if n.Virtual() {
		l.writeInCallbacks()
		return nil
	}
	return l.writeInBackground(syncPeriod)
}

// Locate returns the path of the log for the parameter file, on a node in a namespace.
func Locate(file, namespace string) (string, error) {
	if rest, ok := strings.CutPrefix(file, "~/"); ok {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	robot := cmp.Or(strings.ReplaceAll(strings.Trim(namespace, "/"), "/", "_"), "robot")
	return filepath.Abs(cmp.Or(file, robot+".logbook"))
}

// Probe returns why a logbook could not write to a path, and writes nothing there.
func Probe(path string, maxSize float64) error { return logfile.Probe(path, int64(maxSize*1e6)) }

func (l *logbook) tap(names []string) error {
	var topics []string
	for _, name := range names {
		if name == "" {
			continue // which stands in for the empty list that ROS cannot type
		}
		full, err := l.node.Resolve(name)
		if err != nil {
			return fmt.Errorf("parameter topics: %w", err)
		}
		if slices.Contains(topics, full) {
			continue
		}
		topics = append(topics, full)
		if len(topics) > maxTopics {
			return fmt.Errorf("parameter topics: name at most %d", maxTopics)
		}
		var last time.Duration
		var topic *logfile.Topic
		l.taps = append(l.taps, ros.NewTap(l.node, name, depth, func(from ros.Endpoint, message []byte) {
			now := l.node.Elapsed()
			if !l.node.Active() || topic != nil && now-last < l.period {
				return
			}
			last = now
			if topic == nil || topic.Type != from.Type {
				topic = &logfile.Topic{Name: from.Name, Type: from.Type}
				l.heard[from.Name] = true
			}
			l.keep(topic, message)
		}))
	}
	if len(topics) == 0 {
		return errors.New("parameter topics: name at least one")
	}
	return nil
}

func (l *logbook) keep(topic *logfile.Topic, message []byte) {
	e := logfile.Entry{Topic: topic, Time: l.node.Now(), Message: bytes.Clone(message)}
	e.Pose, e.Frame = l.place.find()
	l.entries++
	switch large := l.spool.add(e); {
	case l.flush == nil:
	case large:
		l.write()
	case !l.flush.Running():
		l.flush.Reset(0)
	}
}

// writeInCallbacks keeps every entry and repeats exactly, however fast the run. Nothing
// is late for the wait, since a virtual clock stands still meanwhile.
func (l *logbook) writeInCallbacks() {
	n := l.node
	l.flush = n.NewTimer(l.write)
	n.Post(l.write)
	n.OnDeactivate(l.write)
	n.OnShutdown(func() { l.finish(l.spool.close()) })
	n.OnRelease(l.spool.abandon)
}

func (l *logbook) write() {
	if l.spool.log == nil {
		if err := l.spool.open(); err != nil {
			if l.node.Err() == nil {
				l.node.Fail(err)
			}
			return
		}
	}
	l.spool.drain(false)
	l.tell()
}

// writeInBackground leaves the disk to a goroutine, as other nodes may share the process.
func (l *logbook) writeInBackground(period time.Duration) error {
	const grace = 3 * time.Second // ros2 launch waits 5 s for a node to end
	if err := l.spool.open(); err != nil {
		return err
	}
	quit, done := make(chan struct{}), make(chan error, 1)
	go func() { done <- l.spool.run(period, quit, func() { l.node.Post(l.tell) }) }()
	stopped := false
	stop := func() {
		if stopped {
			return
		}
		stopped = true
		close(quit)
		select {
		case err := <-done:
			l.finish(err)
		case <-time.After(grace):
			l.finish(fmt.Errorf("%w: the last entries may be lost: %s has not taken them in %v", ErrIncomplete, l.spool.path, grace))
		}
	}
	l.node.OnShutdown(stop)
	l.node.OnRelease(stop)
	return nil
}

func (l *logbook) finish(err error) {
	l.tell()
	for _, tap := range l.taps {
		if why := tap.Err(); why != nil && !l.heard[tap.Topic()] {
			l.node.Log().Error(fmt.Sprintf("%s got no entry of %s: %v", l.spool.path, tap.Topic(), why))
		}
	}
	if err != nil {
		l.node.Fail(err)
	}
}

func (l *logbook) tell() {
	for _, news := range l.spool.takeNews() {
		news.tell(l.node.Log())
	}
}

func (l *logbook) diagnose(s *diagnostics.Status) {
	lost, trouble := l.spool.health()
	s.Add("file", filepath.Base(l.spool.path))
	s.Add("entries", l.entries-lost)
	s.Add("lost", lost)
	s.Message = "logging"
	if trouble != "" {
		s.Raise(diagnostics.Error, trouble)
	} else if lost > 0 {
		s.Raise(diagnostics.Warn, fmt.Sprintf("%d entries were lost", lost))
	}
	for _, tap := range l.taps {
		if err := tap.Err(); err != nil {
			s.Raise(diagnostics.Warn, err.Error())
		}
	}
}
