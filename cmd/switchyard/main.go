// Switchyard drives fleets of mobile robots with no collision and no deadlock.
// Run it with --help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// Exit codes.
const (
	exitOK       = 0
	exitFailed   = 1
	exitBadInput = 2
)

// errFailed ends a command that has already said how the mission failed.
var errFailed = errors.New("the mission failed")

// runError is a fault of the run itself, and not of its input.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal ends the run in good order, and a later one kills it. That is
	// not so at once, because terminals and launchers often send one signal twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(execute(ctx, commandLine(os.Args), os.Stdout, os.Stderr))
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	build, _ := debug.ReadBuildInfo() // which every build of a module has
	root := &cobra.Command{
		Use:   "switchyard",
		Short: "Drive fleets of mobile robots with no collision and no deadlock",
		Example: `  switchyard run warehouse --html run.html
  switchyard init corridor mine.yaml
  switchyard check mine.yaml`,
		Version:       version(build),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("switchyard {{.Version}}\n")
	root.Flags().Bool("version", false, "print the version") // or cobra would take -v, which commands have for verbose
	root.AddCommand(
		runCommand(), checkCommand(), stressCommand(), examplesCommand(), initCommand(), nodeCommand(), paramsCommand(),
		emulateCommand(), logbookCommand(), netCommand(), armCommand(), gazeboCommand(), rvizCommand(),
	)
	root.SetArgs(args)
	// Whatever prints, and whether or not it looks at the error, a lost line fails the command.
	out := &checkedWriter{w: stdout}
	root.SetOut(out)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(flagError)
	err := root.ExecuteContext(ctx)
	switch {
	case out.err != nil:
		if err != nil && !errors.Is(err, errFailed) && !errors.Is(err, out.err) {
			root.PrintErrln("switchyard:", err)
		}
		root.PrintErrln("switchyard: standard output:", cause(out.err))
		return exitFailed
	case err == nil:
		return exitOK
	case errors.Is(err, errFailed):
		return exitFailed
	}
	root.PrintErrln("switchyard:", err)
	if errors.As(err, new(runError)) || errors.Is(err, syscall.ENOSPC) {
		return exitFailed
	}
	return exitBadInput
}

func flagError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}
