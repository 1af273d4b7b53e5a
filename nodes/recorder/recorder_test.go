package recorder

import (
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestItRecordsLateTopicsThroughAClockReset(t *testing.T) {
	testenv.Long(t)
	dir, system := t.TempDir(), embedded.New(embedded.Options{})
	recorder, err := system.Start(ros.Options{Name: "recorder", Parameters: map[string]any{
		"bag": dir, "include": "^/a/|clock", "exclude": "camera", "use_sim_time": true,
	}}, Setup)
	if err != nil {
		t.Fatal(err)
	}
	system.Run(time.Second)
	talker, err := system.Start(ros.Options{Name: "talker"}, func(*ros.Node) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	ros.NewPublisher[std_msgs.Bool](talker, "/a/latched", ros.LatchedQoS).Publish(&std_msgs.Bool{})
	clock := ros.NewPublisher[rosgraph_msgs.Clock](talker, "/clock", ros.DefaultQoS)
	var publishers []*ros.Publisher[std_msgs.Bool]
	for _, topic := range []string{"/a/scan", "/a/camera", "/a/_hidden", "/b/scan"} {
		publishers = append(publishers, ros.NewPublisher[std_msgs.Bool](talker, topic, ros.SensorDataQoS))
	}
	clock.Publish(&rosgraph_msgs.Clock{Clock: ros.Time(8e9).Stamp()})
	system.Run(0)
	for _, second := range []ros.Time{10, 12, 14, 0, 2, 4} {
		clock.Publish(&rosgraph_msgs.Clock{Clock: (second * 1e9).Stamp()})
		system.Run(2 * time.Second)
		for _, p := range publishers {
			p.Publish(&std_msgs.Bool{})
		}
		system.Run(0)
	}
	recorder.Shutdown()
	got := bagtest.Read(t, dir)[0]
	if want := map[string]int{"/a/latched": 1, "/a/scan": 6}; !got.Whole() || !maps.Equal(got.MCAP, want) || got.Seconds < 8 || got.Seconds > 8.001 {
		t.Errorf("the bag is %+v", got)
	}
	// As in share/std_msgs/msg/Bool.json of ROS 2.
	if want := "RIHS01_feb91e995ff9ebd09c0cb3d2aed18b11077585839fb5db80193b62d74528f6c9"; got.Hashes["/a/scan"] != want {
		t.Errorf("the type's hash is %q", got.Hashes["/a/scan"])
	}
}

func TestAwaitEndsOnceEveryTopicIsHeard(t *testing.T) {
	system := embedded.New(embedded.Options{})
	start := func(o ros.Options, setup ros.Setup) *ros.Node {
		n, err := system.Start(o, setup)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	fleet := start(ros.Options{Name: "fleet"}, func(*ros.Node) error { return nil })
	odom := ros.NewPublisher[std_msgs.Bool](fleet, "/odom", ros.DefaultQoS)
	ros.NewPublisher[std_msgs.Bool](fleet, "/camera", ros.DefaultQoS)
	ros.Subscribe(fleet, "/goal", ros.DefaultQoS, func(std_msgs.Bool) {})
	readiness := Await(fleet, "/recorder")
	expect := func(after time.Duration, want string) {
		t.Helper()
		system.Run(after)
		if got := readiness.Missing([]string{"/odom", "/camera"}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	const while = 3 * time.Second
	expect(while, "there is no recorder")
	recorder := start(ros.Options{Name: "recorder", Parameters: map[string]any{"bag": t.TempDir(), "exclude": "camera"}}, Setup)
	expect(while, "the recorder has yet to hear /odom")
	odom.Publish(&std_msgs.Bool{})
	expect(while, "")
	ros.NewPublisher[std_msgs.Bool](fleet, "/goal", ros.DefaultQoS)
	expect(0, "the recorder has yet to subscribe to /goal")
	expect(while, "")
	recorder.Kill()
	expect(0, "there is no recorder")
}

func TestBadParameters(t *testing.T) {
	for want, parameters := range map[string]map[string]any{
		"missing closing )": {"bag": t.TempDir(), "exclude": "(scan"},
		"never overwritten": {"bag": "."},
	} {
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "recorder", Parameters: parameters}, Setup)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v", parameters, err)
		}
	}
}
