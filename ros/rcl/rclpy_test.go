//go:build ros2

package rcl_test

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const cases = "testdata/cases.py"

func TestEveryTypeAgreesWithRclpy(t *testing.T) {
	for kind, check := range map[string]string{"msg": "topics", "srv": "services", "action": "actions"} {
		t.Run(check, func(t *testing.T) {
			host, mirror := startPeer(t, "mirror")
			for pkg, dir := range map[string]string{
				"switchyard_msgs": testenv.Root(t) + "/msgs", "test_msgs": rostest.Prefix(t, "test_msgs") + "/share/test_msgs",
			} {
				for _, file := range must(filepath.Glob(dir + "/" + kind + "/*." + kind)) {
					name := pkg + "/" + kind + "/" + strings.TrimSuffix(filepath.Base(file), "."+kind)
					if !slices.Contains(peer.types[kind], name) {
						t.Errorf("found no Go type for %s", name)
					}
				}
			}
			t.Log(len(peer.types[kind]), "types")
			host.Python("testdata/mirror.py", append([]string{check}, peer.types[kind]...)...).Succeed()
			mirror.Stop()
		})
	}
}

func TestAgainstRclpy(t *testing.T) {
	for name, args := range map[string]string{
		"parameters":  "lab",
		"lifecycle":   "lab --ros-args -p autostart:=false",
		"late_map":    "map",
		"sim_time":    "lab --ros-args -p use_sim_time:=true",
		"transforms":  "lab",
		"mismatches":  "arbiter --ros-args -p use_stamped:=false",
		"watching":    "watcher",
		"diagnostics": "arbiter unicycle",
	} {
		t.Run(name, func(t *testing.T) {
			host, node := startPeer(t, args)
			host.Python(cases, name).Succeed()
			node.Stop()
		})
	}
}

func TestGraphAndLeavingIt(t *testing.T) {
	host, nodes := startPeer(t, "lab second --ros-args -r second:tick:=tock")
	host.Python(cases, "graph").Succeed()
	nodes.Succeed()
}

func TestAcrossANetwork(t *testing.T) {
	t.Parallel()
	hosts := rostest.NewNetwork(t, 2)
	hosts[0].Start(peerPath(t), "map")
	hosts[1].Python(cases, "late_map").Succeed()
	arbiter := hosts[0].Start(rostest.Executable(t, "arbiter_node"), strings.Fields(noTimeout)...)
	hosts[1].Python(cases, "last_command", "/cmd_vel", strconv.Itoa(arbiter.PID()), "SIGTERM").Succeed()
	arbiter.Succeed()
}

func TestLog(t *testing.T) {
	host, nodes := startPeer(t, "lab second --ros-args -r __ns:=/r1 --log-level r1:=error --log-level r1.lab:=debug")
	host.Python(cases, "rosout").Succeed()
	nodes.Stop()
	for text, want := range map[string]int{"[DEBUG]": 1, "[FATAL]": 2, "] [r1.lab]: 100%s said i=2\n": 1} {
		if got := strings.Count(nodes.Output(), text); got != want {
			t.Errorf("the console has %q %d times, want %d", text, got, want)
		}
	}
}

func TestCommandLine(t *testing.T) {
	host, nodes := startPeer(t, `lab second
		--ros-args -r lab:__node:=first -r __ns:=/r1 --enclave /r1 --params-file testdata/first.yaml --
		--ros-args --params-file testdata/later.yaml -p limits.turn:=0.25 -p second:count:=9 -p nobodys:=1
		-r second:tick:=/elsewhere -r tick:=beat -r ~/now:=~/time -r rostopic:///tf:=tf -r rosservice://tick:=wrong
		--disable-external-lib-logs`)
	host.Python(cases, "command_line").Succeed()
	nodes.WaitFor("write /**/second for any namespace")
	nodes.WaitFor("no node of this process has name=nobodys")
	nodes.Stop()
}

// noTimeout leaves a stop as the only cause of a zero command.
const noTimeout = "--ros-args -p topics.teleop.timeout:=0"

func TestSignalsLeaveAZeroCommand(t *testing.T) {
	for _, signal := range []string{"SIGINT", "SIGTERM"} {
		t.Run(signal, func(t *testing.T) {
			t.Parallel()
			host := rostest.NewHost(t)
			arbiter := host.Start(rostest.Executable(t, "arbiter_node"), strings.Fields(noTimeout)...)
			host.Python(cases, "last_command", "/cmd_vel", strconv.Itoa(arbiter.PID()), signal).Succeed()
			arbiter.Succeed()
		})
	}
}

func TestAFaultInOneNodeStopsTheRobot(t *testing.T) {
	for fault, status := range map[string]int{"fail": 1, "panic": 2} {
		t.Run(fault, func(t *testing.T) {
			host, nodes := startPeer(t, "unicycle arbiter lab "+noTimeout+" -p unicycle:timeout:=1000")
			host.Python(cases, "last_command", "/base/cmd_vel", "", "/lab/"+fault).Succeed()
			if got := nodes.Wait(); got != status || !strings.Contains(nodes.Output(), "is on fire") {
				t.Errorf("the status is %d, want %d and the cause", got, status)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"lab --ros-args --frob", "--frob is not one of ROS's options", 2},
		{"lab --ros-args count:=1", "needs -p before it", 2},
		{"lab --ros-args -p count", "-p count: it is malformed (write NAME:=VALUE)", 2},
		{"lab --ros-args -r __ns:=r1", "__ns:=/NAMESPACE", 2},
		{"lab --ros-args --log-level loud", "write debug, info", 2},
		{"lab --ros-args --params-file absent.yaml", "absent.yaml: no such file", 2},
		{"lab --ros-args --params-file testdata/bare.yaml", "bare.yaml: Cannot have a value before ros__parameters at line 1", 2},
		{"lab --ros-args -p count:=101", "parameter count: it must be at least 0 and at most 100", 1},
		{"lab --ros-args -p lab:cuont:=1", `did you mean "count"`, 1},
		{"lab second --ros-args -r __node:=one", "OLD:__node:=NEW", 1},
		{"lost", "build the package absent_msgs", 1},
	} {
		t.Run(c.args, func(t *testing.T) {
			_, p := startPeer(t, c.args)
			if got := p.Wait(); got != c.status || !strings.Contains(p.Output(), c.want) {
				t.Errorf("the status is %d, want %d and %q", got, c.status, c.want)
			}
		})
	}
}

func TestAMillionMessagesLeaveMemoryFlat(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	host := rostest.NewHost(t)
	host.Env = append(host.Env, "GOGC=25") // so that the Go heap has its full size after the warm-up
	drain, flood := host.Start(peerPath(t), "drain"), host.Start(peerPath(t), "flood")
	drain.WaitFor("warm=true")
	before := []int64{flood.RSS(), drain.RSS()}
	drain.WaitFor("warm=false")
	for i, p := range []*rostest.Process{flood, drain} {
		after := p.RSS()
		t.Logf("from %d kB to %d kB", before[i]>>10, after>>10)
		// A leak of the smallest block that malloc gives would come to 32 MB.
		if after-before[i] > 4<<20 {
			t.Error("memory has grown")
		}
	}
}
