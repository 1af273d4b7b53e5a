package tf

import (
	"log/slog"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// listenerDepth leaves room for a message from each robot of a large fleet.
const listenerDepth = 2000

// namingTime is what discovery is given to bring the name of a publisher's node. Without the
// wait, each robot that starts would have all the others subscribe to /tf for a moment.
const namingTime = 2 * time.Second

// Listen returns a buffer that is fed from /tf and /tf_static, and from tf and tf_static in
// the node's namespace once anybody publishes those. Of a frame on both, the latter counts.
//
// It decodes every transform on those topics. A node of one robot in a fleet wants [NewListener].
func Listen(n *ros.Node) *Buffer {
	l := newListener(n)
	l.HearFleet()
	l.hearTheRest()
	return &l.Buffer
}

// Listener is a buffer that is fed as by [Listen], but for what its robot has no use for.
type Listener struct {
	Buffer
	// Skip, if set, picks out moving transforms that are not to be kept.
	Skip func(*geometry_msgs.TransformStamped) bool

	node     *ros.Node
	log      *slog.Logger
	needless func(ros.Endpoint) bool // or nil
	fleet    bool                    // whether it hears everybody
	crowded  bool                    // whether another robot has been seen on the shared topic

	topic  string            // movingTopic, copyTopic or neither
	moving *ros.Subscription // to that, or nil
	// needs has the topic on which each publisher of /tf is to be heard. One that has gone stays,
	// so that its last transform grows old and is not forgotten.
	needs   map[string]string
	copiers map[string]bool // the nodes that publish on their copyTopic
	watched map[string]bool // topics
}

// NewListener is [Listen] for a node of the robot in n's namespace. It has no use for the moving
// transforms of another robot's [NewRobotBroadcaster], nor of the publishers that needless picks
// out, if that is not nil. While there are no others it leaves /tf, where the cost of a fleet
// grows with the square of its size.
func NewListener(n *ros.Node, needless func(publisher ros.Endpoint) bool) *Listener {
	l := newListener(n)
	l.needless, l.needs, l.copiers, l.watched = needless, map[string]string{}, map[string]bool{}, map[string]bool{}
	l.hearNameless()
	l.choose()
	l.watch(movingTopic)
	n.OnTopicChange(movingTopic, namingTime, l.hearNameless)
	l.hearTheRest()
	return l
}

func newListener(n *ros.Node) *Listener {
	return &Listener{node: n, log: n.ThrottledLog(5 * time.Second)}
}

func (l *Listener) hearTheRest() {
	l.subscribe(staticTopic, true, false)
	whenNamespaced(l.node, func() {
		l.subscribe(movingTopic[1:], false, true)
		l.subscribe(staticTopic[1:], true, true)
	})
	l.node.OnClockJump(l.Forget)
}

// HearAll has the listener hear the publishers that were needless, from now on.
func (l *Listener) HearAll() {
	if l.needless != nil {
		l.needless = nil
		l.choose()
	}
}

// HearFleet has the listener hear other robots too from now on, as [Listen] does.
func (l *Listener) HearFleet() {
	l.fleet = true
	l.hear(movingTopic)
}

// Ambiguous reports whether what is known of one of the robot's frames may be of another robot:
// it came on the shared topic, which another robot uses too, and its name is not this one's.
// It asks the graph.
func (l *Listener) Ambiguous(name string) bool {
	n := l.node
	if f := l.moved(name); f == nil || f.own || !hasOwnTopics(n) || NamedFor(name, n.Namespace()) {
		return false
	}
	l.crowded = l.crowded || slices.ContainsFunc(n.Publishers(movingTopic), func(p ros.Endpoint) bool {
		namespace := path.Dir(p.Node)
		foreign := namespace != "/" && !within(namespace, n.Namespace())
		return foreign && len(n.Publishers(namespace+"/odom")) > 0
	})
	return l.crowded
}

func (l *Listener) watch(topic string) {
	if !l.watched[topic] {
		l.watched[topic] = true
		l.node.OnTopicChange(topic, 0, l.choose)
	}
}

// choose hears the least that will do. Discovery shows endpoints in any order, so it may change its mind.
func (l *Listener) choose() {
	if l.fleet {
		return
	}
	publishers := l.node.Publishers(movingTopic)
	for _, p := range publishers {
		if !nameless(p) {
			l.needs[p.Node] = l.need(p)
		}
	}
	needed := slices.Collect(maps.Values(l.needs))
	switch {
	case l.topic == movingTopic && slices.ContainsFunc(publishers, nameless):
	case len(publishers) == 0, slices.Contains(needed, movingTopic): // the former, so as not to miss a first message
		l.hear(movingTopic)
	case slices.Contains(needed, copyTopic):
		l.hear(copyTopic)
	default:
		l.hear("")
	}
}

func nameless(p ros.Endpoint) bool { return path.Base(p.Node) == ros.UnknownNode }

// hearNameless moves to /tf if a publisher there is of no known node, as that of a bridge may be for good.
func (l *Listener) hearNameless() {
	if slices.ContainsFunc(l.node.Publishers(movingTopic), nameless) {
		l.hear(movingTopic)
	}
}

// need returns the topic on which a publisher of /tf is to be heard, or "".
func (l *Listener) need(p ros.Endpoint) string {
	n, namespace := l.node, path.Dir(p.Node)
	if l.needless != nil && l.needless(p) {
		return ""
	}
	nested := namespace != n.Namespace() && (within(namespace, n.Namespace()) || within(n.Namespace(), namespace))
	if !hasOwnTopics(n) || nested {
		return movingTopic
	}
	copies := path.Join(namespace, copyTopic)
	// It is remembered, since the endpoints of a node that leaves go in any order.
	l.copiers[p.Node] = l.copiers[p.Node] || slices.ContainsFunc(n.Publishers(copies), func(e ros.Endpoint) bool { return e.Node == p.Node })
	switch {
	case !l.copiers[p.Node]:
		l.watch(copies)
		return movingTopic
	case namespace == n.Namespace():
		return copyTopic
	}
	return ""
}

// within reports whether a namespace is another, or inside it.
func within(inner, outer string) bool { return outer == "/" || strings.HasPrefix(inner+"/", outer+"/") }

// hear moves to a topic of moving transforms, or to none.
func (l *Listener) hear(topic string) {
	if topic == l.topic {
		return
	}
	old := l.moving
	l.topic, l.moving = topic, nil
	if topic != movingTopic {
		// What will not be kept up to date must go. The rest stays, since the robot may be driving by it.
		l.forgetAllBut(func(f *frame) bool { return f.own || topic == copyTopic && NamedFor(f.name, l.node.Namespace()) })
	}
	if topic != "" {
		l.moving = l.subscribe(topic, false, false)
	}
	if old != nil {
		old.Close()
	}
}

func (l *Listener) subscribe(topic string, static, own bool) *ros.Subscription {
	qos := ros.DefaultQoS
	if static {
		qos = ros.LatchedQoS
	}
	return ros.SubscribeInPlace(l.node, topic, qos.WithDepth(listenerDepth), func(m *tf2_msgs.TFMessage) {
		for i := range m.Transforms {
			t := &m.Transforms[i]
			if !static && l.Skip != nil && l.Skip(t) {
				continue
			}
			if err := l.take(t, static, own); err != nil {
				l.log.Warn("ignored a transform", "error", err)
			}
		}
	})
}
