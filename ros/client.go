package ros

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// Why a call can fail. Test for them with [errors.Is].
var (
	ErrNoServer   = errors.New("no server appeared in time")
	ErrTimeout    = errors.New("no response in time")
	ErrServerLost = errors.New("the server went away")
)

// NoTimeout, as a time-out, waits for as long as it takes.
const NoTimeout time.Duration = 0

// How often a client looks for a server that it waits for, and checks on one that
// owes it a response.
const (
	discoveryPeriod = 20 * time.Millisecond
	livenessPeriod  = 500 * time.Millisecond
)

// Client calls a service. It works whether or not the node is active.
type Client[Req, Res any] struct {
	*client
	request  func(*Req) cdr.Message
	response func(*Res) cdr.Message
}

// NewClient returns a client of a service, whose server need not exist yet.
func NewClient[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](
	n *Node, name string, service msgs.Service[Req, Res],
) *Client[Req, Res] {
	return &Client[Req, Res]{n.connect(name, service.TypeName), asMessage[Req, PReq], asMessage[Res, PRes]}
}

func asMessage[M any, P cdr.Pointer[M]](m *M) cdr.Message { return P(m) }

// Call sends req as soon as there is a server, and later calls done once, with the
// response or an error. The time-out covers the wait for the server too.
func (c *Client[Req, Res]) Call(req Req, timeout time.Duration, done func(Res, error)) {
	var res Res
	c.call(c.request(&req), c.response(&res), timeout, func(err error) { done(res, err) })
}

// client is the untyped part of a Client.
type client struct {
	node  *Node
	name  string
	raw   RawClient // nil if closed or miswired
	calls []*call   // unfinished, oldest first
	poll  *Timer    // on the back end's clock, since discovery goes on in a pause
}

// call is a request, or with no request just a wait for the server.
type call struct {
	request  []byte
	response cdr.Message
	done     func(error)
	err      error // why it is to fail at the next check
	timer    *Timer
	forget   func() // set once sent
	doubted  bool   // the server was missing at the last check
}

func (n *Node) connect(name, typeName string) *client {
	e, err := n.serviceEndpoint(name, typeName)
	c := &client{node: n, name: e.Name}
	c.poll = n.ownTimer(n.backend, c.check)
	if err == nil {
		c.raw, err = n.backend.Connect(e)
	}
	if err != nil {
		c.name, c.raw = name, nil
		n.miswired(fmt.Errorf("client of %q: %w", name, err))
	}
	return c
}

// Ready reports whether a server is there.
func (c *client) Ready() bool { return c.raw != nil && c.raw.Ready() }

// WhenReady later calls done once: with nil when a server is there, or with
// [ErrNoServer].
func (c *client) WhenReady(timeout time.Duration, done func(error)) {
	c.start(&call{done: done}, timeout)
}

// Close withdraws the client. Its unfinished calls never call back.
func (c *client) Close() {
	for len(c.calls) > 0 {
		c.remove(c.calls[0])
	}
	if c.raw != nil {
		c.raw.Close()
		c.raw = nil
	}
}

func (c *client) call(request, response cdr.Message, timeout time.Duration, done func(error)) *call {
	data, err := c.node.scratch.encoder.Encode(request)
	k := &call{request: bytes.Clone(data), response: response, done: done, err: err}
	c.start(k, timeout)
	return k
}

func (c *client) start(k *call, timeout time.Duration) {
	if timeout != NoTimeout {
		k.timer = c.node.ownTimer(c.node.clock, func() {
			if k.forget == nil {
				c.finish(k, ErrNoServer)
			} else {
				c.finish(k, ErrTimeout)
			}
		})
		k.timer.Reset(timeout)
	}
	// A request may go at once unless that would overtake another.
	inTurn := len(c.calls) == 0 || c.calls[len(c.calls)-1].forget != nil
	c.calls = append(c.calls, k)
	if !inTurn || k.request == nil || !c.Ready() || c.send(k) != nil {
		c.poll.Reset(0)
	} else if !c.poll.Running() {
		c.poll.Reset(livenessPeriod)
	}
}

// withdraw makes a call fail with err if it has not been sent, and reports whether
// that was so.
func (c *client) withdraw(k *call, err error) bool {
	if k.forget != nil || k.done == nil {
		return false
	}
	k.err = err
	c.poll.Reset(0)
	return true
}

func (c *client) send(k *call) error {
	forget, err := c.raw.Call(k.request, func(response []byte) {
		c.finish(k, c.node.scratch.decoder.Decode(response, k.response))
	})
	if err == nil {
		k.forget = forget
	}
	return err
}

// check sends what has waited for a server, and fails what a server has left
// unanswered.
func (c *client) check() {
	ready, period := c.Ready(), livenessPeriod
	for _, k := range slices.Clone(c.calls) {
		switch {
		case k.done == nil: // ended by an earlier callback
		case k.err != nil:
			c.finish(k, k.err)
		case c.raw == nil:
			c.finish(k, errors.New("the client is closed"))
		case k.forget != nil && !ready && k.doubted:
			c.finish(k, ErrServerLost)
		case k.forget != nil:
			k.doubted = !ready // its last response may still be on the way
		case !ready:
			period = discoveryPeriod
		case k.request == nil:
			c.finish(k, nil)
		default:
			if err := c.send(k); err != nil {
				c.finish(k, err)
			}
		}
	}
	if len(c.calls) > 0 && !c.poll.Running() {
		c.poll.Reset(period)
	}
}

func (c *client) remove(k *call) {
	c.calls = slices.DeleteFunc(c.calls, func(other *call) bool { return other == k })
	k.done = nil
	if k.timer != nil {
		k.timer.Stop()
	}
	if k.forget != nil {
		k.forget()
	}
	if len(c.calls) == 0 {
		c.poll.Stop()
	}
}

func (c *client) finish(k *call, err error) {
	done := k.done
	c.remove(k)
	if !c.node.closed {
		done(c.wrap(err))
	}
}

func (c *client) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("calling %s: %w", c.name, err)
}
