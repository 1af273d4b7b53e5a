// Package errand is the part of a node that takes goals for a robot that the supervisor
// does not know. It gives the node the same face as the mission node.
//
//	goal_pose    in      geometry_msgs/PoseStamped
//	go_to_poses  action  switchyard_msgs/GoToPoses
//	odom         in      nav_msgs/Odometry, to know when the robot has stopped
//
// At each of its steps the node asks for the goal, and answers with how it fares:
//
//	switch goal, state := e.Goal(odomFrame); state {
//	case errand.Underway:
//		// Plan anew if goal.Number has changed. Drive. Then e.Progress, e.Arrive or e.Fail.
//	case errand.Idle:
//		// Release the robot. e.Status says why.
//	default:
//		// Hold it still. e.Status says why.
//	}
//
// A goal that is refused is aborted with the reason, and the one before it goes on.
// A cancelled goal finishes when the robot has stopped.
package errand

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// feedbackPeriod is how often feedback is repeated while only the distance changes.
	feedbackPeriod = 500 * time.Millisecond
	// stopPatience bounds the wait for a stop, as another client may drive the robot on.
	stopPatience = 5 * time.Second
	// Below these a robot stands, in m/s and rad/s.
	restSpeed, restTurnRate = 0.01, 0.02
)

// State is what an errand needs of the robot.
type State uint8

// The states. Only Underway asks for motion.
const (
	Idle     State = iota // there is no goal
	Underway              // to the goal
	Lost                  // the goal's place is not known in the frame asked for
	Dwelling              // at the goal
	Stopping              // after a cancel or a failure; then Idle
	Arrived               // at the last goal, until there is another
)

// Goal is one pose of an errand.
type Goal struct {
	Pose  geom.Pose
	Turn  bool // whether the heading counts
	Dwell time.Duration
	// Number differs from that of every goal before, and is never 0.
	Number uint64
}

type (
	result   = switchyard_msgs.GoToPosesResult
	feedback = switchyard_msgs.GoToPosesFeedback
	action   = ros.ServerGoal[switchyard_msgs.GoToPosesGoal, result, feedback]
)

// sender is the way back to whoever gave the goals, by either action.
type sender struct {
	feedback          func(feedback)
	succeed, canceled func(result)
}

// Errand holds the goals of one robot.
type Errand struct {
	*Frames
	// Relays tells that each dwell is part of a mission of the supervisor, and so is over on arrival.
	Relays bool
	timer  *ros.Timer // ends a dwell, or the wait for a stop

	robot *locator.Locator

	state   State // never Lost
	why     string
	lost    string
	poses   []geom.Pose // that are left; the last one stays
	beyond  float64     // the length of the straight legs between them
	frame   string
	turn    bool
	through bool // whether the poses are the points of a path
	dwell   time.Duration
	number  uint64

	action *sender // or nil
	told   feedback
	toldAt time.Duration
}

// Serve takes goals for n. It declares the parameters of [NewFrames].
func Serve(n *ros.Node, robot *locator.Locator) *Errand { return ServeUnder(n, robot, "") }

