package markers

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// fleetDepth leaves room for a message from each robot of a large fleet.
const fleetDepth = 4000

// fleet is the robots that have been found.
type fleet struct {
	robots      []*robot // in the order of finding
	byNamespace map[string]*robot
	found       int32      // how many there have ever been
	shared      *tf.Buffer // from /tf and /tf_static
	feeds       []*feed
}

// feed is a topic that is heard while somebody publishes it and a layer needs it.
type feed struct {
	topic, typeName string
	layers          subject
	qos             ros.QoS
	open            func(ros.QoS) *ros.Subscription
	subscription    *ros.Subscription // or nil
}

func newFeed[M any, P cdr.Pointer[M]](n *ros.Node, topic string, layers subject, qos ros.QoS, take func(*M)) *feed {
	return &feed{topic: topic, typeName: P(new(M)).TypeName(), layers: layers, qos: qos, open: func(qos ros.QoS) *ros.Subscription {
		return ros.SubscribeInPlace[M, P](n, topic, qos, take)
	}}
}

func (f *feed) close() {
	if f.subscription != nil {
		f.subscription.Close()
		f.subscription = nil
	}
}

// graph is one look at who publishes what.
type graph struct {
	node   *ros.Node
	topics []string // sorted
}

func (g graph) publishers(topic string) []ros.Endpoint {
	if _, ok := slices.BinarySearch(g.topics, topic); !ok {
		return nil
	}
	return g.node.Publishers(topic)
}

func (g graph) offers(topic, typeName string) bool {
	return slices.ContainsFunc(g.publishers(topic), func(e ros.Endpoint) bool { return e.Type == typeName })
}

// isRobot tells a robot's namespace from others that have odometry, such as its base's.
func (g graph) isRobot(namespace string) bool {
	under := func(topic string) string { return path.Join(namespace, topic) }
	return g.offers(under("odom"), "nav_msgs/msg/Odometry") && (g.offers(under("emergency_stopped"), "std_msgs/msg/Bool") ||
		g.offers(under("arbiter/winner"), "std_msgs/msg/String") || g.offers(under("status"), "switchyard_msgs/msg/Status"))
}

func (g graph) tune(feeds []*feed, watched subject) {
	for _, f := range feeds {
		if f.layers&watched == 0 {
			f.close()
		} else if f.subscription == nil && g.offers(f.topic, f.typeName) {
			qos := f.qos
			for _, e := range g.publishers(f.topic) {
				qos.TransientLocal = qos.TransientLocal && e.QoS.TransientLocal
				qos.BestEffort = qos.BestEffort || e.QoS.BestEffort
			}
			f.subscription = f.open(qos)
		}
	}
}

// survey finds the robots, and hears of them what the watched layers need.
func (v *node) survey(watched subject) {
	g := graph{v.Node, v.Topics()}
	v.watched, v.surveyed = watched, v.Elapsed()
	present := map[string]bool{}
	for _, topic := range g.topics {
		namespace, ok := strings.CutSuffix(topic, "/odom")
		namespace = cmp.Or(namespace, "/")
		if !ok || !g.isRobot(namespace) {
			continue
		}
		present[namespace] = true
		if v.byNamespace[namespace] == nil {
			r := v.newRobot(namespace)
			v.robots = append(v.robots, r)
			v.byNamespace[namespace] = r
		}
	}
	v.robots = slices.DeleteFunc(v.robots, func(r *robot) bool {
		// One that has died is in the way for as long as the supervisor keeps its space.
		if present[r.namespace] || r.placed && len(g.publishers(r.under("grant"))) > 0 {
			return false
		}
		g.tune(r.feeds, 0)
		r.close()
		delete(v.byNamespace, r.namespace)
		return true
	})
	g.tune(v.feeds, watched)
	for _, r := range v.robots {
		g.tune(r.feeds, watched)
		if watched&bodies != 0 {
			v.askRadius(r)
		}
	}
	v.prepareTools()
}

func (v *node) fleetFeeds() []*feed {
	return append(v.frameFeeds("/", v.shared),
		newFeed(v.Node, v.supervisor+"/reports", anyRobot, ros.SensorDataQoS.WithDepth(fleetDepth), func(m *sm.Report) {
			if r := v.byNamespace[path.Join("/", m.RobotNamespace)]; r != nil {
				r.takeReport(m)
			}
		}),
		newFeed(v.Node, v.supervisor+"/obstacles", readings, ros.LatchedQoS, func(m *sm.Obstacles) {
			if w, err := wire.FromObstacles(m); err == nil {
				v.remembered = w.Pillars
			}
		}))
}

func (v *node) frameFeeds(namespace string, b *tf.Buffer) []*feed {
	take := func(static bool) func(*tf2_msgs.TFMessage) {
		return func(m *tf2_msgs.TFMessage) {
			for i := range m.Transforms {
				if err := b.Set(&m.Transforms[i], static); err != nil {
					v.faults.Warn("ignored a transform", "error", err)
				}
			}
		}
	}
	return []*feed{
		newFeed(v.Node, path.Join(namespace, "tf"), anyRobot, ros.SensorDataQoS.WithDepth(fleetDepth), take(false)),
		newFeed(v.Node, path.Join(namespace, "tf_static"), anyRobot, ros.LatchedQoS.WithDepth(fleetDepth), take(true)),
	}
}
