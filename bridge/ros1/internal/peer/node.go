// Package peer is a ROS 1 node: it registers with the master, serves the slave API, and
// carries serialized messages over TCPROS. Any goroutine may call it, and only
// [Node.Close] and [Node.Abort] wait for anything.
package peer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/rosmsg"
	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/xmlrpc"
)

const (
	// patience is how long a call or a handshake may take.
	patience = 3 * time.Second
	// farewell is how long each half of a clean stop may take: the last messages, and unregistering.
	farewell = time.Second
	// maxPeers is the most connections on each of the two ports, and the most publishers of a topic.
	maxPeers = 4096
	// A problem is listed for problemLife after it was last met.
	problemLife = 10 * time.Second
	maxProblems = 50
)

// Options describe a node.
type Options struct {
	Name string // full
	Address
	MaxMessage int // bytes
	// OnShutdown is called, in another goroutine, when the master or a user tells the node to stop.
	OnShutdown func(reason string)
}

// Topic describes one end of a topic.
type Topic struct {
	Name  string // full
	Type  *rosmsg.Type
	Queue int // messages, at least 1
}

// Node is a running node.
type Node struct {
	options Options
	uri     string
	data    *listener
	slave   *http.Server
	ctx     context.Context // ends with the node
	cancel  func()
	all     sync.WaitGroup
	changed chan struct{} // there is something to register

	// These two are the goroutine that talks to the master, so that it can be stopped first.
	registering     sync.WaitGroup
	stopRegistering func() // nil before Join

	mu          sync.Mutex // for what follows, and for all publishers and subscribers
	publishers  map[string]*Publisher
	subscribers map[string]*Subscriber
	masterErr   error
	joins       int
	problems    map[string]time.Time
	connections int // ever made
	closing     bool
}

// ErrNotJoined is the state of the master before its first answer or failure.
var ErrNotJoined = errors.New("it has not been asked yet")

// Listen opens a node's two ports. Nobody knows of them until [Node.Join].
func Listen(o Options) (*Node, error) {
	calls, err := listen(o.Listen)
	if err != nil {
		return nil, err
	}
	data, err := listen(o.Listen)
	if err != nil {
		return nil, errors.Join(err, calls.Close())
	}
	n := &Node{
		options: o, uri: "http://" + net.JoinHostPort(o.Host, fmt.Sprint(calls.port())) + "/", data: data,
		changed: make(chan struct{}, 1), masterErr: ErrNotJoined,
		publishers: map[string]*Publisher{}, subscribers: map[string]*Subscriber{}, problems: map[string]time.Time{},
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	// roscpp keeps its connections, and does not expect them to be closed for idling.
	n.slave = &http.Server{
		Handler: xmlrpc.Handler(n.answer), ReadTimeout: patience, WriteTimeout: patience, IdleTimeout: time.Hour,
		MaxHeaderBytes: 64 << 10, ErrorLog: log.New(io.Discard, "", 0),
	}
	n.all.Go(func() { _ = n.slave.Serve(calls) }) // until it is closed
	n.all.Go(n.accept)
	return n, nil
}

// URI returns the address of the slave API.
func (n *Node) URI() string { return n.uri }

// Close sends what is queued, unregisters, and ends the node. It takes at most two seconds.
func (n *Node) Close() {
	if n.stopRegistering != nil {
		n.stopRegistering()
		n.registering.Wait()
		// Messages go first, since roscpp hangs up on a publisher that has unregistered.
		n.flush()
		n.unregister()
	}
	n.Abort()
}

// Abort ends the node as the end of its process would. It may follow Close.
func (n *Node) Abort() {
	n.mu.Lock()
	n.closing = true
	n.mu.Unlock()
	n.cancel()
	_, _ = n.slave.Close(), n.data.Close() // they fail only if closed already
	n.registering.Wait()
	n.all.Wait()
}

// Status is how a node fares.
type Status struct {
	// Master is why the node is not registered, or nil.
	Master error
	// Joins counts how often it has registered afresh.
	Joins int
	// Problems are those of the last ten seconds, sorted.
	Problems []string
}

// Status returns the node's present state.
func (n *Node) Status() Status {
	n.mu.Lock()
	defer n.mu.Unlock()
	maps.DeleteFunc(n.problems, func(_ string, at time.Time) bool { return time.Since(at) > problemLife })
	return Status{n.masterErr, n.joins, slices.Sorted(maps.Keys(n.problems))}
}

// Report lists a problem in the node's status for a while.
func (n *Node) Report(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	n.mu.Lock()
	defer n.mu.Unlock()
	if _, known := n.problems[text]; known || len(n.problems) < maxProblems {
		n.problems[text] = time.Now()
	}
}

// cause words a network error without the ports, which would make each a new problem.
func cause(err error) string {
	if op := new(net.OpError); errors.As(err, &op) {
		err = op.Err
	}
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "it hung up"
	case errors.Is(err, context.DeadlineExceeded):
		return "it does not answer"
	}
	return brief(err.Error())
}

// own closes a connection when the node ends, or when the result is called.
func (n *Node) own(conn net.Conn) (release func()) {
	hangUp := func() { _ = conn.Close() } // nothing more is to be said on it
	stop := context.AfterFunc(n.ctx, hangUp)
	return func() {
		stop()
		hangUp()
	}
}

// signal wakes the goroutine that waits on a channel of capacity 1.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
