package cmdvel

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// Type says which of the two messages a topic carries. The zero value starts with
// Twist, and follows the peers.
type Type struct {
	Stamped bool
	// Fixed keeps the type whatever the peers use.
	Fixed bool
}

func typeName(stamped bool) string {
	if stamped {
		return new(geometry_msgs.TwistStamped).TypeName()
	}
	return new(geometry_msgs.Twist).TypeName()
}

// publisherDelay lets a subscriber follow first. Two ends that both changed at
// once would swap types for ever.
const publisherDelay = 300 * time.Millisecond

// end is what publishers and subscriptions share: the choice of their type. DDS
// allows a process only one type on a topic, so they cannot simply have both.
type end struct {
	node  *ros.Node
	topic string
	kind  Type
	peers func(topic string) []ros.Endpoint
	// open replaces the endpoint by one of the present type, and reports success.
	open func() bool
}

func (e *end) start(delay time.Duration) {
	if _, err := e.node.Resolve(e.topic); err != nil {
		e.kind.Fixed = true // and open says what is wrong
	}
	if e.outvoted() {
		e.kind.Stamped = !e.kind.Stamped
	}
	if e.open() && !e.kind.Fixed {
		e.node.OnTopicChange(e.topic, delay, e.follow)
	}
}

// outvoted reports whether the type should change. It stays while a peer has it,
// so that a stray node cannot cut off one that works.
func (e *end) outvoted() bool {
	if e.kind.Fixed {
		return false
	}
	peers := e.peers(e.topic)
	if others := slices.DeleteFunc(slices.Clone(peers), Onlooker); len(others) > 0 {
		peers = others
	}
	uses := func(stamped bool) bool {
		return slices.ContainsFunc(peers, func(p ros.Endpoint) bool { return p.Type == typeName(stamped) })
	}
	return !uses(e.kind.Stamped) && uses(!e.kind.Stamped)
}

// Onlooker reports whether a peer is one of ROS's tools, a recorder or a logbook. Those take
// whatever type they find, and must not hold a topic to it when the real peer comes.
func Onlooker(p ros.Endpoint) bool {
	name := path.Base(p.Node)
	return strings.HasPrefix(name, "_ros2cli_") || strings.HasPrefix(name, "rosbag2_recorder") || strings.HasPrefix(name, "logbook") || name == "recorder"
}

func (e *end) follow() {
	if !e.outvoted() {
		return
	}
	e.kind.Stamped = !e.kind.Stamped
	if e.open() {
		e.node.Log().Info("took the type of the peers", "topic", e.topic, "type", typeName(e.kind.Stamped))
		return
	}
	// Something else in this process holds the topic to the old type.
	e.kind = Type{Stamped: !e.kind.Stamped, Fixed: true}
	e.open()
}

// Mismatch names a peer that has another type, or returns nil. It asks the graph.
func (e *end) Mismatch() error {
	own := typeName(e.kind.Stamped)
	for _, p := range e.peers(e.topic) {
		if p.Type != own {
			return fmt.Errorf("%s uses %s on %s, not %s", p.Node, p.Type, p.Name, own)
		}
	}
	return nil
}
