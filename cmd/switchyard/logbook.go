package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/nodes/logbook/logfile"
)

func logbookCommand() *cobra.Command {
	var chosen logfile.Selection
	export := &cobra.Command{
		Use:   "export FILE",
		Short: "Print a log as CSV",
		Long: `Print a log as CSV: a row for each entry, with the columns time, x, y, heading, frame
and topic, and then one for each field. It needs no ROS, and the log may be in use.`,
		Example: "  switchyard logbook export r1.logbook --topic temperature > temperature.csv",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("name one log, as in: switchyard logbook export r1.logbook")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			notes, err := logfile.Export(interruptible{cmd.Context(), cmd.OutOrStdout()}, args[0], chosen)
			for _, note := range notes {
				cmd.PrintErrln("warning:", note)
			}
			if failed := new(runError); errors.As(err, failed) {
				return *failed // which is no fault of the log
			}
			return err
		},
	}
	export.Flags().StringSliceVar(&chosen.Topics, "topic", nil, "only this `TOPIC`, by its full name or the end of it; may be repeated")
	export.Flags().BoolVar(&chosen.Salvage, "salvage", false, "skip damaged records, and do not refuse the log")
	logbook := &cobra.Command{
		Use: "logbook", Short: "Read the logs of the logbook node", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	logbook.AddCommand(export)
	return logbook
}

// interruptible ends a long output at Ctrl-C.
type interruptible struct {
	ctx context.Context
	out io.Writer
}

func (w interruptible) Write(b []byte) (n int, err error) {
	if err = context.Cause(w.ctx); err == nil {
		n, err = w.out.Write(b)
	}
	if err != nil {
		return n, runError{err}
	}
	return n, nil
}
