package tf

import "github.com/switchyard-ros/switchyard/ros"

// The shared topics. Without their slash they are a robot's own, in its namespace.
const (
	movingTopic = "/tf"
	staticTopic = "/tf_static"
)

// copyTopic is where, in a robot's namespace, its own nodes repeat what they send on /tf. There
// they hear each other without hearing the whole fleet. It is hidden, so recorders skip it.
const copyTopic = "_tf"

// hasOwnTopics reports whether n's namespace can have tf topics besides the shared ones.
// Whoever remaps those has chosen.
func hasOwnTopics(n *ros.Node) bool {
	shared, _ := n.Resolve(movingTopic)
	own, _ := n.Resolve(movingTopic[1:])
	return shared == movingTopic && own != shared
}

// whenNamespaced calls f once, now or later, if anybody publishes tf or tf_static in n's
// namespace, as the launch files of Nav2 and Clearpath have it.
func whenNamespaced(n *ros.Node, f func()) {
	if !hasOwnTopics(n) {
		return
	}
	found := false
	for _, topic := range []string{movingTopic[1:], staticTopic[1:]} {
		look := func() {
			if !found && len(n.Publishers(topic)) > 0 {
				found = true
				f()
			}
		}
		n.OnTopicChange(topic, 0, look)
		look()
	}
}
