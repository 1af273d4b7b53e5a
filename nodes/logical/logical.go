// Package logical is the node that publishes logical sensors: groups of sonars,
// infrareds and laser beams, each read as one, with its tolerance.
//
//	sonar, infrared, scan, odom, /tf, /tf_static  in
//	~/readings  out  switchyard_msgs/LogicalReading, of each sensor each period
//	~/events    out  the same, latched, when a sensor's state changes
package logical

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const maxSensors = 100

type sensor struct {
	sensing.Logical
	closeAt, farAt float64
	threshold      sensing.Threshold
	state          uint8
}

// Setup makes n the publisher of logical sensors.
func Setup(n *ros.Node) error {
	radius := ros.Declare(n, "radius", 0.3, "Radius of the robot, from whose rim distances count.", ros.Unit("m"), ros.Range(0, 1000), ros.ReadOnly()).Get()
	s := senses.Listen(n, radius)
	period := ros.Declare(n, "period", 100*time.Millisecond, "Time between readings.", ros.Range(0.001, 60), ros.ReadOnly()).Get()
	sensors, err := declare(n)
	if err != nil {
		return err
	}
	readings := ros.NewPublisher[switchyard_msgs.LogicalReading](n, "~/readings", ros.DefaultQoS.WithDepth(maxSensors))
	events := ros.NewPublisher[switchyard_msgs.LogicalReading](n, "~/events", ros.LatchedQoS.WithDepth(maxSensors))
	var trouble string
	n.Every(period, func() {
		now, why := s.Look()
		trouble = why
		for _, l := range sensors {
			m := l.read(now.View, radius)
			m.Header = n.Now().Header(s.BaseFrame)
			readings.Publish(&m)
			if m.State != l.state {
				events.Publish(&m)
			}
			l.state = m.State
		}
	})
	diagnostics.Report(n, "Logical sensors", func(d *diagnostics.Status) {
		d.Message = "reads"
		if trouble != "" {
			d.Raise(diagnostics.Warn, trouble)
		}
		for _, l := range sensors {
			if l.state == switchyard_msgs.LogicalReadingUnknown {
				d.Raise(diagnostics.Warn, "nothing feeds "+l.Name)
			}
		}
	})
	return nil
}

// declare returns the paper's four sensors, and any others that the parameters name.
func declare(n *ros.Node) (sensors []*sensor, err error) {
	front, left, back, right := sensing.Quadrants()
	groups := []sensing.Logical{front, left, back, right}
	for _, parameter := range n.Overrides("sensors.") {
		name := strings.Split(parameter, ".")[1]
		if !slices.ContainsFunc(groups, func(l sensing.Logical) bool { return l.Name == name }) {
			groups = append(groups, sensing.Logical{Name: name})
		}
		if len(groups) > maxSensors {
			return nil, fmt.Errorf("there are more than %d logical sensors", maxSensors)
		}
	}
	for _, group := range groups {
		l, prefix := &sensor{Logical: senses.Group(n, group), closeAt: 0.5}, "sensors."+group.Name
		ros.Bind(n, &l.closeAt, prefix+".close", "What may be nearer than this is close.", ros.Unit("m"), ros.Positive(), ros.ReadOnly())
		ros.Bind(n, &l.farAt, prefix+".far", "What is surely further than this is far again; 0 for 1.2 times close.", ros.Unit("m"), ros.AtLeast(0), ros.ReadOnly())
		l.farAt = cmp.Or(l.farAt, 1.2*l.closeAt)
		if l.farAt < l.closeAt {
			return nil, fmt.Errorf("%s.far, %g m, is less than its close, %g m", prefix, l.farAt, l.closeAt)
		}
		sensors = append(sensors, l)
	}
	return sensors, nil
}

func (l *sensor) read(v sensing.View, radius float64) switchyard_msgs.LogicalReading {
	r := l.Read(v, radius)
	m := switchyard_msgs.LogicalReading{
		Name: l.Name, State: switchyard_msgs.LogicalReadingFar, Distance: r.Distance, Tolerance: r.Tolerance,
		Bearing: r.Bearing, BearingTolerance: r.BearingTolerance, Age: r.Age.Seconds(), Source: r.Source,
	}
	if !r.Known {
		m.State, m.Distance = switchyard_msgs.LogicalReadingUnknown, math.NaN()
	} else if l.threshold.Update(r.Least(), l.closeAt, l.farAt) {
		m.State = switchyard_msgs.LogicalReadingClose
	}
	return m
}
