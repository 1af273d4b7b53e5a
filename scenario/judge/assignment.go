package judge

import (
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// headingTolerance is how nearly a robot must face as its goal says, in radians.
	headingTolerance = 0.1
	// settling is how long a robot may take to come to rest once its pilot has done.
	settling = 5 * time.Second
)

// Assignment is one mission of a robot that is not routed.
type Assignment struct {
	// From ground truth.
	Goals   []spec.Goal   // yet to be visited
	nearest float64       // that it has come to the first of them
	stayed  time.Duration // at that one, so far
	OnPath  bool          // whether it is on a path, which may pass its end before it is over
	Arrived bool
	arrival time.Duration

	// From the client that takes its goals.
	given time.Duration
	// verdict is the client's last word: Arrived, which is not enough, Cancelled or Refused.
	verdict   Outcome
	reason    string // for the verdict, or else what holds the robot up
	concluded time.Duration
}

// Assign gives a robot other goals. With none, it is to park, or may roam.
func (r *Robot) Assign(now time.Duration, goals []spec.Goal) *Assignment {
	r.Assignment, r.anchored = &Assignment{Goals: goals, nearest: math.Inf(1), given: now}, now
	r.Observer.Aim(&spec.Mission{Goals: goals})
	return r.Assignment
}

// Stops returns where a mission has the robot stop.
func Stops(m *spec.Mission) []spec.Goal {
	if len(m.Path) > 0 {
		return []spec.Goal{{Point: m.Path[len(m.Path)-1]}}
	}
	return m.Goals
}

// Concluded reports whether the client has said its last word.
func (a *Assignment) Concluded() bool { return a.verdict != "" }

// Hear takes what the client says holds the robot up.
func (a *Assignment) Hear(reason string) {
	if a.verdict == "" {
		a.reason = reason
	}
}

// Conclude takes the client's last word.
func (a *Assignment) Conclude(now time.Duration, verdict Outcome, reason string) {
	a.verdict, a.reason, a.concluded = verdict, reason, now
}

// Cancel ends the assignment, unless it is over.
func (a *Assignment) Cancel(now time.Duration) {
	if len(a.Goals) > 0 && a.verdict == "" {
		a.Conclude(now, Cancelled, "cancelled")
	}
}

// advance follows a robot to its goals, by ground truth alone.
func (a *Assignment) advance(now time.Duration, r *Robot) {
	for len(a.Goals) > 0 && a.verdict != Cancelled && !a.OnPath {
		g := a.Goals[0]
		away := geom.Distance(r.Pose.Point(), g.Point)
		// To pass through the last goal is not to arrive.
		a.nearest = min(a.nearest, away)
		if away > r.GoalTolerance || askew(r.Pose, g) > headingTolerance || len(a.Goals) == 1 && r.Moved == now {
			return
		}
		a.stayed += simulator.Step
		if a.stayed < g.Dwell {
			return
		}
		a.Goals, a.nearest, a.stayed = a.Goals[1:], math.Inf(1), 0
		if len(a.Goals) == 0 {
			a.Arrived, a.arrival = true, now
		}
	}
	if len(a.Goals) == 0 && !a.Arrived && !r.Roams() && (r.Moved < now || now == 0) {
		a.Arrived, a.arrival = true, now // parked
	}
}

func askew(pose geom.Pose, g spec.Goal) float64 {
	if !g.Turn {
		return 0
	}
	return math.Abs(geom.WrapAngle(pose.Heading - g.Heading))
}

// dwelling reports whether the robot stands at a goal because it is to.
func (a *Assignment) dwelling(r *Robot) bool {
	return len(a.Goals) > 0 && a.Goals[0].Dwell > 0 && geom.Distance(r.Pose.Point(), a.Goals[0].Point) <= r.GoalTolerance && a.stayed > 0
}

// over reports whether the assignment can come to nothing more.
func (a *Assignment) over(now time.Duration, r *Robot) bool {
	return a.Arrived || a.verdict != "" && (now-max(r.Moved, a.concluded) >= time.Second || now-a.concluded >= settling)
}

// outcome judges an assignment that has a verdict, and has not arrived.
func (a *Assignment) outcome(r *Robot) (Outcome, string, time.Duration) {
	switch {
	case a.verdict == Cancelled:
		return Cancelled, a.reason, a.concluded
	case a.verdict == Refused && r.Moved <= a.given:
		return Refused, a.reason, a.concluded
	case a.verdict == Refused:
		return Stuck, fmt.Sprintf("%s gave up at (%.1f, %.1f): %s", r.Pilot(), r.Pose.X, r.Pose.Y, a.reason), a.concluded
	}
	g := a.Goals[0]
	reason := fmt.Sprintf("left its goal (%g, %g) too soon", g.Point.X, g.Point.Y)
	switch away := geom.Distance(r.Pose.Point(), g.Point); {
	case len(a.Goals) > 1 && a.nearest > r.GoalTolerance:
		reason = fmt.Sprintf("came no nearer than %.3f m to its goal (%g, %g)", a.nearest, g.Point.X, g.Point.Y)
	case len(a.Goals) > 1 && a.stayed == 0:
		reason = fmt.Sprintf("did not face as its goal (%g, %g) says", g.Point.X, g.Point.Y)
	case len(a.Goals) > 1:
	case away > r.GoalTolerance:
		reason = fmt.Sprintf("stopped %.3f m from its goal", away)
	case askew(r.Pose, g) > headingTolerance:
		reason = fmt.Sprintf("stopped %.2f rad from the heading of its goal", askew(r.Pose, g))
	case a.stayed == 0:
		reason = "does not come to rest at its goal"
	}
	return Stuck, reason, a.concluded
}
