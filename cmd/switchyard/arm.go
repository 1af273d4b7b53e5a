package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/nodes/armmanager"
	"github.com/switchyard-ros/switchyard/nodes/armmission"
	"github.com/switchyard-ros/switchyard/nodes/armsim"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario/armrun"
	"github.com/switchyard-ros/switchyard/view"
)

func armCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "arm",
		Short:   "Run missions on a simulated PUMA 560, alone or on a base",
		Example: "  switchyard arm run figure6 --picture run.png\n  switchyard arm show figure6 > mine.yaml",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(armRunCommand(), &cobra.Command{
		Use: "show [EXAMPLE]", Short: "Print a built-in mission, to edit; or list them", Args: cobra.MaximumNArgs(1), ValidArgs: armExamples(),
		RunE: func(cmd *cobra.Command, args []string) error { return showArmExample(cmd.OutOrStdout(), args) },
	}, &cobra.Command{
		Use: "params MISSION", Short: "Print the context manager's parameters for a mission, as a ROS parameter file", Args: oneMission,
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := readMission(args[0], nil)
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), armParams(f))
			return err
		},
	})
	return cmd
}

func armParams(f *armrun.File) string {
	var lines []string
	for name, value := range f.Manager {
		lines = append(lines, fmt.Sprintf("    %s: %s\n", name, paramValue(value)))
	}
	slices.Sort(lines)
	return "/**/arm_manager:\n  ros__parameters:\n" + strings.Join(lines, "")
}

func armExamples() (names []string) {
	files, _ := fs.Glob(examples.ArmFiles, "arm/*.yaml") // compiled in, so they are there
	for _, file := range files {
		names = append(names, strings.TrimSuffix(path.Base(file), ".yaml"))
	}
	return names
}

func noArmExample(name string) error {
	if nearest, ok := suggest.Nearest(name, armExamples()); ok {
		return fmt.Errorf("no example is named %q; did you mean %q?", name, nearest)
	}
	return fmt.Errorf("no example is named %q; there are %s", name, strings.Join(armExamples(), ", "))
}

func showArmExample(w io.Writer, args []string) error {
	var rows [][]string
	for _, name := range armExamples() {
		text, err := examples.ArmFiles.ReadFile("arm/" + name + ".yaml")
		if err == nil && slices.Contains(args, name) {
			_, err = w.Write(text)
			return err
		}
		first, _, _ := strings.Cut(string(text), "\n")
		rows = append(rows, []string{name, strings.TrimPrefix(first, "# ")})
	}
	if len(args) > 0 {
		return noArmExample(args[0])
	}
	return printTable(w, "ll", rows, "\nRun one with \"switchyard arm run NAME\", or copy it with \"switchyard arm show NAME > mine.yaml\".")
}

func oneMission(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("arm %s takes one mission: a file, or one of the examples %s", cmd.Name(), strings.Join(armExamples(), ", "))
	}
	return nil
}

// readMission reads a mission file, or else the example of that name.
func readMission(name string, opened *[]string) (*armrun.File, error) {
	info, err := os.Stat(name)
	missing := errors.Is(err, fs.ErrNotExist)
	if slices.Contains(armExamples(), name) && (missing || err == nil && info.IsDir()) {
		return armrun.Read(examples.ArmFiles, "arm/"+name+".yaml")
	}
	if missing && filepath.Base(name) == name && filepath.Ext(name) == "" {
		return nil, fmt.Errorf("%s: there is no such file, and %w", name, noArmExample(name))
	}
	return armrun.Read(textfile.Disk{Opened: opened}, name)
}

