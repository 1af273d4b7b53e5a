package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

func printJSON[T any](w io.Writer, v T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

func printResult(w io.Writer, result *scenario.Result) error {
	rows := [][]string{{"ROBOT", "OUTCOME", "TIME", "DISTANCE", "WAITED", "WHY"}}
	for _, r := range result.Robots {
		why := r.Reason
		if r.Outcome == judge.Arrived && why == "" {
			// The run is over, so its longest wait is told in the past.
			why = strings.NewReplacer("waits ", "waited ", "queues ", "queued ", " needs", " needed", " has cleared", " had cleared", " holds", " held", "has waited", "had waited",
				"cannot go on", "could not go on", " is parked", " stood", "there is no", "there was no").Replace(r.LongestWait)
		}
		rows = append(rows, []string{
			r.Name, string(r.Outcome),
			fmt.Sprintf("%.1f s", r.Time), fmt.Sprintf("%.1f m", r.Distance), fmt.Sprintf("%.1f s", r.Waited), why,
		})
	}
	return printTable(w, "llrrrl", rows, fmt.Sprintf("\n%s%s%s %.1f s simulated in %.2f s.", faultsMet(result), workDone(result.Work), summary(result), result.SimTime, result.WallTime))
}

func workDone(w *workload.Result) string {
	if w == nil {
		return ""
	}
	text := fmt.Sprintf("%s in %g s of work: %.0f an hour, and at least %d by each robot.\n", count(w.Goals, "goal"), w.Duration, w.GoalsPerHour, w.FewestGoals)
	if w.LongestWait > 0 {
		text += fmt.Sprintf("The longest wait was %.1f s, by %s: %s.\n", w.LongestWait, w.LongestWaitRobot, w.LongestWaitReason)
	}
	return text
}

func summary(result *scenario.Result) string {
	arrived, contact := 0, "nothing touched"
	for _, r := range result.Robots {
		if r.Outcome == judge.Arrived {
			arrived++
		}
	}
	if result.Collisions > 0 {
		contact = count(result.Collisions, "collision")
	}
	return fmt.Sprintf("%d of %s arrived, %s.", arrived, count(len(result.Robots), "robot"), contact)
}

// printTable sets each column to the left or the right, as align has 'l' or 'r'.
func printTable(w io.Writer, align string, rows [][]string, footer string) error {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
			cells[i] = cell + pad
			if align[i] == 'r' {
				cells[i] = pad + cell
			}
		}
		text.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	_, err := io.WriteString(w, text.String()+footer+"\n")
	return err
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
