// Package forward is the paper's simple navigator: a client of the arbiter that always
// asks to go straight on. It senses nothing, so it needs the reflex above it.
//
//	commands, decisions, emergency_stopped, ~/status  as for every client
package forward

import (
	"cmp"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Setup makes n the client that goes forward.
func Setup(n *ros.Node) error {
	c, body := client.Join(n, 9), client.Body(n)
	speed := ros.Declare(n, "speed", 0.0, "Speed, negative for backward; 0 for that from which the robot brakes in half its radius.",
		ros.Unit("m/s"), ros.Range(-1000, 1000))
	n.Every(steering.Period, func() {
		c.Drive(geom.Twist{Speed: max(-body.MaxSpeed, min(cmp.Or(speed.Get(), body.Cruise()), body.MaxSpeed))})
		c.Say("goes straight on")
	})
	return nil
}
