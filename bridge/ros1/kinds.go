package ros1

import (
	"strings"
	"sync"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/rosmsg"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// kind is a type of message that both ROS 1 and ROS 2 have.
type kind struct {
	*rosmsg.Type
	ros2      string // its name there
	queue     int    // the default
	new       func() cdr.Message
	advertise func(n *ros.Node, topic string, qos ros.QoS) (publish func(cdr.Message))
}

// Default queues: for the latest state, for a ring of sensors or a burst of markers, and
// for a topic that a whole fleet shares.
const (
	shortQueue = 10
	burstQueue = 100
	fleetQueue = 2000
)

const (
	twistType        = "geometry_msgs/Twist"
	twistStampedType = "geometry_msgs/TwistStamped"
	mapType          = "nav_msgs/OccupancyGrid"
	scanType         = "sensor_msgs/LaserScan"
	framesType       = "tf2_msgs/TFMessage"
)

var kinds = sync.OnceValue(func() []*kind {
	return []*kind{
		kindOf[diagnostic_msgs.DiagnosticArray](fleetQueue),
		kindOf[geometry_msgs.PointStamped](shortQueue),
		kindOf[geometry_msgs.PoseStamped](shortQueue),
		kindOf[geometry_msgs.PoseWithCovarianceStamped](shortQueue),
		kindOf[geometry_msgs.Twist](1),
		kindOf[geometry_msgs.TwistStamped](1),
		kindOf[geometry_msgs.WrenchStamped](shortQueue),
		kindOf[nav_msgs.OccupancyGrid](1),
		kindOf[nav_msgs.Odometry](shortQueue),
		kindOf[nav_msgs.Path](shortQueue),
		kindOf[rosgraph_msgs.Clock](1),
		kindOf[sensor_msgs.JointState](shortQueue),
		kindOf[sensor_msgs.LaserScan](shortQueue),
		kindOf[sensor_msgs.Range](burstQueue),
		kindOf[std_msgs.Bool](shortQueue),
		kindOf[std_msgs.Empty](shortQueue),
		kindOf[std_msgs.Float32](shortQueue),
		kindOf[std_msgs.Float64](shortQueue),
		kindOf[std_msgs.Float64MultiArray](shortQueue),
		kindOf[std_msgs.Int32](shortQueue),
		kindOf[std_msgs.Int64](shortQueue),
		kindOf[std_msgs.String](shortQueue),
		kindOf[std_msgs.UInt8](shortQueue),
		kindOf[std_msgs.UInt8MultiArray](shortQueue),
		kindOf[tf2_msgs.TFMessage](fleetQueue),
		kindOf[visualization_msgs.Marker](burstQueue),
		kindOf[visualization_msgs.MarkerArray](shortQueue),
	}
})

func kindOf[M any, P cdr.Pointer[M]](queue int) *kind {
	sample := P(new(M))
	return &kind{
		Type: rosmsg.Of(sample), ros2: sample.TypeName(), queue: queue,
		new: func() cdr.Message { return P(new(M)) },
		advertise: func(n *ros.Node, topic string, qos ros.QoS) func(cdr.Message) {
			p := ros.NewPublisher[M, P](n, topic, qos)
			return func(m cdr.Message) { p.Publish(m.(P)) }
		},
	}
}

// findKind returns the kind with a name as either ROS writes it, or nil.
func findKind(name string) *kind {
	if name == "tf/tfMessage" { // the older name of the same message
		name = framesType
	}
	for _, k := range kinds() {
		if strings.EqualFold(name, k.Name) || strings.EqualFold(name, k.ros2) {
			return k
		}
	}
	return nil
}

func (k *kind) isCommand() bool { return k.Name == twistType || k.Name == twistStampedType }

// simplify replaces what ROS 1 has the fields for, but does not understand.
func simplify(m cdr.Message) {
	marker := func(m *visualization_msgs.Marker) {
		if m.Type == visualization_msgs.MarkerArrowStrip {
			m.Type = visualization_msgs.MarkerLineStrip
		}
	}
	switch m := m.(type) {
	case *visualization_msgs.Marker:
		marker(m)
	case *visualization_msgs.MarkerArray:
		for i := range m.Markers {
			marker(&m.Markers[i])
		}
	}
}
