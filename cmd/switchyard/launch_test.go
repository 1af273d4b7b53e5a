//go:build ros2

package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// launch starts a launch file. The wheels have no ros2 command, so without one the
// test is skipped, in CI too.
func launch(t testing.TB, host *rostest.Host, args ...string) *rostest.Process {
	t.Helper()
	if _, err := exec.LookPath("ros2"); err != nil {
		t.Skip("this test needs the ros2 command")
	}
	return host.Start("ros2", append([]string{"launch", "--noninteractive", "switchyard"}, args...)...)
}

func stopLaunch(t testing.TB, p *rostest.Process, processes int) {
	t.Helper()
	p.Stop()
	if got := strings.Count(p.Output(), "finished cleanly"); got != processes {
		t.Errorf("%d processes finished cleanly, want %d", got, processes)
	}
}

func TestLaunchSimulation(t *testing.T) {
	for argument, processes := range map[string]int{"speed:=2": 3 + 4, "compose:=false": 3 + 4*4} {
		t.Run(argument, func(t *testing.T) {
			sim := launch(t, rostest.NewHost(t), "sim.launch.py", "scenario:="+crossing, argument)
			sim.WaitFor("the scenario is over")
			sim.WaitFor("collisions")
			if !strings.Contains(sim.Output(), "4 of 4 arrived, with 0 collisions") {
				t.Error("the scenario failed")
			}
			stopLaunch(t, sim, processes)
		})
	}
}

func TestLaunchBasesAndClients(t *testing.T) {
	sim := launch(t, rostest.NewHost(t), "sim.launch.py", "scenario:="+medley)
	sim.WaitFor("the scenario is over")
	sim.WaitFor("collisions")
	if !strings.Contains(sim.Output(), "4 of 4 arrived, with 0 collisions") {
		t.Error("the scenario failed")
	}
	stopLaunch(t, sim, 3+4)
}

func TestLaunchControllers(t *testing.T) {
	sim := launch(t, rostest.NewHost(t), "sim.launch.py", "scenario:="+pilots)
	sim.WaitFor("the scenario is over")
	sim.WaitFor("collisions")
	if !strings.Contains(sim.Output(), "3 of 3 arrived, with 0 collisions") {
		t.Error("the scenario failed")
	}
	stopLaunch(t, sim, 3+3)
}

// The simulator is the base and its lidar, and plays the scenario's goal.
func TestLaunchARobotWithEachController(t *testing.T) {
	for _, controller := range []string{"constraint", "behavior"} {
		t.Run(controller, func(t *testing.T) {
			host, file := rostest.NewHost(t), filepath.Join(t.TempDir(), "base.yaml")
			if err := os.WriteFile(file, []byte(`world: {walls: [[0, 0, 4, 0], [4, 0, 4, 3], [4, 3, 0, 3], [0, 3, 0, 0]]}
robots: [{name: r1, start: [1, 2], goals: [[3.8, 1]], radius: 0.1, localizer: true, controller: `+controller+"}]"), 0o666); err != nil {
				t.Fatal(err)
			}
			// The goal is too near the wall for an envelope that has the default radius.
			robot := launch(t, host, "robot.launch.py", "controller:="+controller, "localizer:=true", "x:=1", "y:=2", "radius:=0.1",
				"urdf:=false", "odom_frame:=r1/odom", "base_frame:=r1/base_link")
			startNode(t, host, "map", "-p", "scenario:="+file)
			startNode(t, host, "simulator", "-p", "scenario:="+file).WaitFor("1 of 1 arrived")
			stopLaunch(t, robot, 1)
			if strings.Contains(robot.Output(), "unknown parameter") {
				t.Error("it warns of a parameter that the launch file has set")
			}
		})
	}
}

func TestLaunchARobotWithNoMap(t *testing.T) {
	host, file := rostest.NewHost(t), filepath.Join(t.TempDir(), "base.yaml")
	if err := os.WriteFile(file, []byte("robots: [{name: r1, start: [0, 0], goals: [[1, 0]], map: unknown}]"), 0o666); err != nil {
		t.Fatal(err)
	}
	robot := launch(t, host, "robot.launch.py", "map:=unknown", "urdf:=false", "odom_frame:=r1/odom", "base_frame:=r1/base_link")
	startNode(t, host, "simulator", "-p", "scenario:="+file).WaitFor("1 of 1 arrived")
	stopLaunch(t, robot, 1)
	if strings.Contains(robot.Output(), "unknown parameter") {
		t.Error("a node got a parameter that it lacks")
	}
}

