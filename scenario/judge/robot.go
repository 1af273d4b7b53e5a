package judge

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Robot is what the judge has seen of one robot. Other packages read its fields, and set
// only Observer, Adrift and Unpowered.
type Robot struct {
	*spec.Robot
	Observer   Observer
	Assignment *Assignment   // nil if it is routed
	contest    *contest      // the same
	calm       time.Duration // since when no event has touched it

	// From its faults.
	Adrift    bool // whether one has parted it from its route
	Unpowered bool

	// From its driver.
	Latched   bool // whether the emergency stop is
	latchedAt time.Duration

	Locked   bool // whether the scenario's lock is on
	lockedAt time.Duration

	// From its arbiter.
	Restraint     string        // what its envelope does to it, in words, or ""
	heldAt, freed time.Duration // when that began, and when it last ended
	// jammed tells that it waits in a fleet that stands because another is held for good.
	jammed bool

	// From ground truth.
	Pose     geom.Pose
	Distance float64
	touched  bool
	Moved    time.Duration // when it last did
	anchor   r2.Vec        // it has stayed near here
	anchored time.Duration // since then

	// From the supervisor.
	Admitted    *spec.Mission // the last that was
	Number      uint64        // of that
	Refusal     string        // of a later one
	refusalCode string
	refusedAt   time.Duration
	Route       route.Route
	RouteNumber uint64
	overheard   wire.Overheard

	// From its follower.
	Status          switchyard_msgs.Status
	Since           time.Duration // when its phase or its standing last changed
	ended           time.Duration // when its mission's progress did
	waited, longest time.Duration
	longestReason   string
	arrival
}

// Observer is told each of a robot's missions, routes and statuses. Its fields keep only the last.
type Observer interface {
	Aim(*spec.Mission)
	Follow(route.Route)
	Hear(now time.Duration, m *switchyard_msgs.Status)
}

type unobserved struct{}

func (unobserved) Aim(*spec.Mission)                           {}
func (unobserved) Follow(route.Route)                          {}
func (unobserved) Hear(time.Duration, *switchyard_msgs.Status) {}

// Disturb tells of an event, which the robot needs time to answer from the given time on.
func (r *Robot) Disturb(until time.Duration) { r.calm = max(r.calm, until) }

// Lock tells that the scenario has turned the robot's lock on or off.
func (r *Robot) Lock(now time.Duration, on bool) { r.Locked, r.lockedAt = on, now }

// Carry tells that the robot has not driven to a pose, and so is at no goal.
func (r *Robot) Carry(to geom.Pose) { r.Pose, r.arrival = to, arrival{} }

// ForgetArrival is for a mission whose number may be that of an earlier one.
func (r *Robot) ForgetArrival() { r.reached = 0 }

// Abandon tells that the robot's follower will not be heard again.
func (r *Robot) Abandon() {
	r.Status = switchyard_msgs.Status{Standing: switchyard_msgs.Standing{Mission: r.Number}}
}

func (r *Robot) move(now time.Duration, pose geom.Pose) {
	if pose != r.Pose {
		r.Distance += geom.Distance(pose.Point(), r.Pose.Point())
		r.Pose, r.Moved = pose, now
	}
	if geom.Distance(pose.Point(), r.anchor) > min(r.Radius, r.MaxSpeed) || r.Dwelling() { // less for a robot that creeps
		r.anchor, r.anchored = pose.Point(), now
	}
	if r.Assignment != nil {
		r.Assignment.advance(now, r)
	}
}

// Judged takes the supervisor's verdict on a mission.
func (r *Robot) Judged(now time.Duration, m *spec.Mission, verdict protocol.Verdict) {
	if verdict.Admitted() {
		r.Admitted, r.Number = m, verdict.Mission
		r.Refusal, r.refusalCode = "", ""
	} else {
		r.Refusal, r.refusalCode = verdict.Reason.String(), string(verdict.Reason.Kind())
		r.refusedAt = now
	}
	r.Observer.Aim(m)
}

func (r *Robot) follow(m *switchyard_msgs.Route) {
	if news, _ := r.overheard.TakeRoute(m); news { // The follower reports one that is malformed.
		r.reroute()
	}
}

func (r *Robot) reroute() {
	if r.overheard.Number > 0 {
		r.Route, r.RouteNumber = r.overheard.Route, r.overheard.Number
		r.Observer.Follow(r.Route)
	}
}

// hear takes a status, and reports whether it gives a new reason to wait.
func (r *Robot) hear(now time.Duration, m *switchyard_msgs.Status) bool {
	if r.overheard.TakeStatus(m) {
		r.reroute()
	}
	news := m.Phase != r.Status.Phase || m.Standing != r.Status.Standing
	if news {
		r.count(now)
	}
	if was := &r.Status.Standing; m.Standing.Mission != was.Mission || m.Standing.Progress != was.Progress || m.Standing.MakesWayFor != was.MakesWayFor {
		r.ended = now
	}
	r.Status = *m
	r.Observer.Hear(now, m)
	return news && r.Waiting() && m.Standing.Cause != switchyard_msgs.StandingNotWaiting
}

