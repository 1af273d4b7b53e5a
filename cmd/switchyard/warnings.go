package main

import (
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/logdigest"
)

// shownWarnings is how many of the nodes' warnings are printed without --verbose.
const shownWarnings = 10

// warnings prints what a command warns of to standard error, and keeps it for --json.
type warnings struct {
	cmd     *cobra.Command
	given   []string
	logged  logdigest.Digest
	verbose bool
}

// warned is the part of each JSON report that holds the warnings.
type warned struct {
	Warnings []string `json:"warnings"`
}

func (w *warnings) add(texts ...string) {
	for _, text := range texts {
		if !slices.Contains(w.given, text) {
			w.given = append(w.given, text)
			w.cmd.PrintErrln("warning:", text)
		}
	}
}

// log returns the handler for a run's nodes. If verbose, it prints their lines as they come.
func (w *warnings) log(verbose bool) slog.Handler {
	w.verbose = verbose
	if verbose {
		return w.console()
	}
	return w.logged.Handler()
}

// console returns a handler that prints each line as it comes.
func (w *warnings) console() slog.Handler {
	return slog.NewMultiHandler(w.logged.Handler(), ros.NewConsole(w.cmd.ErrOrStderr(), slog.LevelInfo))
}

// printLogged tells after a run what its nodes logged, unless that was printed at the time.
// Nodes also warn of what they overcome, so warnings are shown only if the run has failed.
func (w *warnings) printLogged(failed bool) {
	if w.verbose {
		return
	}
	logged, shown := w.logged.Warnings(), 0
	if failed {
		shown = min(len(logged), shownWarnings)
	}
	for _, text := range logged[:shown] {
		w.cmd.PrintErrln("warning:", text)
	}
	if len(logged) > shown {
		w.cmd.PrintErrf("note: -v shows %s that the nodes logged\n", count(len(logged), "warning"))
	}
	for _, text := range w.logged.Errors() {
		w.cmd.PrintErrln("error:", text)
	}
}

// report returns all that was warned of, and the failure of the command if there is one.
func (w *warnings) report(failure error) warned {
	texts := append([]string{}, w.given...)
	texts = append(texts, w.logged.Warnings()...)
	for _, text := range w.logged.Errors() {
		texts = append(texts, "error: "+text)
	}
	if failure != nil {
		texts = append(texts, "error: "+failure.Error())
	}
	return warned{texts}
}
