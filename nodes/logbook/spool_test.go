//go:build unix

package logbook

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/logbook/logfile"
)

var counts = &logfile.Topic{Name: "/count", Type: "std_msgs/msg/String"}

func numbered(i, padding int) logfile.Entry {
	data, _ := cdr.Marshal(&std_msgs.String{Data: strconv.Itoa(i) + strings.Repeat(" ", padding)})
	return logfile.Entry{Topic: counts, Message: data}
}

// countRows checks that a log counts up from 0.
func countRows(t *testing.T, path string) int {
	t.Helper()
	all := rows(t, path)
	for i, row := range all {
		if got := strings.TrimSpace(row[6]); got != strconv.Itoa(i) {
			t.Fatalf("entry %d is %q", i, got)
		}
	}
	return len(all)
}

func opened(t *testing.T, path string) *spool {
	s := &spool{path: path, limit: 1 << 30, wake: make(chan struct{}, 1)}
	if err := s.open(); err != nil {
		t.Fatal(err)
	}
	return s
}

// child runs the test again in a process of its own, on a log.
func child(t *testing.T, path string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=30s")
	cmd.Env = append(os.Environ(), "LOGBOOK_CHILD="+path, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// witness prints how many entries the disk has taken.
type witness struct {
	log
	added int
}

func (w *witness) Add(e *logfile.Entry) error {
	w.added++
	return w.log.Add(e)
}

func (w *witness) Flush(sync bool) error {
	err := w.log.Flush(sync)
	fmt.Println(w.added)
	return err
}

func TestAKilledProcessLeavesASoundLog(t *testing.T) {
	if path := os.Getenv("LOGBOOK_CHILD"); path != "" {
		s := opened(t, path)
		next := countRows(t, path)
		s.log = &witness{s.log, next}
		go func() { _ = s.run(time.Millisecond, nil, func() {}) }()
		for ; ; next++ {
			s.add(numbered(next, 3000))
			time.Sleep(50 * time.Microsecond)
		}
	}
	path, kept, kills := scratch(t), 0, 8
	if testing.Short() {
		kills = 2
	}
	for round := range kills {
		cmd := child(t, path)
		out, _ := cmd.StdoutPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		lines, written := bufio.NewScanner(out), 0
		for written <= kept && lines.Scan() {
			written, _ = strconv.Atoi(lines.Text())
		}
		if _, err := logfile.Open(path, 1<<30); err == nil || countRows(t, path) < written {
			t.Error("while the process runs, the log takes a second writer, or cannot be read")
		}
		time.Sleep(time.Duration(round) * 330 * time.Microsecond)
		_ = cmd.Process.Kill()
		for lines.Scan() {
			written, _ = strconv.Atoi(lines.Text())
		}
		err := cmd.Wait()
		if written <= kept {
			t.Fatalf("the process wrote nothing: %v", err)
		}
		kept = countRows(t, path)
		if kept < written {
			t.Fatalf("%d entries were written, and %d are left", written, kept)
		}
	}
}

// A limit on the size of files has the system cut a write short, as a full disk does.
func TestAFullDiskIsWaitedOut(t *testing.T) {
	path := os.Getenv("LOGBOOK_CHILD")
	if path == "" {
		path = scratch(t)
		if out, err := child(t, path).CombinedOutput(); err != nil || countRows(t, path) != 20 {
			t.Errorf("%v: %s", err, out)
		}
		return
	}
	var roomy syscall.Rlimit
	_ = syscall.Getrlimit(syscall.RLIMIT_FSIZE, &roomy)
	_ = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1000, Max: roomy.Max})
	s := opened(t, path)
	for i := range 20 {
		s.add(numbered(i, 100))
		s.drain(true)
	}
	if _, trouble := s.health(); trouble == "" || countRows(t, path) != 5 {
		t.Errorf("it has %d entries, and says %q", countRows(t, path), trouble)
	}
	_ = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &roomy)
	if err := s.close(); err != nil || len(s.news) != 3 {
		t.Errorf("%v, with the news %v", err, s.news)
	}
}

// hung is a disk whose writes wait for the test. It keeps only gaps.
type hung struct {
	log
	waits, resume chan struct{}
}

func (h hung) Add(*logfile.Entry) error { return nil }

func (h hung) Flush(sync bool) error {
	select {
	case h.waits <- struct{}{}:
		<-h.resume
	case <-h.resume:
	}
	return h.log.Flush(sync)
}

func TestAHungDiskHoldsUpNobodyAndTheLossIsNoted(t *testing.T) {
	path := scratch(t)
	s, quit, done := opened(t, path), make(chan struct{}), make(chan error)
	disk := hung{s.log, make(chan struct{}), make(chan struct{})}
	s.log = disk
	go func() { done <- s.run(time.Millisecond, quit, func() {}) }()
	<-disk.waits
	large := logfile.Entry{Topic: counts, Message: make([]byte, maxBacklog/64)}
	for range 100 {
		s.add(large)
	}
	if lost, _ := s.health(); lost != 36 {
		t.Errorf("%d entries are lost", lost)
	}
	close(disk.resume)
	close(quit)
	err := <-done
	if notes, _ := logfile.Export(io.Discard, path, logfile.Selection{}); !errors.Is(err, ErrIncomplete) || len(notes) != 1 || !strings.HasPrefix(notes[0], "36 entries") {
		t.Errorf("%v, with the notes %q", err, notes)
	}
}
