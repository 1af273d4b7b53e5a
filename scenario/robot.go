package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// robot is what the director has seen of one robot.
type robot struct {
	*spec.Robot
	record  *record  // nil unless a picture is wanted
	contest *contest // nil unless clients drive it
	errand  *errand  // the same
	controls
	calm time.Duration // since when no event has touched it

	// From its driver.
	latched   bool // whether the emergency stop is
	latchedAt time.Duration

	locked   bool // whether the scenario's lock is on
	lockedAt time.Duration

	// From its arbiter.
	held          string        // what its envelope does to it, in words, or ""
	heldAt, freed time.Duration // when that began, and when it last ended
	// jammed tells that it waits in a fleet that stands because another is held for good.
	jammed bool

	// From ground truth.
	pose     geom.Pose
	distance float64
	touched  bool
	moved    time.Duration // when it last did
	anchor   r2.Vec        // it has stayed near here
	anchored time.Duration // since then

	// From the supervisor.
	mission     *spec.Mission // the last that was admitted
	number      uint64        // of that
	refusal     string        // of a later one
	refusalCode string
	refusedAt   time.Duration
	asking      int // missions that have no verdict yet
	route       route.Route
	routes      uint64 // its number
	overheard   wire.Overheard

	// From its follower.
	status          switchyard_msgs.Status
	since           time.Duration // when its phase or its standing last changed
	ended           time.Duration // when its mission's progress did
	waited, longest time.Duration
	longestReason   string
	arrival
}

func (r *robot) move(now time.Duration, pose geom.Pose) {
	if pose != r.pose {
		r.distance += geom.Distance(pose.Point(), r.pose.Point())
		r.pose, r.moved = pose, now
	}
	if geom.Distance(pose.Point(), r.anchor) > min(r.Radius, r.MaxSpeed) || r.dwelling() { // less for a robot that creeps
		r.anchor, r.anchored = pose.Point(), now
	}
	var winner, state string
	if c := r.contest; c != nil {
		r.errand.advance(now, r)
		if c.winner == r.Pilot() || r.Controller == parts.Auto && c.winner == "" {
			state = c.state
		}
		if r.Controller == parts.Auto && slices.Contains([]string{"idle", "pausing", "blind"}, state) {
			state = "stopping" // These leave no track, and would use up colours.
		}
		winner = c.winner
	}
	r.record.move(now, pose, winner, state)
}

func (r *robot) judged(now time.Duration, m *spec.Mission, verdict switchyard_msgs.Verdict) {
	r.refusal, r.refusalCode, r.refusedAt = verdict.Reason, verdict.Code, now
	if verdict.Admitted {
		r.mission, r.number = m, verdict.Mission
	}
	r.record.aim(m)
}

func (r *robot) follow(m *switchyard_msgs.Route) {
	if news, _ := r.overheard.TakeRoute(m); news { // The follower reports one that is malformed.
		r.reroute()
	}
}

func (r *robot) reroute() {
	if r.overheard.Number > 0 {
		r.route, r.routes = r.overheard.Route, r.overheard.Number
		r.record.follow(r.route)
	}
}

// hear takes a status, and reports whether it gives a new reason to wait.
func (r *robot) hear(now time.Duration, m *switchyard_msgs.Status) bool {
	if r.overheard.TakeStatus(m) {
		r.reroute()
	}
	news := m.Phase != r.status.Phase || m.Standing != r.status.Standing
	if news {
		r.count(now)
	}
	if was := &r.status.Standing; m.Standing.Mission != was.Mission || m.Standing.Progress != was.Progress || m.Standing.MakesWayFor != was.MakesWayFor {
		r.ended = now
	}
	r.status = *m
	r.record.hear(now, m)
	return news && r.waiting() && m.Standing.Cause != switchyard_msgs.StandingNotWaiting
}

func (r *robot) dwelling() bool {
	return r.status.Phase == switchyard_msgs.StatusDwelling || r.errand != nil && r.errand.dwelling(r)
}

func (r *robot) waiting() bool {
	return r.status.Phase == switchyard_msgs.StatusWaiting || r.status.Phase == switchyard_msgs.StatusPaused
}

// count adds the time since the last change, if its own mission had to wait.
func (r *robot) count(now time.Duration) {
	if wait := now - r.since; r.waiting() && r.status.Standing.Reason != "" && r.status.Standing.MakesWayFor == "" &&
		(r.status.Standing.Cause != switchyard_msgs.StandingNotWaiting || r.status.Standing.Progress == switchyard_msgs.StandingStranded) {
		r.waited += wait
		if wait > r.longest {
			r.longest, r.longestReason = wait, r.status.Standing.Reason
		}
	}
	r.since = now
}

// busy reports whether the robot may yet move without another event.
func (r *robot) busy(now time.Duration) bool {
	switch {
	case (r.latched || r.locked) && now-max(r.moved, r.calm) > time.Second:
		return false
	case r.contest != nil:
		return !r.errand.over(now, r) && (now-r.calm < patience || r.stuck(now, patience) == "")
	}
	return r.underway() && !r.heldForGood(now)
}

