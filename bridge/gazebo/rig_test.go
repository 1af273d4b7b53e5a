//go:build ros2

package gazebo_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// rigFolder is where testdata/rig is built, once for all tests.
var rigFolder = filepath.Join(os.TempDir(), fmt.Sprint("switchyard-gazebo-rig-", os.Getpid()))

var buildRig = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("sh", "-c", `cmake -S testdata/rig -B "$0" && cmake --build "$0" --parallel 2`, rigFolder).CombinedOutput()
})

func TestMain(m *testing.M) {
	m.Run()
	_ = os.RemoveAll(rigFolder)
}

// simulation runs the export of a scenario in Gazebo, with a witness in each robot.
type simulation struct {
	t        *testing.T
	host     *rostest.Host
	scenario string
	export   string
	gazebo   *rostest.Process // whose output has the verdicts
}

func newSimulation(t *testing.T, scenario string, exportOptions ...string) *simulation {
	t.Helper()
	testenv.Long(t)
	if versions, _ := exec.Command("gz", "sim", "--versions").Output(); !bytes.HasPrefix(versions, []byte("8.")) {
		testenv.Missing(t, "Gazebo Harmonic: run it through scripts/with-ros scripts/with-gazebo")
	}
	t.Parallel()
	// Gazebo finds its peers by multicast, and downloads what a world names. Neither may leave the test.
	s := &simulation{t: t, host: rostest.NewNetwork(t, 1)[0], scenario: scenario, export: t.TempDir()}
	if printed, err := buildRig(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	s.host.Env = append(s.host.Env, "GZ_IP=127.0.0.1", "GZ_PARTITION="+s.partition(), "GZ_HOMEDIR="+t.TempDir(), "HOME="+t.TempDir(),
		"GZ_SIM_SYSTEM_PLUGIN_PATH="+rigFolder, "LIBGL_ALWAYS_SOFTWARE=1")
	s.switchyard(slices.Concat([]string{"gazebo", "export", scenario, s.export}, exportOptions)...).Succeed()
	models, _ := filepath.Glob(s.file("models/*/model.sdf"))
	for _, file := range append(models, s.file(gazebo.WorldFile)) {
		const drive = `<plugin filename="gz-sim-diff-drive-system"`
		write(t, file, strings.ReplaceAll(read(t, file), drive, `<plugin filename="witness" name="Witness"/>`+drive))
	}
	// Each witness paces the physics by the odometry that its robot's driver has passed on.
	bridge := read(t, s.file(gazebo.BridgeFile))
	for namespace := range s.programs() {
		bridge += fmt.Sprintf(`- {ros_topic_name: /%s/odom, gz_topic_name: /model/%[1]s/echo, direction: ROS_TO_GZ,
   ros_type_name: nav_msgs/msg/Odometry, gz_type_name: gz.msgs.Odometry}
`, namespace)
	}
	write(t, s.file(gazebo.BridgeFile), bridge)
	return s
}

func read(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, file, text string) {
	t.Helper()
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func (s *simulation) file(name string) string { return filepath.Join(s.export, name) }

func (s *simulation) partition() string { return fmt.Sprint(s.t.Name(), os.Getpid()) }

// programs returns the nodes of each robot's namespace.
func (s *simulation) programs() map[string][]string {
	s.t.Helper()
	return decode[struct{ Programs map[string][]string }](s.t, read(s.t, s.file("fleet.json"))).Programs
}

func (s *simulation) switchyard(args ...string) *rostest.Process {
	s.t.Helper()
	return s.host.Start(rostest.Executable(s.t, "switchyard"), args...)
}

// startGazebo runs a world as gazebo.launch.py does.
func (s *simulation) startGazebo(world string) {
	s.t.Helper()
	folders := s.switchyard("gazebo", "model-path", world)
	folders.Succeed()
	s.host.Env = append(s.host.Env, "GZ_SIM_RESOURCE_PATH="+strings.TrimSpace(folders.Output()), "GZ_SIM_SERVER_CONFIG_PATH="+s.file("server.config"))
	s.gazebo = s.host.Start("gz", "sim", "-r", "-s", "--headless-rendering", "-v", "3", world)
	s.gazebo.WaitFor("] initialized with")
}

// spawn asks of Gazebo what ros_gz_sim's create does.
func (s *simulation) spawn(world, worldName string) {
	s.t.Helper()
	placements := s.switchyard("gazebo", "placements", s.export, world)
	placements.Succeed()
	for _, p := range decode[[]gazebo.Placement](s.t, placements.Output()) {
		request := fmt.Sprintf("sdf_filename: %q name: %q pose {position {x: %g y: %g z: %g} orientation {z: %g w: %g}}",
			s.file("models/"+p.Name+"/model.sdf"), p.Name, p.X, p.Y, p.Z, math.Sin(p.Heading/2), math.Cos(p.Heading/2))
		s.host.Start("gz", "service", "--service", "/world/"+worldName+"/create", "--timeout", "60000",
			"--reqtype", "gz.msgs.EntityFactory", "--reptype", "gz.msgs.Boolean", "--req", request).WaitFor("data: true")
	}
}

// startStack starts the rest of what gazebo.launch.py does, and returns the node that plays the scenario.
func (s *simulation) startStack() *rostest.Process {
	s.t.Helper()
	s.host.Start(filepath.Join(rigFolder, "bridge"), s.file(gazebo.BridgeFile))
	start := func(programs []string, options ...string) *rostest.Process {
		return s.switchyard(slices.Concat([]string{"node"}, programs, []string{"--ros-args", "--params-file", s.file(gazebo.ParametersFile)}, options)...)
	}
	for namespace, programs := range s.programs() {
		start(programs, "-r", "__ns:=/"+namespace)
	}
	start([]string{"map", "supervisor"}, "-p", "scenario:="+s.scenario)
	return start([]string{"gazebo"}, "-p", "scenario:="+s.scenario)
}

// verdict is what Gazebo's physics says of a robot.
type verdict struct {
	Name                 string
	X, Y, Heading, Speed float64 // in the end
	Lowest, Highest      float64 // of its sole, at any time
	// The models that its wheels and casters have rested on, and all else that it has touched.
	Floors, Touches []string
}

// verdicts waits for the scenario to end, checks that the stack has said each of some things, and stops Gazebo.
func (s *simulation) verdicts(stack *rostest.Process, said ...string) map[string]verdict {
	s.t.Helper()
	stack.WaitFor(" collisions")
	s.gazebo.Stop()
	for _, want := range said {
		if !strings.Contains(stack.Output(), want) {
			s.t.Errorf("the stack has not said %q", want)
		}
	}
	verdicts := map[string]verdict{}
	for _, text := range strings.Split(s.gazebo.Output(), "verdict: ")[1:] {
		v := decode[verdict](s.t, text)
		s.t.Logf("%+v", v)
		verdicts[v.Name] = v
	}
	return verdicts
}