func TestLaunchANomadWithClients(t *testing.T) {
	host := rostest.NewHost(t)
	emulator := host.Start(rostest.Executable(t, "switchyard"), "emulate", "nomad200", "--listen", "127.0.0.1:0")
	emulator.WaitFor("\n")
	address := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(emulator.Output())
	robot := launch(t, host, "robot.launch.py", "base:=nomad200", "port:=tcp://"+address, "clients:=reflex,go_forward", "urdf:=false")
	robot.WaitFor("the base answers")
	host.Start("ros2", "topic", "echo", "--no-daemon", "--once", "--filter", "m.pose.pose.position.x > 0.2", "/r1/odom", "nav_msgs/msg/Odometry").Succeed()
	stopLaunch(t, robot, 1)
	emulator.Stop()
}

// The simulator is the base, on the topics that real ones use.
func TestLaunchRobotAndSupervisor(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"floor.map": "type octile\nheight 2\nwidth 4\nmap\n....\n....\n",
		"base.yaml": "robots: [{name: r1, start: [1, 1, 0], goals: [[2, 1]]}]\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for argument, processes := range map[string]int{"compose:=true": 1, "compose:=false": 4} {
		t.Run(argument, func(t *testing.T) {
			host := rostest.NewHost(t)
			supervisor := launch(t, host, "supervisor.launch.py", "map:="+filepath.Join(folder, "floor.map"))
			robot := launch(t, host, "robot.launch.py", argument, "urdf:=false", "base_cmd_vel:=/cmd_vel", "base_odom:=/odom", "odom_frame:=r1/odom")
			startNode(t, host, "simulator", "-p", "scenario:="+filepath.Join(folder, "base.yaml"),
				"-r", "/r1/base/cmd_vel:=/cmd_vel", "-r", "/r1/base/odom:=/odom").WaitFor("1 of 1 arrived")
			stopLaunch(t, robot, processes)
			stopLaunch(t, supervisor, 2)
		})
	}
}

func TestARobotOutlivesItsStatePublisher(t *testing.T) {
	const program = "robot_state_publisher"
	prefix := t.TempDir()
	for name, text := range map[string]string{
		"share/ament_index/resource_index/packages/" + program: "",
		"lib/" + program + "/" + program:                       "#!/bin/sh\nexit 1\n",
	} {
		file := filepath.Join(prefix, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("AMENT_PREFIX_PATH", prefix+":"+os.Getenv("AMENT_PREFIX_PATH"))
	host := rostest.NewHost(t)
	robot := launch(t, host, "robot.launch.py")
	robot.WaitFor("process has died")
	host.Start("ros2", "topic", "echo", "--no-daemon", "--once", "/diagnostics", "diagnostic_msgs/msg/DiagnosticArray").Succeed()
	stopLaunch(t, robot, 1)
}

func TestALaunchFailsWithItsNode(t *testing.T) {
	params := filepath.Join(t.TempDir(), "bad.yaml")
	const text = "/**/follower: {ros__parameters: {radius: -1.0}}\n/**/arm_manager: {ros__parameters: {absent: 1}}\n"
	if err := os.WriteFile(params, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"sim.launch.py", "scenario:=" + crossing, "params_file:=" + params},
		{"robot.launch.py", "compose:=false", "params_file:=" + params},
		{"supervisor.launch.py", "map:=absent.yaml"},
		{"arm.launch.py", "params_file:=" + params},
	} {
		t.Run(args[0], func(t *testing.T) {
			p := launch(t, rostest.NewHost(t), args...)
			if status := p.Wait(); status != 1 || !strings.Contains(p.Output(), "so the launch stops") || len(p.Family()) > 0 {
				t.Errorf("the status is %d, and %d processes are left", status, len(p.Family()))
			}
		})
	}
}

func TestLaunchRobotsThatShareProcesses(t *testing.T) {
	sim := launch(t, rostest.NewHost(t), "sim.launch.py", "scenario:="+crossingFleet(t, 10), "speed:=20")
	sim.WaitFor("collisions")
	if !strings.Contains(sim.Output(), "10 of 10 arrived, with 0 collisions") {
		t.Error("the scenario failed")
	}
	stopLaunch(t, sim, 3+4)
}
