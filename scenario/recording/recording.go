// Package recording keeps what a judge sees of a run, as a trace, a picture and a replay.
// It changes nothing that the robots do.
package recording

import (
	"io"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/view"
	"github.com/switchyard-ros/switchyard/view/replay"
)

// Options say what to keep.
type Options struct {
	// Trace gets ground truth as CSV.
	Trace           io.Writer
	Picture, Replay bool
}

// Recorder records one run.
type Recorder struct {
	judge   *judge.Judge
	options Options
	trace   *trace
	tracks  []*track // one for each robot, if a picture is wanted
	filming *filming
}

// New returns a recorder of what a judge sees.
func New(j *judge.Judge, options Options) *Recorder {
	rec := &Recorder{judge: j, options: options, trace: newTrace(options.Trace, j.Scenario.Robots)}
	if options.Picture {
		for _, r := range j.Robots {
			t := &track{seen: r}
			r.Observer = t
			rec.tracks = append(rec.tracks, t)
		}
	}
	return rec
}

// Listen has n hear what the judge does not: the log, and where the robots take themselves to be.
func (rec *Recorder) Listen(n *ros.Node) {
	if rec.options.Replay {
		rec.filming = film(n, rec.judge)
	}
	for _, t := range rec.tracks {
		t.Localized = t.seen.Localized()
		if t.Localized || t.seen.Drift != (sim.Drift{}) {
			t.watchPose(n, rec.judge)
		}
	}
}

// Step records the step that the judge has just seen.
func (rec *Recorder) Step(truth *switchyard_msgs.GroundTruth) error {
	for _, t := range rec.tracks {
		t.move(rec.judge.Now)
	}
	rec.filming.step(truth)
	return rec.trace.write(rec.judge.Now, rec.judge.Robots)
}

// Flush writes the rest of the trace.
func (rec *Recorder) Flush() error { return rec.trace.flush() }

// Picture returns what a picture of the run needs, or nil if none was wanted. If the run was
// not ok, the title counts the outcomes.
func (rec *Recorder) Picture(results []judge.RobotResult, ok bool) *view.Run {
	if !rec.options.Picture {
		return nil
	}
	return picture(rec.judge, rec.tracks, results, ok)
}

// Replay returns what a page needs to play the run back, or nil if none was wanted.
func (rec *Recorder) Replay(results []judge.RobotResult) *replay.Recording {
	return rec.filming.end(results)
}
