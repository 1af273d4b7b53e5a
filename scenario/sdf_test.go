package scenario

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func TestDrivesThroughAGazeboWorld(t *testing.T) {
	testenv.Long(t)
	file := testenv.Shared(t, "data/worlds/turtlebot3/worlds/turtlebot3_world.world")
	s := load(t, fmt.Sprintf("world: %q\nrobots: [{name: a, radius: 0.15, start: [-2, 0], goals: [[2, 0]]}]", file))
	mentions(t, strings.Join(s.Warnings, "\n"), "hexagon.dae", "wall.dae")
	if !slices.ContainsFunc(s.Files, func(name string) bool { return strings.HasSuffix(name, "turtlebot3_world/model.sdf") }) {
		t.Errorf("the included model is not among the inputs %v", s.Files)
	}
	d := drive(t, s).allArrive()
	for _, x := range []float64{-1.1, 0, 1.1} { // the pillars on the straight line
		for at := 0.0; at < 10; at += 0.05 {
			if p := d.at("a", at); (p.x-x)*(p.x-x)+p.y*p.y < 0.3*0.3 {
				t.Fatalf("the robot is in a pillar at %+v", p)
			}
		}
	}
}

func TestNoStartOrGoalInsideASolid(t *testing.T) {
	const block = "<sdf><model><link><collision><geometry><box><size>8 6 1</size></box></geometry></collision></link></model></sdf>"
	for robot, want := range map[string]string{
		"start: [0, 0], goals: [[9, 0]]":                  "the start (0, 0) is in a wall",
		"start: [9, 0], goals: [[1, 1.25]], radius: 0.05": "the goal (1, 1.25) is",
	} {
		_, err := spec.Read(fstest.MapFS{
			"block.sdf": {Data: []byte(block)},
			"s.yaml":    {Data: []byte("world: block.sdf\nrobots: [{name: a, " + robot + "}]")},
		}, "s.yaml")
		mentions(t, fmt.Sprint(err), want)
	}
}
