package logical

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestReadingsAndEvents(t *testing.T) {
	r := clienttest.New(t)
	r.Mount("r1/sonar_3", tf.ToTransform(geom.Pose{Y: 0.3, Heading: math.Pi / 2}))
	r.Sonars, r.Scan = []sensor_msgs.Range{{FieldOfView: 0.4, MaxRange: 5, Range: 2, Variance: 0.0004}}, clienttest.Around(1.3, math.Pi/2)
	r.Sonars[0].Header.FrameID = "r1/sonar_3"
	r.Add("logical", Setup, map[string]any{
		"echo_memory": 0, "sensors.port.transducers": []string{"sonar_3"}, "sensors.port.close": 1, "sensors.port.far": 1.5,
		"sensors.nose.bearings": []float64{-0.1, 0.1},
	})
	readings, events := map[string]switchyard_msgs.LogicalReading{}, ""
	ros.Subscribe(r.Node, "logical/readings", ros.DefaultQoS, func(m switchyard_msgs.LogicalReading) { readings[m.Name] = m })
	ros.Subscribe(r.Node, "logical/events", ros.DefaultQoS, func(m switchyard_msgs.LogicalReading) {
		if m.Name == "port" {
			events += fmt.Sprintf("%s at %.1f; ", []string{"unknown", "far", "close"}[m.State], m.Distance)
		}
	})
	r.Run(time.Second)
	for name, want := range map[string]string{"port": "2.00±0.04 r1/sonar_3", "left": "1.00±0.02 laser", "nose": "+Inf±0.00 "} {
		if m := readings[name]; fmt.Sprintf("%.2f±%.2f %s", m.Distance, m.Tolerance, m.Source) != want {
			t.Errorf("got %+v, want %s", m, want)
		}
	}
	if m := readings["port"]; math.Abs(m.Bearing-math.Pi/2)+math.Abs(m.BearingTolerance-0.171) > 0.002 || m.Header.FrameID != "base_link" {
		t.Errorf("got %+v", m)
	}
	for _, d := range []float32{1.2, 0.9, 1.2, 0.9, 1.4, 1.7, 1.2} {
		r.Sonars[0].Range = d
		r.Run(time.Second)
	}
	r.Sonars = nil
	r.Run(2 * time.Second)
	if events != "far at 2.0; close at 0.9; far at 1.7; unknown at NaN; " {
		t.Errorf("the events are %s", events)
	}
}

func TestBadSensorsAreRefused(t *testing.T) {
	for want, parameters := range map[string]map[string]any{
		"two bearings":        {"sensors.a.bearings": []float64{1}},
		"sensors.a.bearings":  {"sensors.a.bearings": []float64{-45, 45}},
		"less than its close": {"sensors.front.far": 0.1},
		"sensors.a.close":     {"sensors.a.clsoe": 1},
	} {
		if _, err := clienttest.New(t).Start(ros.Options{Name: "logical", Parameters: parameters}, Setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
