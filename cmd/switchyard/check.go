package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/scenario"
)

func checkCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Say without driving whether a scenario can finish, and why not",
		Long: `Plan and admit a scenario's missions as the supervisor would, without driving. Of a
robot with no follower it checks only that there are sensors, a way and enough time.

Exit code 0: all robots can finish. 1: some cannot. 2: bad input.`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := load(cmd, args[0])
			if err != nil {
				return err
			}
			if len(s.Events) > 0 {
				cmd.PrintErrln("warning: events are not checked, since they depend on where the robots are by then")
			}
			if !s.Supervisor.Enabled {
				cmd.PrintErrln("warning: the scenario switches the supervisor off; this check is for the supervisor switched on")
			}
			findings, err := scenario.Check(s)
			if err != nil {
				return err
			}
			rows, failed := [][]string{{"ROBOT", "VERDICT", "ROUTE", ""}}, 0
			footer := "\nThe mission can finish: there is an order of moves that takes every robot to its goal."
			for _, f := range findings {
				verdict := "can finish"
				if !f.OK {
					verdict, failed = "cannot finish", failed+1
				} else if !f.Supervised {
					verdict, footer = "may finish", "\nNothing rules the mission out. Only a run shows how robots that are not supervised fare."
				}
				rows = append(rows, []string{f.Name, verdict, fmt.Sprintf("%.1f m", f.Length), cmp.Or(f.Reason, sequence(f.States))})
			}
			switch {
			case asJSON:
				err = printJSON(cmd.OutOrStdout(), struct {
					OK     bool               `json:"ok"`
					Robots []scenario.Finding `json:"robots"`
				}{failed == 0, findings})
			case failed == 0:
				err = printTable(cmd.OutOrStdout(), "llrl", rows, footer)
			default:
				err = printTable(cmd.OutOrStdout(), "llrl", rows, fmt.Sprintf("\n%d of %s cannot finish.", failed, count(len(findings), "robot")))
			}
			if err == nil && failed > 0 {
				return errFailed
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the verdicts as JSON, and nothing else")
	return cmd
}

// sequence writes a navigator's states, with a semicolon at each goal.
func sequence(states [][]string) string {
	var legs []string
	for _, leg := range states {
		legs = append(legs, strings.Join(leg, ", "))
	}
	return strings.Join(legs, "; ")
}
