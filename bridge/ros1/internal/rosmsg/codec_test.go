package rosmsg

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
)

func decode(m cdr.Message, digits string) error {
	data, _ := hex.DecodeString(digits)
	return Of(m).Decode(data, m)
}

func TestWhatROS2CannotHoldIsMendedOrRefused(t *testing.T) {
	var (
		text  std_msgs.String
		flag  std_msgs.Bool
		clock rosgraph_msgs.Clock
	)
	if err := decode(&text, "040000006100ff62"); err != nil || text.Data != "a\uFFFDb" {
		t.Errorf("got %q, %v", text.Data, err)
	}
	if err := decode(&flag, "02"); err != nil || !flag.Data {
		t.Errorf("got %v, %v", flag, err)
	}
	if err := decode(&clock, "0100000001ca9a3b"); err != nil || clock.Clock != (builtin_interfaces.Time{Sec: 2, Nanosec: 1}) {
		t.Errorf("got %v, %v", clock, err)
	}
	if got := new(decoder).seconds(0, -1); got != (builtin_interfaces.Duration{Sec: -1, Nanosec: 999_999_999}) {
		t.Errorf("-1 ns is %v", got)
	}
	if err := decode(&clock, "0000008000000000"); err == nil || !strings.Contains(err.Error(), "more than ROS 2 can hold") {
		t.Errorf("2038: got %v", err)
	}
	clock.Clock.Sec = -1
	if _, err := Of(&clock).Encode(&clock, 0); err == nil {
		t.Error("encoded a time before 0")
	}
}

func TestDamagedMessagesAreRefused(t *testing.T) {
	m := &visualization_msgs.MarkerArray{Markers: []visualization_msgs.Marker{{Text: "a", Colors: make([]std_msgs.ColorRGBA, 2)}}}
	kind := Of(m)
	data, err := kind.Encode(m, 1)
	if err != nil || kind.Decode(data, new(visualization_msgs.MarkerArray)) != nil {
		t.Fatal("the whole message does not pass", err)
	}
	for size := range len(data) {
		if kind.Decode(data[:size], new(visualization_msgs.MarkerArray)) == nil {
			t.Errorf("took %d of %d bytes", size, len(data))
		}
	}
	if err := kind.Decode(append(data, 0), new(visualization_msgs.MarkerArray)); err == nil {
		t.Error("took a byte too many")
	}
	if err := decode(new(nav_msgs.Path), strings.Repeat("00", 16)+"ffffffff"); err == nil || !strings.Contains(err.Error(), "does not fit") {
		t.Errorf("four billion poses: got %v", err)
	}
}