// Dwelling reports whether the robot stands at a goal because it is to.
func (r *Robot) Dwelling() bool {
	return r.Status.Phase == switchyard_msgs.StatusDwelling || r.Assignment != nil && r.Assignment.dwelling(r)
}

// Waiting reports whether the robot is at rest for want of a grant, or paused.
func (r *Robot) Waiting() bool {
	return r.Status.Phase == switchyard_msgs.StatusWaiting || r.Status.Phase == switchyard_msgs.StatusPaused
}

// count adds the time since the last change, if its own mission had to wait.
func (r *Robot) count(now time.Duration) {
	wait := now - r.Since
	if r.Waiting() && r.Status.Standing.Reason != "" && r.Status.Standing.MakesWayFor == "" &&
		(r.Status.Standing.Cause != switchyard_msgs.StandingNotWaiting || r.Status.Standing.Progress == switchyard_msgs.StandingStranded) {
		r.waited += wait
		if wait > r.longest {
			r.longest, r.longestReason = wait, r.Status.Standing.Reason
		}
	}
	r.Since = now
}

// busy reports whether the robot may yet move without another event.
func (r *Robot) busy(now time.Duration) bool {
	switch {
	case (r.Latched || r.Locked) && now-max(r.Moved, r.calm) > time.Second:
		return false
	case r.contest != nil:
		return !r.Assignment.over(now, r) && (now-r.calm < patience || r.stuck(now, patience) == "")
	}
	return r.Underway() && !r.heldForGood(now)
}

// hold takes what the envelope says. A robot that is let go for a moment is held still.
func (r *Robot) hold(now time.Duration, reason string) {
	switch {
	case reason == "" && r.Restraint != "":
		r.freed = now
	case reason != "" && r.Restraint == "" && now-r.freed > 2*time.Second:
		r.heldAt = now
	}
	r.Restraint = reason
}

// heldForGood reports whether the envelope or an obstacle holds the robot, and has let it get
// nowhere for so long that it is stuck.
func (r *Robot) heldForGood(now time.Duration) bool {
	unheard := r.Status.Standing.Code == string(protocol.NoGrant)
	return (r.Restraint != "" && !unheard || r.obstructed()) && now-max(r.anchored, r.calm, r.heldAt) >= patience
}

func (r *Robot) obstructed() bool {
	return r.Waiting() && r.Status.Standing.Cause == switchyard_msgs.StandingForObstacle
}

// Stranded reports whether the supervisor has no way on for the robot.
func (r *Robot) Stranded() bool {
	return r.Status.Standing.Progress == switchyard_msgs.StandingStranded
}

// Underway reports whether a routed robot's mission may yet move it.
func (r *Robot) Underway() bool {
	switch standing := r.Status.Standing; {
	case standing.Mission < r.Number && !r.Finished() || standing.Progress == switchyard_msgs.StandingActive:
		return true
	case standing.Progress == switchyard_msgs.StandingStranded:
		return !r.Waiting()
	}
	return false
}

// Goal returns where the mission ends, by the scenario's own words where it can.
func (r *Robot) Goal() r2.Vec {
	switch m := r.Admitted; {
	case len(m.Goals) > 0:
		return m.Goals[len(m.Goals)-1].Point
	case len(m.Path) > 0 && m.Laps == 0:
		return m.Path[len(m.Path)-1]
	case r.RouteNumber == r.Status.Route:
		return r.Route.Station(r.Route.Last())
	}
	return r.Pose.Point() // laps end where the supervisor said, and that message was lost
}

// arrival is what the judge knows of a robot's last arrival. The supervisor may move the
// robot afterwards, to make way.
type arrival struct {
	reached   uint64 // the number of the mission
	ReachedAt time.Duration
	Vacated   string // in words, if it has since left its place for good
}

// Teleoperate tells that a joystick drives the robot until a time.
func (r *Robot) Teleoperate(until time.Duration) {
	r.Disturb(until)
	if r.Finished() {
		r.Vacated = "has been driven off its goal by hand"
	}
}

// noteArrival checks the follower's word against ground truth.
func (r *Robot) noteArrival() {
	s := &r.Status.Standing
	if r.InFleet {
		r.Vacated = ""
		if s.Code == string(protocol.Vacated) {
			r.Vacated = s.Reason
		}
	}
	if r.Admitted == nil || s.Mission != r.Number {
		return
	}
	if r.reached != r.Number && wire.Done(s) && geom.Distance(r.Pose.Point(), r.Goal()) <= r.GoalTolerance {
		r.arrival = arrival{reached: r.Number, ReachedAt: r.ended}
	}
	if s.Code == string(protocol.Vacated) {
		r.Vacated = s.Reason
	}
}

// Finished reports whether the robot has done its last mission, and has not been stopped since.
func (r *Robot) Finished() bool {
	progress := r.Status.Standing.Progress
	return r.Admitted != nil && r.reached == r.Number && progress != switchyard_msgs.StandingCancelled && progress != switchyard_msgs.StandingFailed
}
