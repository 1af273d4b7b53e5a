package navigator

import (
	"github.com/switchyard-ros/switchyard/control/constraint"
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
	v.client.Neighbours.Changed = func(discs []geom.Disc) {
		pillars.Publish(new(wire.ToObstacles(n.Now().Header(v.errand.Map), &world.World{Pillars: discs})))
	}
}

func (v *navigator) backOff(s constraint.State) bool {
	c := &v.robot.Config
	backsOff := v.client.BackOff(c.Body, s.Pose, c.Radius+max(c.Margin, c.StandOff)+s.Error)
	if backsOff {
		v.core.Hold(v.node.Elapsed())
	}
	return backsOff
}
