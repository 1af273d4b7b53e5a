// Package unicycle is the driver of any differential base that takes a twist and
// gives odometry.
//
// It slows a command that is past the base's limits without changing its
// curvature, so the robot stays on its arc. It stops the base when commands cease
// and when the node does.
//
//	cmd_vel       in   geometry_msgs/Twist, or TwistStamped
//	base/cmd_vel  out  geometry_msgs/Twist, or TwistStamped
//	base/odom     in   nav_msgs/Odometry
//	odom          out  nav_msgs/Odometry, in the frames of the parameters
//	/tf           out  the base frame in the odometry frame
//
// On /diagnostics it reports an error if the base is silent or does not listen.
package unicycle

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// odometrySilence is how long a base may give no odometry before that is a fault.
const odometrySilence = 2 * time.Second

type driver struct {
	node   *ros.Node
	faults *slog.Logger

	most     geom.Twist
	timeout  time.Duration
	base     *cmdvel.Publisher
	watchdog *ros.Timer
	driving  bool // whether the last command was to move

	odomFrame, baseFrame string
	odom                 *ros.Publisher[nav_msgs.Odometry]
	transforms           *tf.Broadcaster // or nil
	odomDue              time.Duration   // when the base counts as silent; zero until it is heard
}

// Setup makes n the driver of a unicycle.
func Setup(n *ros.Node) error {
	d := &driver{
		node:   n,
		faults: n.ThrottledLog(5 * time.Second),
		most:   geom.Twist{Speed: 1, TurnRate: 2}, timeout: 500 * time.Millisecond,
		odomFrame: "odom", baseFrame: "base_link",
	}
	ros.Bind(n, &d.most.Speed, "max_speed", "Top speed, forward or back.", ros.Unit("m/s"), ros.Positive())
	ros.Bind(n, &d.most.TurnRate, "max_turn_rate", "Top rate of turn.", ros.Unit("rad/s"), ros.Positive())
	ros.Bind(n, &d.timeout, "timeout", "Time without a command after which the base is stopped.", ros.AtLeast(0.001))
	ros.Bind(n, &d.odomFrame, "odom_frame", "Frame that odometry is given in.", ros.ReadOnly()).Check(named)
	ros.Bind(n, &d.baseFrame, "base_frame", "Frame of the robot.", ros.ReadOnly()).Check(named)
	broadcast := ros.Declare(n, "publish_tf", true, "Publish the odometry on /tf too. Turn it off if the base or a filter does.", ros.ReadOnly()).Get()
	stamped := ros.Declare(n, "stamped", false, "Expect TwistStamped in place of Twist on cmd_vel.", ros.ReadOnly()).Get()
	baseStamped := ros.Declare(n, "base_stamped", false, "Send TwistStamped in place of Twist on base/cmd_vel.", ros.ReadOnly()).Get()
	if d.odomFrame == d.baseFrame {
		return fmt.Errorf("odom_frame and base_frame are both %q", d.odomFrame)
	}
	for _, topic := range []string{"cmd_vel", "odom"} {
		own, ownErr := n.Resolve(topic)
		if base, err := n.Resolve("base/" + topic); err == nil && ownErr == nil && base == own {
			return fmt.Errorf("%s and base/%s are both %s, so the driver would hear itself", topic, topic, own)
		}
	}

	d.base = cmdvel.NewPublisher(n, "base/cmd_vel", baseStamped, d.baseFrame)
	d.odom = ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.DefaultQoS)
	if broadcast {
		d.transforms = tf.NewBroadcaster(n)
	}
	d.watchdog = n.NewTimer(d.expire)
	// Best effort hears every kind of publisher.
	cmdvel.Subscribe(n, "cmd_vel", ros.SensorDataQoS, stamped, d.command)
	ros.SubscribeInPlace(n, "base/odom", ros.SensorDataQoS, d.relay)
	n.OnActivate(d.stop)
	n.OnDeactivate(d.stop)
	n.OnClockJump(d.stop)
	diagnostics.Report(n, "Base", d.diagnose)
	return nil
}

func (d *driver) diagnose(s *diagnostics.Status) {
	if s.Message = "at rest"; d.driving {
		s.Message = "driving"
	}
	s.Add("max_speed", d.most.Speed)
	s.Add("max_turn_rate", d.most.TurnRate)
	if d.base.Subscribers() == 0 {
		s.Raise(diagnostics.Error, "the base does not hear commands")
	}
	if d.node.Elapsed() >= d.odomDue {
		s.Raise(diagnostics.Error, "the base gives no odometry")
	}
}

func named(frame string) error {
	if frame == "" {
		return errors.New("a frame needs a name")
	}
	return nil
}

func (d *driver) command(t geometry_msgs.Twist) { d.send(limit(tf.FromTwist(t), d.most)) }

func (d *driver) stop() { d.send(geom.Twist{}) }

// expire comes again with each time-out of silence, in case a zero is lost.
func (d *driver) expire() {
	if d.driving {
		d.faults.Warn("stopped the base, because commands have ceased", "timeout", d.timeout)
	}
	d.stop()
}

func (d *driver) send(t geom.Twist) {
	d.base.Publish(tf.ToTwist(t))
	d.driving = t != geom.Twist{}
	d.watchdog.Reset(d.timeout)
}

// limit slows t just enough to be within most, keeping its curvature.
func limit(t, most geom.Twist) geom.Twist {
	share := min(1, most.Speed/math.Abs(t.Speed), most.TurnRate/math.Abs(t.TurnRate))
	// Rounding can leave a product a hair past its limit.
	scale := func(x, most float64) float64 { return max(-most, min(share*x, most)) }
	return geom.Twist{Speed: scale(t.Speed, most.Speed), TurnRate: scale(t.TurnRate, most.TurnRate)}
}

func (d *driver) relay(m *nav_msgs.Odometry) {
	p, q, v := m.Pose.Pose.Position, m.Pose.Pose.Orientation, tf.FromTwist(m.Twist.Twist)
	if sum := p.X + p.Y + p.Z + q.X + q.Y + q.Z + q.W + v.Speed + v.TurnRate; math.IsNaN(sum) || math.IsInf(sum, 0) {
		d.faults.Warn("dropped odometry that holds NaN or infinity")
		return
	}
	d.odomDue = d.node.Elapsed() + odometrySilence
	m.Header.FrameID, m.ChildFrameID = d.odomFrame, d.baseFrame
	// The transform goes first, for nodes that look it up when odometry comes.
	if d.transforms != nil {
		d.transforms.Send(geometry_msgs.TransformStamped{
			Header: m.Header, ChildFrameID: d.baseFrame,
			Transform: geometry_msgs.Transform{Translation: geometry_msgs.Vector3(p), Rotation: q},
		})
	}
	d.odom.Publish(m)
}
