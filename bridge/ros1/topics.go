package ros1

import (
	"fmt"
	"strings"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/peer"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func (e *entry) inROS1() peer.Topic { return peer.Topic{Name: e.ros1, Type: e.Type, Queue: e.queue} }

// outlet is a publisher in ROS 1, which several topics may feed.
type outlet struct {
	*peer.Publisher
	seq    uint32
	static frames
	unsent cdr.Message // the last of a latched topic
}

func (b *bridge) outlet(e *entry) *outlet {
	o := b.outlets[e.ros1]
	if o == nil {
		o = &outlet{Publisher: b.peer.Advertise(e.inROS1(), e.latched)}
		b.outlets[e.ros1] = o
		b.node.OnActivate(func() { b.sendLatched(o) })
	}
	return o
}

func (b *bridge) send(o *outlet, m cdr.Message) {
	o.seq++
	if data, err := o.Type.Encode(m, o.seq); err != nil {
		b.peer.Report("%s: dropped a message: %v", o.Name, err)
	} else {
		o.Publish(data)
	}
}

func (b *bridge) sendLatched(o *outlet) {
	if o.unsent != nil && b.node.Active() {
		b.send(o, o.unsent)
		o.unsent = nil
	}
}

func (b *bridge) toROS1(e *entry, own *echoes) route {
	n, o := b.node, b.outlet(e)
	var decoder cdr.Decoder
	receive := func(data []byte) {
		if !e.latched && !own.expected() && (!n.Active() || o.Counts().Peers == 0) {
			return
		}
		m := e.new()
		if err := decoder.Decode(data, m); err != nil {
			b.peer.Report("%s: dropped a message: %v", e.topic, err)
			return
		}
		if own.heard(m) {
			return
		}
		simplify(m)
		switch {
		case e.latched:
			if o.unsent == nil { // A whole fleet's frames come at once, and go as one message.
				n.Post(func() { b.sendLatched(o) })
			}
			o.unsent = b.gather(e, &o.static, m)
		case n.Active():
			b.send(o, m)
		}
	}
	qos := ros.QoS{Depth: max(e.queue, e.kind.queue, burstQueue), TransientLocal: e.latched}
	switch {
	case e.latched && !own.fed:
		ros.SubscribeRawToState(n, e.topic, e.ros2, qos.Depth, receive)
	case e.latched: // An echo is known only once, so it must come only once.
		ros.SubscribeRaw(n, e.topic, e.ros2, qos, receive)
	default:
		ros.NewTap(n, e.topic, qos.Depth, func(from ros.Endpoint, data []byte) {
			if from.Type == e.ros2 {
				receive(data)
			}
		})
	}
	return route{e, o.Counts, func() error {
		for _, p := range n.Publishers(e.topic) {
			if p.Type != e.ros2 {
				return fmt.Errorf("%s publishes %s on %s, not %s", p.Node, p.Type, p.Name, e.ros2)
			} else if why := p.QoS.Incompatibility(qos); e.latched && own.fed && why != "" {
				return fmt.Errorf("%s is not heard on %s, which %s has as latched: %s", p.Node, p.Name, e.where, why)
			}
		}
		return nil
	}}
}

// subscribe calls f, in a callback, with the messages that have come from ROS 1.
func (b *bridge) subscribe(e *entry, f func(peer.Message, cdr.Message)) (s *peer.Subscriber) {
	take := func() {
		for _, raw := range s.Take() {
			m := e.new()
			if err := e.Decode(raw.Data, m); err != nil {
				b.peer.Report("%s: dropped a message: %v", e.ros1, err)
			} else {
				f(raw, m)
			}
		}
	}
	s = b.peer.Subscribe(e.inROS1(), func() { b.node.Post(take) })
	return s
}

func (b *bridge) fromROS1(e *entry, own *echoes) route {
	qos := ros.QoS{Depth: e.queue}
	if e.latched {
		qos = ros.LatchedQoS
	}
	var (
		publish func(cdr.Message)
		static  frames
		unsent  cdr.Message
	)
	// A robot waits for a scanner or a map that is advertised, and the ROS 1 side may have none.
	if e.Name != scanType && e.Name != mapType {
		publish = e.advertise(b.node, e.topic, qos)
	}
	send := func() {
		if unsent != nil && b.node.Active() {
			if publish == nil {
				publish = e.advertise(b.node, e.topic, qos)
			}
			own.sent(unsent)
			publish(unsent)
			unsent = nil
		}
	}
	b.node.OnActivate(send)
	s := b.subscribe(e, func(_ peer.Message, m cdr.Message) {
		if e.latched || b.node.Active() {
			unsent = b.gather(e, &static, m)
			send()
		}
	})
	return route{entry: e, counts: s.Counts}
}

// maxFrames is the most transforms that a latched topic keeps.
const maxFrames = 100_000

// frames is the last transform of each frame. A latched topic keeps one message, and the
// bridge stands in for many publishers, so that message must hold what all have said.
type frames struct {
	all   tf2_msgs.TFMessage
	index map[string]int
}

// gather returns the message to send in place of m, which is m unless it is latched transforms.
func (b *bridge) gather(e *entry, f *frames, m cdr.Message) cdr.Message {
	news, ok := m.(*tf2_msgs.TFMessage)
	if !ok || !e.latched {
		return m
	}
	if f.index == nil {
		f.index = map[string]int{}
	}
	for _, t := range news.Transforms {
		child := strings.TrimLeft(t.ChildFrameID, "/")
		if i, known := f.index[child]; known {
			f.all.Transforms[i] = t
		} else if len(f.index) < maxFrames {
			f.index[child] = len(f.index)
			f.all.Transforms = append(f.all.Transforms, t)
		} else {
			b.peer.Report("%s: dropped the frames past %d", e.topic, maxFrames)
			break
		}
	}
	return &f.all
}
