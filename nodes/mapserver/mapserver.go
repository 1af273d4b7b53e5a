// Package mapserver is the node that publishes the world, latched:
//
//	/map        nav_msgs/OccupancyGrid, if the world has a grid
//	/obstacles  switchyard_msgs/Obstacles, if it has walls or pillars, or no grid
//
// So there is always something to wait for: an open plane is an empty /obstacles.
package mapserver

import (
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
)

// New returns a node that publishes w. A nil world is an open plane.
func New(w *world.World) ros.Setup {
	if w == nil {
		w = new(world.World)
	}
	return func(n *ros.Node) error {
		header := n.Now().Header(ros.Declare(n, "map_frame", "map", "Frame that the world is given in.", ros.ReadOnly()).Get())
		// What every listener would refuse is refused here, where the cause is.
		obstacles := wire.ToObstacles(header, w)
		if _, err := wire.FromObstacles(&obstacles); err != nil {
			return err
		}
		if w.Grid != nil {
			if err := w.Grid.Validate(); err != nil {
				return err
			}
		}
		if w.Grid == nil || len(w.Walls)+len(w.Pillars) > 0 {
			ros.NewPublisher[switchyard_msgs.Obstacles](n, "/obstacles", ros.LatchedQoS).Publish(&obstacles)
		}
		if w.Grid != nil {
			grid := wire.ToMap(header, w.Grid)
			ros.NewPublisher[nav_msgs.OccupancyGrid](n, "/map", ros.LatchedQoS).Publish(&grid)
		}
		return nil
	}
}
