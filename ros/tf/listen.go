package tf

import (
	"log/slog"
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

// Listen returns a buffer that is fed from /tf and /tf_static, and from tf and tf_static in
// the node's namespace once anybody publishes those. Of a frame on both, the latter counts.
//
// Each listener decodes every transform on those topics, so in a large fleet remap
// them to tf and tf_static, which gives each robot its own.
func Listen(n *ros.Node) *Buffer { return &NewListener(n, nil).Buffer }

// Listener is a buffer that is fed as by [Listen].
type Listener struct {
	Buffer
	// Skip, if set, picks out moving transforms that are not to be kept.
	Skip func(*geometry_msgs.TransformStamped) bool

	node     *ros.Node
	log      *slog.Logger
	moving   *ros.Subscription // to the shared topic, or nil
	needless func(ros.Endpoint) bool
	crowded  bool // whether another robot has been seen on the shared topic
}

// NewListener is [Listen] for a node that has no use for the moving transforms of some
// publishers. While there are no others it leaves /tf, which is much of the cost of a fleet.
func NewListener(n *ros.Node, needless func(publisher ros.Endpoint) bool) *Listener {
	l := &Listener{node: n, log: n.ThrottledLog(5 * time.Second), needless: needless}
	l.choose()
	if l.needless != nil {
		n.OnTopicChange(movingTopic, 0, l.choose)
	}
	l.subscribe(staticTopic, true, false)
	whenNamespaced(n, func() {
		l.subscribe(movingTopic[1:], false, true)
		l.subscribe(staticTopic[1:], true, true)
	})
	n.OnClockJump(l.Forget)
	return l
}

// HearAll has the listener hear every publisher from now on.
func (l *Listener) HearAll() {
	l.needless = nil
	if l.moving == nil {
		l.moving = l.subscribe(movingTopic, false, false)
	}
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
		foreign := namespace != "/" && !strings.HasPrefix(namespace+"/", n.Namespace()+"/")
		return foreign && len(n.Publishers(namespace+"/odom")) > 0
	})
	return l.crowded
}

func (l *Listener) choose() {
	if l.needless == nil {
		l.HearAll()
		return
	}
	publishers := l.node.Publishers(movingTopic)
	switch {
	case slices.ContainsFunc(publishers, func(p ros.Endpoint) bool { return !l.needless(p) }):
		l.HearAll()
	case len(publishers) == 0 && l.moving == nil: // so as not to miss a first message
		l.moving = l.subscribe(movingTopic, false, false)
	case len(publishers) > 0 && l.moving != nil:
		l.moving.Close()
		l.moving = nil
		l.Forget()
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
