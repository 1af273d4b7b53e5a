// Package arbiter is the node that decides whose commands reach a robot's driver.
//
// It forwards the fresh input of the largest priority, and sends zeros when none
// is fresh and when it stops. Package priority has the rules.
//
// Inputs are set as in twist_mux, by topics.NAME.topic, .priority and .timeout.
// Unless some input is given a topic, they are:
//
//	follower  cmd_vel_follower  priority 10   0.5 s
//	teleop    cmd_vel_teleop    priority 100  0.5 s
//
// It publishes:
//
//	cmd_vel   geometry_msgs/Twist, or TwistStamped
//	~/winner  std_msgs/String, latched: the input that holds the robot, or ""
//
// On /diagnostics it names the winner, and warns if nothing hears its commands.
package arbiter

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/priority"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const outputTopic = "cmd_vel"

type arbiter struct {
	node   *ros.Node
	core   *priority.Arbiter
	inputs []priority.Input
	timer  *ros.Timer
	output *cmdvel.Publisher

	winner    *ros.Publisher[std_msgs.String]
	announced int
}

// Setup makes n an arbiter.
func Setup(n *ros.Node) error {
	stamped := ros.Declare(n, "stamped", false, "Send TwistStamped in place of Twist, and expect it of inputs that do not say.", ros.ReadOnly()).Get()
	frame := ros.Declare(n, "base_frame", "base_link", "Frame of stamped commands.", ros.ReadOnly()).Get()
	repeat := ros.Declare(n, "idle_period", time.Second, "Time between zero commands while no input is fresh.", ros.AtLeast(0.001), ros.ReadOnly()).Get()
	inputs, err := declareInputs(n, stamped)
	if err != nil || n.Err() != nil {
		return err // What n.Err holds is reported anyway.
	}

	a := &arbiter{
		node:      n,
		output:    cmdvel.NewPublisher(n, outputTopic, stamped, frame),
		winner:    ros.NewPublisher[std_msgs.String](n, "~/winner", ros.LatchedQoS),
		announced: priority.None,
	}
	for i, in := range inputs {
		a.inputs = append(a.inputs, in.Input)
		// Best effort hears every kind of publisher.
		cmdvel.Subscribe(n, in.topic, ros.SensorDataQoS, in.stamped, func(t geometry_msgs.Twist) { a.offer(i, t) })
	}
	if a.core, err = priority.New(a.inputs, repeat); err != nil {
		return err
	}
	a.timer = n.NewTimer(a.tick)
	a.winner.Publish(&std_msgs.String{})
	n.OnActivate(a.stop)
	n.OnDeactivate(a.stop)
	n.OnClockJump(a.stop)
	diagnostics.Report(n, "Commands", a.diagnose)
	return nil
}

func (a *arbiter) diagnose(s *diagnostics.Status) {
	winner := ""
	if s.Message = "no input is fresh"; a.announced != priority.None {
		winner = a.inputs[a.announced].Name
		s.Message = winner + " holds the robot"
	}
	s.Add("winner", winner)
	if a.output.Subscribers() == 0 {
		s.Raise(diagnostics.Warn, "nothing hears the commands")
	}
}

func (a *arbiter) offer(input int, t geometry_msgs.Twist) {
	if a.node.Active() {
		a.act(a.core.Offer(a.node.Elapsed(), input, priority.Command{Linear: r3.Vec(t.Linear), Angular: r3.Vec(t.Angular)}))
	}
}

func (a *arbiter) tick() { a.act(a.core.Tick(a.node.Elapsed())) }

// stop forgets every command and sends zeros.
func (a *arbiter) stop() {
	a.core.Reset()
	a.tick()
}

func (a *arbiter) act(c priority.Command, send bool) {
	if send {
		a.output.Publish(geometry_msgs.Twist{Linear: geometry_msgs.Vector3(c.Linear), Angular: geometry_msgs.Vector3(c.Angular)})
	}
	if winner := a.core.Winner(); winner != a.announced {
		var name std_msgs.String
		if a.announced = winner; winner != priority.None {
			name.Data = a.inputs[winner].Name
		}
		a.winner.Publish(&name)
	}
	a.timer.Reset(a.core.Deadline() - a.node.Elapsed())
}
