// Package navigator is the client of the arbiter that drives to goals from constraint to
// constraint. It needs the process monitor. Package control/constraint/navigator decides.
//
//	go_to_poses, goal_pose                              in   as package errand has them
//	/map, /obstacles, odom, amcl_pose, /tf, /tf_static  in
//	constraint_events, active_constraints               in   switchyard_msgs/ConstraintEvent
//	neighbours  out  switchyard_msgs/Obstacles, latched: robots in its way, for itself and the monitor
//	~/state     out  std_msgs/String, latched: "free", "wall 3", "pillar 1" or "corner 7"
//	~/sequence  out  std_msgs/String, latched: the states of the route, between commas
//	plan        out  nav_msgs/Path, latched
//	commands, decisions, emergency_stopped, ~/status    as for every client
//
// With the parameter manager, its goals, commands and plan are under its own name.
package navigator

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	core "github.com/switchyard-ros/switchyard/control/constraint/navigator"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/constrained"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type navigator struct {
	node              *ros.Node
	client            *client.Client
	errand            *errand.Errand
	robot             *constrained.Robot
	core              *core.Navigator // nil without a map
	states, sequences *ros.Publisher[std_msgs.String]
	plans             *ros.Publisher[nav_msgs.Path]

	tolerance      float64
	monitorTimeout time.Duration
	sequence       []string // for the next goal

	goal  core.Goal
	taken uint64 // the number of that goal
	state string

	heard             bool
	heardAt, mappedAt time.Duration
	number, checksum  uint64 // of the monitor's latest message
	active            []constraint.ID
}

// Setup makes n the navigator.
func Setup(n *ros.Node) error {
	where := locator.New(n)
	law, prefix := client.JoinAsLaw(n, 5)
	v := &navigator{
		node: n, client: law, errand: errand.ServeUnder(n, where, prefix), tolerance: 0.1, monitorTimeout: 500 * time.Millisecond,
		states:    ros.NewPublisher[std_msgs.String](n, "~/state", ros.LatchedQoS),
		sequences: ros.NewPublisher[std_msgs.String](n, "~/sequence", ros.LatchedQoS),
		plans:     ros.NewPublisher[nav_msgs.Path](n, prefix+"plan", ros.LatchedQoS),
	}
	v.robot = constrained.Follow(n, where, v.errand.Frames, v.takeMap, v.step)
	v.shareNeighbours()
	ros.Bind(n, &v.tolerance, "goal_tolerance", "How near the robot must come to a goal.", ros.Unit("m"), ros.Range(0.001, 1000), ros.ReadOnly())
	ros.Bind(n, &v.monitorTimeout, "monitor_timeout", "Silence of the monitor after which the robot is stopped.", ros.Range(0.15, 60), ros.ReadOnly())
	v.sequence = ros.Declare(n, "sequence", []string{}, `States to pass on the way to the next goal, such as "wall 3" or "pillar 1 left". The search finds the rest.`).
		OnChange(func(states []string) { v.sequence = states }).Get()
	ros.SubscribeInPlace(n, "constraint_events", ros.DefaultQoS.WithDepth(100), v.hear)
	ros.SubscribeInPlace(n, "active_constraints", ros.DefaultQoS, v.hear)
	v.show("free")
	return nil
}

func (v *navigator) takeMap() {
	v.core, v.heard, v.mappedAt = nil, false, v.node.Elapsed()
	if r := v.robot; r.Set != nil {
		v.core = core.New(core.NewPlanner(r.World, r.Set, r.Config))
		v.core.Searched = v.announce
		if v.taken != 0 {
			if len(v.goal.Sequence) > 0 {
				v.node.Log().Warn("dropped the sequence, whose names are those of the map before")
			}
			v.goal.Sequence = nil
			v.core.Go(v.goal)
		}
	}
}

func (v *navigator) hear(m *switchyard_msgs.ConstraintEvent) {
	// The two topics may overtake each other. A monitor that has started again counts from
	// zero, and is believed once the one before has timed out.
	if v.core == nil || v.listening() && m.Number < v.number {
		return
	}
	v.heard, v.heardAt, v.number, v.checksum = true, v.node.Elapsed(), m.Number, m.Checksum
	v.active = v.active[:0]
	for _, name := range m.Active {
		if id, err := v.robot.Set.Lookup(name); err == nil && id != constraint.Free && m.Checksum == v.robot.Checksum {
			v.active = append(v.active, id)
		}
	}
	v.core.Hear(v.active)
}

func (v *navigator) listening() bool {
	return v.heard && v.node.Elapsed()-v.heardAt <= v.monitorTimeout
}

