package link

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const (
	// patience is how many requests in a row go unanswered before the link is lost.
	patience = 3
	// The wait before another try doubles from the first of these to the second.
	firstRetry, lastRetry = 100 * time.Millisecond, 2 * time.Second
	// greetingTimeout is how long a base may take to greet.
	greetingTimeout = 2 * time.Second
	// maxPending bounds the bytes kept while they make no frame.
	maxPending = 1 << 16
)

// ErrNoReply is what a request ends with if no sound reply came in time.
var ErrNoReply = errors.New("the base does not answer")

// Request is one thing to ask of a base.
type Request struct {
	// Bytes makes the frame. It is called when the request's turn comes, so a
	// velocity that waited in the queue is never an old one.
	Bytes func() []byte
	// Done, if set, gets the reply's frame, valid during the call, or [ErrNoReply].
	// It may send more. It is not called for a request dropped with the link.
	Done func(reply []byte, err error)
	// Timeout, if set, replaces the protocol's.
	Timeout time.Duration
}

// Protocol is what a [Session] must know of a base's language.
type Protocol struct {
	// Split finds the first sound frame in data, and says how many bytes are spent, up
	// to its end. With no frame yet it returns nil, and the count of leading bytes
	// that cannot start one.
	Split func(data []byte) (frame []byte, spent int)
	// Answers, if set, tells a request's reply from a late one to an earlier request.
	Answers func(request, reply []byte) bool
	// Timeout is the wait for a whole reply, from the writing of the request.
	Timeout time.Duration
	// Greeting is how many bare bytes the base sends first on a TCP connection. They
	// are waited for and dropped.
	Greeting int

	// Stop halts the base. Besides [Session.Stop], it is written without waiting for
	// any reply when the node is deactivated, as soon as its process is to stop, and when
	// the base falls silent.
	Stop Request
	// Start is called each time that talk can begin, with an empty queue. The base
	// may have restarted or may be moving: stop it and set it up.
	Start func()
	// Lost, if set, is called when talk ends. A Start follows when it can.
	Lost func()
}

// Session talks to a base for as long as its node is active, and finds it again when
// the link is lost. It never repeats a request, except a stop.
type Session struct {
	node     *ros.Node
	log      *slog.Logger
	port     Port
	protocol Protocol

	topics *topics // for the port ros
	stream *stream // for the others; nil between attempts
	open   bool    // whether the stream is
	retry  *ros.Timer
	wait   time.Duration // before the next retry

	ready    bool // between Start and Lost
	halted   bool // for good, as the process is stopping
	greeting int  // bytes still to come
	queue    []Request
	stopping bool // whether a stop is owed
	asked    *Request
	sent     []byte // the frame of asked
	pending  []byte
	deadline *ros.Timer

	fault                  error // nil while the base answers
	misses                 int   // in a row
	missed, skipped, drops int   // in all
}

// Open returns a session that connects once the node is active, so a Setup that
// fails opens nothing. A base that is not there is no error: it is waited for.
func Open(n *ros.Node, port Port, p Protocol) (*Session, error) {
	if err := port.Check(); err != nil {
		return nil, err
	}
	s := &Session{
		node: n, log: n.ThrottledLog(10 * time.Second), port: port, protocol: p,
		wait: firstRetry, fault: errors.New("not yet connected"),
	}
	s.retry, s.deadline = n.NewTimer(s.connect), n.NewTimer(s.expire)
	if port.IsROS() {
		s.topics = newTopics(n, toBase, fromBase, s.receive)
	}
	n.OnActivate(func() { s.retry.Reset(0) })
	n.OnDeactivate(s.leave)
	n.OnHalt(func() {
		s.halted = true
		s.leave()
	})
	n.OnShutdown(func() {
		if last := s.hangUp(); last != nil && !last.wait() {
			n.Log().Error("the last stop may not have reached the base", "port", port.Address)
		}
	})
	return s, nil
}

// leave stops the base and ends the talk.
func (s *Session) leave() {
	s.retry.Stop()
	s.halt()
	s.end()
}

// Ready reports whether requests are taken: from the protocol's Start to its Lost.
func (s *Session) Ready() bool { return s.ready }

// Idle reports whether no request is under way or waiting. One is under way until its
// Done has returned.
func (s *Session) Idle() bool { return s.ready && s.asked == nil && len(s.queue) == 0 && !s.stopping }

// Send queues a request, or drops it if the session is not [Session.Ready]. A driver
// polls only while the session is [Session.Idle], so that the queue stays short.
func (s *Session) Send(r Request) {
	if s.ready {
		s.queue = append(s.queue, r)
		s.next()
	}
}

// Stop sends the protocol's stop ahead of the queue, as soon as the request under way
// has ended, and again until it is answered.
func (s *Session) Stop() {
	s.stopping = s.ready
	s.next()
}

// Restart stops the base and begins again after a wait, as if the link were lost. It
// is for a base whose answers make no sense.
func (s *Session) Restart(why error) {
	s.halt()
	// Opening a serial port again would cure nothing, and resets some boards.
	if s.port.IsTCP() {
		s.hangUp()
	}
	s.lose(why)
}

