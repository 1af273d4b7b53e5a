// Package follower is the node that drives one robot along the route that the
// supervisor gives it, as far as it is granted. Package control/follower steers.
//
// The robot's pose is that of its odometry, put on the map by tf, so that any
// localiser can supply it. Under the robot's namespace:
//
//	odom              in   nav_msgs/Odometry; each one is a step of the controller
//	amcl_pose         in   geometry_msgs/PoseWithCovarianceStamped, latched; unless pose_error is 0
//	route, grant      in   switchyard_msgs/Route and Grant, latched
//	room              in   switchyard_msgs/Room, latched: what the arbiter asks for
//	interlocks        in   switchyard_msgs/Interlock, latched
//	cmd_vel_follower  out  geometry_msgs/Twist or TwistStamped, to the arbiter
//	status            out  switchyard_msgs/Status, latched
//	plan              out  nav_msgs/Path, latched: the route, for display
//	on_floor          out  std_msgs/Bool, latched
//
// It reports to SUPERVISOR/reports, and obeys one supervisor at a time.
package follower

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type follower struct {
	settings
	node     *ros.Node
	log      *slog.Logger // throttled
	core     *core.Follower
	locator  *locator.Locator
	commands *cmdvel.Publisher
	watchdog *ros.Timer
	outlets
	footing
	link
	fencing
	received
	room    switchyard_msgs.Room
	askedAt time.Duration // for that
	dropped int           // messages

	pose    geom.Pose
	output  core.Output
	blind   string // why there is no pose, if there is none
	driving bool   // whether the last step sent a command
}

// Setup makes n a follower.
func Setup(n *ros.Node) error {
	f := &follower{node: n, log: n.ThrottledLog(5 * time.Second), settings: declare(n), blind: "waits for odometry"}
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	if err := f.config.Validate(); err != nil {
		return err
	}
	if err := wire.CheckName(f.name); err != nil {
		return fmt.Errorf("robot_name: %w", err)
	}
	f.begin()
	f.locator = locator.New(n)
	f.commands = cmdvel.NewPublisher(n, "cmd_vel_follower", f.stamped, f.baseFrame)
	f.advertise()
	f.allowAtLeast(f.poseError)
	f.hearInterlocks()
	f.locator.OnOdometry(f.step)
	// Deep enough that a second supervisor cannot crowd out the first.
	ros.SubscribeInPlace(n, "route", ros.LatchedQoS.WithDepth(10), f.takeRoute)
	ros.SubscribeInPlace(n, "grant", ros.LatchedQoS.WithDepth(10), f.takeGrant)
	ros.SubscribeInPlace(n, "room", ros.LatchedQoS, f.takeRoom)
	f.watchdog = n.NewTimer(func() { f.lose("waits for odometry, which has stopped") })
	n.OnActivate(f.announce)
	n.OnDeactivate(func() { f.lose("its follower is not active") })
	diagnostics.Report(n, "Path following", f.diagnose)
	return nil
}

func (f *follower) takeRoute(m *switchyard_msgs.Route) {
	r, err := wire.FromRoute(m)
	if err = cmp.Or(err, wire.CheckFrame(m.Header.FrameID, f.mapFrame)); err != nil {
		f.drop("a route that is malformed or not in map_frame", err)
		return
	}
	if !f.heeds(m.Fleet, m.Epoch, m.Life) || m.Number <= f.number {
		return
	}
	f.core.SetRoute(r)
	// The supervisor always starts with a route that goes nowhere. Any other first
	// route was for an earlier life, which may have released any of it.
	f.inherited = f.number == 0 && r.Last() > r.First
	if f.inherited {
		f.core.Halt()
	}
	f.route, f.number = r, m.Number
	f.output = core.Output{Phase: core.Driving, Released: r.First}
	f.obey()
	if !f.abilities.Roams { // Its clients show their own.
		f.showPlan()
	}
}

func (f *follower) takeGrant(m *switchyard_msgs.Grant) {
	if err := wire.CheckGrant(m); err != nil {
		f.drop("a malformed grant", err)
	} else if f.heeds(m.Fleet, m.Epoch, m.Life) && m.Sequence > f.grant.Sequence {
		f.grant = *m
		f.obey()
	}
}

