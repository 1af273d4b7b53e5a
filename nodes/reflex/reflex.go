// Package reflex is the commanding sensor that keeps a robot from hitting things: a
// client of the arbiter that speaks up only when something is close. Package
// control/reactive/reflex decides.
//
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	commands, decisions, emergency_stopped, ~/status  as for every client
//
// It learns from the decisions on other clients' commands which way they want to go.
package reflex

import (
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/reactive/reflex"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Setup makes n the reflex.
func Setup(n *ros.Node) error {
	c, config := client.Join(n, 1), reflex.Config{Body: client.Body(n)}
	s := senses.Listen(n, config.Radius)
	distance := func(v *float64, name, description string) {
		ros.Bind(n, v, name, description, ros.Unit("m"), ros.Range(0, 100), ros.ReadOnly())
	}
	distance(&config.Margin, "margin", "Room kept all round the robot; 0 for a tenth of its radius.")
	distance(&config.Close, "close", "What is nearer is close: at the sides, and ahead beyond the braking distance; 0 for 0.4 of the radius.")
	distance(&config.Hysteresis, "hysteresis", "How much further off is far again; 0 for half of close.")
	_, left, _, right := sensing.Quadrants()
	config.Left, config.Right = senses.Group(n, left), senses.Group(n, right)
	core := reflex.New(config, n.Rand())

	var w wish
	c.Overheard = func(d *switchyard_msgs.Decision) { w.hear(d, n.Name(), n.Elapsed()) }
	n.Every(steering.Period, func() {
		now, trouble := s.Look()
		if trouble != "" || c.Overruled() != "" {
			core.Abandon()
		}
		if trouble != "" {
			c.Halt(trouble)
			return
		}
		if c.BackOffByOdometry(config.Body, now.Pose, s.Locator) {
			core.Abandon()
			return
		}
		switch out := core.Step(now, w.twist(now.Now, config.MaxSpeed)); {
		case out.Stuck:
			c.Halt(out.Reason)
		case out.Action == reflex.None:
			c.Release()
			c.Say(out.Reason)
		default:
			c.Drive(out.Twist)
			c.Say(out.Reason)
		}
	})
	return nil
}

// wish is the command that would run if the reflex let go.
type wish struct {
	command switchyard_msgs.Command
	until   time.Duration
}

// hear takes a decision on another client's command. The reflex is called self.
func (w *wish) hear(d *switchyard_msgs.Decision, self string, now time.Duration) {
	same, accepted := d.Command.Client == w.command.Client, d.Verdict == switchyard_msgs.DecisionAccepted
	// The reflex must not drive for a client that is refused for another cause, such as
	// being suspended, nor carry a move past its amount. Odometry tells of those.
	beaten := d.Winner == self && strings.Contains(d.Reason, self)
	switch {
	case !accepted && !beaten || d.Command.Amount != 0:
		if same {
			w.until = 0
		}
	case same || accepted || now >= w.until || d.Command.Priority < w.command.Priority:
		w.command, w.until = d.Command, now+client.Fresh
	}
}

func (w *wish) twist(now time.Duration, maxSpeed float64) (t geom.Twist) {
	switch c := &w.command; {
	case now >= w.until:
	case c.Kind == switchyard_msgs.CommandVelocity:
		t = tf.FromTwist(c.Twist)
	case c.Kind == switchyard_msgs.CommandGo:
		t.Speed = c.Rate
	}
	if 0*(t.Speed+t.TurnRate) != 0 {
		return geom.Twist{}
	}
	t.Speed = max(-maxSpeed, min(t.Speed, maxSpeed))
	return t
}
