// Package bodyparams declares a robot's body as parameters, alike in every node that drives it.
package bodyparams

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/ros"
)

// Bind declares the parameters, with b as their defaults, and sets b by them. A node takes a
// command_delay up to the longest that it can steer with.
func Bind(n *ros.Node, b *chassis.Body, longestDelay time.Duration) {
	number := func(v *float64, name, unit, description string) {
		ros.Bind(n, v, name, description, ros.Unit(unit), ros.Range(0.001, 1000), ros.ReadOnly())
	}
	number(&b.Radius, "radius", "m", "Radius of a disc that covers the robot.")
	number(&b.MaxSpeed, "max_speed", "m/s", "Top speed.")
	number(&b.MaxAccel, "max_accel", "m/s²", "Acceleration that the base can be trusted with, when braking too.")
	number(&b.MaxTurnRate, "max_turn_rate", "rad/s", "Top turn rate.")
	number(&b.MaxTurnAccel, "max_turn_accel", "rad/s²", "Greatest change of the turn rate.")
	ros.Bind(n, &b.Delay, "command_delay", "Time from a command until the base acts on it.", ros.Range(0, longestDelay.Seconds()), ros.ReadOnly())
}
