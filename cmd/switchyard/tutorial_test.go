package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

var (
	// tutorialFile is a block that the reader is told to save, and tutorialStep a command with its output.
	tutorialFile = regexp.MustCompile("(?s)as\\s+`([\\w.]+)`:\n\n```\\w+\n(.*?)```")
	tutorialStep = regexp.MustCompile("(?s)```console\n\\$ switchyard ([^\n]*)\n(.*?)```")

	printedWallTime = regexp.MustCompile(`simulated in [\d.]+ s`)
	printedNumber   = regexp.MustCompile(`\d+(\.\d+)?`)
)

func TestTheTutorialPrintsWhatItShows(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "tutorial.md"))
	if err != nil {
		t.Fatal(err)
	}
	page := string(text)
	files := map[string]string{}
	for _, file := range tutorialFile.FindAllStringSubmatch(page, -1) {
		files[file[1]] = file[2]
	}
	inNewFolder(t, files)

	steps := tutorialStep.FindAllStringSubmatch(page, -1)
	if len(steps) == 0 || len(steps) != strings.Count(page, "\n$ ") {
		t.Fatalf("only %d of the page's commands are in a console block of their own", len(steps))
	}
	for _, step := range steps {
		command, shown := step[1], step[2]
		var terminal bytes.Buffer
		execute(t.Context(), strings.Fields(command), &terminal, &terminal)
		if !showsOutput(shown, terminal.String()) {
			t.Errorf("switchyard %s prints\n%s\nbut the tutorial shows\n%s", command, &terminal, shown)
		}
	}
}

func TestWrongOutputInTheTutorialIsFound(t *testing.T) {
	const printed = "ada  arrived  15.1 s\n2 of 2 robots, simulated in 0.01 s\n"
	for shown, want := range map[string]bool{
		"ada arrived 15.3 s\n2 of 2 robots, simulated in 9 s\n": true,
		"ada arrived 15.1 s\n...\n":                             true,
		"ada arrived 15.1 s\n":                                  false,
		"ada arrived 18.1 s\n...\n":                             false,
		"ada stuck 15.1 s\n...\n":                               false,
		"...\n1 of 2 robots, simulated in 0.01 s\n":             false,
	} {
		if got := showsOutput(shown, printed); got != want {
			t.Errorf("%q matches: %v", shown, got)
		}
	}
}

// showsOutput says whether the page shows what was printed. A line "..." stands for any lines.
func showsOutput(shown, printed string) bool {
	if shown == "" {
		return printed == ""
	}
	line, shownRest, _ := strings.Cut(shown, "\n")
	printedLine, printedRest, _ := strings.Cut(printed, "\n")
	if line == "..." {
		return showsOutput(shownRest, printed) || printed != "" && showsOutput(shown, printedRest)
	}
	return printed != "" && showsLine(line, printedLine) && showsOutput(shownRest, printedRest)
}

// showsLine compares words exactly and numbers roughly, because a run repeats exactly
// only on one kind of processor.
func showsLine(shown, printed string) bool {
	shown, printed = printedWallTime.ReplaceAllString(shown, ""), printedWallTime.ReplaceAllString(printed, "")
	words := func(line string) []string { return strings.Fields(printedNumber.ReplaceAllString(line, "0")) }
	near := func(a, b string) bool {
		x, _ := strconv.ParseFloat(a, 64)
		y, _ := strconv.ParseFloat(b, 64)
		return math.Abs(x-y) <= 0.2+0.1*x
	}
	return slices.Equal(words(shown), words(printed)) &&
		slices.EqualFunc(printedNumber.FindAllString(shown, -1), printedNumber.FindAllString(printed, -1), near)
}
