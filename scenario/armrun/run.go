package armrun

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/armmanager"
	"github.com/switchyard-ros/switchyard/nodes/armmission"
	"github.com/switchyard-ros/switchyard/nodes/armsim"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// Options say what to keep of a run. None of them changes what the arm does.
type Options struct {
	Trace  io.Writer // gets ground truth as CSV, at every step
	Record bool      // keeps what a picture needs
	Log    slog.Handler
}

// Run is a mission whose nodes have started.
type Run struct {
	system *embedded.System
	judge  *judge
}

// Start starts the nodes of a mission. An error is a fault of the input, such as a refused net.
func Start(f *File, o Options) (*Run, error) {
	plan, err := mission.New(f.Tasks)
	if err != nil {
		return nil, err
	}
	r := &Run{embedded.New(embedded.Options{Seed: f.Seed, Log: o.Log}), newJudge(f, plan, o)}
	start := func(name string, setup ros.Setup, parameters map[string]any) {
		if err == nil {
			_, err = r.system.Start(ros.Options{Name: name, Parameters: parameters}, setup)
		}
	}
	plant := f.Plant
	plant.Observe = r.judge.observe
	start("arm_simulator", armsim.New(plant), nil)
	if plant.Mount != nil {
		start("driver", unicycle.Setup, nil)
		start("arbiter", arbiter.Setup, nil)
	}
	start("arm_manager", armmanager.Setup, f.Manager)
	start("arm_mission", armmission.New(plan, plant.Mount != nil, r.judge.changed), nil)
	start("judge", r.judge.listen, nil)
	return r, err
}

// Finish runs the mission to its end, or until ctx ends.
func (r *Run) Finish(ctx context.Context) (*Result, error) {
	const aftermath = 500 * time.Millisecond // in which a failure may yet do harm
	began, j := time.Now(), r.judge
	if r.system.RunUntil(j.file.Timeout, func() bool { return j.plan.Over() || ctx.Err() != nil }) && j.plan.Over() {
		r.system.Run(aftermath)
	}
	result, err := j.finish()
	result.WallTime = time.Since(began).Seconds()
	if warnings := r.system.Warnings(); len(warnings) > 0 {
		err = errors.Join(err, fmt.Errorf("the nodes are wired wrongly: %s", warnings[0]))
	}
	return result, errors.Join(r.system.Err(), err)
}
