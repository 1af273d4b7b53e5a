package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// This starts what sim.launch.py does, with the robots late.
func TestParamsAndSimulatorMakeAFleet(t *testing.T) {
	file := filepath.Join(t.TempDir(), "fleet.yaml")
	if err := os.WriteFile(file, []byte(`
robots:
  - {name: 'Käfer "1"', start: [0, 0, 0], goals: [[4, 0]], max_speed: 2}
  - {name: "007", start: [2, -2, 1.57], goals: [[2, 2]], base: nomad200}
  - {name: c, start: [9, 9], goals: [[11, 9]], base: labmate, lidar: true, clients: [{name: reflex, scan_topics: []}, go_to_goal]}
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
	var programs map[string][]string
	if err := json.Unmarshal(expectExit(t, exitOK, "params --programs "+file), &programs); err != nil {
		t.Fatal(err)
	}
	for _, namespace := range []string{"Kafer_1", "robot_007", "c"} {
		for _, name := range programs[namespace] {
			start(name, "/"+namespace)
		}
		system.Run(30 * time.Second)
	}

	// The stall makes the run last over 10 s only if its time counts from the real start.
	for _, want := range []string{"yet to start: 007 has no follower", "yet to start: c has no follower", "is over after 1", "3 of 3 arrived, with 0 collisions"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q:\n%s", want, &log)
		}
	}
	if len(sections) > 0 || system.Err() != nil || len(system.Warnings()) > 0 {
		t.Errorf("sections for no node: %v; error %v; warnings %q", sections, system.Err(), system.Warnings())
	}
}

// This is what robot.launch.py gives the nodes that drive a real base.
func TestParamsOfABaseFitItsNodes(t *testing.T) {
	sections := paramSections(t, expectExit(t, exitOK, "params --base labmate --localizer"))
	for section, values := range sections {
		p, err := findProgram(path.Base(section))
		if err == nil {
			_, err = startAlone(p, values)
		}
		if err != nil || values["radius"] != 0.52 {
			t.Errorf("%s has %v: %v", section, values, err)
		}
	}
	if sections["/**/follower"]["pose_error"] != localizer.PoseError || sections["/**/reflex"] == nil || sections["/**/arbiter"] == nil {
		t.Errorf("the sections are %v", sections)
	}
}

func TestNodesBesideAMachinesDriverTakeItsBody(t *testing.T) {
	for base, want := range map[string]map[string]float64{
		"labmate":  {"envelope.radius": 0.52, "radius": 0.52},
		"nomad200": {"envelope.max_accel": 0.762, "envelope.command_delay": 0.19, "max_accel": 0.762},
	} {
		programs := []string{base, "arbiter", "reflex", "follower"}
		nodes, err := findNodes(programs)
		if err = errors.Join(err, fitToBase(programs, nodes)); err != nil {
			t.Fatal(err)
		}
		var log bytes.Buffer
		system, checked := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelWarn)}), map[string]bool{}
		for _, node := range nodes[1:] {
			n, err := system.Start(node.Options, node.Setup)
			if err != nil || log.Len() > 0 {
				t.Fatalf("%v, and the log has %q", err, &log)
			}
			for _, p := range n.Parameters() {
				if value, ok := want[p.Name]; ok {
					checked[p.Name] = true
					if p.Value != value {
						t.Errorf("%s of %s beside a %s is %v, want %g", p.Name, n.Name(), base, p.Value, value)
					}
				}
			}
		}
		if len(checked) != len(want) {
			t.Errorf("of %v, there are only %v", want, checked)
		}
	}
}

// As with: switchyard node robot --ros-args -p radius:=0.6
func TestTheEnvelopeTakesTheBodyThatAllNodesAreGiven(t *testing.T) {
	var log bytes.Buffer
	n, err := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelWarn)}).Start(ros.Options{
		Name:             "arbiter",
		SharedParameters: map[string]any{"radius": 0.6, "max_accel": 0.4, "command_delay": 0.2, "max_speed": 2.0, "margin": 0.1, "pose_error": 0.4},
		Parameters:       map[string]any{"envelope.max_speed": 1.5},
	}, parts.Arbiter.Setup)
	if err != nil || log.Len() > 0 {
		t.Fatalf("%v, and the log has %q", err, &log)
	}
	got := map[string]any{}
	for _, p := range n.Parameters() {
		got[p.Name] = p.Value
	}
	for name, want := range map[string]float64{"radius": 0.6, "max_accel": 0.4, "command_delay": 0.2, "max_speed": 1.5} {
		if value := got["envelope."+name]; value != want {
			t.Errorf("envelope.%s is %v, want %g", name, value, want)
		}
	}
}

func TestTheLaunchFileAgreesWithTheCode(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "launch", "robot.launch.py"))
	if err != nil {
		t.Fatal(err)
	}
	var patterns []string
	for _, c := range parts.Controllers {
		var nodes []string
		for _, n := range c.Nodes {
			nodes = append(nodes, `"`+n.Name+`": "\w+"`)
		}
		patterns = append(patterns, `"`+c.Name+`": {`+strings.Join(nodes, ", ")+`}`)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).Match(text) {
			t.Errorf("robot.launch.py lacks %s", pattern)
		}
	}
}
