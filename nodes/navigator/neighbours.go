package navigator

import (
	"github.com/switchyard-ros/switchyard/control/constraint"
	core "github.com/switchyard-ros/switchyard/control/constraint/navigator"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/constrained"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// shareNeighbours sends the robots in its way round by a topic, so that the monitor has the same constraints.
func (v *navigator) shareNeighbours() {
	n := v.node
	pillars := ros.NewPublisher[switchyard_msgs.Obstacles](n, constrained.NeighboursTopic, ros.LatchedQoS)
	v.neighbours = core.Neighbours{Config: &v.robot.Config, Random: n.Rand().Float64, Changed: func(discs []geom.Disc) {
		pillars.Publish(new(wire.ToObstacles(n.Now().Header(v.errand.Map), &world.World{Pillars: discs})))
	}}
}

// backOff drives the robot clear of another that stands in its way, and reports whether it does.
func (v *navigator) backOff(s constraint.State) bool {
	name, at := v.client.InTheWay()
	command, backsOff := v.neighbours.Step(v.node.Elapsed(), s, name, at)
	if backsOff {
		v.core.Hold(v.node.Elapsed())
		v.client.Drive(command)
		v.client.Say("backs off, to go round another robot")
	}
	return backsOff
}
