package statictf_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

func TestLateListenerGetsTheTransform(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	parameters := map[string]any{"child": "r1/odom", "x": 1, "y": -2.5, "heading": 3}
	if _, err := sys.Start(ros.Options{Name: "start", Parameters: parameters}, statictf.Setup); err != nil {
		t.Fatal(err)
	}
	sys.Run(time.Minute)
	var buffer *tf.Buffer
	if _, err := sys.Start(ros.Options{Name: "listener"}, func(n *ros.Node) error { buffer = tf.Listen(n); return nil }); err != nil {
		t.Fatal(err)
	}
	sys.Run(0)
	got, err := buffer.Lookup("map", "r1/odom")
	if p := got.Pose; err != nil || !got.Static || math.Abs(p.X-1)+math.Abs(p.Y+2.5)+math.Abs(p.Heading-3) > 1e-12 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadParameters(t *testing.T) {
	for want, parameters := range map[string]map[string]any{
		"\"map\" and \"map\"": {"child": "map"}, "\"\" and \"odom\"": {"parent": ""}, "parameter x": {"x": math.NaN()},
	} {
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "start", Parameters: parameters}, statictf.Setup)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
