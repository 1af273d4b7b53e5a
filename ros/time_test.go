package ros_test

import (
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
)

func TestStamps(t *testing.T) {
	for time, text := range map[ros.Time]string{0: "0.000000000", 1_500_000_001: "1.500000001", -1: "-0.000000001"} {
		if stamp := time.Stamp(); ros.TimeOf(stamp) != time || stamp.Nanosec >= 1e9 || time.String() != text {
			t.Errorf("%s became %+v and %v", text, stamp, time)
		}
	}
}
