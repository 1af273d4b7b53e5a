package unicycle

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// echoTime is how long after a relayed message what comes on odom is the driver's own.
	echoTime = time.Second
	// handover is the time in which the arbiter leaves cmd_vel.
	handover = 300 * time.Millisecond
	// settling is the time in which discovery shows a listener on base/cmd_vel, if there is one.
	settling = time.Second
)

// twistBase talks to a base that takes twists: on base/cmd_vel and base/odom, or on cmd_vel and
// odom themselves, as most bases come. The driver then stands between the arbiter and the base
// all the same, or an emergency stop would not reach the base.
type twistBase struct {
	node   *ros.Node
	driver *base.Driver
	kind   cmdvel.Type
	below  *cmdvel.Publisher // on base/cmd_vel
	usual  *cmdvel.Publisher // on cmd_vel, while the driver has taken that over

	told        bool          // whether the two are remapped to one
	aside       *ros.Timer    // of the takeover; nil while the driver listens on cmd_vel
	onOdom      bool          // whether the base has been found there
	echoesUntil time.Duration // on odom
}

// same reports whether a topic and its twin under base/ are remapped to one name.
func same(n *ros.Node, topic string) bool {
	own, err := n.Resolve(topic)
	below, _ := n.Resolve("base/" + topic)
	return err == nil && own == below
}

func newTwistBase(n *ros.Node, d *base.Driver, kind cmdvel.Type) *twistBase {
	b := &twistBase{node: n, driver: d, kind: kind, told: same(n, "cmd_vel")}
	if b.told {
		d.ListenAside()
	}
	b.below = b.advertise("base/cmd_vel")
	if same(n, "odom") {
		b.hearOdom()
	} else {
		ros.SubscribeInPlace(n, "base/odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
			b.echoesUntil = n.Elapsed() + echoTime
			d.Relay(m)
		})
	}
	for _, topic := range []string{"cmd_vel", "odom", "base/cmd_vel", "base/odom"} {
		n.OnTopicChange(topic, 0, b.find)
	}
	n.After(0, b.find)
	return b
}

func (b *twistBase) advertise(topic string) *cmdvel.Publisher {
	return cmdvel.Advertise(b.node, topic, b.kind, b.driver.BaseFrame())
}

func (b *twistBase) hearOdom() {
	b.onOdom = true
	ros.SubscribeInPlace(b.node, "odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		if b.node.Elapsed() >= b.echoesUntil {
			b.driver.Overhear(m)
		}
	})
}

// peers returns the nodes of the endpoints, but for the driver and onlookers.
func (b *twistBase) peers(ends []ros.Endpoint) (nodes []string) {
	for _, e := range ends {
		if e.Node != b.node.FullName() && !cmdvel.Onlooker(e) {
			nodes = append(nodes, e.Node)
		}
	}
	return nodes
}

// find looks for a base on the usual names. Discovery shows endpoints in any order, so what it
// concludes may have to be undone.
func (b *twistBase) find() {
	n := b.node
	onOdom, sources := b.peers(n.Publishers("odom")), b.peers(n.Publishers("base/odom"))
	if len(onOdom) > 0 && !b.onOdom {
		b.hearOdom()
	}
	if b.told {
		return
	}
	listeners, listenersBelow := b.peers(n.Subscribers("cmd_vel")), b.peers(n.Subscribers("base/cmd_vel"))
	below := len(sources) > 0 && len(listenersBelow) > 0
	if len(sources) == 0 {
		sources = onOdom
	}
	// A listener that gives the odometry too is no tool, whoever watches base/cmd_vel.
	sure := slices.ContainsFunc(sources, func(node string) bool {
		return slices.Contains(listeners, node) && !slices.Contains(listenersBelow, node)
	})
	switch {
	case below && !sure:
		b.giveBack()
	case b.aside == nil && len(sources) > 0 && len(listeners) > 0:
		// The arbiter leaves cmd_vel now, so nothing drives the base while the driver waits.
		b.driver.ListenAside()
		wait := settling
		if sure {
			wait = 0
			if len(n.TopicTypes("cmd_vel")) > 1 {
				wait = handover // A process can have only one type on a topic.
			}
		}
		b.aside = n.After(wait, b.takeOver)
	}
}

func (b *twistBase) takeOver() {
	b.node.Log().Info("the base listens on cmd_vel, so the driver takes its commands on " + cmdvel.DriverTopic)
	b.usual = b.advertise("cmd_vel")
	b.drive(b.driver.Command())
}

func (b *twistBase) giveBack() {
	if b.aside == nil {
		return
	}
	b.aside.Stop()
	if b.usual != nil {
		b.node.Log().Info("the base listens on base/cmd_vel after all, so the driver takes its commands on cmd_vel again")
		b.usual.Publish(tf.ToTwist(geom.Twist{}))
		b.usual.Close()
	}
	b.aside, b.usual = nil, nil
	b.driver.ListenAsUsual()
}

func (b *twistBase) drive(t geom.Twist) {
	b.below.Publish(tf.ToTwist(t))
	if b.usual != nil {
		b.usual.Publish(tf.ToTwist(t))
	}
}

func (b *twistBase) listeners() int {
	if b.usual != nil {
		return b.below.Subscribers() + b.usual.Subscribers()
	}
	return b.below.Subscribers()
}

// diagnose names whoever else commands the base.
func (b *twistBase) diagnose(s *diagnostics.Status) {
	others := b.node.Publishers("base/cmd_vel")
	if b.usual != nil {
		others = slices.Concat(others, b.node.Publishers("cmd_vel"))
	}
	for _, e := range others {
		if e.Node != b.node.FullName() {
			s.Raise(diagnostics.Error, e.Node+" publishes on "+e.Name+", and so drives the base past the emergency stop")
		}
	}
}
