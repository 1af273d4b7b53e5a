package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/stress"
)

const (
	maxSeeds = 1_000_000_000
	maxJobs  = 1024
)

type stressFlags struct {
	stress.Campaign
	seed          int64
	json, verbose bool
	save          string
}

func stressCommand() *cobra.Command {
	var f stressFlags
	cmd := &cobra.Command{
		Use:   "stress [SCENARIO]",
		Short: "Run a fleet many times under random faults, and print the seeds that fail",
		Long: `Run a fleet many times with random loss, delay, repetition, partitions, stalls and
crashes, under lone and replicated supervisors. With no SCENARIO, each seed has a small
random world and fleet of its own.

A seed fails on a contact, a promise that the supervisor breaks, a node that stops, or a
mission that is unfinished long after the last fault. It replays exactly.

Exit code 0: no seed failed. 1: one did, or the run was interrupted. 2: bad input.`,
		Example: `  switchyard stress --seeds 10000
  switchyard stress corridor
  switchyard stress --seed 17 -v
  switchyard stress --seed 17 --save seed17.yaml && switchyard run seed17.yaml --html seed17.html`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.Int64Var(&f.Seeds, "seeds", 200, "run `N` seeds")
	flags.Int64Var(&f.First, "from", 1, "begin with seed `N`")
	flags.Int64Var(&f.seed, "seed", 0, "run only seed `N`")
	flags.IntVarP(&f.Jobs, "jobs", "j", 0, "run `N` seeds at once (default one a core)")
	flags.IntVar(&f.MaxFailures, "max-failures", 0, "stop after `N` seeds have failed")
	flags.StringVar(&f.save, "save", "", "with --seed, write it as a scenario to `FILE.yaml`, and do not run it")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON, and nothing else")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "with --seed, log each fault and what the nodes do to standard error")
	return cmd
}

func (f *stressFlags) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case given("seed") && (given("seeds") || given("from")):
		return errors.New("--seed runs one seed; for a range, give --from and --seeds without it")
	case !given("seed") && (given("save") || f.verbose):
		return errors.New("--save and --verbose are for one seed; name it with --seed")
	case given("save") && (f.save == "" || f.json || f.verbose):
		return errors.New("--save takes the name of a file, and runs nothing, so it does not go with --json or --verbose")
	case f.Seeds < 1 || f.Seeds > maxSeeds:
		return fmt.Errorf("--seeds is %d; it must be from 1 to %d", f.Seeds, maxSeeds)
	case f.First > math.MaxInt64-(f.Seeds-1):
		return fmt.Errorf("the last seed would be over %d", int64(math.MaxInt64))
	case given("jobs") && (f.Jobs < 1 || f.Jobs > maxJobs):
		return fmt.Errorf("--jobs is %d; it must be from 1 to %d", f.Jobs, maxJobs)
	case given("max-failures") && f.MaxFailures < 1:
		return errors.New("--max-failures must be at least 1")
	}
	if given("seed") {
		f.First, f.Seeds = f.seed, 1
	}
	if !given("jobs") {
		f.Jobs = runtime.GOMAXPROCS(0)
	}
	return nil
}

