// Package ros is a small, typed API for ROS 2 nodes. The same node runs on any
// back end, such as the virtual clock of package embedded.
//
// A node is a [Setup] function. It declares parameters, creates publishers and
// registers callbacks, and returns:
//
//	func Setup(n *ros.Node) error {
//		speed := ros.Declare(n, "speed", 0.5, "Forward speed.", ros.Unit("m/s"), ros.Range(0, 2))
//		pub := ros.NewPublisher[geometry_msgs.Twist](n, "cmd_vel", ros.DefaultQoS)
//		n.Every(50*time.Millisecond, func() {
//			pub.Publish(&geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: speed.Get()}})
//		})
//		return nil
//	}
//
// A mistake in wiring, such as a bad name or parameter value, sticks to the node
// and comes out when Setup returns; what was being made is then inert. After
// Setup such a mistake is logged.
//
// A node's callbacks run one at a time, never before Setup has returned and never
// from inside a call that sends something, so a node needs no locks. They must
// not block. Another goroutine may use only [Node.Post].
//
// A [Backend] supplies topics and services that carry bytes, the graph and a
// clock. Types, names, parameters, actions, logging, simulated time and the
// lifecycle are built on that here.
package ros
