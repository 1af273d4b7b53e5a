package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/switchyard-ros/switchyard/nodes/logbook"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/view"
)

type runFlags struct {
	json, verbose, unsupervised, ros2 bool
	speed                             float64
	trace, picture, html, bag, ros1   string
	seed                              int64
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Drive a scenario in the built-in simulator, and report",
		Long: `Drive a scenario through the real nodes in the built-in simulator, and report.
SCENARIO is a file, or the name of an example; see "switchyard examples".

Exit code 0: every robot arrived and nothing touched. 1: the mission failed or was
refused. 2: bad input.`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the report as JSON, and nothing else")
	flags.StringVar(&f.trace, "trace", "", "write ground truth to `FILE.csv`, as t,robot,x,y,theta at 20 Hz")
	flags.StringVar(&f.picture, "picture", "", "draw the paths, sector occupancy and tracking error to `FILE.png`")
	flags.StringVar(&f.html, "html", "", "write a self-contained replay to `FILE.html`")
	flags.StringVar(&f.bag, "bag", "", "record every topic in a new rosbag2 folder, `DIR`")
	flags.Int64Var(&f.seed, "seed", 0, "use seed `N` in place of the scenario's")
	flags.BoolVar(&f.unsupervised, "no-supervisor", false, "grant every request, to see what the supervisor prevents")
	flags.BoolVar(&f.ros2, "ros2", false, "run the nodes on a real ROS 2, in real time")
	flags.StringVar(&f.ros1, "ros1", "", "show the run in ROS 1, in real time, by the topics in `FILE` or the built-in \"fleet\"")
	flags.Float64Var(&f.speed, "speed", 0, "with --ros2 or --ros1, publish /clock and run at up to `N` times real time")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "log to standard error what the nodes do, why robots wait, and which client wins")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, name string) error {
	w := &warnings{cmd: cmd}
	s, err := load(w, name)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("seed") {
		s.Seed = f.seed
	}
	s.Supervisor.Enabled = s.Supervisor.Enabled && !f.unsupervised
	if err := f.checkBackEnd(cmd, s); err != nil {
		return err
	}

	if ext := filepath.Ext(f.picture); ext != "" && !strings.EqualFold(ext, ".png") {
		return fmt.Errorf("--picture %s: pictures are PNG files, so end the name in .png", f.picture)
	}
	// Opened first, so that a bad path does not cost a whole run.
	files := outputs{inputs: s.Files, logs: assembly.Logbooks(s)}
	defer files.discard()
	options := scenario.Options{Record: f.picture != "", Replay: f.html != "", Log: w.log(f.verbose)}
	if f.ros1 != "" {
		if options.Viewers, err = viewersInROS1(f.ros1, w.console()); err != nil {
			return err
		}
		options.Pace = cmp.Or(f.speed, 1)
	}
	if options.Trace, err = files.create("--trace", f.trace); err != nil {
		return err
	}
	picture, err := files.create("--picture", f.picture)
	if err != nil {
		return err
	}
	page, err := files.create("--html", f.html)
	if err != nil {
		return err
	}
	// Last, since a bag stays whatever follows.
	if options.Bag, err = files.createBag(f.bag); err != nil {
		return err
	}
	finish := func() {}
	if !f.verbose {
		options.Progress, finish = progressBar(cmd.ErrOrStderr(), len(s.Robots))
	}

	var result *scenario.Result
	if f.ros2 {
		result, err = scenario.RunOnROS(cmd.Context(), s, f.speed, options)
	} else {
		result, err = scenario.Run(cmd.Context(), s, options)
	}
	finish()
	w.printLogged(err != nil || !result.OK)
	// A log that is cut short spoils nothing else of the run.
	if result == nil || err != nil && !errors.Is(err, logbook.ErrIncomplete) {
		return runError{err}
	}
	if cmd.Context().Err() != nil {
		w.add(fmt.Sprintf("interrupted after %.1f simulated seconds", result.SimTime))
	}
	var unwritten error
	if picture != nil {
		unwritten = view.Picture(picture, result.Record)
	}
	if page != nil && unwritten == nil {
		unwritten = result.Replay.WritePage(page, summary(result))
	}
	if unwritten == nil {
		unwritten = files.keep()
	}
	var unprinted error
	if f.json {
		unprinted = printJSON(cmd.OutOrStdout(), struct {
			*scenario.Result
			warned
		}{result, w.report(unwritten)})
	} else {
		unprinted = printResult(cmd.OutOrStdout(), result)
	}
	if err := errors.Join(err, unwritten, unprinted); err != nil {
		return runError{err}
	}
	if !result.OK {
		return errFailed
	}
	return nil
}

func (f *runFlags) checkBackEnd(cmd *cobra.Command, s *spec.Scenario) error {
	switch timed := cmd.Flags().Changed("speed"); {
	case cmd.Flags().Changed("ros1") && f.ros1 == "":
		return errors.New("--ros1 needs a file of topics, or fleet")
	case timed && !f.ros2 && f.ros1 == "":
		return errors.New("--speed goes with --ros2 or --ros1; without those a run is as fast as it can be")
	case timed && f.speed == 0:
		return errors.New("--speed must be above 0")
	case f.ros2:
		return scenario.CheckForROS(s, f.speed)
	}
	return scenario.CheckSpeed(f.speed)
}

// progressBar draws only on a terminal.
func progressBar(w io.Writer, robots int) (update func(scenario.Progress), finish func()) {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20), progressbar.OptionSetDescription("planning"),
		progressbar.OptionSetRenderBlankState(true), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn is no reason to stop.
	return func(p scenario.Progress) {
		bar.Describe(fmt.Sprintf("%4.0f s, %d of %d arrived, %d waiting", p.Time.Seconds(), p.Arrived, robots, p.Waiting))
		_ = bar.Set(min(int(p.Done*steps), steps-1))
	}, func() { _ = bar.Finish() }
}
