// Package mapserver is the node that publishes the world, latched unless it has a period:
//
//	/map        nav_msgs/OccupancyGrid, if the world has a grid
//	/obstacles  switchyard_msgs/Obstacles, if it has walls or pillars, or no grid
//
// So there is always something to wait for: an open plane is an empty /obstacles.
package mapserver

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/nodes/wire"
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
		period := ros.Declare(n, "period", time.Duration(0), "Publish volatile at this period, as some mappers do; 0 publishes once, latched.",
			ros.Range(0, 3600), ros.ReadOnly()).Get()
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
			publish(n, "/obstacles", period, &obstacles)
		}
		if w.Grid != nil {
			grid := wire.ToMap(header, w.Grid)
			publish(n, "/map", period, &grid)
		}
		return nil
	}
}

func publish[M any, P cdr.Pointer[M]](n *ros.Node, topic string, period time.Duration, m *M) {
	if period == 0 {
		ros.NewPublisher[M, P](n, topic, ros.LatchedQoS).Publish(m)
		return
	}
	publisher := ros.NewPublisher[M, P](n, topic, ros.QoS{Depth: 1})
	n.Every(period, func() { publisher.Publish(m) })
}
