package link

import (
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const toBase, fromBase = "link/to_base", "link/from_base"

// topics is one end of a link over ROS.
type topics struct {
	out *ros.Publisher[std_msgs.UInt8MultiArray]
}

func newTopics(n *ros.Node, out, in string, receive func([]byte)) *topics {
	qos := ros.DefaultQoS.WithDepth(100)
	ros.SubscribeInPlace(n, in, qos, func(m *std_msgs.UInt8MultiArray) { receive(m.Data) })
	return &topics{out: ros.NewPublisher[std_msgs.UInt8MultiArray](n, out, qos)}
}

func (t *topics) write(data []byte) { t.out.Publish(&std_msgs.UInt8MultiArray{Data: data}) }

// Serve makes n the base's end of the port ros. receive gets the driver's bytes, in
// pieces of any size that are valid during the call, and send answers. As on a serial
// line, there is no greeting and no sign of a connection.
func Serve(n *ros.Node, receive func([]byte)) (send func([]byte)) {
	return newTopics(n, fromBase, toBase, receive).write
}

// Senses is what an emulator wants to hear from the simulator. Each may be nil.
type Senses struct {
	// Odometry is called at each step of the simulator.
	Odometry func(pose geom.Pose, twist geom.Twist)
	// Sonar and Infrared get a reading in metres, +Inf for no echo and −Inf for too
	// close. sensor is not negative, but may be past those that the base has.
	Sonar, Infrared func(sensor int, distance float64)
	// Bumpers gets the bearing of each contact. The slice is valid during the call.
	Bumpers func(bearings []float64)
}

// Plant is an emulator's body: the simulator's base/* topics.
type Plant struct {
	commands *cmdvel.Publisher
	turret   *ros.Publisher[std_msgs.Float64]
}

// NewPlant wires n to the simulator. The body is stopped when the node is.
func NewPlant(n *ros.Node, s Senses) *Plant {
	p := &Plant{
		commands: cmdvel.NewPublisher(n, "base/cmd_vel", false, ""),
		turret:   ros.NewPublisher[std_msgs.Float64](n, "base/turret", ros.DefaultQoS),
	}
	if s.Odometry != nil {
		ros.SubscribeInPlace(n, "base/odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
			s.Odometry(tf.FromPose(m.Pose.Pose), tf.FromTwist(m.Twist.Twist))
		})
	}
	hearRing(n, "base/sonar", s.Sonar)
	hearRing(n, "base/infrared", s.Infrared)
	if s.Bumpers != nil {
		ros.SubscribeInPlace(n, "base/bumpers", ros.SensorDataQoS, func(m *switchyard_msgs.Bumpers) { s.Bumpers(m.Bearings) })
	}
	n.OnDeactivate(func() { p.Drive(geom.Twist{}) })
	return p
}

func hearRing(n *ros.Node, topic string, f func(int, float64)) {
	if f == nil {
		return
	}
	ros.SubscribeInPlace(n, topic, ros.SensorDataQoS.WithDepth(100), func(m *sensor_msgs.Range) {
		frame := m.Header.FrameID
		if sensor, err := strconv.Atoi(frame[strings.LastIndexByte(frame, '_')+1:]); err == nil && sensor >= 0 {
			f(sensor, float64(m.Range))
		}
	})
}

// Drive sets the body's velocity, which stands until the next.
func (p *Plant) Drive(t geom.Twist) { p.commands.Publish(tf.ToTwist(t)) }

// Turret sets the angle of the sonar and infrared rings from the heading.
func (p *Plant) Turret(angle float64) { p.turret.Publish(&std_msgs.Float64{Data: angle}) }
