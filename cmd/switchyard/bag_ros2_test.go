//go:build ros2

package main_test

import (
	"os"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestRecordersOverROS(t *testing.T) {
	host := rostest.NewNetwork(t, 1)[0]
	own, stopped, killed := t.TempDir(), t.TempDir(), t.TempDir()
	first := startNode(t, host, "recorder", "-p", "bag:="+stopped)
	second := startNode(t, host, "recorder", "-p", "bag:="+killed, "-p", "flush_period:=0.1", "-p", "include:=odom", "-r", "__node:=other")
	first.WaitFor("records to")
	second.WaitFor("records to")
	host.Start(rostest.Executable(t, "switchyard"), "run", "--ros2", "--speed", "4", "--bag", own, crossing).Succeed()
	second.Signal(os.Kill)
	second.Wait()
	first.Stop()
	for i, bag := range bagtest.Read(t, own, stopped, killed) {
		if closed := i < 2; bag.Whole() != closed || bag.MCAP["/r1/odom"] < 20 || closed && (bag.MCAP["/tf_static"] == 0 || bag.MCAP["/r4/route"] == 0) {
			t.Errorf("bag %d: %+v", i, bag)
		}
		// "ros2 bag play --clock" publishes /clock from the stamps, and plays a recorded one too.
		if simulated := i == 0; i < 2 && simulated != (bag.MCAP["/clock"] == 0) {
			t.Errorf("bag %d has %d messages on /clock", i, bag.MCAP["/clock"])
		}
	}
	first.WaitFor("so play it without --clock")
}
