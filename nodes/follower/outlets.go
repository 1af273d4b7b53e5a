package follower

import (
	"cmp"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// heartbeat is the time after which an unchanged report is repeated.
	heartbeat = 500 * time.Millisecond
	// splitBrainHeartbeat takes its place while the robot waits to hear whether its supervisor lives.
	splitBrainHeartbeat = 150 * time.Millisecond
)

// outlets are what the follower tells others, and what it last told them.
type outlets struct {
	reports  *ros.Publisher[switchyard_msgs.Report]
	statuses *ros.Publisher[switchyard_msgs.Status]
	plans    *ros.Publisher[nav_msgs.Path]
	presence *ros.Publisher[std_msgs.Bool]

	reported           switchyard_msgs.Report
	status             switchyard_msgs.Status
	reportAt, statusAt time.Duration
	onFloor            bool
}

func (f *follower) advertise() {
	n := f.node
	f.reports = ros.NewPublisher[switchyard_msgs.Report](n, f.supervisor+"/reports", ros.DefaultQoS)
	f.statuses = ros.NewPublisher[switchyard_msgs.Status](n, "status", ros.LatchedQoS)
	f.plans = ros.NewPublisher[nav_msgs.Path](n, "plan", ros.LatchedQoS)
	f.presence = ros.NewPublisher[std_msgs.Bool](n, "on_floor", ros.LatchedQoS)
	f.reported = switchyard_msgs.Report{
		Robot: f.name, RobotNamespace: n.Namespace(),
		Radius: f.config.Radius, Margin: f.config.Margin, MaxSpeed: f.config.MaxSpeed,
		Roams: f.abilities.Roams, StaysPut: f.abilities.StaysPut, Mapless: f.abilities.Mapless,
	}
	f.reportAt = n.Elapsed() - heartbeat
	f.onFloor = !f.enters
	f.presence.Publish(&std_msgs.Bool{Data: f.onFloor})
}

func (f *follower) motion() uint8 {
	if f.inherited && (f.output.Phase == core.Strayed || f.output.Phase == core.Halted) {
		return switchyard_msgs.ReportRestarted
	}
	switch f.output.Phase {
	case core.Strayed:
		return switchyard_msgs.ReportStrayed
	case core.Halted, core.Standing:
		return switchyard_msgs.ReportHalted
	case core.Arrived:
		return switchyard_msgs.ReportArrived
	}
	return switchyard_msgs.ReportUnderway
}

func (f *follower) report() {
	m, now := &f.reported, f.node.Elapsed()
	released, requested, motion := int64(f.output.Released), int64(f.output.Requested), f.motion()
	hold, _ := f.hold()
	period, otherFleet := heartbeat, uint64(0)
	if f.splitBrain() {
		otherFleet = f.otherFleet
		if f.unanswered {
			period = splitBrainHeartbeat
		}
	}
	extra, stretch := f.claim.Asked()
	sized := m.PoseError == f.claim.Least && m.ExtraError == extra && m.StretchX == stretch.X && m.StretchY == stretch.Y && m.Resizes == f.grant.Resizes
	if sized && m.Life == f.life && m.Route == f.number && m.Released == released && m.Requested == requested && m.Motion == motion &&
		m.Hold == hold && m.Unsure == (f.doubt != "") && m.Room == f.room && now-f.reportAt < period {
		return
	}
	if motion == switchyard_msgs.ReportStrayed && m.Motion != motion && f.grant.Standing.Progress == switchyard_msgs.StandingActive {
		f.log.Warn(fmt.Sprintf("left its margin of %g m, and has stopped at (%.1f, %.1f)", f.config.Margin, f.pose.X, f.pose.Y))
	}
	m.Life, m.Fleet, m.Epoch, m.Rival, m.Enters = f.life, f.fleet, f.epoch, otherFleet, !f.onFloor
	m.Route, m.Sequence, m.Released, m.Requested, m.Motion = f.number, f.grant.Sequence, released, requested, motion
	m.X, m.Y, m.Heading, m.Hold = f.pose.X, f.pose.Y, f.pose.Heading, hold
	m.Room, m.FleetSize, m.Unsure = f.room, f.grant.FleetSize, f.doubt != ""
	m.PoseError, m.ExtraError, m.StretchX, m.StretchY, m.Resizes = f.claim.Least, extra, stretch.X, stretch.Y, f.grant.Resizes
	f.reports.Publish(m)
	f.reportAt = now
}

