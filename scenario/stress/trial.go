// Package stress runs a fleet many times under random faults, and finds the seeds on which
// it fails. A seed decides all of its run, so a failure can be played again exactly.
//
// docs/scenario.md describes the faults, and docs/cli.md what counts as a failure.
package stress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"slices"
	"testing/fstest"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const (
	// randomHorizon is about how long a random fleet is busy.
	randomHorizon = 20 * time.Second
	// recovery is the time that a fleet gets after the last fault, beyond thrice what it needs with none.
	recovery = 3 * time.Minute
)

// Subject is what is put under stress: one scenario, or a new random one for each seed.
type Subject struct {
	scenario *spec.Scenario // or nil
	calm     *scenario.Result
}

// Random returns the subject of small random worlds and fleets.
func Random() *Subject { return &Subject{} }

// ErrUnfit is why a scenario cannot be a subject.
var ErrUnfit = errors.New("cannot be stressed")

// Of returns the subject of a scenario. It runs the scenario as
// it is, to learn when faults should fall and which robots can arrive at all.
func Of(ctx context.Context, s *spec.Scenario) (*Subject, error) {
	if !slices.ContainsFunc(s.Robots, func(r spec.Robot) bool { return r.Supervised() }) {
		return nil, fmt.Errorf("%s %w: faults befall a supervised fleet, and no robot here is supervised", s.File, ErrUnfit)
	}
	if len(assembly.Logbooks(s)) > 0 {
		return nil, fmt.Errorf(`%s %w: every seed would write to its logbooks; remove the key "logbook"`, s.File, ErrUnfit)
	}
	for _, r := range s.Robots {
		if slices.Contains((&spec.Supervisor{Replicas: spec.MaxReplicas}).Computers(), r.Name) {
			return nil, fmt.Errorf("%s %w: in faults, %q is not a robot; give the robot another name", s.File, ErrUnfit, r.Name)
		}
	}
	calm, err := scenario.Run(ctx, s, scenario.Options{})
	return &Subject{scenario: s, calm: calm}, err
}

// Excused returns the robots that do not arrive even with no faults added. They are not expected to.
func (s *Subject) Excused() (robots []judge.RobotResult) {
	if s.calm != nil {
		robots = slices.DeleteFunc(slices.Clone(s.calm.Robots), func(r judge.RobotResult) bool { return r.Outcome == judge.Arrived })
	}
	return robots
}

// Trial is one seed's scenario.
type Trial struct {
	*spec.Scenario
	base   *spec.Scenario
	files  fs.FS // has the file of base
	script script
	calm   *scenario.Result // nil if base has not been run
}

// Trial returns the scenario of a seed.
func (s *Subject) Trial(seed int64) (*Trial, error) {
	t := &Trial{base: s.scenario, files: textfile.Disk{}, calm: s.calm}
	horizon := randomHorizon
	if t.base == nil {
		name := fmt.Sprintf("seed-%d.yaml", seed)
		t.files = fstest.MapFS{name: {Data: []byte(randomFleet(seed))}}
		var err error
		if t.base, err = spec.Read(t.files, name); err != nil {
			return nil, err
		}
	} else {
		horizon = time.Duration(s.calm.SimTime * float64(time.Second))
		if len(t.base.Files) == 0 {
			t.files = examples.Files
		}
	}
	t.script = newScript(newDice(seed, "faults"), t.base, max(horizon, time.Second))
	t.script.faults = append(t.script.faults, doubts(newDice(seed, "doubts"), t.base, max(horizon, time.Second))...)

	with := *t.base
	with.Seed, with.Supervisor.Replicas = seed, t.script.replicas
	with.Timeout = min(t.script.end()+3*horizon+recovery, spec.MaxTime).Round(time.Second)
	with.Faults, with.Events = slices.Concat(with.Faults, t.script.faults), slices.Concat(with.Events, t.script.events)
	slices.SortStableFunc(with.Events, func(a, b spec.Event) int { return cmp.Compare(a.At, b.At) })
	t.Scenario = &with
	return t, nil
}

// Kind is a way to fail.
type Kind string

// The ways to fail, the gravest first.
const (
	Contact    Kind = "contact"
	Promise    Kind = "broken promise"
	Stopped    Kind = "node stopped"
	Unfinished Kind = "unfinished"
)

// Failure is the gravest thing that went wrong with a seed.
type Failure struct {
	Seed   int64  `json:"seed"`
	Kind   Kind   `json:"kind"`
	Reason string `json:"reason"`
}

// Run runs the trial. The result is nil after a panic, and the failure nil if there is none.
func (t *Trial) Run(ctx context.Context, options scenario.Options) (result *scenario.Result, failure *Failure) {
	fail := func(kind Kind, reason string) *Failure { return &Failure{t.Seed, kind, reason} }
	defer func() {
		if cause := recover(); cause != nil {
			result, failure = nil, fail(Stopped, fmt.Sprintf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	result, err := scenario.Run(ctx, t.Scenario, options)
	if result == nil {
		return nil, fail(Stopped, err.Error())
	}
	for _, r := range result.Robots {
		if r.Outcome == judge.Collided {
			return result, fail(Contact, fmt.Sprintf("at %.2f s, %s %s", r.Time, r.Name, r.Reason))
		}
	}
	switch {
	case len(result.Broken) > 0:
		return result, fail(Promise, result.Broken[0])
	case err != nil:
		return result, fail(Stopped, err.Error())
	}
	for i, r := range result.Robots {
		if r.Outcome != judge.Arrived && !t.excused(i) && !t.unpromised(i, result) {
			return result, fail(Unfinished, fmt.Sprintf("%s: %s at %.1f s: %s", r.Name, r.Outcome, r.Time, r.Reason))
		}
	}
	return result, nil
}

// excused reports whether a robot is taken away for good, or does not arrive even with no faults.
func (t *Trial) excused(robot int) bool {
	return t.calm != nil && t.calm.Robots[robot].Outcome != judge.Arrived ||
		slices.ContainsFunc(t.Faults, func(f spec.Fault) bool {
			return f.Kind == spec.Remove && f.For == 0 && f.Who[0] == t.Robots[robot].Name
		})
}

// unpromised reports whether a robot has no route, so that it is promised only that it touches
// nothing, or whether its mission queues for one behind such a robot that is stuck.
func (t *Trial) unpromised(robot int, result *scenario.Result) bool {
	r := &result.Robots[robot]
	if t.Robots[robot].TakesRoom {
		return true
	}
	for i, guest := range result.Robots {
		if t.Robots[i].TakesRoom && guest.Outcome != judge.Arrived && r.Code == string(protocol.Queued) {
			return true
		}
	}
	return false
}