// ServeUnder is [Serve] with a prefix to both names. A control law that takes its goals
// from the context manager has "~/".
func ServeUnder(n *ros.Node, robot *locator.Locator, prefix string) *Errand {
	robot.HearFleetFrames() // A goal may be in any robot's.
	e := &Errand{Frames: NewFrames(n, robot.TF), robot: robot}
	e.timer = n.NewTimer(e.moveOn)
	robot.OnOdometry(func(fix locator.Fix, trouble string) {
		if e.state == Stopping && trouble == "" && math.Abs(fix.Twist.Speed) <= restSpeed && math.Abs(fix.Twist.TurnRate) <= restTurnRate {
			e.moveOn()
		}
	})
	ros.Subscribe(n, prefix+"goal_pose", ros.DefaultQoS, func(m geometry_msgs.PoseStamped) {
		err := errors.New("the node is not active")
		if n.Active() {
			err = e.Start(switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{m}})
		}
		if err != nil {
			n.Log().Warn("refused a goal: " + err.Error())
		}
	})
	// This hook comes before that of the action server, which aborts with no reason. Goals
	// that came another way have nobody to tell, and go on once the node is active again.
	n.OnDeactivate(func() {
		if e.action != nil {
			e.state, e.why = Idle, n.Name()+" has stopped"
			e.timer.Stop()
			e.end(e.why)
		}
	})
	ros.ServeAction(n, prefix+"go_to_poses", switchyard_msgs.GoToPoses, func(g *action) {
		if err := e.Start(g.Goal); err != nil {
			n.Log().Warn("refused a goal: " + err.Error())
			g.Abort(result{Reason: err.Error()})
			return
		}
		e.action = &sender{g.Feedback, g.Succeed, g.Canceled}
		g.OnCancel(e.Cancel)
	})
	return e
}

// Start takes up goals in place of the present ones, unless it returns why not.
//
// Poses are fixed at once, or one in the robot's own frame would run ahead of it: on the
// map, or in the odometry frame if tf does not connect them to a map.
func (e *Errand) Start(goal switchyard_msgs.GoToPosesGoal) error {
	frame, odom := e.Map, e.robot.OdomFrame()
	if len(goal.Poses) > 0 && odom != "" {
		from := cmp.Or(goal.Poses[0].Header.FrameID, e.Map)
		_, offMap := e.tf.Lookup(e.Map, from)
		if _, offOdom := e.tf.Lookup(odom, from); offMap != nil && offOdom == nil {
			frame = odom
		}
	}
	poses, err := e.Place(frame, goal.Poses, "")
	if err != nil {
		return err
	}
	dwell, err := Dwell(goal.Dwell)
	if err != nil {
		return err
	}
	e.end("a newer goal took its place")
	e.timer.Stop()
	e.state, e.why, e.told = Underway, "", feedback{}
	e.poses, e.frame, e.turn, e.dwell, e.through = poses, frame, !goal.AnyHeading, dwell, false
	e.measure()
	e.number++
	return nil
}

func (e *Errand) measure() {
	e.beyond = 0
	for i, p := range e.poses[1:] {
		e.beyond += geom.Distance(e.poses[i].Point(), p.Point())
	}
}

// drop goes on to the next pose.
func (e *Errand) drop() {
	e.beyond = max(0, e.beyond-geom.Distance(e.poses[0].Point(), e.poses[1].Point()))
	e.poses = e.poses[1:]
}

// Turns reports whether the robot is to face as its goal does, or the end of its path.
func (e *Errand) Turns() bool { return e.turn }

// Beyond returns the length of the straight legs after the present pose.
func (e *Errand) Beyond() float64 { return e.beyond }

// Goal returns the present goal in a frame, and what to do about it. It has no pose when
// the state is Idle, Lost or Stopping.
func (e *Errand) Goal(frame string) (Goal, State) {
	goal := Goal{Turn: e.turn, Dwell: e.dwell, Number: e.number}
	e.lost = ""
	if e.state == Idle || e.state == Stopping {
		return goal, e.state
	}
	origin, err := e.tf.Lookup(frame, e.frame)
	switch _, stale := e.age(origin); {
	case frame == "":
		e.lost = "waits for odometry"
	case err != nil:
		e.lost = "waits for a transform from " + e.frame + " to " + frame
	case stale:
		e.lost = "waits for its localisation: the transform to " + e.frame + " is out of date"
	default:
		goal.Pose = carry(origin, e.poses[0])
		if e.state == Dwelling {
			e.tell(feedback{Phase: switchyard_msgs.StatusDwelling, Remaining: e.beyond})
		}
		return goal, e.state
	}
	e.Wait(e.lost)
	return goal, Lost
}

