package localizer

import (
	"time"

	core "github.com/switchyard-ros/switchyard/control/localizer"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type settings struct {
	config                     core.Config
	start                      geom.Pose
	startError, startTurnError float64
	mapFrame, odomFrame        string
	supervisor                 string
	period, tolerance          time.Duration
	maxSpeed                   float64
}

func declare(n *ros.Node) settings {
	s := settings{
		config: core.DefaultConfig(), startError: 0.02, startTurnError: 0.02, mapFrame: "map", odomFrame: "odom", supervisor: "/supervisor",
		period: 200 * time.Millisecond, tolerance: 300 * time.Millisecond, maxSpeed: 10,
	}
	c, fixed := &s.config, ros.ReadOnly()
	number := func(v *float64, name, unit string, most float64, description string) {
		ros.Bind(n, v, name, description, ros.Unit(unit), ros.Range(0, most), fixed)
	}
	ros.Bind(n, &s.start.X, "x", "Where the robot starts, along the map's x axis.", ros.Unit("m"), fixed)
	ros.Bind(n, &s.start.Y, "y", "Where the robot starts, along the map's y axis.", ros.Unit("m"), fixed)
	ros.Bind(n, &s.start.Heading, "heading", "Heading at the start, counter-clockwise from the map's x axis.", ros.Unit("rad"), fixed)
	number(&s.startError, "start_error", "m", 10, "Standard deviation of x and of y at the start.")
	number(&s.startTurnError, "start_heading_error", "rad", 4, "Standard deviation of the heading at the start.")
	number(&c.DistanceNoise, "distance_noise", "m", 1, "Standard deviation of odometry's random error of distance, after a metre.")
	number(&c.TurnNoise, "turn_noise", "rad", 1, "Standard deviation of odometry's random error of heading, after a metre or a radian.")
	number(&c.ScaleError, "scale_error", "share", 0.5, "Standard deviation of odometry's steady error in distances, and of that in turns. Both are learnt.")
	number(&c.VeerError, "veer_error", "rad/m", 0.5, "Standard deviation of the steady turning that odometry misses. It is learnt.")
	number(&c.MapError, "map_error", "m", 1, "Standard deviation of a mapped surface's place, besides the size of cells.")
	ros.Bind(n, &c.LostShare, "lost_share", "Share of echoes from behind walls at which the robot is lost.", ros.Unit("share"), ros.Range(0.01, 1), fixed)
	ros.Bind(n, &c.Echoes, "max_echoes", "The most echoes that one correction uses.", ros.Unit("echoes"), ros.Range(4, core.MaxEchoes), fixed)
	ros.Bind(n, &s.maxSpeed, "jump_speed", "Odometry that moves faster than this has been reset, and is not followed.", ros.Unit("m/s"), ros.Range(0.01, 1000), fixed)
	ros.Bind(n, &s.period, "period", "Time between corrections.", ros.Range(0.01, 1), fixed)
	ros.Bind(n, &s.tolerance, "transform_tolerance", "Time by which the transform is dated ahead, so that tf2 can use it until the next.", ros.Range(0, 10), fixed)
	ros.Bind(n, &s.supervisor, "supervisor", "Full name of the supervisor's node. Its reports tell which echoes may be from other robots.", fixed)
	ros.Bind(n, &s.mapFrame, "map_frame", "Frame of the map.", fixed)
	ros.Bind(n, &s.odomFrame, "odom_frame", "Frame of odometry, which it places on the map.", fixed)
	return s
}
