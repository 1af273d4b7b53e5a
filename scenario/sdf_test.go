package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const (
	turtlebotWorld = "data/worlds/turtlebot3/worlds/turtlebot3_world.world"
	awsWarehouse   = "data/worlds/aws_warehouse/worlds/no_roof_small_warehouse.world"
)

func TestDrivesThroughAGazeboWorld(t *testing.T) {
	testenv.Long(t)
	file := testenv.Shared(t, turtlebotWorld)
	s := load(t, fmt.Sprintf("world: %q\nrobots: [{name: a, radius: 0.15, start: [-2, 0], goals: [[2, 0]]}]", file))
	if len(s.Warnings) > 0 {
		t.Error(s.Warnings)
	}
	for _, input := range []string{"turtlebot3_world/model.sdf", "hexagon.dae", "wall.dae"} {
		if !slices.ContainsFunc(s.Files, func(name string) bool { return strings.HasSuffix(name, input) }) {
			t.Errorf("%s is not among the inputs %v", input, s.Files)
		}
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

func TestFourRobotsCrossTheAWSWarehouse(t *testing.T) {
	testenv.Long(t)
	d := drive(t, load(t, fmt.Sprintf(`world: %q
robots:
- {name: a, start: [-3.5, 9], goals: [[1, -8]]}
- {name: b, start: [1, -8], goals: [[-3.5, 9]]}
- {name: c, start: [-5.5, -8], goals: [[1.5, 7]]}
- {name: d, start: [5.5, 2], goals: [[5.5, -5.8]]}`, testenv.Shared(t, awsWarehouse)))).allArrive()
	// The shelves on the straight line, by the poses in the world's file. Each is 3.9 m by 0.9 m.
	for _, y := range []float64{0.579, -1.243, -3.039, -4.827} {
		for _, p := range d.tracks["d"] {
			if math.Abs(p.x-4.732) < 1.9 && math.Abs(p.y-y) < 0.7 {
				t.Fatalf("the robot is in a shelf at %+v", p)
			}
		}
	}
}

func TestAGoalOutsideTheBuildingIsRefused(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{awsWarehouse, turtlebotWorld} {
		s := load(t, fmt.Sprintf("world: %q\nrobots: [{name: a, radius: 0.1, start: [0.5, 0.5], goals: [[12, 0]]}]", testenv.Shared(t, name)))
		drive(t, s).expect("a", judge.Refused, "(12.0, 0.0)")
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
