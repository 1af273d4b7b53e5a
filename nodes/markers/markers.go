// Package markers is the node that draws a fleet for rviz, and passes rviz's goals and
// poses on to the chosen robot. It finds the robots from the graph.
//
//	/markers/map, robots, scans, paths, sectors,
//	  waits, constraints, forces  out  visualization_msgs/MarkerArray
//	/clicked_point                in   geometry_msgs/PointStamped: chooses a robot
//	/goal_pose, /initialpose      in   passed on to the same names under that robot
//
// It hears of the robots only what a subscriber to its own topics would be shown.
package markers

import (
	"log/slog"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// DefaultRate is how often robots are drawn, in Hz.
const DefaultRate = 10.0

// surveyPeriod is the time between looks at the graph.
const surveyPeriod = time.Second

type node struct {
	*ros.Node
	faults *slog.Logger // throttled

	frame, supervisor string
	ranges, scans     []string
	textSize          *ros.Param[float64]
	period            time.Duration

	layers   []*layer
	watched  subject // the layers that have a subscriber
	ticks    int
	surveyed time.Duration

	world      *world.World
	remembered []geom.Disc // by the supervisor, and not on the map
	bounds     r2.Box
	extent     float64 // m: the longer side of that, or 0 with no map

	fleet
	tools
	rivals
}

// Setup makes n the node that draws the fleet.
func Setup(n *ros.Node) error {
	fixed := ros.ReadOnly()
	v := &node{
		Node: n, faults: n.ThrottledLog(5 * time.Second), world: new(world.World),
		frame:      ros.Declare(n, "map_frame", "map", "Frame that everything is drawn in.", fixed).Get(),
		supervisor: ros.Declare(n, "supervisor", "/supervisor", "Full name of the supervisor's node.", fixed).Get(),
		ranges:     ros.Declare(n, "range_topics", []string{"sonar", "infrared"}, "Topics of sensor_msgs/Range under each robot.", fixed).Get(),
		scans:      ros.Declare(n, "scan_topics", []string{"scan"}, "Topics of sensor_msgs/LaserScan under each robot.", fixed).Get(),
		textSize:   ros.Declare(n, "text_size", 0.0, "Height of a robot's name; 0 to suit the size of the map.", ros.Unit("m"), ros.Range(0, 100)),
	}
	rate := ros.Declare(n, "rate", DefaultRate, "How often robots are drawn. Scans, sectors and paths are drawn less often.",
		ros.Unit("Hz"), ros.Range(0.001, 100), fixed).Get()
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	v.period = time.Duration(float64(time.Second) / rate)
	v.fleet = fleet{byNamespace: map[string]*robot{}, shared: new(tf.Buffer)}
	v.feeds = v.fleetFeeds()
	v.layers = []*layer{
		v.newLayer("map", floorPlan, 0, v.drawFloor),
		v.newLayer("robots", bodies, 1, v.drawRobots),
		v.newLayer("scans", readings, 2, v.drawReadings),
		v.newLayer("paths", paths, 5, v.drawPaths),
		v.newLayer("sectors", sectors, 2, v.drawSectors),
		v.newLayer("waits", waits, 1, v.drawWaits),
		v.newLayer("constraints", constraints, 1, v.drawConstraints),
		v.newLayer("forces", forces, 1, v.drawForces),
	}
	floor.Listen(n, v.frame, func(m *floor.Map) {
		v.world, v.extent, v.layers[0].audience = m.World, 0, 0
		if box, ok := m.World.Bounds(); ok {
			v.bounds, v.extent = box, max(box.Size().X, box.Size().Y)
		}
	})
	v.hearTools()
	v.hearRivals()
	n.Every(v.period, v.tick)
	n.OnDeactivate(func() {
		for _, l := range v.layers {
			if !v.outranked() {
				l.show(nil, n.Elapsed())
			}
			l.audience = 0
		}
		v.survey(0)
	})
	return nil
}

func (v *node) tick() {
	v.announce()
	var watched subject
	for _, l := range v.layers {
		if l.publisher.Subscribers() > 0 && !v.outranked() {
			watched |= l.subject
		} else {
			l.audience = 0
		}
	}
	now := v.Elapsed()
	if watched != v.watched || watched != 0 && now-v.surveyed >= surveyPeriod {
		v.survey(watched)
	}
	if watched == 0 {
		return
	}
	for _, r := range v.robots {
		v.locate(r)
	}
	for _, l := range v.layers {
		if watched&l.subject != 0 && l.due(v.ticks) {
			s := sketch{frame: v.frame, lifetime: l.lifetime}
			l.draw(&s)
			l.show(s.finish(), now)
		}
	}
	v.ticks++
}

// lettering returns the height of a name, which is legible when the whole map is in view.
func (v *node) lettering() float64 {
	if size := v.textSize.Get(); size > 0 {
		return size
	}
	return min(max(v.extent/50, 0.3), 0.7)
}
