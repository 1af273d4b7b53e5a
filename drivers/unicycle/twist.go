package unicycle

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// echoTime is how long after a relayed message what comes on odom is the driver's own.
	echoTime = time.Second
	// handover is the time in which the arbiter leaves cmd_vel.
	handover = 300 * time.Millisecond
)

// twistBase talks to a base that takes twists: on base/cmd_vel and base/odom, or on cmd_vel and
// odom themselves, as most bases come. The driver then stands between the arbiter and the base
// all the same, or an emergency stop would not reach the base.
type twistBase struct {
	node   *ros.Node
	driver *base.Driver
	kind   cmdvel.Type
	outs   []*cmdvel.Publisher

	onCmdVel, onOdom bool          // whether the base has been found there
	echoesUntil      time.Duration // on odom
}

// same reports whether a topic and its twin under base/ are remapped to one name.
func same(n *ros.Node, topic string) bool {
	own, err := n.Resolve(topic)
	below, _ := n.Resolve("base/" + topic)
	return err == nil && own == below
}

func newTwistBase(n *ros.Node, d *base.Driver, kind cmdvel.Type) *twistBase {
	b := &twistBase{node: n, driver: d, kind: kind, onCmdVel: same(n, "cmd_vel")}
	if b.onCmdVel {
		d.ListenAside()
	}
	b.advertise("base/cmd_vel")
	if same(n, "odom") {
		b.hearOdom()
	} else {
		ros.SubscribeInPlace(n, "base/odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
			b.echoesUntil = n.Elapsed() + echoTime
			d.Relay(m)
		})
	}
	for _, topic := range []string{"cmd_vel", "odom", "base/odom"} {
		n.OnTopicChange(topic, 0, b.find)
	}
	n.After(0, b.find)
	return b
}

func (b *twistBase) advertise(topic string) {
	b.outs = append(b.outs, cmdvel.Advertise(b.node, topic, b.kind, b.driver.BaseFrame()))
}

func (b *twistBase) hearOdom() {
	b.onOdom = true
	ros.SubscribeInPlace(b.node, "odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		if b.node.Elapsed() >= b.echoesUntil {
			b.driver.Overhear(m)
		}
	})
}

// find looks for a base on the usual names.
func (b *twistBase) find() {
	n := b.node
	some := func(ends []ros.Endpoint) bool {
		return slices.ContainsFunc(ends, func(e ros.Endpoint) bool { return e.Node != n.FullName() && !cmdvel.Onlooker(e) })
	}
	usual, below := some(n.Publishers("odom")), some(n.Publishers("base/odom"))
	if usual && !b.onOdom {
		b.hearOdom()
	}
	if b.onCmdVel || !some(n.Subscribers("cmd_vel")) {
		return
	}
	// A listener on cmd_vel is only a tool, if the base is below or not there at all.
	if !usual && !below || below && some(n.Subscribers("base/cmd_vel")) {
		return
	}
	b.onCmdVel = true
	n.Log().Info("the base listens on cmd_vel, so the driver takes its commands on " + cmdvel.DriverTopic)
	b.driver.ListenAside()
	takeOver := func() {
		b.advertise("cmd_vel")
		b.drive(b.driver.Command())
	}
	if len(n.TopicTypes("cmd_vel")) > 1 {
		n.After(handover, takeOver) // A process can have only one type on a topic.
	} else {
		takeOver()
	}
}

func (b *twistBase) drive(t geom.Twist) {
	for _, out := range b.outs {
		out.Publish(tf.ToTwist(t))
	}
}

func (b *twistBase) listeners() (count int) {
	for _, out := range b.outs {
		count += out.Subscribers()
	}
	return count
}
