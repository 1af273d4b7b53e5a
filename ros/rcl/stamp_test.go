//go:build ros2

package rcl

import (
	"bytes"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	lc "github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

type lastMessage struct {
	ros.RawPublisher
	data []byte
}

func (p *lastMessage) Publish(message []byte) error {
	p.data = message
	return nil
}

func TestTransitionEventsAfterKiltedHaveATime(t *testing.T) {
	plain, err := cdr.Marshal(&lc.TransitionEvent{Timestamp: 7e9 + 9, GoalState: lc.State{ID: 3, Label: "active"}})
	if err != nil {
		t.Fatal(err)
	}
	want := bytes.Clone(plain)
	copy(want[4:], []byte{7, 0, 0, 0, 9, 0, 0, 0})
	var sent lastMessage
	if err := (stampedPublisher{&sent}).Publish(plain); err != nil || !bytes.Equal(sent.data, want) {
		t.Errorf("sent %x, %v; want %x", sent.data, err, want)
	}
	var received []byte
	unstamped(func(message []byte) { received = message })(want)
	if !bytes.Equal(received, plain) {
		t.Errorf("received %x, want %x", received, plain)
	}
}

func TestTheInstalledTypeTellsWhichFieldComesFirst(t *testing.T) {
	rostest.Prefix(t, "std_msgs")
	for typeName, want := range map[string]string{"std_msgs/msg/Header": "stamp", "std_msgs/msg/Bool": "data"} {
		support, err := messageSupport(typeName)
		if err != nil {
			t.Fatal(err)
		}
		if got := firstField(support); got != want {
			t.Errorf("%s starts with %q, want %q", typeName, got, want)
		}
	}
}
