package behavior

import (
	"cmp"
	"math"

	"github.com/switchyard-ros/switchyard/control/steering"
)

// Config is a robot and its settings. Those left at zero follow from the body.
type Config struct {
	Body      steering.Body
	Axle      float64 // m between the wheels
	Speed     float64 // m/s in the open
	Tolerance float64 // m from a goal
	Aim       float64 // rad from a goal's heading

	Margin       float64 // m: the least gap that a course may leave
	SafeDistance float64 // m: the gap beside its way at which things begin to repel the robot
	LookAhead    float64 // m along its way, for standing things
	Horizon      float64 // s, for those that move

	// The paper's D for layers 0, 1 and 2, in 1/s.
	MotionDecay, AvoidDecay, GoalDecay float64

	Patience    float64 // s without progress that make a local minimum
	EscapeLimit float64 // m along one boundary
}

// DefaultConfig returns the settings that do not follow from the body.
func DefaultConfig() Config {
	return Config{Body: steering.DefaultBody(), Tolerance: 0.1, Aim: 0.05, MotionDecay: 5, AvoidDecay: 4, GoalDecay: 8, EscapeLimit: 200}
}

func (c Config) filled() Config {
	b := c.Body
	c.Axle = cmp.Or(c.Axle, 1.5*b.Radius)
	c.Speed = min(cmp.Or(c.Speed, b.MaxSpeed), b.MaxSpeed)
	c.Margin = cmp.Or(c.Margin, 0.12*b.Radius)
	c.SafeDistance = cmp.Or(c.SafeDistance, 1.5*b.Radius)
	c.LookAhead = cmp.Or(c.LookAhead, 3.5*b.Radius+b.Braking(c.Speed, 0))
	halfTurn := math.Pi/b.MaxTurnRate + b.MaxTurnRate/b.MaxTurnAccel
	c.Horizon = cmp.Or(c.Horizon, 3+halfTurn/2)
	c.Patience = cmp.Or(c.Patience, 2+halfTurn+2*b.Radius/c.Speed)
	return c
}
