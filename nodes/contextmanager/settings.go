package contextmanager

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/ros"
)

type settings struct {
	body                           steering.Body
	fleet, useMap                  bool
	name, supervisor               string
	maxTries                       int
	stuckTime, calmTime, moverTime time.Duration
	moverGap, backOff              float64
}

func declare(n *ros.Node) settings {
	s := settings{
		body: client.Body(n), useMap: true, supervisor: "/supervisor", maxTries: 4, stuckTime: 3 * time.Second, calmTime: 1500 * time.Millisecond,
		moverTime: 3 * time.Second, moverGap: 0.3, backOff: 0.3,
	}
	fixed := ros.ReadOnly()
	ros.Bind(n, &s.fleet, "fleet", "Other supervised robots may share the floor, so no law may leave the granted space.", fixed)
	ros.Bind(n, &s.useMap, "use_map", "The robot may use /map and /obstacles.", fixed)
	ros.Bind(n, &s.maxTries, "max_tries", "Recoveries in a row that bring the robot no nearer, before the net tries its last resort.", ros.Unit("count"), ros.Range(0, 1000), fixed)
	ros.Bind(n, &s.stuckTime, "stuck_time", "Time in one place, besides that of turning about, after which the robot is stuck.", ros.Range(0.1, 3600), fixed)
	ros.Bind(n, &s.moverTime, "mover_horizon", "How far ahead an encounter with something that moves counts.", ros.Range(0.1, 60), fixed)
	ros.Bind(n, &s.moverGap, "mover_gap", "Gap from the robot's rim that makes an encounter.", ros.Unit("m"), ros.Range(0, 100), fixed)
	ros.Bind(n, &s.calmTime, "calm_time", "Time with no encounter ahead after which it is over.", ros.Range(0, 3600), fixed)
	ros.Bind(n, &s.backOff, "back_off", "How far recovery reverses, where there is room.", ros.Unit("m"), ros.Range(0, 10), fixed)
	ros.Bind(n, &s.name, "robot_name", "The robot's name in the fleet; if empty, its namespace.", fixed)
	ros.Bind(n, &s.supervisor, "supervisor", "Full name of the supervisor's node.", fixed)
	s.name = follower.Name(s.name, n.Namespace())
	return s
}