// Diagnose adds the state of the link to a report.
func (s *Session) Diagnose(d *diagnostics.Status) {
	d.Add("port", s.port.Address)
	d.Add("missed replies", s.missed)
	d.Add("corrupt bytes", s.skipped)
	d.Add("lost links", s.drops)
	if s.fault != nil {
		d.Raise(diagnostics.Error, "no link to the base: "+s.fault.Error())
	} else if s.misses > 0 {
		d.Raise(diagnostics.Warn, "the base missed a reply")
	}
}

func (s *Session) connect() {
	switch {
	case s.topics != nil && s.topics.out.Subscribers() == 0:
		s.fault = fmt.Errorf("nothing listens on %s", s.topics.out.Topic())
		s.retry.Reset(firstRetry)
	case s.greeting > 0:
		s.deadline.Reset(greetingTimeout)
	case s.topics != nil || s.open:
		s.begin()
	case s.stream == nil:
		s.stream = &stream{node: s.node, opened: s.opened, received: s.receive, failed: func(err error) {
			s.hangUp()
			s.lose(err)
		}}
		s.stream.start(s.port)
	}
}

func (s *Session) opened() {
	s.open = true
	if s.port.IsTCP() {
		s.greeting = s.protocol.Greeting
	}
	s.connect()
}

func (s *Session) begin() {
	if s.node.Active() && !s.ready && !s.halted {
		s.deadline.Stop()
		s.ready, s.misses = true, 0
		s.protocol.Start()
	}
}

// hangUp closes the stream, if there is one, and returns it.
func (s *Session) hangUp() *stream {
	last := s.stream
	if last != nil {
		last.close()
	}
	s.stream, s.open, s.greeting = nil, false, 0
	return last
}

// halt writes a stop out of turn.
func (s *Session) halt() {
	if s.ready {
		s.write(s.protocol.Stop.Bytes())
	}
}

// end drops all requests.
func (s *Session) end() {
	was := s.ready
	s.ready, s.stopping, s.asked, s.queue = false, false, nil, nil
	s.deadline.Stop()
	if was && s.protocol.Lost != nil {
		s.protocol.Lost()
	}
}

func (s *Session) lose(why error) {
	if s.fault == nil {
		s.drops++
	}
	s.fault = why
	s.log.Warn("no link to the base; trying again", "port", s.port.Address, "error", why)
	s.end()
	s.retry.Reset(s.wait)
	s.wait = min(2*s.wait, lastRetry)
}

func (s *Session) write(data []byte) {
	if s.topics != nil {
		s.topics.write(data)
	} else {
		s.stream.write(data)
	}
}

func (s *Session) next() {
	var r Request
	switch {
	case !s.ready || s.asked != nil:
		return
	case s.stopping:
		r, s.stopping = s.protocol.Stop, false
		r.Done = func(reply []byte, err error) {
			s.stopping = s.stopping || err != nil
			if s.protocol.Stop.Done != nil {
				s.protocol.Stop.Done(reply, err)
			}
		}
	case len(s.queue) > 0:
		r, s.queue = s.queue[0], s.queue[1:]
	default:
		return
	}
	if r.Timeout == 0 {
		r.Timeout = s.protocol.Timeout
	}
	// What is left of an earlier reply would spoil this one.
	s.skipped += len(s.pending)
	s.asked, s.pending = &r, nil
	s.sent = append(s.sent[:0], r.Bytes()...)
	s.deadline.Reset(r.Timeout)
	s.write(s.sent)
}

func (s *Session) receive(data []byte) {
	if s.greeting > 0 {
		s.greeting = max(0, s.greeting-len(data))
		if s.greeting == 0 {
			s.begin()
		}
		return
	}
	if s.asked == nil || len(s.pending)+len(data) > maxPending {
		return
	}
	s.pending = append(s.pending, data...)
	for {
		frame, spent := s.protocol.Split(s.pending)
		s.skipped += spent - len(frame)
		s.pending = s.pending[spent:]
		if frame == nil {
			return
		}
		if s.protocol.Answers == nil || s.protocol.Answers(s.sent, frame) {
			if s.fault != nil {
				s.node.Log().Info("the base answers", "port", s.port.Address)
			}
			s.fault, s.misses, s.wait = nil, 0, firstRetry
			s.finish(frame, nil)
			return
		}
	}
}

func (s *Session) expire() {
	if s.asked == nil {
		s.Restart(errors.New("the base sent no greeting"))
		return
	}
	s.missed++
	s.misses++
	if s.misses >= patience {
		s.Restart(ErrNoReply)
	} else {
		s.finish(nil, ErrNoReply)
	}
}

func (s *Session) finish(reply []byte, err error) {
	r := s.asked
	s.deadline.Stop()
	// The request counts as under way until Done returns, so that a stop which the
	// reply sets off goes ahead of whatever else it does.
	if r.Done != nil {
		r.Done(reply, err)
	}
	s.asked = nil
	s.next()
}
