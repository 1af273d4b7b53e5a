package ros

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
)

// Time is a moment on a node's clock, in nanoseconds since 1970 or since the start
// of a simulation. Compare times with < and ==.
type Time int64

// TimeOf returns the time of a stamp.
func TimeOf(stamp builtin_interfaces.Time) Time {
	return Time(stamp.Sec)*1e9 + Time(stamp.Nanosec)
}

// Stamp returns t as a message.
func (t Time) Stamp() builtin_interfaces.Time {
	sec, nanosec := t/1e9, t%1e9
	if nanosec < 0 {
		sec, nanosec = sec-1, nanosec+1e9
	}
	return builtin_interfaces.Time{Sec: int32(sec), Nanosec: uint32(nanosec)}
}

// Header returns a header stamped t.
func (t Time) Header(frame string) std_msgs.Header {
	return std_msgs.Header{Stamp: t.Stamp(), FrameID: frame}
}

// Add returns the time d after t.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns the time from u to t.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return time.Duration(t).Seconds() }

// String returns t in seconds, to the nanosecond.
func (t Time) String() string {
	sign, size := "", uint64(t)
	if t < 0 {
		sign, size = "-", -size
	}
	return fmt.Sprintf("%s%d.%09d", sign, size/1e9, size%1e9)
}
