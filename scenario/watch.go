package scenario

import (
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/view"
)

// watch hears what a robot's envelope, controller and localizer say of themselves.
func (d *Director) watch(r *robot) {
	n, names := d.node, "/"+r.Namespace+"/"
	ros.Subscribe(n, names+"arbiter/envelope", ros.LatchedQoS.WithDepth(10), func(m std_msgs.String) {
		if !d.done {
			r.hold(d.now, m.Data)
		}
	})
	if r.Controller != parts.Path {
		ros.Subscribe(n, names+r.Pilot()+"/state", ros.LatchedQoS.WithDepth(10), func(m std_msgs.String) {
			r.contest.state = m.Data
			if !d.done && !d.held {
				n.Log().Info(r.Name + " " + r.Pilot() + ": " + m.Data)
			}
		})
	}
	if localized := r.Localized(); r.record != nil && (localized || r.Drift != sim.Drift{}) {
		r.record.Localized = localized
		d.watchPose(r)
	}
}

// watchPose records a robot's pose as its controllers see it. The simulator's odometry
// follows the ground truth of the same step, so no delay passes for an error.
func (d *Director) watchPose(r *robot) {
	names, odom, origin := "/"+r.Namespace+"/", r.Namespace+"/odom", r.Start
	for _, topic := range []string{"/tf", names + "tf"} { // [Run] gives each robot its own.
		ros.SubscribeInPlace(d.node, topic, ros.DefaultQoS.WithDepth(100), func(m *tf2_msgs.TFMessage) {
			for i := range m.Transforms {
				if t := &m.Transforms[i]; t.ChildFrameID == odom {
					origin = tf.FromTransform(t.Transform)
				}
			}
		})
	}
	ros.SubscribeInPlace(d.node, names+"base/odom", ros.DefaultQoS, func(m *nav_msgs.Odometry) {
		if at := r.Quirks.Unturned(tf.FromPose(m.Pose.Pose)).Point(); d.started && !d.done {
			r.record.fix(view.Fix{Time: d.now.Seconds(), True: r.pose.Point(), Reckoned: r.Start.Apply(at), Estimated: origin.Apply(at)})
		}
	})
}