// announce publishes the status if it has changed or is due, and the presence.
func (f *follower) announce() {
	granted := int64(max(f.output.Released, f.core.Granted()))
	if f.grant.Route == f.number {
		granted = max(granted, f.grant.Granted)
	}
	if f.number > 0 {
		f.setOnFloor(granted > int64(f.output.Released) || !f.route.OffFloor(f.output.Released))
	}

	phase, standing := f.standing()
	m, now := &f.status, f.node.Elapsed()
	due := !f.output.AtRest && f.blind == "" && now-f.statusAt >= f.statusPeriod
	poseError := max(0, f.claim.Allowed())
	if !due && m.PoseError == poseError && m.Phase == uint8(phase) && m.Standing == standing && m.Route == f.number && m.Fleet == f.fleet && m.Life == f.life &&
		m.Granted == granted && (!f.output.AtRest || m.Released == int64(f.output.Released)) { // The arbiter may have missed the grant.
		return
	}
	*m = switchyard_msgs.Status{
		Header: f.node.Now().Header(f.mapFrame), Phase: uint8(phase), Mode: f.output.Mode.String(), Standing: standing,
		Fleet: f.fleet, Life: f.life, Route: f.number, Released: int64(f.output.Released), Granted: granted,
		Lateral: f.output.Lateral, Remaining: f.output.Remaining, Margin: f.config.Margin, PoseError: poseError,
	}
	f.statuses.Publish(m)
	f.statusAt = now
}

// standing returns the phase and the supervisor's standing, with what the robot knows better itself.
func (f *follower) standing() (core.Phase, switchyard_msgs.Standing) {
	phase, standing := f.output.Phase, f.grant.Standing
	because := func(code protocol.Code, reason string) {
		standing.Cause, standing.WaitsFor, standing.Code, standing.Reason = 0, "", string(code), reason
	}
	active, purpose := standing.Progress == switchyard_msgs.StandingActive, protocol.Purpose(standing.MakesWayFor)
	// With no route to drive, a robot whose mission is queued is at the end of the one that it has.
	if phase == core.Arrived && (standing.Code == string(protocol.Queued) || standing.Code == string(protocol.Blocked)) {
		phase = core.Waiting
	}
	unanswered := f.room.Life == f.life && f.room.Route == f.number && f.node.Elapsed()-f.askedAt > heartbeat
	if (phase == core.Arrived || phase == core.Roaming) && (standing.Code == string(protocol.Room) || unanswered) && f.output.AtRest {
		phase = core.Waiting
	}
	_, held := f.hold()
	switch {
	case f.blind != "":
		phase = core.Standing
		because(protocol.NoPose, f.blind)
	case active && held != "":
		because(protocol.Held, held)
	case active && f.late != "":
		because(protocol.Late, f.late)
	case active && f.doubt != "":
		because(protocol.UnsurePose, f.explainDoubt())
	case f.reluctant():
		standing.Code, standing.Reason = string(protocol.Held), fmt.Sprintf("%s; waits until %v after its release", cmp.Or(purpose, "makes way"), standClear)
	case f.number == 0:
		because(protocol.NoGrant, "waits to hear from the supervisor")
	case phase == core.Waiting && standing.Reason == "":
		because(protocol.NoGrant, "waits for a grant from the supervisor")
	case phase == core.Roaming && f.doubt == "":
	case f.route.Room > 0 && f.doubt != "":
		because(protocol.UnsurePose, f.explainDoubt())
	case active && phase != core.Waiting && phase != core.Paused:
		because("", purpose) // A request that is turned down ahead of time is no wait yet.
	}
	return phase, standing
}

func (f *follower) setOnFloor(on bool) {
	if on != f.onFloor {
		f.onFloor = on
		f.presence.Publish(&std_msgs.Bool{Data: on})
	}
}

// showPlan publishes the stations of the route, up to the end of its first lap.
func (f *follower) showPlan() {
	m := nav_msgs.Path{Header: f.node.Now().Header(f.mapFrame)}
	add := func(p geom.Pose) {
		m.Poses = append(m.Poses, geometry_msgs.PoseStamped{Header: m.Header, Pose: tf.ToPose(p)})
	}
	for k := range len(f.route.Lead) + len(f.route.Loop) {
		sector := f.route.Sector(f.route.First + k)
		if k == 0 {
			add(sector.From)
		}
		add(sector.End())
	}
	f.plans.Publish(&m)
}