func (f *stressFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	subject, command := stress.Random(), "switchyard stress"
	var inputs []string
	w := &warnings{cmd: cmd}
	if len(args) == 1 {
		s, err := load(w, args[0])
		if err != nil {
			return err
		}
		subject, err = stress.Of(cmd.Context(), s)
		if errors.Is(err, stress.ErrUnfit) {
			return err
		} else if err = errors.Join(err, cmd.Context().Err()); err != nil {
			return runError{err}
		}
		for _, r := range subject.Excused() {
			w.add(fmt.Sprintf("%s need not arrive, since it does not as the scenario stands: %s: %s", r.Name, r.Outcome, r.Reason))
		}
		inputs, command = s.Files, command+" "+shellWord(args[0])
	}
	if f.save != "" {
		return f.write(cmd, subject, inputs)
	}

	bar := seedBar(cmd.ErrOrStderr(), f.Seeds)
	// Nodes warn of every fault, so what they log tells something only of one seed.
	if cmd.Flags().Changed("seed") {
		f.Options.Log, bar = w.log(f.verbose), seedBar(io.Discard, 1)
	}
	// A bar that cannot be drawn is no reason to stop, and the report finds a broken pipe.
	f.Done = func(r *stress.Report, failure *stress.Failure) {
		if failure != nil && !f.json {
			_ = bar.Clear()
			_, _ = fmt.Fprintf(cmd.OutOrStdout(), "seed %d: %s: %s\n  replay: %s --seed %[1]d -v\n", failure.Seed, failure.Kind, failure.Reason, command)
		}
		bar.Describe(fmt.Sprintf("%d failed", len(r.Failures)))
		_ = bar.Add(1)
	}
	report, err := subject.Run(cmd.Context(), f.Campaign)
	_ = bar.Clear()
	w.printLogged(!report.OK)
	if cmd.Context().Err() != nil {
		w.add(fmt.Sprintf("interrupted after %d of %d seeds", report.Seeds, f.Seeds))
	}
	if err == nil && f.json {
		err = printJSON(cmd.OutOrStdout(), struct {
			*stress.Report
			warned
		}{report, w.report(nil)})
	} else if err == nil {
		err = printStress(cmd.OutOrStdout(), report, command)
	}
	switch {
	case err != nil:
		return runError{err}
	case !report.OK:
		return errFailed
	}
	return nil
}

func (f *stressFlags) write(cmd *cobra.Command, subject *stress.Subject, inputs []string) error {
	files := outputs{inputs: inputs}
	defer files.discard()
	file, err := files.create("--save", f.save)
	if err != nil {
		return err
	}
	trial, err := subject.Trial(f.seed)
	if err == nil {
		err = trial.Save(file)
	}
	if err == nil {
		err = files.keep()
	}
	if err != nil {
		return runError{err}
	}
	cmd.Printf("Wrote %s. Try: switchyard run %s -v\n", f.save, shellWord(f.save))
	return nil
}

// shellWord quotes a word for a POSIX shell, if it needs that.
func shellWord(word string) string {
	if !strings.ContainsAny(word, " \t\n'\"\\$`!*?[](){}<>|&;#~") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// seedBar draws only on a terminal.
func seedBar(w io.Writer, seeds int64) *progressbar.ProgressBar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return progressbar.DefaultSilent(seeds)
	}
	return progressbar.NewOptions64(seeds,
		progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20), progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}

// faultsMet returns the lines of a run's report that tell of its faults.
func faultsMet(result *scenario.Result) (text string) {
	if result.Faults == nil {
		return ""
	}
	var counts []string
	for _, c := range result.Faults.Counts() {
		if *c.N > 0 {
			counts = append(counts, fmt.Sprintf("%s %d", c.What, *c.N))
		}
	}
	if len(counts) > 0 {
		text = "Faults: " + strings.Join(counts, ", ") + ".\n"
	}
	for _, promise := range result.Broken {
		text += "A promise was broken: " + promise + ".\n"
	}
	return text
}

func printStress(w io.Writer, r *stress.Report, command string) error {
	rows := [][]string{{"FAULT", "COUNT"}}
	if len(r.Failures) > 0 {
		rows = append([][]string{{""}}, rows...)
	}
	for _, c := range r.Faults.Counts() {
		rows = append(rows, []string{c.What, strconv.Itoa(*c.N)})
	}
	verdict := "None failed."
	if len(r.Failures) > 0 {
		verdict = fmt.Sprintf("%d failed. To keep one as a scenario: %s --seed %d --save FILE.yaml", len(r.Failures), command, r.Failures[0].Seed)
	}
	return printTable(w, "lr", rows, fmt.Sprintf("\n%s, %d with replicas; %s, of which %d had to wait. %.0f s simulated in %.1f s.\n%s",
		count(int(r.Seeds), "seed"), r.Replicated, count(r.Robots, "robot"), r.Waited, r.SimTime, r.WallTime, verdict))
}
