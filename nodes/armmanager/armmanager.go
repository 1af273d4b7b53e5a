// Package armmanager is the context manager of a PUMA 560. It plays the net "arm", or the
// user's own, once for each joint state. Package manager has the net's functions.
//
//	move_arm       action  switchyard_msgs/MoveArm
//	joint_states   in      sensor_msgs/JointState, with positions and velocities
//	wrench         in      geometry_msgs/WrenchStamped: on the tool, in its frame, less its weight
//	odom           in      nav_msgs/Odometry, if the arm is on a base
//	joint_torques  out     sensor_msgs/JointState
//	~/law          out     std_msgs/String, latched: the law that commands the arm, or ""
//	~/marking, ~/firings   as for every context manager
//	commands, decisions, emergency_stopped, ~/status  as for every client of the arbiter, if it is on a base
package armmanager

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/manager"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/joints"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/player"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

type (
	result = switchyard_msgs.MoveArmResult
	goal   = ros.ServerGoal[switchyard_msgs.MoveArmGoal, result, switchyard_msgs.MoveArmFeedback]
)

// basePeriod is the time between commands for the base.
const basePeriod = 20 * time.Millisecond

type node struct {
	*ros.Node
	core    *manager.Manager
	player  *player.Player[*manager.Objective]
	client  *client.Client // nil unless the arm is on a base
	torques *ros.Publisher[sensor_msgs.JointState]
	laws    *ros.Publisher[std_msgs.String]

	goals   map[*goal]*manager.Objective
	law     string
	stopped bool // by the base's emergency stop
}

// Setup makes n the arm's context manager.
func Setup(n *ros.Node) (err error) {
	k := &node{
		Node: n, goals: map[*goal]*manager.Objective{},
		torques: ros.NewPublisher[sensor_msgs.JointState](n, "joint_torques", ros.DefaultQoS.WithDepth(1)),
		laws:    ros.NewPublisher[std_msgs.String](n, "~/law", ros.LatchedQoS.WithDepth(1)),
	}
	config, onBase := declare(n)
	if k.core, err = manager.New(config); err != nil {
		return err
	}
	if k.player, err = player.Load(n, manager.Net, k.core.Bindings(), manager.GoalPlace, manager.BaseGoalPlace, manager.EventPlace); err != nil {
		return err
	}
	k.core.Attach(k.player.Player)

	latest := ros.SensorDataQoS.WithDepth(1)
	ros.SubscribeInPlace(n, "wrench", latest, func(m *geometry_msgs.WrenchStamped) {
		if f := m.Wrench.Force; 0*(f.X+f.Y+f.Z) == 0 {
			k.core.Feel(n.Elapsed(), r3.Vec{X: f.X, Y: f.Y, Z: f.Z})
		}
	})
	if onBase {
		k.client = client.Join(n, 5)
		locator.New(n).OnOdometry(func(fix locator.Fix, trouble string) {
			if trouble == "" {
				k.core.Locate(n.Elapsed(), arm.Base{Pose: fix.Pose, Twist: fix.Twist})
			}
		})
	}
	// Deeper, since the wheels' states may share the topic.
	ros.SubscribeInPlace(n, "joint_states", ros.SensorDataQoS, k.step)
	ros.SubscribeInPlace(n, "emergency_stopped", ros.LatchedQoS, func(m *std_msgs.Bool) {
		k.stopped = m.Data
		if k.stopped {
			for _, o := range k.goals {
				k.core.Cancel(o, emergency)
			}
		}
	})
	ros.ServeAction(n, "move_arm", switchyard_msgs.MoveArm, k.submit)
	n.Every(basePeriod, k.watch)
	n.OnDeactivate(func() { k.reset("the context manager is not active") })
	n.OnClockJump(func() { k.reset("the clock has jumped") })
	diagnostics.Report(n, "Arm", func(s *diagnostics.Status) {
		s.Add("armed", strings.Join(k.core.Armed(), ", "))
		s.Message = k.law
		if k.law == "" {
			s.Raise(diagnostics.Error, "no law commands the arm: are joint states coming?")
		}
	})
	return nil
}

