package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/examples"
)

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "examples",
		Short: "List the built-in scenarios",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var rows [][]string
			for _, e := range examples.All() {
				rows = append(rows, []string{e.Name, e.Summary})
			}
			return printTable(cmd.OutOrStdout(), "ll", rows, "\nRun one with \"switchyard run NAME\", or copy it with \"switchyard init NAME\".")
		},
	}
}

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [EXAMPLE] [FILE]",
		Short: "Write an example to a file, to edit",
		Long: `Write a built-in example to a file, to edit. The example is "corridor" unless one
is named, and the file EXAMPLE.yaml. An existing file is never overwritten.`,
		Args:      cobra.MaximumNArgs(2),
		ValidArgs: exampleNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 || len(args) == 1 && filepath.Ext(args[0]) != "" {
				args = append([]string{"corridor"}, args...)
			}
			i := slices.Index(exampleNames(), args[0])
			if i < 0 {
				return noExample(args[0])
			}
			path := args[0] + ".yaml"
			if len(args) == 2 {
				path = args[1]
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s exists already; name another file, as in: switchyard init %s mine.yaml", path, args[0])
			} else if err != nil {
				return err
			}
			_, err = file.Write(examples.All()[i].Text)
			if err := errors.Join(err, file.Close()); err != nil {
				return runError{errors.Join(err, os.Remove(path))}
			}
			cmd.Printf("Wrote %s. Try: switchyard run %[1]s\n", path)
			return nil
		},
	}
}
