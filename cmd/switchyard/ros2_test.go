//go:build ros2

package main_test

import (
	"encoding/json"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario"
)

const (
	crossing = "testdata/cross.yaml"
	medley   = "testdata/medley.yaml"
	pilots   = "testdata/pilots.yaml"
)

func startNode(t *testing.T, host *rostest.Host, name string, options ...string) *rostest.Process {
	t.Helper()
	return host.Start(rostest.Executable(t, name+"_node"), append([]string{"--ros-args"}, options...)...)
}

// startCrossing starts the nodes of cross.yaml with no missions: the supervisor on
// one host, the simulator on another, and a robot on each of the rest.
func startCrossing(t *testing.T, office, floor *rostest.Host, robots ...*rostest.Host) []*rostest.Process {
	t.Helper()
	printer := office.Start(rostest.Executable(t, "switchyard"), "params", crossing)
	printer.Succeed()
	params := filepath.Join(t.TempDir(), "fleet.yaml")
	if err := os.WriteFile(params, []byte(printer.Output()), 0o666); err != nil {
		t.Fatal(err)
	}
	all := []*rostest.Process{
		startNode(t, office, "supervisor", "--params-file", params),
		startNode(t, office, "map", "-p", "scenario:="+crossing),
		startNode(t, floor, "simulator", "-p", "scenario:="+crossing, "-p", "play:=false"),
	}
	for i, host := range robots {
		all = append(all, startNode(t, host, "robot", "-r", fmt.Sprint("__ns:=/r", i+1), "--params-file", params))
	}
	return all
}

func stopAll(processes []*rostest.Process) {
	for _, p := range processes {
		p.Signal(os.Interrupt)
	}
	for _, p := range processes {
		p.Succeed()
	}
}

func TestFourRobotsCross(t *testing.T) {
	host := rostest.NewHost(t)
	fleet := startCrossing(t, host, host, host, host, host, host)
	host.Python("testdata/fleet.py", "cross").Succeed()
	stopAll(fleet)
}

func TestFourRobotsCrossOverANetwork(t *testing.T) {
	hosts := rostest.NewNetwork(t, 6)
	fleet := startCrossing(t, hosts[0], hosts[1], hosts[2:]...)
	hosts[0].Python("testdata/fleet.py", "cross").Succeed()
	stopAll(fleet)
}

func TestInterruptLeavesTheRobotAtRest(t *testing.T) {
	host := rostest.NewHost(t)
	fleet := startCrossing(t, host, host, host)
	operator := host.Python("testdata/fleet.py", "interrupt")
	operator.WaitFor("r1 drives")
	fleet[len(fleet)-1].Stop()
	operator.Succeed()
}

