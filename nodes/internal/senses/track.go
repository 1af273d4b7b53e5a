package senses

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Fix is one message of odometry.
type Fix struct {
	At       time.Duration
	Pose     geom.Pose
	Twist    geom.Twist
	Sideways float64 // m/s, to the left
}

// track is recent odometry, which tells where the robot was when a reading was taken.
type track struct {
	frame string
	fixes [256]Fix // a ring
	count int
}

func (t *track) add(frame string, f Fix) {
	if last, ok := t.latest(); !ok || f.At >= last.At {
		t.frame, t.fixes[t.count%len(t.fixes)] = frame, f
		t.count++
	}
}

func (t *track) latest() (Fix, bool) {
	if t.count == 0 {
		return Fix{}, false
	}
	return t.fixes[(t.count-1)%len(t.fixes)], true
}

// pose carries the last fix before a moment on to that moment, for half a second at
// most. Without any, the robot stands at the origin.
func (t *track) pose(at time.Duration) geom.Pose {
	f := &Fix{At: at}
	for i := t.count - 1; i >= max(0, t.count-len(t.fixes)); i-- {
		if f = &t.fixes[i%len(t.fixes)]; f.At <= at {
			break
		}
	}
	if f.At == at {
		return f.Pose
	}
	dt := max(-0.5, min((at-f.At).Seconds(), 0.5))
	half := geom.Pose{Heading: f.Twist.TurnRate * dt / 2}
	return f.Pose.Compose(half).Compose(geom.Pose{X: f.Twist.Speed * dt, Y: f.Sideways * dt, Heading: half.Heading})
}

// HearOdometry subscribes to odometry, unless it has.
func (f *Feed) HearOdometry() {
	if f.odometry == nil {
		f.odometry = ros.SubscribeInPlace(f.node, "odom", ros.SensorDataQoS, f.takeOdometry)
	}
}

func (f *Feed) takeOdometry(m *nav_msgs.Odometry) {
	pose, twist, sideways := tf.FromPose(m.Pose.Pose), tf.FromTwist(m.Twist.Twist), m.Twist.Twist.Linear.Y
	if 0*(pose.X+pose.Y+pose.Heading+twist.Speed+twist.TurnRate+sideways) != 0 {
		f.log.Warn("dropped odometry that holds NaN or infinity")
		return
	}
	if age := f.age(&m.Header); age > f.Timeout {
		f.log.Warn("dropped odometry that is out of date: check the clocks and use_sim_time", "age", age)
	} else {
		f.track.add(m.Header.FrameID, Fix{f.node.Elapsed() - age, pose, twist, sideways})
	}
}
