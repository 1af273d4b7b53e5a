package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/scenario"
)

func checkCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Say whether a scenario can finish, and why not",
		Long: `Plan and admit a scenario's missions as the supervisor would. Then try the scenario,
with its events, faults and sensors, unless that would take over a few seconds. It writes
no file. A robot of which this leaves a doubt only "may finish".

Exit code 0: nothing rules the mission out. 1: some robot cannot finish. 2: bad input.`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error { return check(cmd, args[0], asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the verdicts as JSON, and nothing else")
	return cmd
}

func check(cmd *cobra.Command, name string, asJSON bool) error {
	w := &warnings{cmd: cmd}
	s, err := load(w, name)
	if err != nil {
		return err
	}
	findings, err := scenario.Check(cmd.Context(), s)
	if err != nil {
		return err
	}
	if err := scenario.Rehearse(cmd.Context(), s, findings, w.log(false)); err != nil {
		return runError{fmt.Errorf("the trial run of %s: %w", s.File, err)}
	}
	ok := !slices.ContainsFunc(findings, func(f scenario.Finding) bool { return !f.OK })
	if asJSON {
		err = printJSON(cmd.OutOrStdout(), struct {
			OK     bool               `json:"ok"`
			Robots []scenario.Finding `json:"robots"`
			warned
		}{ok, findings, w.report(nil)})
	} else {
		err = printFindings(cmd.OutOrStdout(), findings)
	}
	if err == nil && !ok {
		return errFailed
	}
	return err
}

func printFindings(w io.Writer, findings []scenario.Finding) error {
	rows, failed := [][]string{{"ROBOT", "VERDICT", "ROUTE", ""}}, 0
	footer := "The mission can finish: there is an order of moves that takes every robot to its goal."
	for _, f := range findings {
		verdict := "can finish"
		if !f.OK {
			verdict = "cannot finish"
			failed++
		} else if !f.Sure {
			verdict = "may finish"
			footer = "Nothing rules the mission out, and nothing guarantees it. Only a run shows how it goes with each seed."
		}
		rows = append(rows, []string{f.Name, verdict, fmt.Sprintf("%.1f m", f.Length), cmp.Or(f.Reason, sequence(f.States))})
	}
	if failed > 0 {
		footer = fmt.Sprintf("%d of %s cannot finish.", failed, count(len(findings), "robot"))
	}
	return printTable(w, "llrl", rows, "\n"+footer)
}

// sequence writes a navigator's states, with a semicolon at each goal.
func sequence(states [][]string) string {
	var legs []string
	for _, leg := range states {
		legs = append(legs, strings.Join(leg, ", "))
	}
	return strings.Join(legs, "; ")
}