func declare(n *ros.Node) (c manager.Config, onBase bool) {
	c, fixed := manager.DefaultConfig(), ros.ReadOnly()
	number := func(v *float64, name, unit string, low, high float64, description string) {
		ros.Bind(n, v, name, description, ros.Unit(unit), ros.Range(low, high), fixed)
	}
	number(&c.Tool, "tool", "m", 0, 0.3, "Length from the wrist's centre to the tool's tip.")
	number(&c.ContactForce, "contact_force", "N", 0.5, 8, "Force at which a search has found a surface. A rise of five times this stops any other move.")
	number(&c.MaxForce, "max_force", "N", 10, 200, "Force at which following a surface is given up.")
	number(&c.SearchDepth, "search_depth", "m", 0.005, 0.5, "How far the tool goes in search of a surface to follow.")
	number(&c.Clearance, "clearance", "m", 0.005, 0.1, "How far the tool is lifted off a surface to pass a singularity.")
	number(&c.Margin, "singularity_margin", "rad", 0.05, 0.4, "Angle from a singularity at which a law of the task space is left.")
	ros.Bind(n, &c.Period, "period", "Time between cycles of a control law, if joint states come that fast.", ros.Range(0.0005, 0.004), fixed)
	ros.Bind(n, &c.Watchdog, "watchdog", "Time without joint states after which the goal is given up.", ros.Range(0.01, 0.2), fixed)
	ros.Bind(n, &c.Junctions, "junctions", "Run the junction functions. Turn them off only in simulation, to see the jumps.", fixed)
	mount := ros.Declare(n, "mount", []float64{}, "Place of the shoulder on the base: x, y and z. Empty if there is no base.", ros.Unit("m"), fixed).Check(func(xyz []float64) error {
		if len(xyz) != 3 && len(xyz) != 0 {
			return fmt.Errorf("give x, y and z, not %d numbers", len(xyz))
		}
		return nil
	}).Get()
	if len(mount) == 3 {
		c.Mount = arm.Vec(mount)
	}
	return c, len(mount) == 3
}

const emergency = "the emergency stop is latched"

func (k *node) submit(g *goal) {
	if k.stopped {
		g.Abort(result{Reason: emergency})
		return
	}
	m := &g.Goal
	o, err := k.core.Submit(arm.Goal{
		Kind: m.Kind, Target: m.Target, RPY: m.Rpy, Frame: m.Frame, Speed: m.Speed, Law: m.Law, Force: m.Force, Press: m.Press,
	}, func(reason string) {
		delete(k.goals, g)
		switch {
		case reason == "":
			g.Succeed(result{})
		case g.Canceling():
			g.Canceled(result{Reason: reason})
		default:
			g.Abort(result{Reason: reason})
		}
	})
	if err != nil {
		g.Abort(result{Reason: err.Error()})
		return
	}
	k.goals[g] = o
	g.OnCancel(func() { k.core.Cancel(o, "canceled") })
}

func (k *node) step(m *sensor_msgs.JointState) {
	angle, err := joints.Pick(m.Name, m.Position)
	speed, other := joints.Pick(m.Name, m.Velocity)
	switch {
	case !k.Active() || errors.Is(err, joints.ErrOthers):
	case err != nil:
		k.ThrottledLog(time.Second).Warn("dropped a joint state: its position " + err.Error())
	case other != nil:
		k.ThrottledLog(time.Second).Warn("dropped a joint state: its velocity " + other.Error())
	case k.core.Sense(k.Elapsed(), time.Duration(ros.TimeOf(m.Header.Stamp)), angle, speed) && k.played(k.player.Step()):
		if torque, law := k.core.Torque(); law != "" {
			k.torques.Publish(&sensor_msgs.JointState{Header: m.Header, Name: joints.Names, Effort: torque[:]})
		}
	}
}

// played tells of a change of law. If a net has failed, it ends the node and reports false.
func (k *node) played(err error) bool {
	if err = cmp.Or(err, k.core.Err()); err != nil {
		k.reset("the net has failed: " + err.Error())
		k.Fail(err)
		return false
	}
	if _, law := k.core.Torque(); law != k.law {
		k.law = law
		k.laws.Publish(&std_msgs.String{Data: law})
		for g := range k.goals {
			if g.Goal.Kind != arm.KindDrive {
				g.Feedback(switchyard_msgs.MoveArmFeedback{Law: law})
			}
		}
	}
	return true
}

// watch runs the watchdog, and commands the base.
func (k *node) watch() {
	if k.core.Watch(k.Elapsed()) && !k.played(k.player.Settle()) || k.client == nil {
		return
	}
	if twist, driving := k.core.Twist(); driving {
		k.client.Drive(twist)
		if k.core.Barred() {
			k.client.Warn("holds the base until the next goal, since the tool has hit something")
		} else {
			k.client.Say("holds the base")
		}
	} else {
		k.client.Release()
		k.client.Say("leaves the base to others")
	}
}

// reset ends the goals. The torques cease until the next joint state.
func (k *node) reset(reason string) {
	for g := range k.goals {
		g.Abort(result{Reason: reason})
	}
	clear(k.goals)
	k.core.Reset()
	k.player.Reset()
	k.law = ""
	k.laws.Publish(&std_msgs.String{})
}
