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
		"bag": dir, "include": "^/a/", "exclude": "camera", "use_sim_time": true,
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
