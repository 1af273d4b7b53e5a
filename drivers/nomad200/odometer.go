package nomad200

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// farOut is the x or y, 63.5 m, at which the robot's count is set back to zero. What
// it would do at the end of its range is not known.
const farOut = 25000

// odometer makes one smooth, unbounded pose of the robot's coarse and bounded counts.
type odometer struct {
	// runOn is the longest that the robot can move without hearing from the driver.
	runOn time.Duration

	heard    bool
	received time.Duration // when the last state was
	clock    uint32        // the robot's, in that state
	far      bool          // whether that state was far out

	count geom.Pose // as the robot counts, but finer
	twist geom.Twist
	frame geom.Pose // of the robot's count, in that of the results
}

func (o *odometer) forget() { *o = odometer{runOn: o.runOn} }

// recentre reports whether to send dp(0, 0). It says so once for each state, so that
// the robot is still steered if dp fails.
func (o *odometer) recentre() (due bool) {
	due, o.far = o.far, false
	return due
}

// update takes a state that was measured between asked and now, and is the reply to a
// dp if moved is set. If restarted is true, the pose has nothing to do with the last.
func (o *odometer) update(s *protocol.State, asked, now time.Duration, moved bool) (pose geom.Pose, twist geom.Twist, restarted bool) {
	count := geom.Pose{X: float64(s.X) * protocol.Length, Y: float64(s.Y) * protocol.Length, Heading: geom.WrapAngle(float64(s.Steer) * protocol.Angle)}
	twist = geom.Twist{Speed: float64(s.Velocities[0]) * protocol.Length, TurnRate: float64(s.Velocities[1]) * protocol.Angle}
	// The difference is right across the wrap of the clock.
	ticked, gap := time.Duration(int32(s.Clock-o.clock))*time.Millisecond, now-o.received
	guess := o.reckon(twist, gap.Seconds())
	// The slack is for replies that come late, and robots that are faster than is said.
	reach := 1.25 * (min(max(gap, ticked), o.runOn).Seconds() + 0.25)
	driven := !moved && geom.Distance(count.Point(), o.count.Point()) <= top.Speed*reach
	steered := math.Abs(geom.WrapAngle(count.Heading-o.count.Heading)) <= top.TurnRate*reach
	switch {
	case !o.heard:
	case ticked < 0 || ticked < (asked-o.received)*9/10-time.Second:
		restarted = true // Its clock has not run all the time.
	case driven && steered:
		// The truth is within half a count, and the velocities tell where.
		count.X += geom.Clamp(guess.X-count.X, protocol.Length/2)
		count.Y += geom.Clamp(guess.Y-count.Y, protocol.Length/2)
	case gap < time.Second:
		// x and y were set back or have overflowed, or the checksum missed a fault.
		if steered {
			guess.Heading = count.Heading
		}
		o.frame = o.frame.Compose(guess).Compose(count.Inverse())
	default:
		restarted = true
	}
	if restarted {
		o.frame = geom.Pose{}
	}
	o.heard, o.received, o.clock, o.count, o.twist = true, now, s.Clock, count, twist
	o.far = !moved && max(s.X, -s.X, s.Y, -s.Y) >= farOut
	return o.frame.Compose(count), twist, restarted
}

// reckon returns the count that is to be expected if the velocity has become twist.
func (o *odometer) reckon(twist geom.Twist, dt float64) geom.Pose {
	way, turn := (o.twist.Speed+twist.Speed)/2*dt, (o.twist.TurnRate+twist.TurnRate)/2*dt
	sin, cos := math.Sincos(turn / 2)
	return o.count.Compose(geom.Pose{X: way * cos, Y: way * sin, Heading: turn})
}
