//go:build ros2

package rostest

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const (
	lifetime   = 5 * time.Minute // after which any process is stopped
	patience   = 3 * time.Minute // for an expected line
	stopLimit  = 5 * time.Second // from SIGTERM to SIGKILL
	pollPeriod = 10 * time.Millisecond
)

// Process is a running command. It is stopped when its test ends, and if the test
// has failed, what it printed is logged.
type Process struct {
	t      testing.TB
	cmd    *exec.Cmd
	pid    int
	name   string
	output output
	done   chan struct{}
}

type output struct {
	lock sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(b []byte) (int, error) {
	o.lock.Lock()
	defer o.lock.Unlock()
	return o.text.Write(b)
}

// Python starts a Python script that can import rclpy.
func (h *Host) Python(script string, args ...string) *Process {
	h.t.Helper()
	return h.Start("python3", append([]string{script}, args...)...)
}

// Start starts a command in the test's folder.
func (h *Host) Start(name string, args ...string) *Process {
	h.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), lifetime)
	argv := slices.Concat(h.enter, []string{name}, args)
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	p := &Process{t: h.t, cmd: cmd, name: strings.Join(argv[len(h.enter):], " "), done: make(chan struct{})}
	cmd.Env = append(os.Environ(), h.Env...)
	cmd.Stdout = &p.output
	cmd.Stderr = &p.output
	// The group takes in its children, and the signal is for a test that crashes.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	cmd.Cancel, cmd.WaitDelay = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }, stopLimit
	if err := cmd.Start(); err != nil {
		cancel()
		h.t.Fatal(err)
	}
	p.pid = cmd.Process.Pid
	go func() {
		defer close(p.done)
		_ = cmd.Wait() // ProcessState has the outcome
	}()
	h.t.Cleanup(func() {
		cancel()
		<-p.done
		if h.t.Failed() && p.Output() != "" {
			h.t.Logf("%s (%v) printed:\n%s", p.name, cmd.ProcessState, p.Output())
		}
	})
	return p
}

// PID returns the process's identifier.
func (p *Process) PID() int { return p.pid }

// Output returns what the process has written so far to both of its outputs.
func (p *Process) Output() string {
	p.output.lock.Lock()
	defer p.output.lock.Unlock()
	return p.output.text.String()
}

// WaitFor waits until the process has printed text. It ends the test if the
// process exits first, or takes minutes.
func (p *Process) WaitFor(text string) {
	p.t.Helper()
	for limit := time.After(patience); !strings.Contains(p.Output(), text); {
		select {
		case <-time.After(pollPeriod):
		case <-limit:
			p.t.Fatalf("%s has not printed %q", p.name, text)
		case <-p.done:
			if !strings.Contains(p.Output(), text) {
				p.t.Fatalf("%s exited without printing %q", p.name, text)
			}
		}
	}
}

// Wait waits for the process to end and returns its status, or -1 if a signal killed it.
func (p *Process) Wait() int {
	<-p.done
	return p.cmd.ProcessState.ExitCode()
}

// Succeed waits for the process to end, and ends the test unless its status is 0.
func (p *Process) Succeed() {
	p.t.Helper()
	if p.Wait() != 0 {
		p.t.Fatalf("%s: %v", p.name, p.cmd.ProcessState)
	}
}

// Signal sends a signal to the process alone.
func (p *Process) Signal(s os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(s); err != nil {
		p.t.Fatalf("%s: %v", p.name, err)
	}
}

// Stop sends SIGINT and expects a clean exit.
func (p *Process) Stop() {
	p.t.Helper()
	p.Signal(os.Interrupt)
	p.Succeed()
}

// Interrupt sends SIGINT to the process and its children, as Ctrl-C does.
func (p *Process) Interrupt() {
	p.t.Helper()
	if err := syscall.Kill(-p.PID(), syscall.SIGINT); err != nil {
		p.t.Fatalf("%s: %v", p.name, err)
	}
}

// Family returns the process and its children, those that are running. Each has only PID, PSS, RSS and CPU.
func (p *Process) Family() (family []*Process) {
	files, _ := filepath.Glob("/proc/[0-9]*") // The pattern is sound.
	for _, file := range files {
		pid, _ := strconv.Atoi(filepath.Base(file))
		if group, err := syscall.Getpgid(pid); err == nil && group == p.PID() {
			family = append(family, &Process{t: p.t, pid: pid})
		}
	}
	return family
}

// PSS is like RSS, but memory that processes share is divided among them.
func (p *Process) PSS() int64 {
	p.t.Helper()
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/smaps_rollup", p.PID()))
	_, after, _ := strings.Cut(string(text), "\nPss:")
	var kB int64
	if _, scanErr := fmt.Sscan(after, &kB); err != nil || scanErr != nil {
		p.t.Fatal(err, scanErr)
	}
	return kB << 10
}

// RSS returns the process's resident memory in bytes.
func (p *Process) RSS() int64 {
	p.t.Helper()
	return p.number("statm", 1) * int64(os.Getpagesize())
}

// CPU returns the processor time that the process's living threads have used.
func (p *Process) CPU() (used time.Duration) {
	p.t.Helper()
	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.PID()))
	if err != nil {
		p.t.Fatal(err)
	}
	for _, thread := range threads {
		used += time.Duration(p.number("task/"+thread.Name()+"/schedstat", 0))
	}
	return used
}

// number returns a field of one of the process's files under /proc.
func (p *Process) number(file string, field int) int64 {
	p.t.Helper()
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.PID(), file))
	if err != nil {
		p.t.Fatal(err)
	}
	n, err := strconv.ParseInt(strings.Fields(string(text))[field], 10, 64)
	if err != nil {
		p.t.Fatal(err)
	}
	return n
}
