package ros1

import (
	"sync"
	"time"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/peer"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
)

// maxWait is the longest that a command may have waited for a busy node.
const maxWait = 500 * time.Millisecond

var zero geometry_msgs.Twist

func (e *entry) cmdvelType() cmdvel.Type {
	if e.ros2Type != nil {
		return cmdvel.Type{Stamped: e.ros2Type.Name == twistStampedType, Fixed: true}
	}
	return cmdvel.Type{Stamped: e.Name == twistStampedType}
}

// command returns a twist as the entry's ROS 1 type.
func (e *entry) command(t geometry_msgs.Twist, now ros.Time) cdr.Message {
	if e.Name == twistStampedType {
		return &geometry_msgs.TwistStamped{Header: now.Header(e.frame), Twist: t}
	}
	return &t
}

// commandsToROS1 leaves no base with a command that nobody stands behind. Many keep
// their last one for ever.
func (b *bridge) commandsToROS1(e *entry, own *echoes) route {
	n, o := b.node, b.outlet(e)
	// The watchdog has a goroutine of its own, so that it works while the node hangs.
	var (
		mu       sync.Mutex
		watchdog *time.Timer
		sent     int
	)
	send := func(t geometry_msgs.Twist) {
		now := n.Now()
		mu.Lock()
		defer mu.Unlock()
		b.send(o, e.command(t, now))
		sent++
		if watchdog != nil {
			watchdog.Stop()
		}
		last := sent
		if t != zero && e.timeout > 0 {
			watchdog = time.AfterFunc(e.timeout, func() {
				mu.Lock()
				defer mu.Unlock()
				if sent == last {
					b.send(o, e.command(zero, now.Add(e.timeout)))
					b.peer.Report("%s: sent a zero, since the commands ceased for %v", e.ros1, e.timeout)
				}
			})
		}
	}
	// A base that connects may have missed a stop. The stamp is 0, which in ROS 1 means now.
	greeting, _ := e.Encode(e.command(zero, 0), 0) // which only a negative time could fail
	o.Greet(greeting)
	s := cmdvel.Listen(n, e.topic, ros.QoS{Depth: 1, BestEffort: true}, e.cmdvelType(), func(t geometry_msgs.Twist) {
		if !own.heard(&t) && n.Active() {
			send(t)
		}
	})
	n.OnDeactivate(func() { send(zero) })
	return route{e, o.Counts, s.Mismatch}
}

// commandsFromROS1 passes on only commands that are known to be fresh.
func (b *bridge) commandsFromROS1(e *entry, own *echoes) route {
	n := b.node
	out := cmdvel.Advertise(n, e.topic, e.cmdvelType(), e.frame)
	var (
		watchdog *ros.Timer
		moving   bool
	)
	send := func(t geometry_msgs.Twist) {
		own.sent(&t)
		out.Publish(t)
		moving = t != zero
		if moving && e.timeout > 0 {
			watchdog.Reset(e.timeout)
		}
	}
	// A zero from a topic that was idle would win over the arbiter's lower inputs.
	stop := func() {
		if moving {
			send(zero)
		}
	}
	watchdog = n.NewTimer(stop)
	n.OnDeactivate(stop)
	s := b.subscribe(e, func(raw peer.Message, m cdr.Message) {
		t, ok := m.(*geometry_msgs.Twist)
		if !ok {
			t = &m.(*geometry_msgs.TwistStamped).Twist
		}
		switch {
		case !n.Active():
		case 0*t.Linear.X+0*t.Linear.Y+0*t.Linear.Z+0*t.Angular.X+0*t.Angular.Y+0*t.Angular.Z != 0:
			b.peer.Report("%s: dropped a command that holds NaN or infinity", e.ros1)
		case *t != zero && raw.Latched:
			b.peer.Report("%s: dropped a latched command, whose age is unknown", e.ros1)
		case *t != zero && time.Since(raw.At) > maxWait:
			b.peer.Report("%s: dropped a command that had waited for over %v", e.ros1, maxWait)
		default:
			send(*t)
		}
	})
	return route{e, s.Counts, out.Mismatch}
}