// Request returns the present goal, for handing on to another node. It has no dwell unless the errand relays that.
func (e *Errand) Request() switchyard_msgs.GoToPosesGoal {
	request := switchyard_msgs.GoToPosesGoal{AnyHeading: !e.turn || e.through && len(e.poses) > 1}
	if e.Relays {
		request.Dwell = e.dwell.Seconds()
	}
	if len(e.poses) > 0 {
		request.Poses = []geometry_msgs.PoseStamped{{Header: e.node.Now().Header(e.frame), Pose: tf.ToPose(e.poses[0])}}
	}
	return request
}

// Status says in words what the last call of Goal found.
func (e *Errand) Status() string {
	switch {
	case e.state == Idle && e.why != "":
		return "waits for a goal; the last one ended: " + e.why
	case e.state == Idle:
		return "waits for a goal"
	case e.state == Stopping:
		return "stops: " + e.why
	case e.lost != "":
		return e.lost
	case e.state == Dwelling:
		return "dwells at " + e.Where()
	case e.state == Arrived:
		return "has arrived"
	}
	return "heads for " + e.Where()
}

// Where names the place of the present goal, as its sender knows it.
func (e *Errand) Where() string {
	if len(e.poses) == 0 {
		return "nowhere"
	}
	return fmt.Sprintf("(%.2f, %.2f)", e.poses[0].X, e.poses[0].Y)
}

// Progress tells the sender the phase, such as [switchyard_msgs.StatusDriving], the
// distance to the present goal, and what holds the robot up, if anything does.
func (e *Errand) Progress(phase uint8, distance float64, reason string) {
	if e.state == Underway {
		e.tell(feedback{Phase: phase, Remaining: distance + e.beyond, Reason: reason})
	}
}

// Wait tells the sender why the robot stands, when the distance is not known.
func (e *Errand) Wait(reason string) {
	e.tell(feedback{Phase: switchyard_msgs.StatusWaiting, Remaining: max(e.told.Remaining, e.beyond), Reason: reason})
}

func (e *Errand) tell(f feedback) {
	now := e.node.Elapsed()
	due := f.Phase != e.told.Phase || f.Reason != e.told.Reason || now-e.toldAt >= feedbackPeriod
	e.told = f
	if due && e.action != nil {
		e.toldAt = now
		e.action.feedback(f)
	}
}

// Arrive tells that the robot stands at the present goal, and faces its way if it must.
func (e *Errand) Arrive() {
	if e.state != Underway {
		return
	}
	e.state = Dwelling
	if e.dwell > 0 && !e.Relays {
		e.timer.Reset(e.dwell)
	} else {
		e.moveOn()
	}
}

// Fail gives up all the goals that are left, and tells the sender why.
func (e *Errand) Fail(reason string) {
	if e.state == Underway || e.state == Dwelling {
		e.node.Log().Warn("a goal failed: " + reason)
		e.end(reason)
		e.stop(reason)
	}
}

// Cancel drops the goals. The sender hears of it once the robot has stopped.
func (e *Errand) Cancel() {
	if e.state != Idle && e.state != Stopping {
		e.stop("cancelled")
	}
}

func (e *Errand) stop(why string) {
	e.state, e.why = Stopping, why
	e.timer.Reset(stopPatience)
}

// moveOn ends a dwell or a stop.
func (e *Errand) moveOn() {
	e.timer.Stop()
	switch {
	case e.state == Stopping:
		e.state = Idle
		e.end(e.why)
	case len(e.poses) > 1 && !e.through:
		e.drop()
		e.state = Underway
		e.number++
	default:
		e.state = Arrived
		e.node.Log().Info("arrived")
		e.end("")
	}
}

// end finishes the action, if the goals came by one: with no reason, as a success.
func (e *Errand) end(reason string) {
	g := e.action
	e.action = nil
	if g != nil && reason == "" {
		g.succeed(result{})
	} else if g != nil {
		g.canceled(result{Reason: reason}) // which aborts unless the client asked for it
	}
}
