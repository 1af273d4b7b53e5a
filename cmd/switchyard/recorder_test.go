package main

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// This starts what sim.launch.py does with record:=true, with the recorder late or absent.
func TestMissionsWaitForTheRecorder(t *testing.T) {
	file := filepath.Join(t.TempDir(), "one.yaml")
	if err := os.WriteFile(file, []byte("robots: [{name: r1, start: [0, 0], goals: [[2, 0]]}]"), 0o666); err != nil {
		t.Fatal(err)
	}
	for comes, want := range map[bool]string{
		true:  "1 of 1 arrived",
		false: "the run could not start, since it would not be in the bag: there is no recorder",
	} {
		var log strings.Builder
		system := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelInfo)})
		start := func(name, namespace string, parameters map[string]any) {
			p, _ := findProgram(name)
			for _, node := range p.nodes {
				o := node.Options
				o.Namespace, o.SharedParameters = namespace, parameters
				if _, err := system.Start(o, node.Setup); err != nil {
					t.Fatal(err)
				}
			}
		}
		start("simulator", "/", map[string]any{"scenario": file, "await_recorder": true})
		start("map", "/", map[string]any{"scenario": file})
		start("supervisor", "/", nil)
		start("robot", "/r1", map[string]any{"odom_frame": "r1/odom"})
		system.Run(40 * time.Second)
		if !strings.Contains(log.String(), "yet to start: there is no recorder") || strings.Contains(log.String(), want) {
			t.Errorf("it has not waited:\n%s", &log)
		}
		if comes {
			start("recorder", "/", map[string]any{"bag": t.TempDir()})
		}
		system.Run(40 * time.Second)
		if !strings.Contains(log.String(), want) || (system.Err() == nil) != comes {
			t.Errorf("the error is %v, and the log should have %q:\n%s", system.Err(), want, &log)
		}
		system.Shutdown()
	}
}
