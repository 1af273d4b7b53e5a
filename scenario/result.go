package scenario

import (
	"github.com/switchyard-ros/switchyard/scenario/faults"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/workload"
	"github.com/switchyard-ros/switchyard/view"
	"github.com/switchyard-ros/switchyard/view/replay"
)

// Result is the report of a run. Its JSON form is that of switchyard run --json, which adds the warnings.
type Result struct {
	// OK means that every robot arrived and nothing touched.
	OK         bool                `json:"ok"`
	SimTime    float64             `json:"sim_time"`  // s
	WallTime   float64             `json:"wall_time"` // s, planning included
	Collisions int                 `json:"collisions"`
	Robots     []judge.RobotResult `json:"robots"`
	// Work is nil unless the scenario has work.
	Work *workload.Result `json:"work,omitempty"`
	// Faults is nil unless it has faults or replicas. Then a witness hears the supervisor,
	// and a promise that is Broken fails the run.
	Faults *faults.Tally `json:"faults,omitempty"`
	Broken []string      `json:"broken_promises,omitempty"`

	// Record is what a picture needs, if [Options.Record] was set.
	Record *view.Run `json:"-"`
	// Replay is what a page needs, if [Options.Replay] was set.
	Replay *replay.Recording `json:"-"`
}