func TestRunOverROS(t *testing.T) {
	for _, speed := range []float64{0, 5} {
		t.Run(fmt.Sprint("speed ", speed), func(t *testing.T) {
			folder := t.TempDir()
			trace, picture := filepath.Join(folder, "trace.csv"), filepath.Join(folder, "run.png")
			args := []string{"run", "--ros2", crossing, "--json", "--trace", trace, "--picture", picture}
			if speed > 0 {
				args = append(args, "--speed", fmt.Sprint(speed))
			}
			run := rostest.NewHost(t).Start(rostest.Executable(t, "switchyard"), args...)
			run.Succeed()

			var result scenario.Result
			if err := json.Unmarshal([]byte(run.Output()), &result); err != nil || !result.OK || len(result.Robots) != 4 {
				t.Fatalf("the report is %+v (%v)", result, err)
			}
			if result.SimTime > result.WallTime*max(1, speed) {
				t.Errorf("it simulated %v s in %v s", result.SimTime, result.WallTime)
			}
			// By the wall clock, a busy machine may take two steps at once.
			rows, _ := os.ReadFile(trace)
			if got, want := float64(strings.Count(string(rows), "\n")-1), 4*(1+math.Round(20*result.SimTime)); got < 0.9*want || got > want || speed > 0 && got != want {
				t.Errorf("the trace has %v rows, want %v", got, want)
			}
			image, _ := os.ReadFile(picture)
			if _, err := png.DecodeConfig(strings.NewReader(string(image))); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestBasesClientsAndEventsOverROS(t *testing.T) {
	run := rostest.NewHost(t).Start(rostest.Executable(t, "switchyard"), "run", "--ros2", "--speed", "5", "-v", medley)
	run.Succeed()
	for _, want := range []string{"4 of 4 robots arrived, nothing touched", "seeker * Accepted GO-FRWD from go_to_goal *"} {
		if !strings.Contains(run.Output(), want) {
			t.Errorf("it does not print %q", want)
		}
	}
}

func TestControllersAndLocalizersOverROS(t *testing.T) {
	run := rostest.NewHost(t).Start(rostest.Executable(t, "switchyard"), "run", "--ros2", "--speed", "5", pilots)
	run.Succeed()
	if !strings.Contains(run.Output(), "3 of 3 robots arrived, nothing touched") {
		t.Error("the scenario failed")
	}
}

func TestRunWillNotShareAGraphWithAnotherFleet(t *testing.T) {
	host := rostest.NewHost(t)
	startNode(t, host, "supervisor")
	run := host.Start(rostest.Executable(t, "switchyard"), "run", "--ros2", "corridor")
	if code := run.Wait(); code != 1 || !strings.Contains(run.Output(), "another supervisor or simulator") {
		t.Errorf("exit code %d", code)
	}
}

// rcl's parser is stricter than YAML, and a section for a node fails it on a name
// that the node lacks.
func TestParamsFilesLoadInAnyNamespace(t *testing.T) {
	host := rostest.NewHost(t)
	// Each base has a namespace, since all their files are for a node named driver.
	var started []*rostest.Process
	for base, others := range map[string]string{
		"unicycle": "supervisor map simulator arbiter follower mission static_tf",
		"nomad200": "nomad200_emulator reflex go_forward go_to_goal door_finder logical_sensors",
		"labmate":  "labmate_emulator localizer monitor navigator behavior communication",
	} {
		names := append(strings.Fields(others), base)
		args := slices.Concat([]string{"node"}, names, []string{"--ros-args", "-r", "__ns:=/site/" + base})
		for _, name := range names {
			args = append(args, "--params-file", filepath.Join(testenv.Root(t), "params", name+".yaml"))
		}
		started = append(started, host.Start(rostest.Executable(t, "switchyard"), append(args, "-p", "scenario:=corridor", "-p", "port:=ros")...))
	}
	host.Python("testdata/nodes.py", "/site",
		"unicycle/supervisor", "unicycle/map_server", "unicycle/simulator", "unicycle/driver", "unicycle/arbiter", "unicycle/follower",
		"unicycle/mission", "unicycle/static_tf", "nomad200/driver", "nomad200/emulator", "nomad200/reflex", "nomad200/go_forward",
		"nomad200/go_to_goal", "nomad200/door_finder", "nomad200/logical_sensors", "labmate/driver", "labmate/emulator",
		"labmate/localizer", "labmate/monitor", "labmate/navigator", "labmate/behavior", "labmate/communication").Succeed()
	stopAll(started)
}

func TestNodeExitCodes(t *testing.T) {
	host := rostest.NewHost(t)
	for want, run := range map[string]*rostest.Process{
		"nowhere.yaml": startNode(t, host, "map", "-p", "map:=nowhere.yaml"),
		"NAME:=VALUE":  startNode(t, host, "follower", "-p", "radius"),
	} {
		if code := run.Wait(); code != 2 || !strings.Contains(run.Output(), want) {
			t.Errorf("exit code %d, want 2 and %q", code, want)
		}
	}
}

func TestContextManagersOverROS(t *testing.T) {
	rostest.NewHost(t).Start(rostest.Executable(t, "switchyard"), "run", "--ros2", "--speed", "3", "testdata/auto.yaml").Succeed()
}
