// Package odometry checks the twist that a base states against the motion of its pose, and
// repairs it. Bases get the twist wrong far more often than the pose.
package odometry

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// baseline is the least time over which poses are differenced, as stamps jitter.
	baseline = 40 * time.Millisecond
	// outage is a gap between messages across which nothing is concluded.
	outage = time.Second
	// A step that needs more than jumpAccel, and jumpSpeed besides, is a jump of the pose.
	jumpAccel, jumpSpeed = 20, 0.5 // m/s² and m/s; ten times as much in radians
)

// Velocity is a twist in the robot's own frame.
type Velocity struct {
	Linear   r2.Vec // m/s, ahead and to the left
	TurnRate float64
}

// source is where a part of the velocity is taken from.
type source uint8

const (
	stated  source = iota
	rotated        // the stated one, turned from the odometry frame into the robot's
	derived        // the change of the pose
)

// TwistCheck follows one stream of odometry. The zero value is ready to use.
type TwistCheck struct {
	// The message that the present step began with.
	started bool
	at      time.Duration
	pose    geom.Pose
	twist   Velocity

	measured        Velocity // over the last step
	jumped          bool     // whether that was left out
	askew           bool     // whether its twist pointed along the way only in the odometry frame
	linear, angular window
	fault           string
}

// Check takes a finite message and the time of its measurement, and returns the velocity to
// go by. That is the stated one for as long as it agrees with the poses.
func (c *TwistCheck) Check(at time.Duration, pose geom.Pose, twist Velocity) Velocity {
	switch dt := at - c.at; {
	case !c.started || dt.Abs() > outage:
		c.started, c.at, c.pose, c.twist = true, at, pose, twist
		c.linear.sums, c.angular.sums = sums{}, sums{}
	case dt >= baseline:
		c.step(dt.Seconds(), pose, twist)
		c.at, c.pose, c.twist = at, pose, twist
	}
	// The two plain faults need no window. Waiting for one would pass for lateness.
	c.linear.given = c.linear.given || twist.Linear != r2.Vec{}
	c.angular.given = c.angular.given || twist.TurnRate != 0
	switch {
	case c.linear.source == derived || !c.linear.given:
		twist.Linear = c.measured.Linear
	case c.linear.source == rotated || c.askew:
		twist.Linear = rotate(twist.Linear, -pose.Heading)
	}
	if c.angular.source == derived || !c.angular.given {
		twist.TurnRate = c.measured.TurnRate
	}
	return twist
}

// Fault says what is wrong with the twist, once that is certain. It then never changes.
func (c *TwistCheck) Fault() string { return c.fault }

func (c *TwistCheck) step(dt float64, pose geom.Pose, twist Velocity) {
	shift, turn := r2.Sub(pose.Point(), c.pose.Point()), geom.WrapAngle(pose.Heading-c.pose.Heading)
	var ahead r2.Vec // the shift in the robot's frame
	if shift != (r2.Vec{}) {
		ahead = rotate(shift, -c.pose.Heading-turn/2)
	}
	measured := Velocity{r2.Scale(1/dt, ahead), turn / dt}
	most := jumpSpeed + jumpAccel*dt
	// Of two such steps in a row, the second shows that the robot really is that fast.
	c.jumped = !c.jumped && (r2.Norm2(r2.Sub(measured.Linear, c.measured.Linear)) > most*most || math.Abs(measured.TurnRate-c.measured.TurnRate) > 10*most)
	if c.jumped {
		return
	}
	c.measured = measured

	said := r2.Scale(dt/2, r2.Add(c.twist.Linear, twist.Linear))
	if shift != (r2.Vec{}) {
		// A pose that moves in ticks can seem to go along x, so a twist along x must point backward.
		c.askew = (said.Y != 0 || r2.Dot(said, ahead) < 0) && aligned(said, shift) && !aligned(said, ahead)
	}
	c.linear.add(dt, ahead, said, r2.Sub(shift, said))
	saidTurn := r2.Vec{X: dt / 2 * (c.twist.TurnRate + twist.TurnRate)}
	c.angular.add(dt, r2.Vec{X: turn}, saidTurn, r2.Sub(r2.Vec{X: turn}, saidTurn))
	c.judge(&c.linear, leastWay, "speed")
	c.judge(&c.angular, leastTurn, "turn rate")
}

func (c *TwistCheck) judge(w *window, least float64, part string) {
	zero := w.said == r2.Vec{}
	w.judge(least)
	if !w.faulty || c.fault != "" {
		return
	}
	switch {
	case w.source == rotated:
		c.fault = "odometry gives its twist in the odometry frame, not in the robot's; it is turned into the robot's frame"
	case zero:
		c.fault = "odometry's twist has a " + part + " of zero while its pose moves; the velocity is taken from the poses"
	default:
		c.fault = "odometry's twist has a " + part + " that its poses contradict; the velocity is taken from the poses"
	}
}

// aligned reports whether two vectors point the same way, within 6°.
func aligned(a, b r2.Vec) bool { return math.Abs(r2.Cross(a, b)) < 0.1*r2.Dot(a, b) }

func rotate(v r2.Vec, angle float64) r2.Vec { return geom.Pose{Heading: angle}.Apply(v) }
