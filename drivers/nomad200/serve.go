package nomad200

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

const (
	// handover is how long a new client waits for the present one to leave. A client
	// that reconnects at once may be seen to come before it is seen to go.
	handover = 500 * time.Millisecond
	// writeLimit is how long a client that does not read may hold up the robot.
	writeLimit = 200 * time.Millisecond
	maxWaiting = 16
)

// event is news from a client: it has come, sent data, or gone.
type event struct {
	conn net.Conn
	data []byte
	gone bool
}

type visitor struct {
	net.Conn
	since time.Time
}

type server struct {
	*emulator
	log     *slog.Logger
	events  chan event
	workers sync.WaitGroup
	client  net.Conn // or nil
	waiting []visitor
}

// Serve adds an emulator to sys, runs sys in real time, and lets the clients of a
// listener command the emulator, one at a time. sys must have a simulator with a robot
// in the namespace of o. Serve returns nil when ctx ends, and closes the listener.
func Serve(ctx context.Context, listener net.Listener, sys *embedded.System, o ros.Options, log *slog.Logger) error {
	ctx, cancel := context.WithCancel(ctx)
	s := &server{log: log, events: make(chan event)}
	defer func() {
		cancel()
		_ = listener.Close() // Nothing is left to lose.
		s.drop("the emulator is stopping")
		s.turnAway(0)
		s.workers.Wait()
	}()
	if _, err := sys.Start(o, func(n *ros.Node) error { s.emulator = newEmulator(n, func() {}); return nil }); err != nil {
		return err
	}
	s.workers.Go(func() { s.accept(ctx, listener) })

	began, zero, ticks := time.Now(), sys.Now(), time.NewTicker(20*time.Millisecond)
	defer ticks.Stop()
	for sys.Err() == nil {
		var e event
		select {
		case <-ctx.Done():
			return nil
		case <-ticks.C:
		case e = <-s.events:
		}
		sys.Run(time.Since(began) - sys.Now().Sub(zero))
		s.advance()
		s.take(e)
		s.admit(ctx)
		s.write(s.machine.Serve())
		s.drive()
	}
	return fmt.Errorf("the simulation broke off: %w", sys.Err())
}

func (s *server) take(e event) {
	switch {
	case e.conn == nil:
	case e.data == nil && !e.gone:
		s.waiting = append(s.waiting, visitor{e.conn, time.Now()})
	case e.conn != s.client: // It has been dropped already.
	case e.gone:
		s.drop("it hung up")
	default:
		s.machine.Receive(e.data)
	}
}

func (s *server) admit(ctx context.Context) {
	if s.client == nil && len(s.waiting) > 0 {
		conn := s.waiting[0].Conn
		s.client, s.waiting = conn, s.waiting[1:]
		s.log.Info("a client came", "from", conn.RemoteAddr())
		s.workers.Go(func() { s.read(ctx, conn) })
		s.write(s.machine.Greeting())
	}
	s.turnAway(handover)
}

// turnAway closes the connections that have waited for this long, or are too many.
func (s *server) turnAway(after time.Duration) {
	for len(s.waiting) > maxWaiting || len(s.waiting) > 0 && time.Since(s.waiting[0].since) >= after {
		s.log.Warn("turned a client away, because another has the robot", "from", s.waiting[0].RemoteAddr())
		_ = s.waiting[0].Close() // Nothing was written to it.
		s.waiting = s.waiting[1:]
	}
}

func (s *server) write(data []byte) {
	if s.client == nil || len(data) == 0 {
		return
	}
	_ = s.client.SetWriteDeadline(time.Now().Add(writeLimit)) // If this fails, so does the write.
	if _, err := s.client.Write(data); err != nil {
		s.drop("it does not take its replies")
	}
}

func (s *server) drop(why string) {
	if s.client != nil {
		s.log.Info("the client went: "+why, "from", s.client.RemoteAddr())
		_ = s.client.Close() // It is of no more use either way.
		s.client = nil
		s.machine.Hangup()
	}
}

func (s *server) accept(ctx context.Context, listener net.Listener) {
	for ctx.Err() == nil {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // such as a lack of file descriptors, which passes
			time.Sleep(50 * time.Millisecond)
		case !s.post(ctx, event{conn: conn}):
			_ = conn.Close() // Nothing was written to it.
		}
	}
}

func (s *server) read(ctx context.Context, conn net.Conn) {
	for buffer := make([]byte, 4096); ; {
		n, err := conn.Read(buffer)
		if n > 0 {
			s.post(ctx, event{conn: conn, data: slices.Clone(buffer[:n])})
		}
		if err != nil {
			s.post(ctx, event{conn: conn, gone: true})
			return
		}
	}
}

func (s *server) post(ctx context.Context, e event) bool {
	select {
	case s.events <- e:
		return true
	case <-ctx.Done():
		return false
	}
}
