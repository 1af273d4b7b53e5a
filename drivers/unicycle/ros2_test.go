//go:build ros2

package unicycle

import (
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestEmergencyStopsOfEveryQoSCrossDDS(t *testing.T) {
	host := rostest.NewHost(t)
	peer := host.Python("testdata/stops.py")
	peer.WaitFor("published")
	driver := host.Start(rostest.Executable(t, "unicycle_node"))
	peer.Succeed()
	driver.Stop()
}
