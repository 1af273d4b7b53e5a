//go:build ros2

package gazebo_test

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const door = "testdata/door.yaml"

// doorGoals are those of door.yaml, whose goal_tolerance is the default of 0.1 m.
var doorGoals = map[string][2]float64{"a": {2, -1.2}, "b": {2, 1.2}, "c": {-2.2, -1.2}, "d": {-2.2, 1.2}}

// verdict is what PyBullet saw.
type verdict struct {
	Time    float64
	Touches [][2]string
	Robots  map[string]struct{ X, Y, Heading, Speed, Scans float64 }
}

// floor is an export, which PyBullet runs in Gazebo's place.
type floor struct {
	t       *testing.T
	host    *rostest.Host
	folder  string
	physics *rostest.Process
}

func newFloor(t *testing.T, scenario string) *floor {
	t.Helper()
	testenv.Long(t)
	f := &floor{t: t, host: rostest.NewHost(t), folder: t.TempDir()}
	if exec.Command("python3", "-c", "import pybullet").Run() != nil {
		testenv.Missing(t, "PyBullet: run it through scripts/with-ros scripts/with-pybullet")
	}
	f.host.Start(rostest.Executable(t, "switchyard"), "gazebo", "export", scenario, f.folder).Succeed()
	f.physics = f.host.Python("testdata/standin.py", f.folder, "2")
	f.physics.WaitFor("the world is loaded")
	return f
}

// startStack starts what gazebo.launch.py does, and returns the node that plays the scenario.
func (f *floor) startStack(scenario string) *rostest.Process {
	f.t.Helper()
	start := func(programs []string, options ...string) *rostest.Process {
		args := append(append([]string{"node"}, programs...), "--ros-args", "--params-file", filepath.Join(f.folder, "params.yaml"))
		return f.host.Start(rostest.Executable(f.t, "switchyard"), append(args, options...)...)
	}
	var fleet struct{ Programs map[string][]string }
	text, err := os.ReadFile(filepath.Join(f.folder, "fleet.json"))
	if err != nil || json.Unmarshal(text, &fleet) != nil {
		f.t.Fatalf("fleet.json is %s (%v)", text, err)
	}
	for namespace, programs := range fleet.Programs {
		start(programs, "-r", "__ns:=/"+namespace)
	}
	start([]string{"map", "supervisor"}, "-p", "scenario:="+scenario)
	return start([]string{"gazebo"}, "-p", "scenario:="+scenario)
}

func (f *floor) verdict() (v verdict) {
	f.t.Helper()
	f.physics.Stop()
	_, text, _ := strings.Cut(f.physics.Output(), "verdict: ")
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&v); err != nil {
		f.t.Fatal(err)
	}
	return v
}

// checkDoor judges a run of door.yaml by PyBullet's poses and contacts.
func (f *floor) checkDoor(stack *rostest.Process) {
	t := f.t
	t.Helper()
	stack.WaitFor(" collisions")
	v := f.verdict()
	t.Logf("%+v", v)
	if len(v.Touches) > 0 {
		t.Errorf("these touched: %q", v.Touches)
	}
	for name, goal := range doorGoals {
		r := v.Robots[name]
		if miss := math.Hypot(r.X-goal[0], r.Y-goal[1]); miss > 0.1 || r.Speed > 0.02 {
			t.Errorf("%s is %.3f m from its goal, at %.3f m/s", name, miss, r.Speed)
		}
		if math.Abs(r.Scans-5*v.Time) > 1 {
			t.Errorf("%s made %v scans in %v s", name, r.Scans, v.Time)
		}
	}
	if heading := v.Robots["b"].Heading; math.Abs(heading-1.57) > 0.1 {
		t.Errorf("b ends with a heading of %.2f", heading)
	}
	for _, want := range []string{"waits for space", "4 of 4 arrived, with 0 collisions"} {
		if !strings.Contains(stack.Output(), want) {
			t.Errorf("the stack has not said %q", want)
		}
	}
}

func TestFourRobotsShareADoorOnPyBullet(t *testing.T) {
	t.Parallel()
	f := newFloor(t, door)
	f.checkDoor(f.startStack(door))
}

// The wheels have no ros2 command, so without one the test is skipped, in CI too.
func TestLaunchOnPyBullet(t *testing.T) {
	if _, err := exec.LookPath("ros2"); err != nil {
		t.Skip("this test needs the ros2 command")
	}
	f := newFloor(t, door)
	launch := f.host.Start("ros2", "launch", "--noninteractive", "switchyard", "gazebo.launch.py",
		"scenario:="+door, "export:="+f.folder, "gazebo:=false", "bridge:=false")
	f.checkDoor(launch)
	if launch.Stop(); strings.Count(launch.Output(), "finished cleanly") != 3+len(doorGoals) {
		t.Error("a process has not finished cleanly")
	}
}

// With no supervisor and no envelope two robots meet head on, and a third hits a crate.
// Both PyBullet and the node gazebo must see that.
func TestTheJudgeOnPyBulletCatchesContacts(t *testing.T) {
	t.Parallel()
	const crash = "testdata/crash.yaml"
	f := newFloor(t, crash)
	stack := f.startStack(crash)
	stack.WaitFor(" collisions")
	want := [][2]string{{"a", "b"}, {"c", "unmapped-obstacles"}}
	if diff := cmp.Diff(want, f.verdict().Touches); diff != "" {
		t.Errorf("PyBullet's contacts:\n%s", diff)
	}
	for _, want := range []string{"a touched b", "c touched crate", "0 of 3 arrived"} {
		if !strings.Contains(stack.Output(), want) {
			t.Errorf("the stack has not said %q", want)
		}
	}
}
