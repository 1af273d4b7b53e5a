// Package client is the part of a node that makes it a client of the arbiter.
//
//	commands           out  switchyard_msgs/Command
//	decisions          in   switchyard_msgs/Decision
//	emergency_stopped  in   std_msgs/Bool, latched
//	grant, status      in   from the supervisor and the follower, on a shared floor
//	~/status           out  std_msgs/String, latched: what it does, or why it does not
//
// The status is on /diagnostics too.
package client

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/bodyparams"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Fresh is how long a command counts, as in the arbiter by default.
	Fresh = 500 * time.Millisecond
	// An idle client repeats its release this often, to join an arbiter that starts late.
	idlePeriod = time.Second
)

// Client sends one node's commands.
type Client struct {
	// Overheard, if set, gets the decisions on other clients' commands.
	Overheard func(*switchyard_msgs.Decision)

	node     *ros.Node
	speaker  string // the name under which its commands reach the arbiter
	priority int
	commands *ros.Publisher[switchyard_msgs.Command]
	statuses *ros.Publisher[std_msgs.String]

	quietUntil time.Duration // of releases
	winner     string        // who last beat it
	lostAt     time.Duration
	latched    bool
	level      diagnostics.Level
	status     string
	fleet
}

// Join makes n a client under its own name, with a default priority.
func Join(n *ros.Node, priority int) *Client { return join(n, priority, "", n.Name()) }

// JoinAsLaw is [Join] for a node that may be a control law of the context manager. It
// declares the parameter "manager", and returns the prefix of the node's goals.
func JoinAsLaw(n *ros.Node, priority int) (c *Client, prefix string) {
	manager := ros.Declare(n, "manager", "", "Name of the context manager whose law this is, if any. "+
		"Goals then come on ~/go_to_poses, and commands go to it on ~/commands.", ros.ReadOnly()).Get()
	if manager == "" {
		return Join(n, priority), ""
	}
	return join(n, priority, "~/", manager), "~/"
}

func join(n *ros.Node, priority int, prefix, speaker string) *Client {
	c := &Client{
		node: n, speaker: speaker, priority: priority,
		commands: ros.NewPublisher[switchyard_msgs.Command](n, prefix+"commands", ros.DefaultQoS),
		statuses: ros.NewPublisher[std_msgs.String](n, "~/status", ros.LatchedQoS),
	}
	ros.Bind(n, &c.priority, "priority", "Priority at the arbiter; 1 is the highest.", ros.Range(1, 10))
	ros.SubscribeInPlace(n, "decisions", ros.DefaultQoS.WithDepth(100), c.hear)
	ros.SubscribeInPlace(n, "emergency_stopped", ros.LatchedQoS, func(m *std_msgs.Bool) { c.latched = m.Data })
	c.overhear(n)
	n.OnDeactivate(func() {
		c.send(switchyard_msgs.Command{Kind: switchyard_msgs.CommandLeave})
		c.Say("is not active")
	})
	diagnostics.Report(n, "Client", func(s *diagnostics.Status) {
		s.Raise(c.level, c.status)
		if c.commands.Subscribers() == 0 {
			s.Raise(diagnostics.Error, "no arbiter hears its commands")
		}
	})
	return c
}

// Body declares the robot's size and limits.
func Body(n *ros.Node) steering.Body {
	b := steering.DefaultBody()
	bodyparams.Bind(n, (*chassis.Body)(&b), 5*time.Second)
	return b
}

func (c *Client) hear(d *switchyard_msgs.Decision) {
	switch {
	case d.Command.Client != c.speaker:
		if c.Overheard != nil {
			c.Overheard(d)
		}
	case d.Verdict == switchyard_msgs.DecisionRejected || d.Verdict == switchyard_msgs.DecisionPreempted:
		c.winner, c.lostAt = d.Winner, c.node.Elapsed()
	default:
		c.winner = ""
	}
}

// Overruled returns who holds the robot in place of this client, if anybody does.
func (c *Client) Overruled() string {
	if c.latched {
		return "the emergency stop"
	}
	// A robot that stands is an obstacle like any other, and the client has to find a way round it.
	if c.Wait() != "" && c.grant.InTheWay.Radius == 0 {
		return "the supervisor"
	}
	if c.node.Elapsed()-c.lostAt > Fresh {
		return ""
	}
	return c.winner
}

// Drive asks for a twist, as one of the paper's commands if it is one.
func (c *Client) Drive(t geom.Twist) {
	command := switchyard_msgs.Command{Kind: switchyard_msgs.CommandVelocity, Twist: tf.ToTwist(t)}
	switch {
	case t == geom.Twist{}:
		command = switchyard_msgs.Command{Kind: switchyard_msgs.CommandStop}
	case t.TurnRate == 0:
		command = switchyard_msgs.Command{Kind: switchyard_msgs.CommandGo, Rate: t.Speed}
	case t.Speed == 0:
		command = switchyard_msgs.Command{Kind: switchyard_msgs.CommandTurn, Rate: t.TurnRate}
	}
	c.send(command)
}

// Release leaves the robot to others.
func (c *Client) Release() {
	if now := c.node.Elapsed(); now >= c.quietUntil {
		c.send(switchyard_msgs.Command{Kind: switchyard_msgs.CommandRelease})
		c.quietUntil = now + idlePeriod
	}
}

func (c *Client) send(command switchyard_msgs.Command) {
	command.Client, command.Priority, c.quietUntil = c.node.Name(), uint8(c.priority), 0
	c.commands.Publish(&command)
}

// Halt stops the robot, and says why.
func (c *Client) Halt(reason string) {
	c.Drive(geom.Twist{})
	c.report(diagnostics.Error, reason)
}

// Warn sets a status that somebody should look at.
func (c *Client) Warn(status string) { c.report(diagnostics.Warn, status) }

// Say sets the status. Whatever keeps the client from driving takes its place.
func (c *Client) Say(status string) {
	if winner := c.Overruled(); winner != "" && c.node.Active() {
		status = "yields to " + winner
	}
	c.report(diagnostics.OK, status)
}

func (c *Client) report(level diagnostics.Level, status string) {
	if c.latched {
		level, status = diagnostics.Error, "the emergency stop is latched: call reset_emergency_stop"
	}
	if status == c.status {
		return
	}
	// Every node waits for its first messages.
	if level != diagnostics.OK && c.status != "" {
		c.node.Log().Warn(status)
	}
	c.level, c.status = level, status
	c.statuses.Publish(&std_msgs.String{Data: status})
}
