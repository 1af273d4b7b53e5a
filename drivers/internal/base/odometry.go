package base

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/odometry"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// odometrySilence is how long a base may give no odometry before that is a fault.
	odometrySilence = 2 * time.Second
	// outage is a gap in odometry in which a base could have restarted, in seconds.
	outage = 0.5
)

// covariance is for bases that state none: a plane, known to 3 cm and 2°. Filters
// take zeros as certainty.
var covariance = [36]float64{0: 1e-3, 7: 1e-3, 14: 1e6, 21: 1e6, 28: 1e6, 35: 1e-3}

type reckoning struct {
	out    *ros.Publisher[nav_msgs.Odometry]
	frames *frames // or nil
	check  odometry.TwistCheck
	warned bool // of the twist

	// What the base last said, and when.
	heard   bool
	heardAt time.Duration
	stamp   ros.Time
	pose    geom.Pose
	twist   geom.Twist

	origin   geom.Pose // the base's own frame of odometry, in ours
	rebase   bool
	restarts int
}

func (d *Driver) wireOdometry(broadcast bool) {
	o := &d.odometry
	o.out = ros.NewPublisher[nav_msgs.Odometry](d.node, "odom", ros.DefaultQoS)
	if broadcast {
		o.frames = newFrames(d.node, d.odomFrame, d.baseFrame)
	}
	// A simulator that is reset puts the robot back, so there the pose must jump.
	d.node.OnClockJump(func() { o.heard, o.origin = false, geom.Pose{} })
}

// Odometry publishes the pose and velocity that the base reports, on odom and /tf.
//
// Motion that the base counted while the link was down is kept. If the base seems to
// have started counting afresh, the published pose goes on from where it was. A
// driver that knows better than to guess calls [Driver.Rebase].
func (d *Driver) Odometry(stamp ros.Time, pose geom.Pose, twist geom.Twist) {
	m := nav_msgs.Odometry{Header: stamp.Header("")}
	m.Pose = geometry_msgs.PoseWithCovariance{Pose: tf.ToPose(pose), Covariance: covariance}
	m.Twist = geometry_msgs.TwistWithCovariance{Twist: tf.ToTwist(twist), Covariance: covariance}
	d.Relay(&m)
}

// Rebase says that the base has restarted or that its counters were overwritten: the
// next pose that it reports is the place of the last.
func (d *Driver) Rebase() { d.odometry.rebase = true }

// Relay is [Driver.Odometry] for a base that has made the message. It changes m.
func (d *Driver) Relay(m *nav_msgs.Odometry) {
	if !finite(m) {
		d.faults.Warn("dropped odometry that holds NaN or infinity")
		return
	}
	o, p, q := &d.odometry, &m.Pose.Pose.Position, &m.Pose.Pose.Orientation
	now, stamp, pose := d.node.Elapsed(), ros.TimeOf(m.Header.Stamp), tf.FromPose(m.Pose.Pose)
	// A base that restarts says zero, whatever its poses show.
	stated, twist := tf.FromTwist(m.Twist.Twist), d.repair(m, pose)
	// Messages can come in a burst, and stamps can be missing.
	gap := max(now-o.heardAt, stamp.Sub(o.stamp)).Seconds()
	if o.heard && pose != o.pose && (o.rebase || o.restarted(pose, stated, gap, d.most)) {
		o.origin = o.origin.Compose(o.pose).Compose(pose.Inverse())
		o.restarts++
		d.faults.Warn("the base counts its odometry afresh; odom goes on from where it was, without any motion in between")
	}
	o.heard, o.heardAt, o.stamp, o.pose, o.twist, o.rebase = true, now, stamp, pose, twist, false
	if o.origin != (geom.Pose{}) {
		moved := tf.ToPose(o.origin.Compose(pose))
		p.X, p.Y, *q = moved.Position.X, moved.Position.Y, moved.Orientation
	}

	m.Header.FrameID, m.ChildFrameID = d.odomFrame, d.baseFrame
	// The transform goes first, for nodes that look it up when odometry comes.
	if o.frames != nil {
		o.frames.send(m)
	}
	o.out.Publish(m)
}

// Overhear takes odometry that the base itself publishes on odom, where all nodes hear it.
func (d *Driver) Overhear(m *nav_msgs.Odometry) {
	if !finite(m) {
		return
	}
	o := &d.odometry
	o.heard, o.heardAt = true, d.node.Elapsed()
	if o.frames != nil {
		m.Header.FrameID, m.ChildFrameID = cmp.Or(m.Header.FrameID, d.odomFrame), cmp.Or(m.ChildFrameID, d.baseFrame)
		o.frames.send(m)
	}
}

func finite(m *nav_msgs.Odometry) bool {
	p, q, t := &m.Pose.Pose.Position, &m.Pose.Pose.Orientation, &m.Twist.Twist
	return 0*(p.X+p.Y+p.Z+q.X+q.Y+q.Z+q.W+t.Linear.X+t.Linear.Y+t.Angular.Z) == 0
}

// repair gives m a twist that fits its poses, and returns that.
func (d *Driver) repair(m *nav_msgs.Odometry, pose geom.Pose) geom.Twist {
	o, t := &d.odometry, &m.Twist.Twist
	stamp := cmp.Or(ros.TimeOf(m.Header.Stamp), d.node.Now())
	v := o.check.Check(time.Duration(stamp), pose, odometry.Velocity{Linear: r2.Vec{X: t.Linear.X, Y: t.Linear.Y}, TurnRate: t.Angular.Z})
	t.Linear.X, t.Linear.Y, t.Angular.Z = v.Linear.X, v.Linear.Y, v.TurnRate
	if fault := o.check.Fault(); fault != "" && !o.warned {
		o.warned = true
		d.node.Log().Warn(fault)
	}
	return tf.FromTwist(*t)
}

// restarted guesses whether a report, gap seconds after the last, is of a new count.
func (o *reckoning) restarted(pose geom.Pose, twist geom.Twist, gap float64, most geom.Twist) bool {
	// Standing at zero is how a base starts, unless it was just arriving there.
	if twist == (geom.Twist{}) && within(geom.Pose{}, pose, 0.002, 0.002) {
		t := 2 * min(gap, outage)
		return !within(o.pose, pose, 0.01+t*math.Abs(o.twist.Speed), 0.02+t*math.Abs(o.twist.TurnRate))
	}
	distance := 0.1 + 2*gap*max(most.Speed, math.Abs(o.twist.Speed), math.Abs(twist.Speed))
	angle := 0.2 + 2*gap*max(most.TurnRate, math.Abs(o.twist.TurnRate), math.Abs(twist.TurnRate))
	return !within(o.pose, pose, distance, angle) && (gap >= outage || within(geom.Pose{}, pose, distance, angle))
}

func within(a, b geom.Pose, distance, angle float64) bool {
	x, y, turn := b.X-a.X, b.Y-a.Y, math.Abs(b.Heading-a.Heading)
	return x*x+y*y <= distance*distance && min(turn, 2*math.Pi-turn) <= angle
}
