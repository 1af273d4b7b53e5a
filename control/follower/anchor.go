package follower

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// A moving robot takes up a correction no faster than it can steer it out.
const (
	easeTime  = 0.4  // s
	easeSpeed = 0.01 // m/s
	easeShare = 0.08 // of the robot's own speed
	easeTurn  = 0.05 // rad/s
	// Odometry veers by the metre, and a heading that lags takes a fast robot far aside.
	easeVeer = 0.1 // rad/m
	easeWay  = 0.3 // m
)

// calm is how long the error must have been within the allowance before a robot goes on.
const calm = time.Second

// Anchor stands between a localiser and a [Follower]. It eases corrections into the pose
// that is steered by, and keeps account of the allowance for that pose's error.
type Anchor struct {
	allowance float64
	origin    geom.Pose // of odometry, as steered by
	started   bool
	now       time.Duration
	settled   time.Duration // when the localiser may be believed again
	sure      time.Duration // when the robot may go on
}

// NewAnchor returns an anchor whose poses may be wrong by allowance metres.
func NewAnchor(allowance float64) *Anchor { return &Anchor{allowance: allowance} }

// Allow changes the allowance.
func (a *Anchor) Allow(allowance float64) { a.allowance = allowance }

// Keep is for when the robot has been placed by its present pose. No later guess then takes the place of that.
func (a *Anchor) Keep() { a.started = true }

// Fix is a localiser's word, with the odometry that it applies to. It must be finite
// but for Bound.
type Fix struct {
	Origin   geom.Pose // of the odometry frame, on the map
	Odometry geom.Pose
	Speed    float64 // m/s
	AtRest   bool
	// Bound is how far the localiser may be wrong, in metres, or negative if it does not say.
	Bound float64
}

// Footing is a pose to steer by.
type Footing struct {
	Pose geom.Pose
	// Error is how far it may be wrong: the bound, and what is left of corrections.
	Error float64
	// Lag is the latter.
	Lag float64
	// Spare is what that leaves of the allowance. See [Follower.Allow].
	Spare float64
	// Unsure tells the robot to stop: Error is above the allowance, or just was.
	Unsure bool
}

// Step takes the latest fix, at each odometry message.
func (a *Anchor) Step(now time.Duration, fix Fix) Footing {
	dt := min(max(seconds(now-a.now), 0), easeTime)
	a.now = now
	if fix.Bound > a.allowance {
		a.settled = now + calm
	}
	pose, target := a.origin.Compose(fix.Odometry), fix.Origin.Compose(fix.Odometry)
	switch {
	case !a.started:
		pose, a.origin, a.started = target, fix.Origin, now >= a.settled
	case now < a.settled:
		// It brakes by odometry, and a guess cannot make it stray.
	case fix.AtRest:
		pose, a.origin = target, fix.Origin
	default:
		way := math.Abs(fix.Speed) * dt
		share := min(dt/easeTime, (easeSpeed*dt+easeShare*way)/(geom.Distance(pose.Point(), target.Point())+1e-12))
		point := geom.Lerp(pose.Point(), target.Point(), share)
		turn := geom.Clamp(geom.WrapAngle(target.Heading-pose.Heading)*min(1, max(dt/easeTime, way/easeWay)), easeTurn*dt+easeVeer*way)
		pose = geom.Pose{X: point.X, Y: point.Y, Heading: geom.WrapAngle(pose.Heading + turn)}
		a.origin = pose.Compose(fix.Odometry.Inverse())
	}
	lag := geom.Distance(pose.Point(), target.Point())
	f := Footing{Pose: pose, Error: max(fix.Bound, 0) + lag, Lag: lag}
	if f.Error > a.allowance {
		a.sure = now + calm
	} else if fix.Bound >= 0 {
		f.Spare = a.allowance - f.Error
	}
	f.Unsure = now < a.sure
	return f
}
