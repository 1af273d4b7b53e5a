package locator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/odometry"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// trackLength is how many fixes are kept, to place a reading or a transform that comes late.
	trackLength = 256
	// longestCarry is the time for which a pose is carried on by its twist.
	longestCarry = 500 * time.Millisecond
)

// Fix is one message of odometry, with the pose that tf gives and a twist that fits the poses.
type Fix struct {
	// Stamp is the message's, or the time of its arrival if it has none. At is the same moment
	// on the scale of [ros.Node.Elapsed], but never after the arrival.
	Stamp    ros.Time
	At       time.Duration
	Pose     geom.Pose // in the odometry frame
	Twist    geom.Twist
	Sideways float64 // m/s, to the left
}

// Carry returns the pose at a time near that of the fix.
func (f *Fix) Carry(to time.Duration) geom.Pose {
	if to == f.At {
		return f.Pose
	}
	dt := max(-longestCarry, min(to-f.At, longestCarry)).Seconds()
	half := geom.Pose{Heading: f.Twist.TurnRate * dt / 2}
	return f.Pose.Compose(half).Compose(geom.Pose{X: f.Twist.Speed * dt, Y: f.Sideways * dt, Heading: half.Heading})
}

// Track is a robot's recent odometry. The zero value is empty.
type Track struct {
	frame, base string
	last        Fix   // by the wheels, as are the fixes
	fixes       []Fix // a ring, or nil if nobody asks about the past
	count       int
	twist       odometry.TwistCheck

	filter
}

// Remember has the track keep its past, for [Track.PoseAt].
func (t *Track) Remember() {
	if t.fixes == nil {
		t.fixes = make([]Fix, trackLength)
		t.fixes[0], t.count = t.last, min(t.count, 1)
	}
}

// Reset empties the track.
func (t *Track) Reset() { *t = Track{fixes: t.fixes, filter: filter{ambiguous: t.ambiguous}} }

// Add takes a message that was measured at the given time, and is heard age later. It reports
// false for one that is not finite. A message that comes out of order is not kept.
func (t *Track) Add(m *nav_msgs.Odometry, stamp ros.Time, at, age time.Duration, frames *tf.Buffer) (Fix, bool) {
	pose, linear, turnRate := tf.FromPose(m.Pose.Pose), m.Twist.Twist.Linear, m.Twist.Twist.Angular.Z
	if 0*(pose.X+pose.Y+pose.Heading+linear.X+linear.Y+turnRate) != 0 {
		return Fix{}, false
	}
	v := t.twist.Check(time.Duration(stamp), pose, odometry.Velocity{Linear: r2.Vec{X: linear.X, Y: linear.Y}, TurnRate: turnRate})
	fix := Fix{stamp, at, pose, geom.Twist{Speed: v.Linear.X, TurnRate: v.TurnRate}, v.Linear.Y}
	if t.count == 0 || at >= t.last.At {
		if t.fixes != nil {
			t.fixes[t.count%trackLength] = fix
		}
		t.last, t.base = fix, m.ChildFrameID
		t.count++
		t.reconcile(m.Header.FrameID, at+age, frames)
	}
	fix.Pose = t.correct(pose)
	return fix, true
}

func (t *Track) oldest() *Fix { return &t.fixes[max(0, t.count-trackLength)%trackLength] }

func (t *Track) wheelsAt(at time.Duration) geom.Pose {
	if at >= t.last.At || t.fixes == nil {
		return t.last.Carry(at)
	}
	for i := t.count - 2; i >= max(0, t.count-trackLength); i-- {
		a, b := &t.fixes[i%trackLength], &t.fixes[(i+1)%trackLength]
		switch {
		case a.At > at:
		case a.At == at || b.At-a.At > longestCarry:
			return a.Carry(at)
		default:
			share := float64(at-a.At) / float64(b.At-a.At)
			p := geom.Lerp(a.Pose.Point(), b.Pose.Point(), share)
			return geom.Pose{X: p.X, Y: p.Y, Heading: geom.WrapAngle(a.Pose.Heading + share*geom.WrapAngle(b.Pose.Heading-a.Pose.Heading))}
		}
	}
	return t.oldest().Carry(at)
}

// PoseAt returns where the robot was at a time, in the odometry frame. Without any odometry,
// it stands at the origin.
func (t *Track) PoseAt(at time.Duration) geom.Pose { return t.correct(t.wheelsAt(at)) }

// Odometry returns the latest fix, if there has been any.
func (t *Track) Odometry() (Fix, bool) {
	fix := t.last
	fix.Pose = t.correct(fix.Pose)
	return fix, t.count > 0
}

// OdomFrame returns the frame that the poses are given in.
func (t *Track) OdomFrame() string { return t.frame }

// ChildFrame returns the frame that they place.
func (t *Track) ChildFrame() string { return t.base }
