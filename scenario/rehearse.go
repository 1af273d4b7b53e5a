package scenario

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/nodes/logbook"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Budgets of a rehearsal, in simulated seconds times robots. They are counted and not
// timed, so that a scenario always gets the same verdict.
const (
	quickBudget = 20_000  // about a second, where the plan leaves no doubt
	fullBudget  = 200_000 // where it does
	// sensingCost is how many robots one counts for if it reads range sensors.
	sensingCost = 10
	// planningCost is what each goal takes from a budget, since the run plans it again.
	planningCost = 50 * time.Second
	// queueing is how many times its time alone a robot may need in a fleet.
	queueing = 3
)

// Rehearse corrects the findings of [Check] by what a plan cannot show: events, faults,
// obstacles, sensing and time. It plays the scenario, within a budget, and writes nothing.
// Where the budget does not reach, a robot of which the plan leaves a doubt only may finish.
func Rehearse(ctx context.Context, s *spec.Scenario, findings []Finding, log slog.Handler) error {
	var least float64
	doubt := unplanned(s)
	if doubt == "" && slices.ContainsFunc(findings, func(f Finding) bool { return f.Code == string(protocol.Queued) }) {
		doubt = "whether the robots that queue get their routes"
	}
	for i := range findings {
		least = max(least, leastTime(&s.Robots[i], findings[i].Length))
	}
	if s.Work != nil {
		least = max(least, s.Work.Duration.Seconds())
	} else if doubt == "" && queueing*least > s.Timeout.Seconds() {
		doubt = "whether the timeout leaves time enough"
	}
	limit := affordable(s, doubt != "")
	result, over := &Result{Robots: make([]judge.RobotResult, len(findings))}, false
	if min(least, s.Timeout.Seconds()) < limit.Seconds() {
		var err error
		if result, over, err = play(ctx, s, limit, log); err != nil {
			return err
		}
	}
	for i, r := range result.Robots {
		f := &findings[i]
		switch {
		case over && r.Outcome == judge.Arrived && f.Code == string(protocol.Queued):
			f.Sure, f.Length = true, r.Distance // It had no route in the plan.
		case over && r.Outcome == judge.Arrived:
			f.OK, f.Sure, f.Reason, f.Code = true, f.Supervised, "", ""
		case !f.OK && len(s.Events) == 0: // The plan's reason is the better one.
		case over || r.Outcome == judge.Collided:
			f.OK, f.Reason, f.Code = false, fmt.Sprintf("%s at %.1f s of a trial run: %s", r.Outcome, r.Time, r.Reason), r.Code
		case !f.OK && !slices.ContainsFunc(s.Events, func(e spec.Event) bool { return e.Robot == f.Name && e.Mission != nil }):
		case doubt != "":
			f.OK, f.Reason, f.Sure = true, "the scenario is too long to try, and a plan does not show "+doubt, false
		}
		if len(result.Broken) > 0 && f.OK {
			f.OK, f.Reason = false, "a promise was broken in a trial run: "+result.Broken[0]
		}
		if r := &s.Robots[i]; driftsBlindly(r) {
			f.Sure = false
			f.Reason = cmp.Or(f.Reason, "whether it arrives is left to chance") + "; its odometry drifts, and it has no localizer"
		}
	}
	checkLogbooks(s, findings)
	for i := range findings {
		findings[i].Sure = findings[i].Sure && findings[i].OK
	}
	return nil
}

// unplanned returns what a plan does not show of a scenario, or "".
func unplanned(s *spec.Scenario) string {
	switch {
	case len(s.Events) > 0:
		return "what its events do"
	case len(s.Faults) > 0:
		return "what its faults do"
	case len(s.Obstacles) > 0:
		return "what its obstacles do"
	case s.Work != nil:
		return "how its work goes"
	case !s.Supervisor.Enabled:
		return "what robots do with no supervisor"
	case slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return !r.Routed() }):
		return "what robots that are not supervised do"
	case slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return driftsBlindly(&r) || r.Localized() }):
		return "how well its robots know where they are"
	}
	return ""
}

// affordable returns for how long a scenario may be played.
func affordable(s *spec.Scenario, inDoubt bool) time.Duration {
	budget, robots := quickBudget*time.Second, 0
	if inDoubt {
		budget = fullBudget * time.Second
	}
	for i := range s.Robots {
		budget -= planningCost * time.Duration(len(s.Robots[i].Mission.Goals))
		if s.Robots[i].Ranges() {
			robots += sensingCost
		} else {
			robots++
		}
	}
	return budget / time.Duration(robots)
}

// play runs a scenario without its logbooks, and reports whether it was over within the limit.
func play(ctx context.Context, s *spec.Scenario, limit time.Duration, log slog.Handler) (result *Result, over bool, err error) {
	quiet := *s
	quiet.Robots = slices.Clone(s.Robots)
	for i := range quiet.Robots {
		r := &quiet.Robots[i]
		r.Nodes = slices.DeleteFunc(slices.Clone(r.Nodes), func(n spec.Node) bool { return n.Name == parts.Logbook.Name })
	}
	limited, stop := context.WithCancel(ctx)
	defer stop()
	result, err = Run(limited, &quiet, Options{Log: log, Progress: func(p Progress) {
		if p.Time > limit {
			stop()
		}
	}})
	return result, limited.Err() == nil, cmp.Or(err, context.Cause(ctx))
}

// checkLogbooks fails each robot whose log cannot be written.
func checkLogbooks(s *spec.Scenario, findings []Finding) {
	for i := range s.Robots {
		path, maxSize := assembly.LogbookOf(&s.Robots[i])
		if path == "" || !findings[i].OK {
			continue
		}
		if err := logbook.Probe(path, maxSize); err != nil {
			findings[i].OK, findings[i].Reason = false, "its logbook cannot be written: "+err.Error()
		}
	}
}
