package scenario

import (
	"github.com/switchyard-ros/switchyard/view"
	"github.com/switchyard-ros/switchyard/view/replay"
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

// Result is the report of a run. Its JSON form is that of switchyard run --json, which adds the warnings.
type Result struct {
	// OK means that every robot arrived and nothing touched.
	OK         bool          `json:"ok"`
	SimTime    float64       `json:"sim_time"`  // s
	WallTime   float64       `json:"wall_time"` // s, planning included
	Collisions int           `json:"collisions"`
	Robots     []RobotResult `json:"robots"`
	// Work is nil unless the scenario has work.
	Work *WorkResult `json:"work,omitempty"`
	// Faults is nil unless it has faults or replicas. Then a witness hears the supervisor,
	// and a promise that is Broken fails the run.
	Faults *Tally   `json:"faults,omitempty"`
	Broken []string `json:"broken_promises,omitempty"`

	// Record is what a picture needs, if [Options.Record] was set.
	Record *view.Run `json:"-"`
	// Replay is what a page needs, if [Options.Replay] was set.
	Replay *replay.Recording `json:"-"`
}

// RobotResult is one robot's part of a Result.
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
