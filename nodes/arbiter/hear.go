package arbiter

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/ros"
)

// hearAll calls set with each message on a topic that holds a state, perhaps twice.
//
// Only a best-effort subscription hears every publisher, but it can lose the one
// message that turns a lock on, and misses one latched before the arbiter started.
// So a second subscription asks for as much as all the publishers offer.
func hearAll[M any, P cdr.Pointer[M]](n *ros.Node, topic string, set func(*M)) {
	var (
		sure  *ros.Subscription
		asked ros.QoS
		heard bool
	)
	take := func(m *M) {
		heard = true
		set(m)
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
			// Once the topic has spoken, a latched word may be older than what was heard.
			asked = ros.DefaultQoS
			asked.TransientLocal = !heard && offered(ros.LatchedQoS)
			sure = ros.SubscribeInPlace[M, P](n, topic, asked, take)
		}
	}
	ros.SubscribeInPlace[M, P](n, topic, ros.SensorDataQoS, take)
	n.OnTopicChange(topic, 0, look)
	look()
}
