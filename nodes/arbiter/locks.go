package arbiter

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// hearLock calls set with each word on a lock's topic, perhaps twice.
//
// Only a best-effort subscription hears every publisher, but it can lose the one
// message that turns a lock on, and misses one latched before the arbiter started.
// So a second subscription asks for as much as all the publishers offer.
func hearLock(n *ros.Node, topic string, set func(on bool)) {
	var (
		sure  *ros.Subscription
		asked ros.QoS
		heard bool
	)
	take := func(m *std_msgs.Bool) {
		heard = true
		set(m.Data)
	}
	look := func() {
		publishers := n.Publishers(topic)
		offered := func(q ros.QoS) bool {
			return !slices.ContainsFunc(publishers, func(e ros.Endpoint) bool { return e.QoS.Incompatibility(q) != "" })
		}
		if sure != nil && !offered(asked) {
			sure.Close()
			sure = nil
		}
		if sure == nil && len(publishers) > 0 && offered(ros.DefaultQoS) {
			// Once the lock has spoken, a latched word may be older than what was heard.
			asked = ros.DefaultQoS
			asked.TransientLocal = !heard && offered(ros.LatchedQoS)
			sure = ros.SubscribeInPlace(n, topic, asked, take)
		}
	}
	ros.SubscribeInPlace(n, topic, ros.SensorDataQoS, take)
	n.OnTopicChange(topic, 0, look)
	look()
}
