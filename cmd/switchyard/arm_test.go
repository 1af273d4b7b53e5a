package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/armrun"
)

func TestArmCommand(t *testing.T) {
	testenv.Long(t)
	folder := t.TempDir()
	write := func(name, text string) string {
		file := filepath.Join(folder, name)
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return file
	}
	const goal = "goals: [{move: [0.6, -0.15, 0]}]\n"
	var result armrun.Result
	trace := filepath.Join(folder, "t.csv")
	if err := json.Unmarshal(expectExit(t, exitOK, "arm run --json --trace "+trace+" "+write("good.yaml", goal)), &result); err != nil || !result.OK {
		t.Errorf("%+v, %v", result, err)
	}
	if text, err := os.ReadFile(trace); err != nil || !strings.HasPrefix(string(text), "t,law,q1,") {
		t.Errorf("the trace starts with %.20q: %v", text, err)
	}
	copied := write("copy.yaml", string(expectExit(t, exitOK, "arm show force_fault")))
	if out := string(expectExit(t, exitFailed, "arm run "+copied)); !strings.Contains(out, "CHE > CPA") || strings.Contains(out, "Harm") {
		t.Error(out)
	}
	for _, args := range []string{"run", "run figure7", "show figure7", "rnu", "run figure6 --picture a.jpg", "run " + write("net.yaml", goal+"manager: {net: docking}")} {
		expectExit(t, exitBadInput, "arm "+args)
	}
	manager, _ := findProgram("arm_manager")
	if _, err := startAlone(manager, paramSections(t, expectExit(t, exitOK, "arm params mobile"))["/**/arm_manager"]); err != nil {
		t.Error(err)
	}
}
