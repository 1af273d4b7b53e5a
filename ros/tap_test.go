package ros_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestTapFollowsPublishers(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	node := func(name string) *ros.Node {
		n, err := sys.Start(ros.Options{Name: name}, func(*ros.Node) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	var heard []string
	tap := ros.NewTap(node("recorder"), "news", 10, func(from ros.Endpoint, message []byte) {
		m := std_msgs.String{Data: from.Type}
		if from.Type == m.TypeName() {
			_ = cdr.Unmarshal(message, &m)
		}
		heard = append(heard, m.Data)
	})
	expect := func(trouble string, want ...string) {
		t.Helper()
		sys.Run(0)
		if err := tap.Err(); !slices.Equal(heard, want) || (err == nil) != (trouble == "") || err != nil && !strings.Contains(err.Error(), trouble) {
			t.Errorf("it heard %q, with %v; want %q, with %q", heard, err, want, trouble)
		}
		heard = nil
	}
	expect("nobody publishes /news")

	latched := ros.NewPublisher[std_msgs.String](node("a"), "news", ros.LatchedQoS)
	latched.Publish(&std_msgs.String{Data: "old"})
	expect("", "old")

	loose := ros.NewPublisher[std_msgs.String](node("b"), "news", ros.SensorDataQoS)
	expect("")
	loose.Publish(&std_msgs.String{Data: "loose"})
	latched.Publish(&std_msgs.String{Data: "new"})
	expect("", "loose", "new")
	loose.Close()
	expect("") // and not the latched message again

	other := ros.NewPublisher[std_msgs.Bool](node("c"), "news", ros.LatchedQoS)
	other.Publish(&std_msgs.Bool{})
	expect("/c is not heard")
	latched.Close()
	expect("", "std_msgs/msg/Bool")
}
