package spec

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestAgentsBecomeRobots(t *testing.T) {
	s := mustRead(t, "world: yard.map\nagents: {file: yard.scen, count: 2}\ndefaults: {radius: 0.25}\nevents: [{at: 1, robot: a2, stall: 1}]")
	want := DefaultRobot()
	want.Name, want.Namespace, want.Radius, want.Start = "a2", "a2", 0.25, geom.Pose{X: 3.5, Y: 1.5}
	want.Mission.Goals = []Goal{{Point: r2.Vec{X: 0.5, Y: 0.5}}}
	if diff := cmp.Diff([]Robot{want}, s.Robots[1:], butNodes); diff != "" || s.Warnings != nil {
		t.Errorf("warnings %q; robots (-want +got):\n%s", s.Warnings, diff)
	}
}

func TestAgentsOfAnotherMapWarn(t *testing.T) {
	s := mustRead(t, "world: maps/hall.yaml\nagents: {file: yard.scen, count: 1}")
	if !strings.Contains(strings.Join(s.Warnings, "\n"), `the agents are meant for "yard.map"`) {
		t.Errorf("got the warnings %q", s.Warnings)
	}
}

func TestAgentErrors(t *testing.T) {
	const yard = "\nworld: yard.map\n"
	wantErrors(t, [][2]string{
		{"agents: {file: yard.scen}", `1:16: agents need their map as the scenario's "world"; these are for "yard.map"`},
		{"agents: {file: yard.scen, count: 4}" + yard, "1:34: count is 4, but yard.scen has only 3 agents"},
		{"agents: {file: yard.map}" + yard, "1:16: cannot read the agents: yard.map:1:1: an agent has 9 fields"},
		{"agents: {file: yard.scen}" + yard, `1:16: yard.scen:4: robot "a3": the goal (3.5, 0.5) is in a wall`},
		{"agents: {file: yard.scen}" + yard + strings.Replace(oneRobot, "r1", "a1", 1), `1:16: yard.scen:2: two robots are named "a1"`},
	})
}

func TestPublicAgents(t *testing.T) {
	dir := testenv.Shared(t, "data/movingai")
	load := func(world, agents string) (*Scenario, error) {
		name := filepath.Join(t.TempDir(), "s.yaml")
		text := fmt.Sprintf("world: %s/%s.map\nagents:\n  file: %[1]s/%[3]s-random-1.scen\n  count: 300", dir, world, agents)
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return Load(name)
	}
	for _, name := range []string{"empty-32-32", "maze-32-32-4", "random-32-32-10", "room-64-64-8", "warehouse-10-20-10-2-1", "warehouse-10-20-10-2-2"} {
		if s, err := load(name, name); err != nil {
			t.Error(err)
		} else if len(s.Robots) != 300 || s.Warnings != nil {
			t.Errorf("%s: %d robots, and the warnings %q", name, len(s.Robots), s.Warnings)
		}
	}
	if _, err := load("empty-32-32", "room-64-64-8"); err == nil || !strings.Contains(err.Error(), "of 64 × 64 cells, but the world has 32 × 32") {
		t.Errorf("agents on a map of another size: got %v", err)
	}
}
