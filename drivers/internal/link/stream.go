package link

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"time"

	"go.bug.st/serial"

	"github.com/switchyard-ros/switchyard/ros"
)

const (
	// backlog is how many writes may wait for a device that takes no bytes.
	backlog = 16
	// farewell bounds the wait for the last bytes to leave.
	farewell = time.Second
	// linger is how long a TCP peer gets to read them and hang up.
	linger = 200 * time.Millisecond
)

// stream is one attempt at a TCP or serial connection. Its goroutines do the I/O; its
// methods and its three callbacks belong to the node.
type stream struct {
	node     *ros.Node
	opened   func()
	received func([]byte)
	failed   func(error)

	ctx    context.Context
	cancel context.CancelFunc
	writes chan []byte
	done   chan struct{} // closed once the device is
}

func (s *stream) start(p Port) {
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.writes, s.done = make(chan []byte, backlog), make(chan struct{})
	go s.run(p)
}

// post runs f in the node and waits for it, so a device that floods cannot fill the
// node's queue. It does nothing once the stream is closed.
func (s *stream) post(f func()) {
	if s.ctx.Err() != nil {
		return
	}
	ran := make(chan struct{})
	s.node.Post(func() {
		if s.ctx.Err() == nil {
			f()
			close(ran)
		}
	})
	select {
	case <-ran:
	case <-s.ctx.Done():
	}
}

func (s *stream) run(p Port) {
	defer close(s.done)
	device, err := p.open(s.ctx)
	if err != nil {
		s.post(func() { s.failed(err) })
		return
	}
	// Errors from here on come too late to act on.
	defer func() { _ = device.Close() }()
	s.post(s.opened)
	hungUp := make(chan struct{})
	go s.read(device, hungUp)
	for data := range s.writes {
		if _, err := device.Write(data); err != nil {
			s.post(func() { s.failed(err) })
			return
		}
	}
	switch device := device.(type) {
	case serial.Port:
		_ = device.Drain()
	case *net.TCPConn:
		// Closing on an unread reply resets the connection, which can lose the stop.
		_ = device.CloseWrite()
		_ = device.SetReadDeadline(time.Now().Add(linger))
		<-hungUp
	}
}

func (s *stream) read(device io.Reader, hungUp chan<- struct{}) {
	defer close(hungUp)
	buffer := make([]byte, 1024)
	for {
		n, err := device.Read(buffer)
		if n > 0 {
			data := bytes.Clone(buffer[:n])
			s.post(func() { s.received(data) })
		}
		if errors.Is(err, io.EOF) {
			err = errors.New("the base hung up")
		}
		if err != nil {
			s.post(func() { s.failed(err) })
			return
		}
	}
}

// write queues data, unless the device has long taken none.
func (s *stream) write(data []byte) {
	select {
	case s.writes <- bytes.Clone(data):
	default: // The request will time out.
	}
}

// close ends the callbacks at once. What has been written still goes out.
func (s *stream) close() {
	s.cancel()
	close(s.writes)
}

// wait reports whether a closed stream got rid of its bytes in time.
func (s *stream) wait() bool {
	select {
	case <-s.done:
		return true
	case <-time.After(farewell):
		return false
	}
}
