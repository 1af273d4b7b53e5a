// Package behavior is the node of the behaviour layers: one client of the arbiter, which
// drives to goals among standing and moving things with no map. Package control/behavior steers.
//
//	goal_pose, go_to_poses                            in       goals, as for the mission node
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	layer_requests                                    in       switchyard_msgs/LayerRequest
//	~/enable_drive, ~/enable_goal, ~/enable_avoidance service  std_srvs/SetBool
//	~/state                                           out      std_msgs/String, latched: the mode
//	~/report                                          out      switchyard_msgs/LayerStatus, latched
//	~/events                                          out      switchyard_msgs/LayerStatus: local minima
//	~/forces                                          out      switchyard_msgs/Forces, at each step
//	commands, decisions, emergency_stopped, ~/status  as for every client
//
// With the parameter manager, its goals and commands are under its own name.
package behavior

import (
	"time"

	core "github.com/switchyard-ros/switchyard/control/behavior"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/communication"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Node is one of those that make up the controller.
type Node struct {
	Name, Summary string
	Setup         ros.Setup
}

// Nodes returns what a robot runs for the behaviour layers. The first is the arbiter's
// client, and takes the robot's size and limits.
func Nodes() []Node {
	return []Node{
		{"behavior", "drives to goals among moving obstacles, with no map", Setup},
		{"communication", "takes orders for the behaviour layers, and answers them", communication.Setup},
	}
}

// Modes beside those of the layers.
const (
	idle    core.Mode = "idle"
	waiting core.Mode = "waiting" // for sensors, for a transform, or through a dwell
)

const reportPeriod = 500 * time.Millisecond

type node struct {
	*ros.Node
	client *client.Client
	senses *senses.Senses
	errand *errand.Errand
	layers *core.Layers

	states          *ros.Publisher[std_msgs.String]
	reports, events *ros.Publisher[switchyard_msgs.LayerStatus]
	forces          *ros.Publisher[switchyard_msgs.Forces]

	mapFrame  string
	lifetime  time.Duration
	number    uint64 // of the goal
	mode      core.Mode
	pose      geom.Pose // in the odometry frame
	remaining float64
	latched   bool // the emergency stop
	hurry     bool // whether the report is due
	reported  time.Duration
}

// Setup makes n the behaviour layers of one robot.
func Setup(n *ros.Node) error {
	law, prefix := client.JoinAsLaw(n, 5)
	config := settings(n)
	b := &node{
		Node: n, client: law, layers: core.New(config), senses: senses.Listen(n, config.Body.Radius),
		states:  ros.NewPublisher[std_msgs.String](n, "~/state", ros.LatchedQoS),
		reports: ros.NewPublisher[switchyard_msgs.LayerStatus](n, "~/report", ros.LatchedQoS),
		events:  ros.NewPublisher[switchyard_msgs.LayerStatus](n, "~/events", ros.DefaultQoS),
		forces:  ros.NewPublisher[switchyard_msgs.Forces](n, "~/forces", ros.DefaultQoS),
	}
	b.errand = errand.ServeUnder(n, b.senses.Locator, prefix)
	b.mapFrame = b.errand.Map
	b.serveSwitches()
	b.hearRequests()
	ros.SubscribeInPlace(n, "emergency_stopped", ros.LatchedQoS, func(m *std_msgs.Bool) { b.latched = m.Data })
	n.OnDeactivate(b.layers.Pause)
	b.client.Neighbours.Circles = true
	n.Every(steering.Period, b.step)
	return nil
}

func (b *node) step() {
	now, trouble := b.senses.Look()
	// With no map on tf, odometry stands in for it.
	odom := b.senses.OdomFrame()
	if _, err := b.senses.TF.Lookup(odom, b.mapFrame); err != nil && odom != "" {
		b.errand.Map = odom
	} else {
		b.errand.Map = b.mapFrame
	}
	goal, state := b.errand.Goal(odom)
	if goal.Number != b.number {
		b.number = goal.Number
		b.layers.Restart()
	}
	b.pose, b.remaining = now.Pose, 0
	if state == errand.Underway {
		b.remaining = geom.Distance(now.Pose.Point(), goal.Pose.Point())
	}
	_, urged := b.layers.Asking(now.Now)
	free := state == errand.Idle || state == errand.Arrived
	mode := waiting
	switch {
	case !b.layers.Drive:
		mode = core.Stopped
		b.hold("stands: driving is switched off")
	case free && !urged && state == errand.Idle:
		mode = idle
		b.layers.Pause()
		b.client.Release()
		b.client.Say(b.errand.Status())
	case free && !urged:
		mode = core.Arrived
		b.hold(b.errand.Status())
	case state == errand.Lost:
		b.layers.Pause()
		b.client.Halt(b.errand.Status())
	case !free && state != errand.Underway:
		b.hold(b.errand.Status())
	case trouble != "":
		b.layers.Pause()
		b.client.Halt(trouble)
		b.errand.Wait(trouble)
	case b.client.BackOffByOdometry(b.layers.Body, now.Pose, b.senses.Locator):
		b.layers.Pause()
		mode = b.mode
	case free:
		mode = b.drive(now, nil)
	default:
		mode = b.drive(now, &core.Goal{Pose: goal.Pose, Turn: goal.Turn})
	}
	if mode != b.mode {
		b.mode, b.hurry = mode, true
		b.states.Publish(&std_msgs.String{Data: string(mode)})
	}
	if b.hurry || now.Now-b.reported >= reportPeriod {
		b.report()
	}
}

func (b *node) hold(status string) {
	b.layers.Pause()
	b.client.Drive(geom.Twist{})
	b.client.Say(status)
	if !b.layers.Drive {
		b.errand.Progress(switchyard_msgs.StatusWaiting, b.remaining, "driving is switched off")
	}
}

func (b *node) drive(now steering.Situation, goal *core.Goal) core.Mode {
	// A robot that somebody else holds or moves is in no local minimum.
	holder := b.client.Overruled()
	if b.latched {
		holder = "the emergency stop"
	}
	if holder != "" {
		b.layers.Restart()
		b.layers.Pause() // Layer 0 starts from what the robot does, and not from what it was told.
	}
	out := b.layers.Step(now, goal)
	b.client.Drive(out.Twist)
	b.showForces(now.Pose, goal)
	status, reason := b.errand.Status(), ""
	switch out.Mode {
	case core.Escaping:
		reason = "follows a boundary out of a local minimum"
		status = reason + ", on the way to " + b.errand.Where()
	case core.Roaming:
		reason = "goal seeking is switched off"
		status = "roams with no goal"
	case core.Arrived:
		b.errand.Arrive()
	}
	if holder != "" {
		reason = "yields to " + holder
	}
	b.client.Say(status)
	b.errand.Progress(switchyard_msgs.StatusDriving, b.remaining, reason)
	if out.Event != core.None {
		b.raise(out)
	}
	return out.Mode
}

func (b *node) raise(out core.Output) {
	m := b.status()
	m.Mode, m.Reason = string(out.Mode), out.Reason
	switch out.Event {
	case core.LocalMinimum:
		m.Event = switchyard_msgs.LayerStatusLocalMinimum
		b.Log().Info("in a local minimum: " + out.Reason)
	case core.Escaped:
		m.Event = switchyard_msgs.LayerStatusEscaped
	default:
		m.Event, m.Reason = switchyard_msgs.LayerStatusUnreachable, "cannot reach "+b.errand.Where()+": "+out.Reason
		b.errand.Fail(m.Reason)
	}
	b.events.Publish(&m)
}

func (b *node) report() {
	m := b.status()
	b.hurry, b.reported = false, b.Elapsed()
	b.reports.Publish(&m)
}

func (b *node) status() switchyard_msgs.LayerStatus {
	frame, pose := b.senses.OdomFrame(), b.pose
	if origin, err := b.senses.TF.Lookup(b.mapFrame, frame); err == nil {
		frame, pose = b.mapFrame, origin.Pose.Compose(pose)
	}
	layers, _ := b.layers.Asking(b.Elapsed())
	return switchyard_msgs.LayerStatus{
		Header: b.Now().Header(frame), Robot: b.Namespace(), Pose: tf.ToPose(pose), Mode: string(b.mode), Remaining: b.remaining, Layers: layers,
		DriveEnabled: b.layers.Drive, GoalEnabled: b.layers.Goal, AvoidanceEnabled: b.layers.Avoidance,
	}
}
