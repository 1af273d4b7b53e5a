package stress

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/faults"
)

// Campaign is a range of seeds to run.
type Campaign struct {
	First, Seeds int64
	// Jobs is how many run at once.
	Jobs int
	// MaxFailures, if above zero, ends the campaign early.
	MaxFailures int
	// Options is for every run.
	Options scenario.Options
	// Done, if set, is called after each seed, one call at a time. The failure may be nil.
	Done func(*Report, *Failure)
}

// Report is what a campaign has found. Its JSON form is that of switchyard stress --json.
type Report struct {
	// OK means that every seed ran, and none failed.
	OK bool `json:"ok"`
	// Seeds counts those that ran to their end, and Replicated those of them with replicas.
	Seeds      int64 `json:"seeds"`
	Replicated int64 `json:"replicated"`
	// Robots counts those of all seeds, and Waited those that had to wait for another.
	Robots   int          `json:"robots"`
	Waited   int          `json:"robots_that_waited"`
	SimTime  float64      `json:"sim_time"`  // s
	WallTime float64      `json:"wall_time"` // s
	Faults   faults.Tally `json:"faults"`
	// Failures are in the order of their seeds.
	Failures []Failure `json:"failures"`
}

// Run runs a campaign. If ctx ends first, the seeds that are under way do not count.
func (s *Subject) Run(ctx context.Context, c Campaign) (*Report, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var (
		began   = time.Now()
		report  = &Report{Failures: []Failure{}}
		fault   error
		next    atomic.Int64
		lock    sync.Mutex
		workers sync.WaitGroup
	)
	run := func(seed int64) {
		var result *scenario.Result
		var failure *Failure
		trial, err := s.Trial(seed)
		if err == nil {
			result, failure = trial.Run(ctx, c.Options)
		}
		lock.Lock()
		defer lock.Unlock()
		fault = cmp.Or(fault, err)
		if fault != nil || ctx.Err() != nil {
			stop()
			return
		}
		report.add(trial, result, failure)
		if c.Done != nil {
			c.Done(report, failure)
		}
		if c.MaxFailures > 0 && len(report.Failures) >= c.MaxFailures {
			stop()
		}
	}
	for range min(int64(max(1, c.Jobs)), c.Seeds) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < c.Seeds && ctx.Err() == nil; i = next.Add(1) - 1 {
				run(c.First + i)
			}
		})
	}
	workers.Wait()
	slices.SortFunc(report.Failures, func(a, b Failure) int { return cmp.Compare(a.Seed, b.Seed) })
	report.OK = report.Seeds == c.Seeds && len(report.Failures) == 0
	report.SimTime = math.Round(1000*report.SimTime) / 1000
	report.WallTime = float64(time.Since(began).Milliseconds()) / 1000
	return report, fault
}

func (r *Report) add(t *Trial, result *scenario.Result, failure *Failure) {
	r.Seeds++
	if t.Supervisor.Replicas > 0 {
		r.Replicated++
	}
	if failure != nil {
		r.Failures = append(r.Failures, *failure)
	}
	if result == nil {
		return
	}
	r.SimTime += result.SimTime
	for _, robot := range result.Robots {
		r.Robots++
		if robot.Waited > 0 {
			r.Waited++
		}
	}
	sums := r.Faults.Counts()
	for i, count := range result.Faults.Counts() {
		*sums[i].N += *count.N
	}
}
