// Package arbiter is the node that decides whose commands reach a robot's driver.
// It can stand in for twist_mux. Package priority has the rules, package envelope
// slows the winner's commands, and docs/nodes.md has the topics and services.
//
// Inputs and locks are set as in twist_mux, by topics.NAME.* and locks.NAME.*.
// Unless some input is given a topic, the inputs are:
//
//	follower  cmd_vel_follower  priority 10   0.5 s
//	teleop    cmd_vel_teleop    priority 100  0.5 s
//
// Clients need no setting: they join by publishing on commands.
package arbiter

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
)

type arbiter struct {
	node   *ros.Node
	core   *priority.Arbiter
	timer  *ros.Timer
	output *cmdvel.Publisher
	wanted priority.Command // by the winner
	sent   geometry_msgs.Twist
	status priority.Status // as last announced

	inputs []*cmdvel.Subscription
	clients
	reports
	guard
	followerLink
}

// Setup makes n an arbiter.
func Setup(n *ros.Node) error {
	s, err := declare(n)
	if err != nil || n.Err() != nil {
		return err // What n.Err holds is reported anyway.
	}
	a := &arbiter{node: n}
	a.advertise(s)
	if a.core, err = priority.New(s.Config); err != nil {
		return err
	}
	a.timer = n.NewTimer(a.tick)
	for _, f := range s.feeds {
		// Best effort hears every kind of publisher.
		a.inputs = append(a.inputs, cmdvel.Listen(n, f.topic, ros.SensorDataQoS, f.kind, func(t geometry_msgs.Twist) {
			for _, i := range f.inputs {
				if n.Active() {
					now := n.Elapsed()
					c, send := a.core.Offer(now, i, a.timely(now, i, commandOf(t)))
					a.act(now, c, send)
				}
			}
		}))
	}
	for i, topic := range s.lockTopics {
		// An inactive arbiter must still learn of a lock, which may be said only once.
		ros.SubscribeToLock(n, topic, func(on bool) {
			now := n.Elapsed()
			c, send := a.core.Lock(now, i, on)
			a.act(now, c, send)
		})
	}
	a.serveClients(s)
	a.startGuard(s)
	a.linkFollower(s)
	a.startReports(s)
	n.OnActivate(a.stop)
	n.OnDeactivate(a.stop)
	n.OnClockJump(a.stop)
	return nil
}

func (a *arbiter) tick() {
	now := a.node.Elapsed()
	c, send := a.core.Tick(now)
	if a.stream.Check(now) {
		a.act(now, c, send)
		c, send = a.core.Offer(now, a.followerInput, priority.Command{})
	}
	a.act(now, c, send)
}

// stop forgets every command and sends zeros.
func (a *arbiter) stop() {
	a.core.Reset()
	a.stream.Reset()
	a.tick()
}

// act carries out a step of the core: first the command, then the news.
func (a *arbiter) act(now time.Duration, c priority.Command, send bool) {
	if send {
		a.wanted = c
	}
	if send || now >= a.recheck {
		a.drive(now, send)
	}
	for _, d := range a.core.Decisions() {
		a.tell(&d)
	}
	if status := a.core.Status(); status != a.status {
		a.announce(status)
	}
	a.tellInterlock()
	a.timer.Reset(min(a.core.Deadline(), a.recheck, a.stream.Deadline()) - now)
}

// drive is the one way out to the driver, whoever has won. A command that is not fresh
// goes out again if the envelope has changed its mind, or to keep the stream steady. The
// follower keeps its own so, and the driver has to see when it does not.
func (a *arbiter) drive(now time.Duration, fresh bool) {
	c, held := a.limit(now)
	a.tendRoom(now, held)
	repeat := a.wanted != priority.Command{} && a.steady() && !a.followerHolds()
	if t := twistOf(c); fresh || repeat || t != a.sent {
		a.sent = t
		a.output.Publish(t)
		a.envelope.Sent(now, velocityOf(c))
	}
	if held != a.held {
		a.sayHeld(held)
	}
}

func commandOf(t geometry_msgs.Twist) priority.Command {
	return priority.Command{Linear: r3.Vec(t.Linear), Angular: r3.Vec(t.Angular)}
}

func twistOf(c priority.Command) geometry_msgs.Twist {
	return geometry_msgs.Twist{Linear: geometry_msgs.Vector3(c.Linear), Angular: geometry_msgs.Vector3(c.Angular)}
}