// takeRoom passes a request on at once, since the robot drives meanwhile.
func (f *follower) takeRoom(m *switchyard_msgs.Room) {
	f.room, f.askedAt = *m, f.node.Elapsed()
	if f.blind == "" && f.node.Active() {
		f.report()
	}
}

// drop reports a message that is not taken. A mere repeat is not worth that.
func (f *follower) drop(what string, err error) {
	f.dropped++
	if err != nil {
		f.log.Error("dropped "+what, "error", err)
	} else {
		f.log.Info("dropped " + what)
	}
}

// obey applies the latest grant. It may be for a route that has yet to come.
func (f *follower) obey() {
	if f.grant.Route != f.number {
		return
	}
	switch {
	case f.grant.Halt:
		f.core.Halt()
	case f.number > 0 && f.grant.Granted > int64(f.route.Last()):
		f.drop("a malformed grant", fmt.Errorf("station %d is past the end of route %d", f.grant.Granted, f.number))
		f.grant.Granted, f.grant.Sequence = 0, 0 // The supervisor then repeats its own.
	default:
		f.core.Grant(int(f.grant.Granted))
	}
}

func (f *follower) step(fix locator.Fix, trouble string) {
	if !f.node.Active() || trouble == "" && f.overtaken(&fix) {
		return
	}
	f.watchdog.Reset(f.odomTimeout)
	if trouble == "" {
		trouble = f.age(&fix)
	}
	pose, trouble := f.locate(fix, trouble)
	if trouble != "" {
		f.lose(trouble)
		return
	}
	f.pose, f.blind = pose, ""
	f.core.Pause(f.grant.Pause || f.doubt != "" || f.reluctant())
	f.output = f.core.Step(f.node.Elapsed(), pose, fix.Twist)
	// With nowhere to go it falls silent, so that the arbiter's other inputs can have the robot.
	routeless := f.route.Room > 0 || f.route.Last() == f.route.First && f.output.Command == geom.Twist{}
	done := routeless || f.output.AtRest && f.motion() != switchyard_msgs.ReportUnderway
	if !done || f.driving {
		f.commands.Publish(tf.ToTwist(f.output.Command))
	}
	f.driving = !done
	f.explainLateness()
	f.announce()
	f.report()
}

// lose stops the robot for want of a pose. It keeps all the space that it holds.
func (f *follower) lose(reason string) {
	if f.driving {
		f.commands.Publish(geometry_msgs.Twist{})
		f.node.Log().Warn("stopped: " + reason)
	}
	f.blind, f.driving = reason, false
	f.announce()
}

func (f *follower) diagnose(d *diagnostics.Status) {
	d.Message = f.output.Phase.String()
	d.Add("lateral error (m)", f.output.Lateral)
	d.Add("remaining (m)", f.output.Remaining)
	d.Add("dropped messages", f.dropped)
	d.Add("lateness (s)", f.output.Late.Seconds())
	_, held := f.hold()
	switch standing := f.status.Standing; {
	case f.abilities.Roams && f.number == 0:
		d.Message = "has met no supervisor, which a robot that is alone does not need"
	case f.blind != "":
		d.Raise(diagnostics.Error, f.blind)
	case f.splitBrain():
		d.Raise(diagnostics.Error, fmt.Sprintf("a second supervisor (fleet %016x) calls on it, and is not obeyed", f.otherFleet))
	case held != "":
		d.Raise(diagnostics.Warn, held)
	case f.late != "":
		d.Raise(diagnostics.Warn, f.late)
	case f.doubt != "":
		d.Raise(diagnostics.Warn, f.doubt)
	case f.number == 0:
		d.Raise(diagnostics.Warn, standing.Reason)
	case standing.Progress == switchyard_msgs.StandingFailed || standing.Progress == switchyard_msgs.StandingStranded:
		d.Raise(diagnostics.Warn, standing.Reason)
	case standing.Reason != "":
		d.Message = standing.Reason
	}
}
