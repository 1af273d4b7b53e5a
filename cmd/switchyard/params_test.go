package main

import (
	"log/slog"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// This starts what sim.launch.py does, with the robots late.
func TestParamsAndSimulatorMakeAFleet(t *testing.T) {
	file := filepath.Join(t.TempDir(), "fleet.yaml")
	if err := os.WriteFile(file, []byte(`
robots:
  - {name: 'Käfer "1"', start: [0, 0, 0], goals: [[4, 0]], max_speed: 2}
  - {name: "007", start: [2, -2, 1.57], goals: [[2, 2]], radius: 0.5}
events:
  - {at: 1, robot: "007", stall: 10}
`), 0o666); err != nil {
		t.Fatal(err)
	}
	var out, log strings.Builder
	if code := execute(t.Context(), []string{"params", file}, &out, &log); code != exitOK {
		t.Fatalf("exit code %d: %s", code, &log)
	}
	sections := paramSections(t, []byte(out.String()))
	sections["/map_server"], sections["/simulator"] = map[string]any{"scenario": file}, map[string]any{"scenario": file}

	system := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelInfo)})
	start := func(name, namespace string) {
		p, _ := findProgram(name)
		for _, node := range p.nodes {
			o := node.Options
			o.Namespace, o.Parameters = namespace, sections[path.Join(namespace, o.Name)]
			delete(sections, path.Join(namespace, o.Name))
			if _, err := system.Start(o, node.Setup); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, name := range []string{"simulator", "supervisor", "map"} {
		start(name, "/")
	}
	start("robot", "/Kafer_1")
	system.Run(time.Minute)
	start("robot", "/robot_007")
	system.Run(time.Minute)

	// The stall makes the run last over 10 s only if its time counts from the real start.
	for _, want := range []string{"yet to start: 007 has no follower", "is over after 1", "2 of 2 arrived, with 0 collisions"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q:\n%s", want, &log)
		}
	}
	if len(sections) > 0 || system.Err() != nil || len(system.Warnings()) > 0 {
		t.Errorf("sections for no node: %v; error %v; warnings %q", sections, system.Err(), system.Warnings())
	}
}
