// Package motion is layer 0 of the behaviour layers: the low-level motion controller,
// from a reference speed and heading to the speeds of two wheels. Equations are numbered
// as in the paper that docs/papers/behavior-layers.md describes.
package motion

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	dt = float64(steering.Period) / 1e9 // s

	// trust is the share of its difference from odometry by which the predicted pose is
	// corrected each step. Eq. 9 cancels a disturbance in one step, and with all of it would
	// take an error in the stated delay for one.
	trust = 0.15
)

// Law is eq. 9, 16 and 23 for a plant whose rate is gain times its input. It returns the
// next input from the last, so that an error decays at decay per second.
//
// The paper leaves the gain out, which is unstable above 4/(2 + dt·decay).
func Law(input, err, lastErr, decay, gain float64) float64 {
	return input + ((1+dt*decay)*err-lastErr)/(dt*gain)
}

// Wheels are the speeds of a differential base's wheels over the floor, in m/s.
type Wheels struct{ Left, Right float64 }

// Twist returns how wheels that are an axle apart move the base: eq. 1.
func (w Wheels) Twist(axle float64) geom.Twist {
	return geom.Twist{Speed: (w.Right + w.Left) / 2, TurnRate: (w.Right - w.Left) / axle}
}

// Reference is what the layers above want.
type Reference struct {
	Heading float64 // in the odometry frame
	Speed   float64 // never exceeded to catch up, as it may be the greatest safe one
}

// Controller is stepped once each [steering.Period].
type Controller struct {
	body        steering.Body
	axle, decay float64

	running       bool
	pose          geom.Pose    // where the robot will be when the next command acts
	target        geom.Pose    // the reference robot of eq. 2
	along, across float64      // the last errors, σ_r and σ_φ
	last          geom.Twist   // the last command, as limited
	sent          []geom.Twist // those that have yet to act, oldest first
}

// New returns a controller for a base whose wheels are an axle apart. Decay is the
// paper's D, in 1/s.
func New(body steering.Body, axle, decay float64) *Controller {
	return &Controller{body: body, axle: axle, decay: decay, sent: make([]geom.Twist, int(math.Ceil(body.Delay.Seconds()/dt-1e-9)))}
}

// Reset is for when the controller has not been driving the robot.
func (c *Controller) Reset() { c.running = false }

// Step returns the wheel speeds for a robot that odometry finds at a pose and a twist.
func (c *Controller) Step(pose geom.Pose, twist geom.Twist, ref Reference) Wheels {
	c.predict(pose, twist)
	b := c.body

	// A step in the reference would ask for an unbounded turn rate, so it is eased in.
	most := func(from float64) float64 { return c.stoppable(geom.WrapAngle(ref.Heading - from)) }
	c.target.Heading += dt * most(c.target.Heading)
	c.target = c.target.Compose(geom.Pose{X: dt * ref.Speed})

	// Eqs. 4 and 5.
	aside := math.Copysign(1, ref.Speed)
	e := c.pose.Inverse().Apply(c.target.Point())
	along, across := e.X, geom.WrapAngle(c.target.Heading-c.pose.Heading)+aside*e.Y

	// Eq. 9, with the gains of eq. 7. It sums onto what was sent and not what was asked,
	// so nothing winds up.
	u1 := Law(2*c.last.Speed, along, c.along, c.decay, 0.5)
	u2 := Law(c.axle*c.last.TurnRate, across, c.across, c.decay, 1/c.axle)

	speed := clamp(u1/2, max(min(ref.Speed, 0), -b.MaxSpeed), min(max(ref.Speed, 0), b.MaxSpeed))
	speed = clamp(speed, min(c.last.Speed, 0)-dt*b.MaxAccel, max(c.last.Speed, 0)+dt*b.MaxAccel) // It may brake at once.
	bound := most(c.pose.Heading)
	turn := clamp(u2/c.axle, min(bound, 0), max(bound, 0))
	turn = clamp(turn, c.last.TurnRate-dt*b.MaxTurnAccel, c.last.TurnRate+dt*b.MaxTurnAccel)

	// Nor may the reference run away from a robot that cannot follow it.
	if leash, gap := 2*dt*math.Abs(ref.Speed), r2.Norm(e); gap > leash {
		e = r2.Scale(leash/gap, e)
		at := c.pose.Apply(e)
		c.target.X, c.target.Y = at.X, at.Y
	}
	c.along, c.across = e.X, geom.WrapAngle(c.target.Heading-c.pose.Heading)+aside*e.Y
	c.last = (geom.Twist{Speed: speed, TurnRate: turn})
	if len(c.sent) > 0 {
		c.sent[copy(c.sent, c.sent[1:])] = c.last
	}
	u1, u2 = 2*speed, c.axle*turn
	return Wheels{Left: (u1 - u2) / 2, Right: (u1 + u2) / 2} // eq. 10
}

// stoppable returns the turn rate from which the robot comes to rest within an angle.
func (c *Controller) stoppable(angle float64) float64 {
	accel := 0.7 * c.body.MaxTurnAccel
	lead := accel * (1/c.decay + c.body.Delay.Seconds()/2)
	return math.Copysign(min(c.body.MaxTurnRate, math.Sqrt(lead*lead+2*accel*math.Abs(angle))-lead), angle)
}

// predict carries odometry past the commands in flight: the paper assumes no delay.
func (c *Controller) predict(pose geom.Pose, twist geom.Twist) {
	left := c.body.Delay.Seconds()
	for i := range c.sent {
		if !c.running {
			c.sent[i] = twist
		}
		span := left - dt*float64(len(c.sent)-1-i)
		pose, left = advance(pose, c.sent[i], span), left-span
	}
	model := advance(c.pose, c.last, dt)
	off := geom.WrapAngle(pose.Heading - model.Heading)
	if !c.running || math.Abs(off) > 0.5 || geom.Distance(pose.Point(), model.Point()) > c.body.Radius {
		c.running, c.pose, c.target = true, pose, pose
		c.last = twist
		// These errors give eq. 9 no reason to change the present twist.
		c.along, c.across = dt*c.last.Speed, dt*c.last.TurnRate
		return
	}
	at := geom.Lerp(model.Point(), pose.Point(), trust)
	c.pose = geom.Pose{X: at.X, Y: at.Y, Heading: model.Heading + trust*off}
}

func advance(p geom.Pose, t geom.Twist, span float64) geom.Pose {
	half := t.TurnRate * span / 2
	return p.Compose(geom.Pose{Heading: half}).Compose(geom.Pose{X: t.Speed * span, Heading: half})
}

func clamp(v, lo, hi float64) float64 { return max(lo, min(v, hi)) }
