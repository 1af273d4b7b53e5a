// Package chassis declares a robot's body, once for every core that drives or guards it.
package chassis

import "time"

// Body is the size and the limits of a round robot that can turn on the spot.
type Body struct {
	Radius       float64       // m, of a disc that covers the robot
	MaxSpeed     float64       // m/s
	MaxAccel     float64       // m/s², that the base can be trusted with, when braking too
	MaxTurnRate  float64       // rad/s
	MaxTurnAccel float64       // rad/s²
	Delay        time.Duration // from a command until the base acts on it
}

// Default returns the body of a typical indoor robot.
func Default() Body {
	return Body{Radius: 0.3, MaxSpeed: 1, MaxAccel: 1, MaxTurnRate: 2, MaxTurnAccel: 8, Delay: 50 * time.Millisecond}
}
