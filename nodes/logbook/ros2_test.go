//go:build ros2

package logbook

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestAForeignTypeIsLoggedOverROSThroughAKill(t *testing.T) {
	host, path := rostest.NewHost(t), scratch(t)
	start := func() *rostest.Process {
		p := host.Start(rostest.Executable(t, "switchyard"), "node", "logbook", "--ros-args", "-p", "file:="+path, "-p", "topics:=[temperature]", "-p", "sync_period:=0.1")
		p.WaitFor("logs to")
		return p
	}
	outgrow := func(count int) [][]string {
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
			if all := rows(t, path); len(all) > count {
				return all
			}
		}
		t.Fatalf("the log stays at %d entries", count)
		return nil
	}
	first := start()
	host.Python("testdata/thermometer.py")
	outgrow(0)
	first.Signal(syscall.SIGKILL)
	first.Wait()
	before := rows(t, path)
	second := start()
	after := outgrow(len(before))
	second.Stop()
	if got := strings.Join(after[len(before)][5:], "|"); got != `/temperature|0|0|probe, "left"|21.5|0.25` || !slices.Equal(after[0], before[0]) {
		t.Errorf("the log has %q after %q", got, before[0])
	}
}
