package pilot

import (
	"github.com/switchyard-ros/switchyard/control/local/mapping"
	core "github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/ros"
)

type settings struct {
	config           core.Config
	useMap, fleet    bool
	name, supervisor string
}

func declare(n *ros.Node) settings {
	s := settings{config: core.DefaultConfig(client.Body(n)), useMap: true, supervisor: "/supervisor"}
	c, fixed := &s.config, ros.ReadOnly()
	metres := func(v *float64, name string, least, most float64, description string) {
		ros.Bind(n, v, name, description, ros.Unit("m"), ros.Range(least, most), fixed)
	}
	ros.Bind(n, &s.useMap, "use_map", "Wait for /map or /obstacles, and plan on them too. False goes by the sensors alone.", fixed)
	ros.Bind(n, &s.fleet, "fleet", "Submit goals to the supervisor, for the follower to drive. False steers as a client of the arbiter.", fixed)
	metres(&c.Clearance, "clearance", 0.005, 2, "Least room between the rim and an obstacle, for a robot that is alone.")
	metres(&c.Margin, "margin", 0.001, 10, "Room that the envelope keeps from obstacles. In a fleet, the follower's margin counts instead.")
	metres(&c.PoseError, "pose_error", 0, 10, "Allowance for the error of localisation. An echo this near a wall of the map is of that wall.")
	metres(&c.GoalTolerance, "goal_tolerance", 0.001, 1000, "How near the robot must come to a goal.")
	metres(&c.MapSize, "map_size", 5, mapping.MaxSize, "Side of the square round the robot in which nothing is dropped for want of memory.")
	metres(&c.SensorRange, "sensor_range", 0.5, 50, "Distance up to which readings are mapped.")
	ros.Bind(n, &c.Patience, "patience", "Time for which the robot stands with no way before its goal fails.", ros.Range(0, 86400), fixed)
	ros.Bind(n, &c.Admission, "admission_timeout", "Time for which the supervisor may refuse or strand the robot before its goal fails.", ros.Range(1, 86400), fixed)
	ros.Bind(n, &s.name, "robot_name", "The robot's name in the fleet; if empty, its namespace.", fixed)
	ros.Bind(n, &s.supervisor, "supervisor", "Full name of the supervisor's node.", fixed)
	s.name = follower.Name(s.name, n.Namespace())
	return s
}
