// Package ros1test starts Debian's rosmaster and rospy for tests. Each test has a master
// of its own, on a free port of loopback.
package ros1test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const (
	python   = "/usr/bin/python3"
	lifetime = 5 * time.Minute // after which any process is killed
	patience = time.Minute
)

var packages = []string{
	"rosmaster", "rospy", "std_msgs", "geometry_msgs", "nav_msgs", "sensor_msgs", "tf2_msgs", "visualization_msgs", "diagnostic_msgs",
}

var missing = sync.OnceValue(func() string {
	const script = "import sys, importlib.util as u; print(*[p for p in sys.argv[1:] if not u.find_spec(p)], end='')"
	out, err := exec.Command(python, append([]string{"-I", "-c", script}, packages...)...).Output()
	if err != nil {
		return strings.Join(packages, " ")
	}
	return string(out)
})

// Network is the place of one master, which does not run until it is started.
type Network struct {
	// URI is the value of ROS_MASTER_URI.
	URI string

	t       testing.TB
	address string
	home    string
}

// New picks a port for a master. Without ROS 1 the test is skipped, or fails in CI.
func New(t testing.TB) *Network {
	t.Helper()
	if names := missing(); names != "" {
		testenv.Missing(t, "ROS 1: apt-get install python3-"+strings.NewReplacer(" ", " python3-", "_", "-").Replace(names))
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err == nil {
		err = l.Close()
	}
	if err != nil {
		t.Fatal(err)
	}
	return &Network{URI: "http://" + l.Addr().String(), t: t, address: l.Addr().String(), home: t.TempDir()}
}

// StartMaster starts the master, and waits until it listens.
func (n *Network) StartMaster() *Process {
	n.t.Helper()
	_, port, _ := net.SplitHostPort(n.address)
	p := n.start("-c", "import rosmaster; rosmaster.rosmaster_main()", "--core", "-p", port)
	Eventually(n.t, "the master listens", func() bool {
		conn, err := net.Dial("tcp", n.address)
		return err == nil && conn.Close() == nil
	})
	return p
}

// Python starts a script of bridge/ros1/testdata.
func (n *Network) Python(script string, args ...string) *Process {
	n.t.Helper()
	return n.start(append([]string{filepath.Join(testenv.Root(n.t), "bridge", "ros1", "testdata", script)}, args...)...)
}

// Process is a running script. It is killed when its test ends, and if the test has
// failed, what it printed is logged.
type Process struct {
	t     testing.TB
	input io.Writer
	kill  func()
	done  chan struct{}

	mu    sync.Mutex
	lines []string
}

func (n *Network) start(args ...string) *Process {
	n.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), lifetime)
	// -I keeps out the message packages of a ROS 2 that is sourced.
	cmd := exec.CommandContext(ctx, python, append([]string{"-I", "-u", "-B"}, args...)...)
	cmd.Env = append(os.Environ(), "ROS_MASTER_URI="+n.URI, "ROS_HOSTNAME=127.0.0.1", "ROS_NAMESPACE=/", "ROS_HOME="+n.home, "ROS_LOG_DIR="+n.home)
	p := &Process{t: n.t, kill: cancel, done: make(chan struct{})}
	output, err := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err == nil {
		p.input, err = cmd.StdinPipe()
	}
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		n.t.Fatal(err)
	}
	go func() {
		defer close(p.done)
		lines := bufio.NewScanner(output)
		for lines.Buffer(nil, 16<<20); lines.Scan(); {
			p.mu.Lock()
			p.lines = append(p.lines, lines.Text())
			p.mu.Unlock()
		}
		_ = cmd.Wait() // Scripts print their verdicts.
	}()
	n.t.Cleanup(func() {
		p.Kill()
		if n.t.Failed() {
			n.t.Logf("%q printed:\n%.5000s", args, strings.Join(p.lines, "\n"))
		}
	})
	return p
}

// Kill ends the process with no warning.
func (p *Process) Kill() {
	p.kill()
	<-p.done
}

// Say writes a line to the process.
func (p *Process) Say(line string) {
	p.t.Helper()
	if _, err := fmt.Fprintln(p.input, line); err != nil {
		p.t.Fatal(err)
	}
}

// Lines returns the rest of each line so far that starts with a prefix.
func (p *Process) Lines(prefix string) (found []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, line := range p.lines {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			found = append(found, rest)
		}
	}
	return found
}

// WaitFor returns the rest of the first line that starts with a prefix, once there is one.
func (p *Process) WaitFor(prefix string) string {
	p.t.Helper()
	Eventually(p.t, "a script prints "+prefix, func() bool {
		select {
		case <-p.done:
			if p.Lines(prefix) == nil {
				p.t.Fatalf("the script has ended without printing %q", prefix)
			}
		default:
		}
		return p.Lines(prefix) != nil
	})
	return p.Lines(prefix)[0]
}

// Eventually ends the test unless a condition comes to hold.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}
