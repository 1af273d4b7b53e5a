package peer

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"time"
)

// Publisher sends a topic's messages to each subscriber, through a queue of its own.
type Publisher struct {
	Topic
	node     *Node
	latched  bool
	greeting []byte // nil if there is none
	outlets  map[*outlet]bool
	counts   Counts
}

// Counts are the figures of one end of a topic.
type Counts struct {
	Peers    int // connected now
	Messages int
	Lost     int // to full queues
}

// outlet is the connection to one subscriber.
type outlet struct {
	id     int
	caller string
	queue  queue
	wake   chan struct{}
	done   chan struct{}
}

// Advertise adds a topic that the node does not yet publish. A latched one gives each
// new subscriber its last message.
func (n *Node) Advertise(t Topic, latched bool) *Publisher {
	p := &Publisher{Topic: t, node: n, latched: latched, outlets: map[*outlet]bool{}}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.publishers[t.Name] = p
	signal(n.changed)
	return p
}

// Greet has each new subscriber get a message before any other.
func (p *Publisher) Greet(data []byte) {
	p.node.mu.Lock()
	defer p.node.mu.Unlock()
	p.greeting = data
}

// Publish queues a message for those who are connected. It keeps data.
func (p *Publisher) Publish(data []byte) {
	if limit := p.node.options.MaxMessage; len(data) > limit {
		p.node.Report("%s: dropped a message of over %d bytes", p.Name, limit)
		return
	}
	p.node.mu.Lock()
	defer p.node.mu.Unlock()
	p.counts.Messages++
	if p.latched {
		p.greeting = data
	}
	for o := range p.outlets {
		p.counts.Lost += o.queue.push(Message{Data: data}, p.Queue)
		signal(o.wake)
	}
}

// Counts returns the publisher's figures.
func (p *Publisher) Counts() Counts {
	p.node.mu.Lock()
	defer p.node.mu.Unlock()
	p.counts.Peers = len(p.outlets)
	return p.counts
}

func (n *Node) accept() {
	for {
		switch conn, err := n.data.accept(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // such as a lack of file descriptors, which may pass
			n.Report("cannot accept a subscriber: %s", cause(err))
			time.Sleep(100 * time.Millisecond)
		default:
			n.all.Go(func() {
				defer n.own(conn)()
				if p, o := n.admit(conn); o != nil {
					p.serve(conn, o)
				}
			})
		}
	}
}

// admit shakes hands with a subscriber. It returns no outlet if that fails.
func (n *Node) admit(conn net.Conn) (*Publisher, *outlet) {
	_ = conn.SetDeadline(time.Now().Add(patience)) // if it is closed, the read says so
	h, err := readHeader(conn)
	if err != nil {
		host, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
		n.Report("a connection from %s is no subscriber's: %s", host, cause(err))
		return nil, nil
	}
	n.mu.Lock()
	p := n.publishers[h["topic"]]
	n.mu.Unlock()
	err = errors.New("the topic is not published here")
	if p != nil {
		err = h.check(&p.Topic)
	}
	if err != nil {
		n.Report("%s: refused the subscriber %s: %v", brief(h["topic"]), brief(h["callerid"]), err)
		_ = header{"error": fmt.Sprintf("%s refuses this subscriber: %v", n.options.Name, err)}.write(conn) // as a courtesy
		return nil, nil
	}
	answer := header{
		"callerid": n.options.Name, "topic": p.Name, "type": p.Type.Name, "md5sum": p.Type.MD5,
		"message_definition": p.Type.Definition, "latching": "0", bridgeField: "1",
	}
	if p.latched {
		answer["latching"] = "1"
	}
	if answer.write(conn) != nil || conn.SetDeadline(time.Time{}) != nil {
		return nil, nil // It has left.
	}
	return p, &outlet{caller: brief(h["callerid"]), wake: make(chan struct{}, 1), done: make(chan struct{})}
}

// serve writes to a subscriber until it leaves or the node closes.
func (p *Publisher) serve(conn *accepted, o *outlet) {
	n := p.node
	n.mu.Lock()
	n.connections++
	o.id, p.outlets[o] = n.connections, true
	if p.greeting != nil {
		o.queue.push(Message{Data: p.greeting}, p.Queue)
	}
	n.mu.Unlock()
	defer func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(p.outlets, o)
		close(o.done)
	}()
	left := make(chan struct{})
	n.all.Go(func() {
		_, _ = io.Copy(io.Discard, conn) // A subscriber says nothing more, so any end is its leaving.
		close(left)
	})

	for w := bufio.NewWriter(conn); ; {
		n.mu.Lock()
		messages, closing := o.queue.take(), n.closing
		n.mu.Unlock()
		for _, m := range messages { // Flush returns their errors.
			_, _ = w.Write(binary.LittleEndian.AppendUint32(w.AvailableBuffer(), uint32(len(m.Data))))
			_, _ = w.Write(m.Data)
		}
		if w.Flush() != nil {
			return
		}
		if closing {
			// Once the subscriber hangs up too, it has read everything.
			if conn.CloseWrite() == nil {
				<-left
			}
			return
		}
		select {
		case <-o.wake:
		case <-left:
			return
		}
	}
}

// flush waits until the subscribers have read what was published, or for too long.
func (n *Node) flush() {
	var outlets []*outlet
	n.mu.Lock()
	n.closing = true
	for _, p := range n.publishers {
		for o := range p.outlets {
			outlets = append(outlets, o)
			signal(o.wake)
		}
	}
	n.mu.Unlock()
	limit := time.After(farewell)
	for _, o := range outlets {
		select {
		case <-o.done:
		case <-limit:
			return
		}
	}
}
