package peer

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/xmlrpc"
)

// The pause before another try at a publisher doubles from the first to the last.
const firstPause, lastPause = 100 * time.Millisecond, 2 * time.Second

// dialer probes an idle connection, so that a publisher that has lost power is missed in seconds.
var dialer = net.Dialer{Timeout: patience, KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: 2 * time.Second, Interval: time.Second, Count: 5}}

// Message is a message as it has come.
type Message struct {
	Data []byte
	At   time.Time
	// Latched tells that it may be of any age: it is the first on a connection to a latching publisher.
	Latched bool
}

// Subscriber hears a topic from all its publishers but the node's own.
type Subscriber struct {
	Topic
	node    *Node
	ready   func()
	sources map[string]*source // by the publisher's URI
	inbox   queue
	counts  Counts
}

// source is one publisher.
type source struct {
	listed bool   // by the master
	id     int    // of the connection, or 0
	last   []byte // of one that latches; only its goroutine uses this
}

// Subscribe adds a topic that the node does not yet hear. ready is called in another
// goroutine when there is something to [Subscriber.Take], and not again until that is taken.
func (n *Node) Subscribe(t Topic, ready func()) *Subscriber {
	s := &Subscriber{Topic: t, node: n, ready: ready, sources: map[string]*source{}}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.subscribers[t.Name] = s
	signal(n.changed)
	return s
}

// Take returns the messages that wait, oldest first.
func (s *Subscriber) Take() []Message {
	s.node.mu.Lock()
	defer s.node.mu.Unlock()
	return s.inbox.take()
}

// Counts returns the subscriber's figures.
func (s *Subscriber) Counts() Counts {
	s.node.mu.Lock()
	defer s.node.mu.Unlock()
	counts := s.counts
	for _, from := range s.sources {
		counts.Peers += min(from.id, 1)
	}
	return counts
}

// update takes the master's list of publishers. A connection that works is kept even if
// it is not listed, since ROS 1 nodes do not register again with a master that has restarted.
func (s *Subscriber) update(uris []string) {
	s.node.mu.Lock()
	for uri, from := range s.sources {
		from.listed = slices.Contains(uris, uri)
	}
	s.node.mu.Unlock()
	s.add(uris)
}

// add connects to publishers. It is for a list that an update may have overtaken.
func (s *Subscriber) add(uris []string) {
	n := s.node
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, uri := range uris {
		if from := s.sources[uri]; from != nil {
			from.listed = true
		} else if uri != n.uri && !n.closing && len(s.sources) < maxPeers {
			from := &source{listed: true}
			s.sources[uri] = from
			n.all.Go(func() { s.follow(uri, from) })
		}
	}
}

// follow hears one publisher, and connects again for as long as it is listed.
func (s *Subscriber) follow(uri string, from *source) {
	n := s.node
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		began := time.Now()
		err := s.hear(uri, from)
		if time.Since(began) > 2*patience {
			pause = firstPause
		}
		n.mu.Lock()
		from.id = 0
		n.mu.Unlock()
		// A publisher that stops cleanly is off the list after the pause, and no problem.
		select {
		case <-time.After(pause):
		case <-n.ctx.Done():
			return
		}
		n.mu.Lock()
		gone := !from.listed
		if gone {
			delete(s.sources, uri)
		}
		n.mu.Unlock()
		if gone {
			return
		}
		if !errors.Is(err, io.EOF) || pause > firstPause {
			n.Report("%s: cannot hear the publisher at %s: %s", s.Name, brief(uri), cause(err))
		}
	}
}

// hear reads one connection until it fails.
func (s *Subscriber) hear(uri string, from *source) error {
	n := s.node
	offer, err := n.call(n.ctx, uri, "requestTopic", xmlrpc.String(s.Name), xmlrpc.Array(xmlrpc.Strings("TCPROS")))
	if err != nil {
		return err
	}
	if offer.At(0).Text != "TCPROS" {
		return errors.New("it does not offer TCPROS")
	}
	conn, err := dialer.DialContext(n.ctx, "tcp", net.JoinHostPort(offer.At(1).Text, offer.At(2).Text))
	if err != nil {
		return err
	}
	defer n.own(conn)()
	r := bufio.NewReader(conn)
	h, err := s.shakeHands(conn, r)
	if err != nil {
		return err
	}
	n.mu.Lock()
	n.connections++
	from.id = n.connections
	n.mu.Unlock()

	latching := h["latching"] == "1"
	for first := true; ; first = false {
		data, err := readBlock(r, n.options.MaxMessage)
		if err != nil {
			return err
		}
		// After a broken connection it repeats its last message, which may be a goal long since reached.
		repeated := first && from.last != nil && s.Type.Same(data, from.last)
		if latching {
			from.last = append([]byte{}, data...)
		}
		// Two bridges that both carry a topic both ways would pass a message round for ever.
		if !repeated && (h[bridgeField] == "" || !n.publishes(s.Name)) {
			s.receive(Message{data, time.Now(), first && latching})
		}
	}
}

func (n *Node) publishes(topic string) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.publishers[topic] != nil
}

func (s *Subscriber) shakeHands(conn net.Conn, r io.Reader) (header, error) {
	_ = conn.SetDeadline(time.Now().Add(patience)) // if it is closed, the write says so
	err := header{
		"callerid": s.node.options.Name, "topic": s.Name, "type": s.Type.Name, "md5sum": s.Type.MD5,
		"message_definition": s.Type.Definition, "tcp_nodelay": "1",
	}.write(conn)
	if err != nil {
		return nil, err
	}
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	if text, refused := h["error"]; refused {
		return nil, fmt.Errorf("it refuses: %s", text)
	}
	return h, errors.Join(h.check(&s.Topic), conn.SetDeadline(time.Time{}))
}

func (s *Subscriber) receive(m Message) {
	s.node.mu.Lock()
	wasEmpty := len(s.inbox.items) == 0
	s.counts.Messages++
	s.counts.Lost += s.inbox.push(m, s.Queue)
	s.node.mu.Unlock()
	if wasEmpty {
		s.ready()
	}
}
