package judge

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Outcome is how a robot's run ended.
type Outcome string

// A robot that has touched anything has Collided, whatever else it did.
const (
	Arrived   Outcome = "arrived"
	Refused   Outcome = "refused"
	Timeout   Outcome = "timeout"
	Stuck     Outcome = "stuck"
	Collided  Outcome = "collided"
	Cancelled Outcome = "cancelled"
)

// RobotResult is how one robot fared.
type RobotResult struct {
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	// Reason is empty for a robot that arrived, unless it has since left its place to another.
	Reason string `json:"reason"`
	// Code is the kind of reason, if that is the supervisor's or the follower's.
	Code     string  `json:"code,omitempty"`
	Time     float64 `json:"time"`     // s, when the outcome came about
	Distance float64 `json:"distance"` // m
	Waited   float64 `json:"waited"`   // s at rest for want of a grant

	// LongestWait is the reason of the wait that lasted longest, if any.
	LongestWait string `json:"-"`
}

// Round keeps millimetres and milliseconds, as all figures of a report do.
func Round(v float64) float64 { return math.Round(v*1000) / 1000 }

// result judges the robot when the run is over, or has been interrupted.
func (r *Robot) result(now time.Duration, over bool) RobotResult {
	r.count(now)
	outcome, reason, at := r.missionOutcome(now)
	finished := outcome == Arrived || outcome == Refused || outcome == Cancelled
	if r.contest != nil {
		outcome, reason, at = r.contestOutcome(now, over)
		finished = r.Assignment.Arrived || outcome == Cancelled
	}
	code := r.codeOf(reason)
	if (r.Locked || r.Latched) && !finished {
		code = string(protocol.Held)
	}
	if r.Locked && !finished {
		outcome, reason, at = Stuck, fmt.Sprintf("held by a lock at (%.1f, %.1f)", r.Pose.X, r.Pose.Y), r.lockedAt
	}
	if r.Latched && !finished {
		outcome, reason, at = Stuck, fmt.Sprintf("held by an emergency stop at (%.1f, %.1f)", r.Pose.X, r.Pose.Y), r.latchedAt
	}
	return RobotResult{
		Name: r.Name, Outcome: outcome, Reason: reason, Code: code, LongestWait: r.longestReason,
		Time: Round(at.Seconds()), Distance: Round(r.Distance), Waited: Round(r.waited.Seconds()),
	}
}

// codeOf returns the code that came with a reason, or "" if that is the judge's own.
func (r *Robot) codeOf(reason string) string {
	switch reason {
	case "":
	case r.Refusal:
		return r.refusalCode
	case r.Vacated:
		return string(protocol.Vacated)
	default:
		// A robot with clients has more to say round the supervisor's words.
		if s := &r.Status.Standing; s.Reason != "" && strings.Contains(reason, s.Reason) {
			return s.Code
		}
	}
	return ""
}

func (r *Robot) missionOutcome(now time.Duration) (Outcome, string, time.Duration) {
	standing := r.Status.Standing
	outcome, reason, at := Stuck, standing.Reason, r.ended
	switch {
	case r.Refusal != "":
		outcome, reason, at = Refused, r.Refusal, r.refusedAt
	case r.Admitted == nil:
		outcome, reason, at = Timeout, "the supervisor has not answered", now
	case r.Underway() && r.heldForGood(now) && r.obstructed():
		at = r.Moved
	case r.Underway() && r.heldForGood(now):
		reason, at = fmt.Sprintf("stands at (%.1f, %.1f), and %s", r.Pose.X, r.Pose.Y, r.Restraint), max(r.anchored, r.heldAt)
	case r.Underway() && r.jammed:
		at = r.Moved
	case r.Underway():
		outcome, at = Timeout, now
		reason = cmp.Or(reason, r.doing(now))
	case standing.Progress == switchyard_msgs.StandingCancelled:
		outcome = Cancelled
	case standing.Progress == switchyard_msgs.StandingDone || r.Finished() && standing.Mission == 0: // A new supervisor knows of no mission.
		// The follower's word is not enough.
		if miss := geom.Distance(r.Pose.Point(), r.Goal()); miss > r.GoalTolerance && (!r.Finished() || r.Vacated == "") {
			reason = fmt.Sprintf("stopped %.3f m from its goal", miss)
			break
		}
		outcome, reason = Arrived, r.Vacated
		if r.Finished() {
			at = r.ReachedAt
		}
	}
	return outcome, reason, at
}

// doing describes a robot that ran out of time with no reason to wait.
func (r *Robot) doing(now time.Duration) string {
	doing := "still driving"
	if r.Dwelling() {
		doing = "still dwelling"
	} else if r.Restraint != "" {
		doing = r.Restraint + ","
	} else if now-r.Moved > time.Second {
		doing = "told to drive, but its base does not move"
	}
	return fmt.Sprintf("%s at (%.1f, %.1f), with %.1f m to go", doing, r.Pose.X, r.Pose.Y, r.Status.Remaining)
}
