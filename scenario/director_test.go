package scenario

import (
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestJitterInStampsDoesNotReachTheTrace(t *testing.T) {
	var trace strings.Builder
	d := NewDirector(parse(t, "robots: [{name: r, start: [0, 0], goals: [[1, 0]]}]"), Options{Trace: &trace})
	if _, err := embedded.New(embedded.Options{}).Start(d.Node().Options, d.Node().Setup); err != nil {
		t.Fatal(err)
	}
	truth := switchyard_msgs.GroundTruth{X: []float64{0}, Y: []float64{0}, Heading: []float64{0}, Touched: []uint32{0}}
	for _, nanoseconds := range []ros.Time{0, 50_000_040, 49_999_931, 99_999_951} {
		truth.Header.Stamp = nanoseconds.Stamp()
		d.observe(&truth)
	}
	result, err := d.Result()
	if rows := strings.Count(trace.String(), "\n") - 1; err != nil || result.SimTime != 0.1 || rows != 3 {
		t.Errorf("%d rows over %v s, %v", rows, result.SimTime, err)
	}
}