// hold takes what the envelope says. A robot that is let go for a moment is held still.
func (r *robot) hold(now time.Duration, reason string) {
	switch {
	case reason == "" && r.held != "":
		r.freed = now
	case reason != "" && r.held == "" && now-r.freed > 2*time.Second:
		r.heldAt = now
	}
	r.held = reason
}

// heldForGood reports whether the envelope holds the robot, and has let it get nowhere
// for so long that it is stuck.
func (r *robot) heldForGood(now time.Duration) bool {
	return r.held != "" && now-max(r.anchored, r.calm, r.heldAt) >= patience
}

func (r *robot) stranded() bool {
	return r.status.Standing.Progress == switchyard_msgs.StandingStranded
}

// underway reports whether a supervised robot's mission may yet move it.
func (r *robot) underway() bool {
	switch standing := r.status.Standing; {
	case standing.Mission < r.number && !r.finished() || standing.Progress == switchyard_msgs.StandingActive:
		return true
	case standing.Progress == switchyard_msgs.StandingStranded:
		return !r.waiting()
	}
	return false
}

// goal returns where the mission ends, by the scenario's own words where it can.
func (r *robot) goal() r2.Vec {
	switch m := r.mission; {
	case len(m.Goals) > 0:
		return m.Goals[len(m.Goals)-1].Point
	case len(m.Path) > 0 && m.Laps == 0:
		return m.Path[len(m.Path)-1]
	case r.routes == r.status.Route:
		return r.route.Station(r.route.Last())
	}
	return r.pose.Point() // laps end where the supervisor said, and that message was lost
}

// result judges the robot when the run is over, or has been interrupted.
func (r *robot) result(now time.Duration, over bool) RobotResult {
	r.count(now)
	outcome, reason, at := r.missionOutcome(now)
	finished := outcome == Arrived || outcome == Refused || outcome == Cancelled
	if r.contest != nil {
		outcome, reason, at = r.contestOutcome(now, over)
		finished = r.errand.arrived || outcome == Cancelled
	}
	code := r.codeOf(reason)
	if (r.locked || r.latched) && !finished {
		code = string(protocol.Held)
	}
	if r.locked && !finished {
		outcome, reason, at = Stuck, fmt.Sprintf("held by a lock at (%.1f, %.1f)", r.pose.X, r.pose.Y), r.lockedAt
	}
	if r.latched && !finished {
		outcome, reason, at = Stuck, fmt.Sprintf("held by an emergency stop at (%.1f, %.1f)", r.pose.X, r.pose.Y), r.latchedAt
	}
	return RobotResult{
		Name: r.Name, Outcome: outcome, Reason: reason, Code: code, LongestWait: r.longestReason,
		Time: round(at.Seconds()), Distance: round(r.distance), Waited: round(r.waited.Seconds()),
	}
}

// codeOf returns the code that came with a reason, or "" if that is the director's own.
func (r *robot) codeOf(reason string) string {
	switch reason {
	case "":
	case r.refusal:
		return r.refusalCode
	case r.vacated:
		return string(protocol.Vacated)
	case r.status.Standing.Reason:
		return r.status.Standing.Code
	}
	return ""
}

func (r *robot) missionOutcome(now time.Duration) (Outcome, string, time.Duration) {
	standing := r.status.Standing
	outcome, reason, at := Stuck, standing.Reason, r.ended
	switch {
	case r.refusal != "":
		outcome, reason, at = Refused, r.refusal, r.refusedAt
	case r.mission == nil:
		outcome, reason, at = Timeout, "the supervisor has not answered", now
	case r.underway() && r.heldForGood(now):
		reason, at = fmt.Sprintf("stands at (%.1f, %.1f), and %s", r.pose.X, r.pose.Y, r.held), max(r.anchored, r.heldAt)
	case r.underway() && r.jammed:
		at = r.moved
	case r.underway():
		outcome, at = Timeout, now
		reason = cmp.Or(reason, r.doing(now))
	case standing.Progress == switchyard_msgs.StandingCancelled:
		outcome = Cancelled
	case standing.Progress == switchyard_msgs.StandingDone || r.finished() && standing.Mission == 0: // A new supervisor knows of no mission.
		// The follower's word is not enough.
		if miss := geom.Distance(r.pose.Point(), r.goal()); miss > r.GoalTolerance && (!r.finished() || r.vacated == "") {
			reason = fmt.Sprintf("stopped %.3f m from its goal", miss)
			break
		}
		outcome, reason = Arrived, r.vacated
		if r.finished() {
			at = r.reachedAt
		}
	}
	return outcome, reason, at
}

// doing describes a robot that ran out of time with no reason to wait.
func (r *robot) doing(now time.Duration) string {
	doing := "still driving"
	if r.dwelling() {
		doing = "still dwelling"
	} else if r.held != "" {
		doing = r.held + ","
	} else if now-r.moved > time.Second {
		doing = "told to drive, but its base does not move"
	}
	return fmt.Sprintf("%s at (%.1f, %.1f), with %.1f m to go", doing, r.pose.X, r.pose.Y, r.status.Remaining)
}

// round keeps millimetres and milliseconds.
func round(v float64) float64 { return math.Round(v*1000) / 1000 }
