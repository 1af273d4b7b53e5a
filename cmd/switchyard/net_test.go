package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestNetCommands(t *testing.T) {
	inNewFolder(t, map[string]string{
		"copy.yaml":  string(expectExit(t, 0, "net show docking")),
		"stuck.yaml": "{places: {a: 1, b: 0}, transitions: {t: {from: a, to: b}}}",
		"heap.yaml":  "{places: {a: 0}, transitions: {t: {to: a}}}",
		"huge.yaml":  "{places: {a: 999, b: 0, c: 0}, transitions: {t: {from: a, to: b}, u: {from: b, to: c}}}",
		"typo.yaml":  "places: {idle: 1}\ntransitions: {t: {from: idel}}",
	})
	expectExit(t, 0, "net list", "docking")
	expectExit(t, 0, "net check copy.yaml", "exclude each other", "one_mode: holds", "It leaves out", "is sound")
	expectExit(t, 1, "net check stuck.yaml", "can deadlock", "after t", "marking: b")
	expectExit(t, 1, "net check heap.yaml", "unbounded", "again and again: t")
	expectExit(t, 1, "net check huge.yaml --memory 1", "too large to check in 1 MiB", "not known")
	expectExit(t, 1, "net check huge.yaml --time 1ns", "was stopped")
	expectExit(t, 2, "net check typo.yaml", "typo.yaml:2:", `did you mean "idle"`)
	expectExit(t, 2, "net check docking --memory 0", "--memory")
	expectExit(t, 2, "net check", "docking")
	expectExit(t, 2, "net chek docking", "unknown command")
	expectExit(t, 2, "net draw docking -o net.jpg", ".png or .svg")
	for name, want := range map[string]string{"stuck": "2 1 true true", "heap": "<nil> <nil> <nil> false"} {
		var got map[string]any
		err := json.Unmarshal(expectExit(t, 1, "net check --json "+name+".yaml"), &got)
		if err != nil || fmt.Sprint(got["states"], got["edges"], got["deadlock"], got["bounded"]) != want {
			t.Errorf("%s: %v, %v; want %s", name, got, err, want)
		}
	}
	for line, file := range map[string][2]string{"net draw stuck.yaml": {"stuck.png", "\x89PNG"}, "net draw stuck.yaml a.SVG": {"a.SVG", "<svg"}} {
		expectExit(t, 0, line, file[0])
		if data, err := os.ReadFile(file[0]); err != nil || !strings.HasPrefix(string(data), file[1]) {
			t.Errorf("%s wrote %.20q, %v", line, data, err)
		}
	}
}
