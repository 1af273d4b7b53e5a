//go:build ros2

package gazebo_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// launching returns a simulation for gazebo.launch.py. The wheels have neither the ros2 command
// nor ros_gz, so without them the test is skipped, in CI too.
func launching(t *testing.T, scenario string, exportOptions ...string) *simulation {
	t.Helper()
	for _, pkg := range []string{"ros_gz_sim", "ros_gz_bridge"} {
		if exec.Command("ros2", "pkg", "prefix", pkg).Run() != nil {
			t.Skip("this test needs the ros2 command and " + pkg)
		}
	}
	return newSimulation(t, scenario, exportOptions...)
}

func (s *simulation) launch(args ...string) *rostest.Process {
	s.t.Helper()
	s.gazebo = s.host.Start("ros2", append([]string{"launch", "--noninteractive", "switchyard", "gazebo.launch.py",
		"scenario:=" + s.scenario, "export:=" + s.export, "gui:=false"}, args...)...)
	return s.gazebo
}

// checkNothingRuns looks for processes by the partition that each has in its environment.
func (s *simulation) checkNothingRuns() {
	s.t.Helper()
	processes, _ := filepath.Glob("/proc/[0-9]*")
	for _, process := range processes {
		environment, _ := os.ReadFile(process + "/environ") // It may have ended.
		if strings.Contains(string(environment), "GZ_PARTITION="+s.partition()+"\x00") {
			command, _ := os.ReadFile(process + "/cmdline")
			s.t.Errorf("this still runs: %q", command)
		}
	}
}

func TestLaunchInGazebo(t *testing.T) {
	s := launching(t, door)
	checkDoor(s, s.launch())
	s.checkNothingRuns()
}

func TestLaunchInTheAWSWarehouse(t *testing.T) {
	original, loadable := awsWarehouse(t)
	s := launching(t, scenarioFile(t, crossing(original)), "--lidars=false")
	checkCrossing(s, s.launch("world:="+loadable))
	s.checkNothingRuns()
}

func TestALaunchThatCannotStartFails(t *testing.T) {
	for name, c := range map[string]struct{ file, text, cause string }{
		"Gazebo": {gazebo.WorldFile, "<sdf version='1.9'><world/></sdf>", "Gazebo could not run"},
		"a node": {gazebo.ParametersFile, "/**/follower: {ros__parameters: {max_speed: -1.0}}", "robot_node"},
	} {
		t.Run(name, func(t *testing.T) {
			s := launching(t, door, "--lidars=false")
			write(t, s.file(c.file), c.text)
			launch := s.launch()
			if status := launch.Wait(); status != 1 || !strings.Contains(launch.Output(), "traceback): "+c.cause) {
				t.Errorf("the exit status is %d, or %q is not named as the cause", status, c.cause)
			}
			s.checkNothingRuns()
		})
	}
}
