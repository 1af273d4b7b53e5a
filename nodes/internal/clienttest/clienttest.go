// Package clienttest plays a robot for the tests of nodes that sense and command.
package clienttest

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Robot publishes what its fields say: odometry at 20 Hz, and ranges at 5 Hz, all best
// effort. It does not obey commands.
type Robot struct {
	*embedded.System
	Node *ros.Node

	Pose   geom.Pose
	Twist  geom.Twist
	Lost   bool                   // whether odometry has stopped
	Scan   *sensor_msgs.LaserScan // or nil for silence
	Sonars []sensor_msgs.Range
	Late   time.Duration // how far back ranges are stamped

	// The last heard of each client.
	Commands map[string]switchyard_msgs.Command
	Statuses map[string]string

	t      testing.TB
	frames *tf.Broadcaster
}

// New returns a robot with the frame laser at its centre.
func New(t testing.TB) *Robot {
	r := &Robot{System: embedded.New(embedded.Options{}), t: t, Commands: map[string]switchyard_msgs.Command{}, Statuses: map[string]string{}}
	r.Node = r.Add("robot", r.setup, nil)
	r.Mount("laser", tf.ToTransform(geom.Pose{}))
	r.Run(time.Minute) // so that stamps can lie in the past
	return r
}

func (r *Robot) setup(n *ros.Node) error {
	r.frames = tf.NewStaticBroadcaster(n)
	odom := ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.SensorDataQoS)
	var scan *ros.Publisher[sensor_msgs.LaserScan] // nil while the robot has no scanner
	sonar := ros.NewPublisher[sensor_msgs.Range](n, "sonar", ros.SensorDataQoS)
	ros.Subscribe(n, "commands", ros.DefaultQoS, func(c switchyard_msgs.Command) { r.Commands[c.Client] = c })
	n.Every(50*time.Millisecond, func() {
		if r.Scan != nil && scan == nil {
			scan = ros.NewPublisher[sensor_msgs.LaserScan](n, "scan", ros.SensorDataQoS)
		}
		m := nav_msgs.Odometry{Header: n.Now().Header("odom"), ChildFrameID: "base_link"}
		m.Pose.Pose, m.Twist.Twist = tf.ToPose(r.Pose), tf.ToTwist(r.Twist)
		if !r.Lost {
			odom.Publish(&m)
		}
	})
	n.Every(200*time.Millisecond, func() {
		stamp := n.Now().Add(-r.Late).Stamp()
		if r.Scan != nil && scan != nil {
			r.Scan.Header.Stamp = stamp
			scan.Publish(r.Scan)
		}
		for _, m := range r.Sonars {
			m.Header.Stamp = stamp
			sonar.Publish(&m)
		}
	})
	return nil
}

// Add starts a node, and listens to its status.
func (r *Robot) Add(name string, setup ros.Setup, parameters map[string]any) *ros.Node {
	r.t.Helper()
	n, err := r.Start(ros.Options{Name: name, Parameters: parameters}, setup)
	if err != nil {
		r.t.Fatal(err)
	}
	if r.Node != nil {
		ros.Subscribe(r.Node, name+"/status", ros.LatchedQoS, func(m std_msgs.String) { r.Statuses[name] = m.Data })
	}
	return n
}

// Mount places a frame on the robot.
func (r *Robot) Mount(frame string, at geometry_msgs.Transform) {
	r.frames.Send(geometry_msgs.TransformStamped{Header: std_msgs.Header{FrameID: "base_link"}, ChildFrameID: frame, Transform: at})
}

// Scan returns 360 beams from the frame laser, whose ranges depend on their angles.
func Scan(first, step float64, ranges func(angle float64) float64) *sensor_msgs.LaserScan {
	m := &sensor_msgs.LaserScan{
		Header: std_msgs.Header{FrameID: "laser"}, RangeMin: 0.05, RangeMax: 10,
		AngleMin: float32(first), AngleIncrement: float32(step), AngleMax: float32(first + 359*step),
	}
	for i := range 360 {
		m.Ranges = append(m.Ranges, float32(ranges(geom.WrapAngle(first+float64(i)*step))))
	}
	return m
}

// Around returns a scan with something at a distance from each of some bearings, 0.4 rad
// wide, and nothing else.
func Around(distance float64, bearings ...float64) *sensor_msgs.LaserScan {
	return Scan(-math.Pi, math.Pi/180, func(angle float64) float64 {
		for _, b := range bearings {
			if math.Abs(geom.WrapAngle(angle-b)) < 0.2 {
				return distance
			}
		}
		return math.Inf(1)
	})
}
