package ros_test

import (
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func TestACallbackMayKeepItsMessage(t *testing.T) {
	r := newRig(t)
	var kept [][]float32
	sub := ros.Subscribe(r.probe, "scan", ros.SensorDataQoS, func(m sensor_msgs.LaserScan) { kept = append(kept, m.Ranges) })
	pub := ros.NewPublisher[sensor_msgs.LaserScan](r.probe, "scan", ros.DefaultQoS)
	scan := sensor_msgs.LaserScan{Ranges: []float32{1}}
	pub.Publish(&scan)
	scan.Ranges[0] = 2
	pub.Publish(&scan)
	r.Run(0)
	pub.Publish(&scan)
	sub.Close()
	r.Run(0)
	equal(t, kept, [][]float32{{1}, {2}})
	equal(t, pub.Subscribers(), 0)
}

// truncated claims to be a String, and counts its encodings.
type truncated struct{ encodings *int }

func (*truncated) TypeName() string         { return "std_msgs/msg/String" }
func (m *truncated) EncodeCDR(*cdr.Encoder) { *m.encodings++ }
func (*truncated) DecodeCDR(*cdr.Decoder)   {}

func TestUndecodableMessagesAreDroppedAndLoggedOnce(t *testing.T) {
	r, encodings := newRig(t), 0
	pub := ros.NewPublisher[truncated](r.probe, "text", ros.DefaultQoS)
	pub.Publish(&truncated{&encodings})
	equal(t, encodings, 0) // nobody subscribes yet
	heard := r.listen("text", ros.DefaultQoS)
	for range 3 {
		pub.Publish(&truncated{&encodings})
	}
	r.Run(0)
	equal(t, len(*heard), 0)
	equal(t, strings.Count(r.log.String(), "dropped a message on /text"), 1)
}

func TestGraph(t *testing.T) {
	r := newRig(t)
	ros.NewPublisher[std_msgs.Bool](r.probe, "/r1/lock", ros.DefaultQoS)
	n := r.node(ros.Options{Namespace: "r1"}, func(n *ros.Node) {
		ros.Subscribe(n, "lock", ros.DefaultQoS, func(std_msgs.String) {})
	})
	equal(t, n.TopicTypes("lock"), []string{"std_msgs/msg/Bool"})
	equal(t, n.Publishers("lock"), []ros.Endpoint{{Node: "/probe", Name: "/r1/lock", Type: "std_msgs/msg/Bool", QoS: ros.DefaultQoS}})
	equal(t, len(n.Subscribers("lock")), 1)
	n.Shutdown()
	equal(t, r.probe.Topics(), []string{"/parameter_events", "/probe/transition_event", "/r1/lock", "/rosout"})
}
