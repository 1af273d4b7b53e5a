package armsim

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// base is a unicycle that shakes the arm, and is too heavy to be shaken by it.
type base struct {
	*simulator
	plant *sim.Unicycle
	odom  *ros.Publisher[nav_msgs.Odometry]
}

func newBase(s *simulator) (*base, error) {
	config := sim.Config{Limits: sim.Limits{Speed: 1, TurnRate: 2, Accel: 1, TurnAccel: 3}, Delay: 20 * time.Millisecond}
	for _, f := range s.Faults {
		if f.Kind == BaseStall {
			config.Stalls = append(config.Stalls, sim.Stall{At: f.At, For: f.For})
		}
	}
	plant, err := sim.NewUnicycle(config)
	cmdvel.Subscribe(s.node, "base/cmd_vel", ros.SensorDataQoS, false, func(t geometry_msgs.Twist) { plant.Command(s.now, tf.FromTwist(t)) })
	return &base{s, plant, ros.NewPublisher[nav_msgs.Odometry](s.node, "base/odom", ros.DefaultQoS)}, err
}

// carry moves the base, and the arm's mount with it.
func (b *base) carry(dt time.Duration) {
	b.plant.Advance(b.now)
	pose, twist, m := b.plant.Pose(), b.plant.Twist(), &b.arm.Mount
	at := pose.Apply(r2.Vec{X: b.Mount.X, Y: b.Mount.Y})
	v := geom.Pose{Heading: pose.Heading}.Apply(r2.Vec{X: twist.Speed - twist.TurnRate*b.Mount.Y, Y: twist.TurnRate * b.Mount.X})
	velocity := r3.Vec{X: v.X, Y: v.Y}
	m.Accel, m.TurnAccel = r3.Scale(1/dt.Seconds(), r3.Sub(velocity, m.Velocity)), (twist.TurnRate-m.TurnRate)/dt.Seconds()
	m.Origin, m.Heading, m.Velocity, m.TurnRate = r3.Vec{X: at.X, Y: at.Y, Z: b.Mount.Z}, pose.Heading, velocity, twist.TurnRate
}

func (b *base) publish(stamp ros.Time) {
	const period = 20 * time.Millisecond
	if (b.now-Step)%period == 0 {
		m := nav_msgs.Odometry{Header: stamp.Header("odom"), ChildFrameID: "base_link"}
		m.Pose.Pose, m.Twist.Twist = tf.ToPose(b.plant.Pose()), tf.ToTwist(b.plant.Twist())
		b.odom.Publish(&m)
	}
}
