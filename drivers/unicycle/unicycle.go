// Package unicycle is the driver of any differential base that is already on ROS.
//
// Upward it is like every driver: see docs/nodes.md. With the parameter interface
// at twist, the base does its own kinematics:
//
//	base/cmd_vel  out  geometry_msgs/Twist, or TwistStamped
//	base/odom     in   nav_msgs/Odometry
//
// It also finds a base that is on cmd_vel and odom themselves. At wheels, the
// driver does the kinematics:
//
//	base/wheel_speeds  out  std_msgs/Float64MultiArray: left and right, in rad/s
//	base/joint_states  in   sensor_msgs/JointState
//
// Either way it relays base/sonar, base/infrared and base/bumpers, and reports an
// error on /diagnostics if the base is silent, does not listen, or has another master.
package unicycle

import (
	"errors"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Profile returns the defaults of a unicycle, which has no sensors of its own.
func Profile() drivers.Profile {
	b := chassis.Default()
	return drivers.Profile{Radius: b.Radius, MaxSpeed: b.MaxSpeed, MaxAccel: b.MaxAccel, MaxTurnRate: b.MaxTurnRate, MaxTurnAccel: b.MaxTurnAccel}
}

// Setup makes n the driver of a unicycle.
func Setup(n *ros.Node) error {
	var (
		drive     func(geom.Twist)
		listeners func() int
		diagnose  = func(*diagnostics.Status) {}
	)
	profile := Profile()
	kind := ros.Declare(n, "interface", "twist", "What the base takes: a twist, or the speeds of its wheels.", ros.OneOf("twist", "wheels"), ros.ReadOnly()).Get()
	stamped := ros.Declare(n, "base_stamped", false, "Send TwistStamped on base/cmd_vel. If false, the type is that of the base.", ros.ReadOnly()).Get()
	axle := declareAxle(n)
	d := base.New(n, base.Config{
		Limits: geom.Twist{Speed: profile.MaxSpeed, TurnRate: profile.MaxTurnRate},
		Wheels: axle.wheels,
		Drive:  func(t geom.Twist) { drive(t) },
		Diagnose: func(s *diagnostics.Status) {
			if listeners() == 0 {
				s.Raise(diagnostics.Error, "the base does not hear commands")
			}
			diagnose(s)
		},
	})
	if same(n, "bumpers") {
		return errors.New("bumpers and base/bumpers are one topic, so the driver would hear itself")
	}

	// Best effort, here and below, hears every kind of publisher.
	if kind == "wheels" {
		axle.wire(n, d)
		drive, listeners = axle.drive, axle.out.Subscribers
	} else {
		b := newTwistBase(n, d, cmdvel.Type{Stamped: stamped, Fixed: stamped})
		drive, listeners, diagnose = b.drive, b.listeners, b.diagnose
	}
	for _, topic := range []string{"sonar", "infrared"} {
		if same(n, topic) {
			continue
		}
		out := ros.NewPublisher[sensor_msgs.Range](n, topic, base.RangeQoS)
		ros.SubscribeInPlace(n, "base/"+topic, ros.SensorDataQoS.WithDepth(base.RangeQoS.Depth), out.Publish)
	}
	ros.SubscribeInPlace(n, "base/bumpers", ros.SensorDataQoS, func(m *switchyard_msgs.Bumpers) {
		d.Bumpers(ros.TimeOf(m.Header.Stamp), m.Bearings)
	})
	return nil
}
