// Package statictf is a node that publishes one fixed transform on /tf_static.
//
// In a simulation it stands in for localisation: it puts a robot's odometry frame
// at the robot's start on the map. On a robot that has no localizer, a pose on
// initialpose moves that frame so that the robot stands there.
package statictf

import (
	"errors"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Setup makes n publish the transform that its parameters give.
func Setup(n *ros.Node) error {
	parent := ros.Declare(n, "parent", "map", "Frame that the pose is given in.", ros.ReadOnly()).Get()
	child := ros.Declare(n, "child", "odom", "Frame that the pose places.", ros.ReadOnly()).Get()
	var pose geom.Pose
	broadcaster := tf.NewStaticBroadcaster(n)
	moving := false // so that nobody hears a pose that is half set
	send := func(float64) {
		if !moving {
			broadcaster.Send(tf.Stamped(n.Now(), parent, child, pose))
		}
	}
	x := ros.Bind(n, &pose.X, "x", "Place of the child along the parent's x axis.", ros.Unit("m")).OnChange(send)
	y := ros.Bind(n, &pose.Y, "y", "Place of the child along the parent's y axis.", ros.Unit("m")).OnChange(send)
	heading := ros.Bind(n, &pose.Heading, "heading", "Turn of the child, counter-clockwise.", ros.Unit("rad")).OnChange(send)
	if parent == "" || child == "" || parent == child {
		return fmt.Errorf("parent and child are %q and %q; they must name two frames", parent, child)
	}
	n.OnActivate(func() { send(0) })
	if ros.Declare(n, "movable", true, "Take initialpose, and move the child, which is the frame of odom, so that the robot stands there.", ros.ReadOnly()).Get() {
		hearPoses(n, parent, child, func(to geom.Pose) error {
			moving = true
			err := errors.Join(x.Set(to.X), y.Set(to.Y), heading.Set(to.Heading))
			moving = false
			send(0)
			return err
		})
	}
	return nil
}

const (
	// odometryWait is how long a pose waits for odometry, which is heard only from the first on.
	odometryWait = 3 * time.Second
	// filterWait is the time in which a filter on tf, which is heard only from then on too, has
	// that first pose placed again.
	filterWait = 500 * time.Millisecond
)

// placer calls move with the place of the child that each initialpose asks for.
type placer struct {
	node          *ros.Node
	parent, child string
	move          func(geom.Pose) error

	robot    *locator.Locator // nil until the first pose
	since    time.Duration    // when that came
	pose     geom.Pose
	filtered bool       // whether it was placed by a filter's odometry
	deadline *ros.Timer // runs while the pose waits
}

func hearPoses(n *ros.Node, parent, child string, move func(geom.Pose) error) {
	p := &placer{node: n, parent: parent, child: child, move: move}
	p.deadline = n.NewTimer(func() { p.ignore("there is no odometry on odom") })
	ros.Subscribe(n, "initialpose", ros.SensorDataQoS, p.takePose)
}

func (p *placer) ignore(why string) { p.node.Log().Error("ignored initialpose: " + why) }

func (p *placer) takePose(m geometry_msgs.PoseWithCovarianceStamped) {
	if frame := m.Header.FrameID; frame != p.parent && frame != "" {
		p.ignore(fmt.Sprintf("it is in the frame %q, not %q", frame, p.parent))
		return
	}
	if p.robot == nil {
		p.robot, p.since = locator.New(p.node), p.node.Elapsed()
		p.robot.OnOdometry(p.place)
	}
	p.pose = tf.FromPose(m.Pose.Pose)
	p.deadline.Reset(odometryWait)
}

func (p *placer) place(fix locator.Fix, trouble string) {
	corrected := p.robot.Filtered() && !p.filtered && p.node.Elapsed()-p.since < filterWait
	if !p.deadline.Running() && !corrected {
		return
	}
	p.filtered = p.robot.Filtered()
	p.deadline.Stop()
	to := p.pose.Compose(fix.Pose.Inverse())
	if trouble != "" || 0*(to.X+to.Y+to.Heading) != 0 {
		p.ignore("it or the odometry holds NaN or infinity")
	} else if frame := p.robot.OdomFrame(); frame != p.child {
		p.ignore(fmt.Sprintf("odometry is in the frame %q, but child is %q", frame, p.child))
	} else if err := p.move(to); err != nil {
		p.ignore(err.Error())
	} else {
		p.node.Log().Info("placed by initialpose")
	}
}
