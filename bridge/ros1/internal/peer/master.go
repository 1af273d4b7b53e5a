package peer

import (
	"context"
	"errors"
	"time"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/xmlrpc"
)

// masterPeriod is the time between looks at the master.
const masterPeriod = 500 * time.Millisecond

// refusal is an answer whose code is not that of success.
type refusal string

func (r refusal) Error() string { return "it answers: " + brief(string(r)) }

// call calls the master or a node, all of whose methods take the caller's name first and
// return a code, a comment and a value.
func (n *Node) call(ctx context.Context, uri, method string, params ...xmlrpc.Value) (xmlrpc.Value, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	answer, err := xmlrpc.Call(ctx, uri, method, append([]xmlrpc.Value{xmlrpc.String(n.options.Name)}, params...)...)
	if err == nil && answer.At(0).Text != "1" {
		err = refusal(answer.At(1).Text)
	}
	return answer.At(2), err
}

func (n *Node) callMaster(ctx context.Context, method string, params ...string) (xmlrpc.Value, error) {
	return n.call(ctx, n.options.Master, method, xmlrpc.Strings(params...).Items...)
}

// registration is one end of a topic, as the master is to know it.
type registration struct {
	role       string // Publisher or Subscriber
	topic      *Topic
	subscriber *Subscriber
}

func (n *Node) registrations() (list []registration) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.publishers {
		list = append(list, registration{"Publisher", &p.Topic, nil})
	}
	for _, s := range n.subscribers {
		list = append(list, registration{"Subscriber", &s.Topic, s})
	}
	return list
}

// Join registers the node's topics, present and future, and keeps them registered: it
// waits for a master that is late, and notices one that has restarted. Call it once.
func (n *Node) Join() {
	ctx, cancel := context.WithCancel(n.ctx)
	n.stopRegistering = cancel
	n.registering.Go(func() {
		known := map[registration]bool{}
		for ctx.Err() == nil {
			afresh, err := n.register(ctx, known)
			n.mu.Lock()
			switch {
			case ctx.Err() != nil:
			case err != nil:
				n.masterErr = errors.New(cause(err))
				clear(known) // and what it has tried to say meanwhile may be lost
			case afresh || n.masterErr != nil:
				n.masterErr = nil
				n.joins++
			}
			n.mu.Unlock()
			select {
			case <-ctx.Done():
			case <-n.changed:
			case <-time.After(masterPeriod):
			}
		}
	})
}

// register tells the master what it does not know, and reports whether it had forgotten the node.
func (n *Node) register(ctx context.Context, known map[registration]bool) (forgotten bool, err error) {
	switch uri, err := n.callMaster(ctx, "lookupNode", n.options.Name); {
	case errors.As(err, new(refusal)):
		forgotten = len(known) > 0
		clear(known)
	case err != nil:
		return false, err
	case len(known) > 0 && uri.Text != n.uri:
		// The master says so too, but to take the name back meanwhile would stop both nodes.
		n.options.OnShutdown("a new node has registered with the same name")
		n.stopRegistering()
		return false, nil
	}
	for _, r := range n.registrations() {
		if known[r] {
			continue
		}
		peers, err := n.callMaster(ctx, "register"+r.role, r.topic.Name, r.topic.Type.Name, n.uri)
		if err != nil {
			return false, err
		}
		known[r] = true
		if r.subscriber != nil {
			r.subscriber.add(peers.Texts())
		}
	}
	return forgotten, nil
}

func (n *Node) unregister() {
	ctx, cancel := context.WithTimeout(n.ctx, farewell)
	defer cancel()
	for _, r := range n.registrations() {
		if _, err := n.callMaster(ctx, "unregister"+r.role, r.topic.Name, n.uri); err != nil {
			return // A master that is gone has forgotten the node anyway.
		}
	}
}
