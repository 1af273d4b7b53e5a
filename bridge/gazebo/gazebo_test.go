//go:build ros2

package gazebo_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const door = "testdata/door.yaml"

// checkArrivals holds each robot to its goal, within the default tolerance, and to a floor
// that it has stood on from first to last. It must have touched nothing else.
func checkArrivals(t *testing.T, verdicts map[string]verdict, goals map[string][2]float64, floor string, height float64) {
	t.Helper()
	for name, goal := range goals {
		v := verdicts[name]
		if len(v.Touches) > 0 {
			t.Errorf("%s touched %q", name, v.Touches)
		}
		if !slices.Equal(v.Floors, []string{floor}) || v.Lowest < height-0.002 || v.Highest > height+0.002 {
			t.Errorf("%s stood on %q, at heights from %g to %g m", name, v.Floors, v.Lowest, v.Highest)
		}
		if miss := math.Hypot(v.X-goal[0], v.Y-goal[1]); miss > 0.1 || v.Speed > 0.02 {
			t.Errorf("%s is %.3f m from its goal, at %.3f m/s", name, miss, v.Speed)
		}
	}
}

func checkDoor(s *simulation, stack *rostest.Process) {
	s.t.Helper()
	verdicts := s.verdicts(stack, "waits for space", "4 of 4 arrived, with 0 collisions")
	checkArrivals(s.t, verdicts, map[string][2]float64{"a": {2, -1.2}, "b": {2, 1.2}, "c": {-2.2, -1.2}, "d": {-2.2, 1.2}}, "ground-plane", 0)
	if heading := verdicts["b"].Heading; math.Abs(heading-1.57) > 0.1 {
		s.t.Errorf("b ends with a heading of %.2f", heading)
	}
}

// The scenario starts only once each robot's scans have come.
func TestFourRobotsShareADoorInGazebo(t *testing.T) {
	s := newSimulation(t, door)
	s.startGazebo(s.file(gazebo.WorldFile))
	checkDoor(s, s.startStack())
}

// With no supervisor and no envelope two robots meet head on, and a third hits a crate.
// Both Gazebo's physics and the node gazebo must see that.
func TestTheJudgesInGazeboCatchContacts(t *testing.T) {
	s := newSimulation(t, "testdata/crash.yaml", "--lidars=false")
	s.startGazebo(s.file(gazebo.WorldFile))
	verdicts := s.verdicts(s.startStack(), "a touched b", "c touched crate", "0 of 3 arrived")
	for name, want := range map[string]string{"a": "b", "b": "a", "c": "unmapped-obstacles"} {
		if got := verdicts[name].Touches; !slices.Equal(got, []string{want}) {
			t.Errorf("by Gazebo's physics %s touched %q, want %s", name, got, want)
		}
	}
}

// awsWarehouse returns the public world, and a copy of it that Harmonic loads. The visual meshes
// are not kept with it, and Harmonic refuses the inertia of its floor, which stands fast anyway.
func awsWarehouse(t *testing.T) (original, loadable string) {
	t.Helper()
	const world = "worlds/no_roof_small_warehouse.world"
	source, folder := testenv.Shared(t, "data/worlds/aws_warehouse"), t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(source)); err != nil {
		t.Fatal(err)
	}
	models, _ := filepath.Glob(filepath.Join(folder, "models/*/model.sdf"))
	for _, file := range models {
		text := strings.ReplaceAll(read(t, file), "_visual.DAE", "_collision.DAE")
		if strings.Contains(file, "Ground") {
			text = regexp.MustCompile(`(?s)<inertial>.*</inertial>`).ReplaceAllString(text, "")
		}
		write(t, file, text)
	}
	// The step that the manual advises.
	loadable = filepath.Join(folder, world)
	write(t, loadable, strings.Replace(read(t, loadable), "<max_step_size>0.001<", "<max_step_size>0.005<", 1))
	return filepath.Join(source, world), loadable
}

func scenarioFile(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "scenario.yaml")
	write(t, file, text)
	return file
}

// inWarehouse returns a simulation whose robots are in the AWS warehouse, whatever their scenario's world.
func inWarehouse(t *testing.T, world, scenario string) *simulation {
	t.Helper()
	s := newSimulation(t, scenarioFile(t, scenario), "--lidars=false")
	s.startGazebo(world)
	s.spawn(world, "default")
	return s
}

// crossing is a scenario in the AWS warehouse. Three of its paths cross, and none is straight.
func crossing(world string) string {
	return fmt.Sprintf(`world: %q
robots:
- {name: a, start: [-3.5, 9], goals: [[1, -8]]}
- {name: b, start: [1, -8], goals: [[-3.5, 9]]}
- {name: c, start: [-5.5, -8], goals: [[1.5, 7]]}
- {name: d, start: [5.5, 2], goals: [[5.5, -5.8]]}`, world)
}

func checkCrossing(s *simulation, stack *rostest.Process) {
	s.t.Helper()
	goals := map[string][2]float64{"a": {1, -8}, "b": {-3.5, 9}, "c": {1.5, 7}, "d": {5.5, -5.8}}
	checkArrivals(s.t, s.verdicts(stack, "4 of 4 arrived, with 0 collisions"), goals, "aws_robomaker_warehouse_GroundB_01_001", 0.034)
}

// The robots have no sensors, so the import is all that keeps them off the obstacles.
func TestFourRobotsCrossTheAWSWarehouseInGazebo(t *testing.T) {
	original, loadable := awsWarehouse(t)
	s := inWarehouse(t, loadable, crossing(original))
	checkCrossing(s, s.startStack())
}

// Without the map, d heads out of the building, and meets its wall. Only Gazebo knows of that.
func TestGazeboCatchesAContactWithAMesh(t *testing.T) {
	_, loadable := awsWarehouse(t)
	s := inWarehouse(t, loadable, "timeout: 8\nrobots: [{name: d, start: [6, 2], goals: [[12, 2]]}]")
	got := s.verdicts(s.startStack(), "0 of 1 arrived")["d"].Touches
	if !slices.Equal(got, []string{"aws_robomaker_warehouse_WallB_01_001"}) {
		t.Errorf("by Gazebo's physics d touched %q", got)
	}
}
