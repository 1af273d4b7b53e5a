//go:build ros2

package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const cases = "testdata/cases.py"

// The peers start after the arbiter, and mix Twist and TwistStamped.
func TestTwistMuxSampleFilesDriveIt(t *testing.T) {
	dir := testenv.Shared(t, "data/configs/twist_mux") + "/"
	topics, locks, joystick := dir+"twist_mux_topics.yaml", dir+"twist_mux_locks.yaml", dir+"joystick.yaml"
	for flag, args := range map[string][]string{
		"twist-mux":   {"--twist-mux", topics, locks, joystick, "--ros-args"},
		"params-file": {"--ros-args", "--params-file", topics, "--params-file", locks, "--params-file", joystick},
	} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			host := rostest.NewHost(t)
			arbiter := host.Start(rostest.Executable(t, "arbiter_node"), append(args, "-r", "__ns:=/r1")...)
			arbiter.WaitFor("standing in for twist_mux inputs=4 locks=3 output=/r1/cmd_vel_out")
			host.Python(cases, "sample_files", "--ros-args", "-r", "__ns:=/r1").Succeed()
			arbiter.Stop()
			if strings.Contains(arbiter.Output(), "[ERROR]") {
				t.Error(arbiter.Output())
			}
		})
	}
}

func TestTheBaseIsSafeWithTheArbiterDead(t *testing.T) {
	t.Parallel()
	const timeout = "0.5"
	host := rostest.NewNetwork(t, 1)[0]
	arbiter := host.Start(rostest.Executable(t, "arbiter_node"))
	driver := host.Start(rostest.Executable(t, "unicycle_node"), "--ros-args", "-p", "base_stamped:=true", "-p", "timeout:="+timeout)
	script := host.Python(cases, "dead_arbiter", strconv.Itoa(arbiter.PID()), timeout)
	script.Succeed()
	t.Log(script.Output())
	if status := arbiter.Wait(); status != -1 {
		t.Errorf("the arbiter ended with status %d, not by the signal", status)
	}
	driver.Stop()
}

func TestFilesThatNeedAWord(t *testing.T) {
	host, file := rostest.NewHost(t), filepath.Join(t.TempDir(), "mux.yaml")
	start := func(text string, args ...string) *rostest.Process {
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return host.Start(rostest.Executable(t, "arbiter_node"), append(args, file)...)
	}
	const ros1 = "topics:\n- {name: joy, topic: joy_vel, timeout: 0.5}\n"
	for want, args := range map[string][]string{
		`mux.yaml:2:3: topics.joy needs the key "priority"`: {"--twist-mux"},
		"can be given by --twist-mux":                       {"--ros-args", "--params-file"},
	} {
		if p := start(ros1, args...); p.Wait() != 2 || !strings.Contains(p.Output(), want) {
			t.Errorf("%v: got %q, want status 2 and %q", args, p.Output(), want)
		}
	}
	p := start("/**/twist_mux:\n  ros__parameters:\n    topics.joy: {topic: joy_vel, timeout: 1, priority: 1, short_desc: Pad}\n", "--ros-args", "--params-file")
	p.WaitFor("mux.yaml: ignored topics.joy.short_desc")
	p.Stop()
}
