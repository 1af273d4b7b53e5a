package stress

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func TestNoSeedFails(t *testing.T) {
	seeds := int64(250)
	if testing.Short() {
		seeds = 4
	}
	report, err := Random().Run(t.Context(), Campaign{First: 1, Seeds: seeds, Jobs: runtime.GOMAXPROCS(0)})
	if err != nil || report.Seeds != seeds {
		t.Fatalf("ran %d seeds: %v", report.Seeds, err)
	}
	for _, f := range report.Failures {
		t.Errorf("%s: %s\nreplay: switchyard stress --seed %d -v", f.Kind, f.Reason, f.Seed)
	}
	if testing.Short() {
		return
	}
	for _, c := range report.Faults.Counts() {
		if *c.N < 5 {
			t.Errorf("too few %s: %d", c.What, *c.N)
		}
	}
	if 2*report.Waited < report.Robots || 4*report.Replicated < seeds || 4*report.Replicated > 3*seeds {
		t.Errorf("the robots hardly contend, or one kind of supervisor is rare: %+v", report)
	}
}

func TestRareSeedsPass(t *testing.T) {
	files, err := filepath.Glob("testdata/rare/*.yaml")
	if err != nil || len(files) == 0 {
		t.Fatalf("found %v: %v", files, err)
	}
	for _, file := range files {
		s, err := spec.Load(file)
		if err != nil {
			t.Fatal(err)
		}
		if _, failure := (&Trial{Scenario: s}).Run(t.Context(), scenario.Options{}); failure != nil {
			t.Errorf("%s: %+v", file, failure)
		}
	}
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, path string) *spec.Scenario {
	t.Helper()
	s, err := spec.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func subjectOf(t *testing.T, text string) *Subject {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "yard.map"), "type octile\nheight 3\nwidth 6\nmap\n......\n..@@..\n......\n")
	subject, err := Of(t.Context(), load(t, write(t, filepath.Join(dir, "s.yaml"), text)))
	if err != nil {
		t.Fatal(err)
	}
	return subject
}

const yard = `{World: yard.map, supervisor: true, events: [{at: 2, robot: "fork lift", stall: 1}], robots: [
  {name: fork lift, start: [0.5, 0.5], goals: [[5.5, 2.5]]}, {name: "7", start: [5.5, 0.5], goals: [[0.5, 2.5]]}]}`

func TestASavedSeedIsTheSameScenarioAndRunsTheSame(t *testing.T) {
	for name, subject := range map[string]*Subject{"random": Random(), "yard": subjectOf(t, yard)} {
		for seed := range int64(40) {
			trial, err := subject.Trial(seed - 3)
			if err != nil {
				t.Fatal(err)
			}
			var text strings.Builder
			if err := trial.Save(&text); err != nil {
				t.Fatal(err)
			}
			saved := load(t, write(t, filepath.Join(t.TempDir(), "saved.yaml"), text.String()))
			if diff := cmp.Diff(trial.Scenario, saved, cmpopts.IgnoreFields(spec.Scenario{}, "File", "Files", "World")); diff != "" {
				t.Fatalf("%s, seed %d: %s\n%s", name, trial.Seed, diff, &text)
			}
			if seed > 1 {
				continue
			}
			var first, second bytes.Buffer
			trial.Run(t.Context(), scenario.Options{Trace: &first})
			if _, err := scenario.Run(t.Context(), saved, scenario.Options{Trace: &second}); err != nil || first.Len() == 0 || first.String() != second.String() {
				t.Errorf("%s, seed %d: the traces differ: %v", name, trial.Seed, err)
			}
		}
	}
}

func TestContactsFailAndHopelessRobotsAreExcused(t *testing.T) {
	const robots = "robots: [{name: a, start: [0, 0], path: [[4, 0]]}, {name: b, start: [4, 0], path: [[0, 0]]}]"
	blind, err := subjectOf(t, "supervisor: false\n"+robots).Run(t.Context(), Campaign{Seeds: 50, Jobs: 2, MaxFailures: 1})
	if err != nil || blind.OK || len(blind.Failures) != 1 || blind.Failures[0].Kind != Contact || blind.Seeds > 10 {
		t.Errorf("%+v, %v", blind, err)
	}
	hopeless := subjectOf(t, robots)
	if report, err := hopeless.Run(t.Context(), Campaign{Seeds: 2}); err != nil || !report.OK || len(hopeless.Excused()) != 2 {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestAPanicFailsItsSeedAndAnInterruptedSeedDoesNot(t *testing.T) {
	report, err := Random().Run(t.Context(), Campaign{Seeds: 1, Options: scenario.Options{Progress: func(scenario.Progress) { panic("ouch") }}})
	if err != nil || len(report.Failures) != 1 || report.Failures[0].Kind != Stopped || !strings.Contains(report.Failures[0].Reason, "ouch") {
		t.Errorf("%+v, %v", report, err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	report, err = Random().Run(ctx, Campaign{Seeds: 5, Options: scenario.Options{Progress: func(scenario.Progress) { stop() }}})
	if err != nil || report.OK || report.Seeds != 0 || len(report.Failures) != 0 {
		t.Errorf("%+v, %v", report, err)
	}
}

func BenchmarkSeed(b *testing.B) {
	report, err := Random().Run(b.Context(), Campaign{First: 1, Seeds: int64(b.N)})
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(report.SimTime/float64(b.N), "simulated-s/op")
}
