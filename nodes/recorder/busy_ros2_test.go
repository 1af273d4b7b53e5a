//go:build ros2

package recorder

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

const (
	roleVariable = "SWITCHYARD_TEST_ROLE"
	// The talker sends this many points, 20 ms apart, and with them more than any queue holds.
	points, flood = 150, realDepth + 250
)

// TestMain makes the test's program one of its own peers.
func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "talker":
		rcl.Main(rcl.Node{Options: ros.Options{Name: "talker"}, Setup: talker})
	case "recorder":
		rcl.Main(rcl.Node{Options: ros.Options{Name: "hog"}, Setup: hog}, rcl.Node{Options: ros.Options{Name: "recorder"}, Setup: Setup})
	}
	os.Exit(m.Run())
}

// talker stamps points by the wall, or by a /clock of its own that runs ten times as fast.
func talker(n *ros.Node) error {
	simulated := ros.Declare(n, "simulated", false, "Publish /clock.").Get()
	point := ros.NewPublisher[geometry_msgs.PointStamped](n, "/point", ros.DefaultQoS.WithDepth(points))
	noise := ros.NewPublisher[std_msgs.Bool](n, "/noise", ros.DefaultQoS.WithDepth(100))
	block := ros.NewPublisher[std_msgs.Bool](n, "/_block", ros.LatchedQoS)
	now := n.Now
	if simulated {
		clock, began := ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS), n.Now()
		now = func() ros.Time { return 1000e9 + 10*(n.Now()-began) }
		n.Every(10*time.Millisecond, func() { clock.Publish(&rosgraph_msgs.Clock{Clock: now().Stamp()}) })
	}
	readiness, sent := Await(n, "/recorder"), 0
	n.Every(20*time.Millisecond, func() {
		switch {
		case sent == 0 && readiness.Missing(nil) != "", sent == points:
			return
		case sent == 0:
			readiness.Close()
			noise.Publish(&std_msgs.Bool{})
		case sent == 25:
			block.Publish(&std_msgs.Bool{})
		case sent >= 45:
			for range flood / (points - 45) {
				noise.Publish(&std_msgs.Bool{})
			}
		}
		point.Publish(&geometry_msgs.PointStamped{Header: now().Header("")})
		sent++
		if sent == points {
			n.Log().Info("all is sent")
		}
	})
	return nil
}

// hog keeps the loop of its process from all else, until a file exists.
func hog(n *ros.Node) error {
	file := ros.Declare(n, "until", "", "The file.").Get()
	ros.Subscribe(n, "/_block", ros.LatchedQoS, func(std_msgs.Bool) {
		for _, err := os.Stat(file); err != nil; _, err = os.Stat(file) {
			time.Sleep(10 * time.Millisecond)
		}
	})
	return nil
}

func TestABusyRecorderStampsByReceptionAndTellsOfItsLoss(t *testing.T) {
	for _, simulated := range []bool{false, true} {
		t.Run(fmt.Sprint("simulated=", simulated), func(t *testing.T) {
			t.Parallel()
			rostest.Prefix(t, "switchyard")
			host, dir, release := rostest.NewNetwork(t, 1)[0], t.TempDir(), t.TempDir()+"/release"
			start := func(role string, parameters ...string) *rostest.Process {
				args := []string{roleVariable + "=" + role, os.Args[0], "--ros-args"}
				for _, p := range parameters {
					args = append(args, "-p", p)
				}
				return host.Start("env", args...)
			}
			recorder := start("recorder", "bag:="+dir, "until:="+release, fmt.Sprint("use_sim_time:=", simulated))
			talker := start("talker", fmt.Sprint("simulated:=", simulated))
			talker.WaitFor("all is sent")
			time.Sleep(2 * time.Second)
			// The recorder is stopped with all of it still in the middleware's queues.
			recorder.Signal(os.Interrupt)
			if err := os.WriteFile(release, nil, 0o666); err != nil {
				t.Fatal(err)
			}
			recorder.Succeed()
			talker.Stop()

			bag, speed := bagtest.Read(t, dir)[0], 1.0
			if simulated {
				speed = 10
			}
			// The points have waited for 2 to 4.5 s.
			if lag := bag.Lags["/point"]; !bag.Whole() || bag.MCAP["/point"] != points || lag[0] < -speed || lag[1] > speed || bag.MCAP["/clock"] != 0 {
				t.Errorf("the bag has %v, stamped %v s late, and says %q", bag.MCAP, lag, bag.Notes)
			}
			lost, _ := strconv.Atoi(bag.Notes["lost_messages"])
			if lost == 0 || bag.MCAP["/noise"]+lost != 1+flood || !strings.HasPrefix(bag.Notes["lost /noise"], fmt.Sprint(lost, " messages")) {
				t.Errorf("of %d messages the bag has %d, and says %q", 1+flood, bag.MCAP["/noise"], bag.Notes)
			}
			recorder.WaitFor(fmt.Sprintf("lacks %d messages of /noise", lost))
		})
	}
}
