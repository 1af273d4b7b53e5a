package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

func netCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "net",
		Short: "Check and draw Petri nets",
		Example: `  switchyard net show docking > mine.yaml
  switchyard net check mine.yaml
  switchyard net draw mine.yaml -o mine.svg`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(netCheckCommand(), netDrawCommand(), netListCommand(), netShowCommand())
	return cmd
}

func oneNet(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one net: a YAML or PNML file, or one of %s", cmd.CommandPath(), strings.Join(netfile.Builtins(), ", "))
	}
	return nil
}

func netListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the built-in nets",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var rows [][]string
			for _, name := range netfile.Builtins() {
				net, err := netfile.Builtin(name)
				if err != nil {
					return err
				}
				rows = append(rows, []string{name, net.Description})
			}
			return printTable(cmd.OutOrStdout(), "ll", rows, "\nCopy one with \"switchyard net show NAME > FILE\".")
		},
	}
}

func netShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "show NAME",
		Short:     "Print the file of a built-in net, to copy and edit",
		Args:      cobra.ExactArgs(1),
		ValidArgs: netfile.Builtins(),
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := netfile.Source(args[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