func (v *navigator) step(s constraint.State, trouble string) {
	goal, state := v.errand.Goal(v.errand.Map)
	// A route that is under way is not broken off for a pose that is rough but will do.
	starts := state == errand.Underway && (goal.Number != v.taken || trouble != "")
	switch {
	case starts && v.robot.Settling():
		trouble = cmp.Or(trouble, "waits for its localisation to settle")
	case trouble != "":
	case !v.listening():
		trouble = "waits for the monitor, which is silent"
	case v.checksum != v.robot.Checksum:
		trouble = "waits for the monitor, which has other constraints: give both the same map, radius and map_tolerance"
	}
	switch {
	case state == errand.Underway && trouble == "":
		v.drive(s, goal)
		return
	case state == errand.Underway && v.robot.Refusal != "":
		v.errand.Fail(trouble)
		v.client.Halt(trouble)
	case state == errand.Underway && !v.heard && v.taken != 0 && v.node.Elapsed()-v.mappedAt < v.monitorTimeout:
		v.client.Drive(geom.Twist{}) // The monitor has yet to take the same constraints.
	case state == errand.Underway:
		v.errand.Wait(trouble)
		v.client.Halt(trouble)
	case state == errand.Lost:
		v.client.Halt(v.errand.Status())
	case state == errand.Idle:
		v.client.Release()
		v.client.Say(v.errand.Status())
	default:
		v.client.Drive(geom.Twist{})
		v.client.Say(v.errand.Status())
	}
	if v.core != nil {
		v.core.Hold(v.node.Elapsed())
		v.show(v.robot.Set.Name(v.core.State()))
	}
}

func (v *navigator) drive(s constraint.State, goal errand.Goal) {
	// A goal that was given in another frame moves when the robot is localised afresh.
	if fresh := goal.Number != v.taken; fresh || geom.Distance(goal.Pose.Point(), v.goal.Point()) > v.tolerance/2 {
		v.goal = core.Goal{Pose: goal.Pose, Turn: goal.Turn, Tolerance: v.tolerance}
		if fresh {
			v.goal.Sequence, v.sequence, v.taken = v.sequence, nil, goal.Number
		}
		v.core.Go(v.goal)
	}
	winner, wait := v.client.Overruled(), v.client.Wait()
	if winner == "" && v.backOff(s) {
		return
	}
	out, err := v.core.Step(v.node.Elapsed(), s, winner != "" || wait != "")
	v.client.Drive(out.Command)
	v.show(v.robot.Set.Name(v.core.State()))
	switch {
	case err != nil && v.client.Neighbours.Forget(): // It drives up to them again, and waits there.
	case err != nil:
		reason := fmt.Sprintf("cannot reach %s: %v", v.errand.Where(), err)
		v.client.Warn(reason)
		v.errand.Fail(reason)
	case out.Arrived:
		v.goal.Sequence = nil
		v.errand.Arrive()
		v.client.Neighbours.Forget()
	case wait != "":
		v.errand.Progress(switchyard_msgs.StatusWaiting, out.Remaining, wait)
		v.client.Say(wait)
	case winner != "":
		v.errand.Progress(switchyard_msgs.StatusWaiting, out.Remaining, "yields to "+winner)
		v.client.Say("")
	default:
		phase, doing := switchyard_msgs.StatusDriving, string(out.Manoeuvre)
		if out.Command.Speed == 0 && out.Command.TurnRate != 0 {
			phase = switchyard_msgs.StatusTurning
		}
		switch out.Manoeuvre {
		case core.Follow, core.Round, core.Meet, core.Leave:
			doing += " " + v.state
		case core.Cross, core.Stop, core.Turn:
		}
		v.errand.Progress(phase, out.Remaining, "")
		v.client.Say(doing + " on the way to " + v.errand.Where())
	}
}

func (v *navigator) show(state string) {
	if state != v.state {
		v.state = state
		v.states.Publish(&std_msgs.String{Data: state})
	}
}

func (v *navigator) announce(r *core.Route, why string) {
	states := strings.Join(v.robot.Set.Names(r.States()), ", ")
	v.node.Log().Info("found a sequence", "because", cmp.Or(why, "the goal is new"), "states", states)
	v.sequences.Publish(&std_msgs.String{Data: states})
	path := nav_msgs.Path{Header: v.node.Now().Header(v.errand.Map)}
	for _, pose := range r.Poses() {
		path.Poses = append(path.Poses, geometry_msgs.PoseStamped{Header: path.Header, Pose: tf.ToPose(pose)})
	}
	v.plans.Publish(&path)
}