func armRunCommand() *cobra.Command {
	var f runFlags
	var abrupt bool
	cmd := &cobra.Command{
		Use:   "run MISSION",
		Short: "Run a mission through the real nodes, and report",
		Long: `Run a mission through the real nodes on a simulated PUMA 560, and report.
MISSION is a file, or the name of an example; see "switchyard arm show".

Exit code 0: every goal was achieved, and nothing was harmed. 1: the mission failed.
2: bad input.`,
		Args: oneMission, ValidArgs: armExamples(),
		RunE: func(cmd *cobra.Command, args []string) error { return f.runArm(cmd, args[0], abrupt) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the report as JSON, and nothing else")
	flags.StringVar(&f.trace, "trace", "", "write ground truth to `FILE.csv`, at 500 Hz")
	flags.StringVar(&f.picture, "picture", "", "draw the tool's way, the force and the torques to `FILE.png`")
	flags.BoolVar(&abrupt, "no-junctions", false, "turn the junction functions off, to see the jumps that they prevent")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "log to standard error what the nodes do, and each firing")
	return cmd
}

func (f *runFlags) runArm(cmd *cobra.Command, name string, abrupt bool) error {
	var files outputs
	defer files.discard()
	file, err := readMission(name, &files.inputs)
	if err != nil {
		return err
	}
	if net, ok := file.Manager["net"].(string); ok {
		files.inputs = append(files.inputs, net)
	}
	if abrupt {
		file.Manager["junctions"] = false
	}
	if ext := filepath.Ext(f.picture); ext != "" && !strings.EqualFold(ext, ".png") {
		return fmt.Errorf("--picture %s: pictures are PNG files, so end the name in .png", f.picture)
	}
	w := &warnings{cmd: cmd}
	options := armrun.Options{Record: f.picture != "", Log: w.log(f.verbose)}
	if options.Trace, err = files.create("--trace", f.trace); err != nil {
		return err
	}
	picture, err := files.create("--picture", f.picture)
	if err != nil {
		return err
	}
	run, err := armrun.Start(file, options)
	if err != nil {
		return err
	}
	result, err := run.Finish(cmd.Context())
	w.printLogged(err != nil || !result.OK)
	if err != nil {
		return runError{err}
	}
	var unwritten error
	if picture != nil {
		unwritten = view.ArmPicture(picture, result.Record)
	}
	if unwritten == nil {
		unwritten = files.keep()
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), struct {
			*armrun.Result
			warned
		}{result, w.report(unwritten)})
	} else {
		err = printArmResult(cmd.OutOrStdout(), result)
	}
	if err := errors.Join(unwritten, err); err != nil {
		return runError{err}
	}
	if !result.OK {
		return errFailed
	}
	return nil
}

func printArmResult(w io.Writer, r *armrun.Result) error {
	switches := [][]string{{"TIME", "SWITCH", "TORQUE JUMP", "EVENT"}}
	for _, s := range r.Switches {
		switches = append(switches, []string{fmt.Sprintf("%.3f s", s.Time), s.From + " > " + s.To, fmt.Sprintf("%.3f Nm", s.Jump), s.Event})
	}
	goals := [][]string{{"GOAL", "OUTCOME", "TIME", "ERROR", "WHY"}}
	for _, g := range r.Goals {
		unit := "mm"
		if g.Kind == "joints" {
			unit = "mrad"
		}
		row := []string{g.Name, g.Outcome, fmt.Sprintf("%.1f s", g.End-g.Start), fmt.Sprintf("%.1f %s", 1000*g.Error, unit), g.Reason}
		if g.End == 0 {
			row[2], row[3] = "", ""
		}
		goals = append(goals, row)
	}
	footer := fmt.Sprintf("\n%d of %s done, with a force of at most %.1f N. %.1f s simulated in %.2f s.", r.Done(), count(len(r.Goals), "goal"), r.PeakForce, r.SimTime, r.WallTime)
	for _, harm := range r.Harm {
		footer += "\nHarm: " + harm + "."
	}
	if len(r.Switches) > 0 {
		if err := printTable(w, "rlrl", switches, ""); err != nil {
			return err
		}
	}
	return printTable(w, "llrrl", goals, footer)
}

// armPrograms are the arm's entries in the catalog.
func armPrograms() []program {
	entry := func(name, summary string, setup ros.Setup) program {
		return program{name, summary, []rcl.Node{{Options: ros.Options{Name: name}, Setup: setup}}}
	}
	fromFile := func(setup func(*armrun.File, *mission.Mission) ros.Setup) ros.Setup {
		return func(n *ros.Node) error {
			f, err := readMission(ros.Declare(n, "mission", "figure6", "A mission file of the arm, or an example's name.", ros.ReadOnly()).Get(), nil)
			if err != nil {
				return inputError{err}
			}
			plan, err := mission.New(f.Tasks)
			if err != nil {
				return inputError{err}
			}
			return setup(f, plan)(n)
		}
	}
	return []program{
		entry("arm_simulator", "simulates a PUMA 560, its surface and its base", fromFile(func(f *armrun.File, _ *mission.Mission) ros.Setup { return armsim.New(f.Plant) })),
		entry("arm_manager", "switches the arm's control laws, as its net says", armmanager.Setup),
		entry("arm_mission", "feeds a mission's goals to the arm", fromFile(func(f *armrun.File, plan *mission.Mission) ros.Setup {
			return armmission.New(plan, f.Plant.Mount != nil, nil)
		})),
	}
}
