package follower

import (
	"cmp"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/bodyparams"
	"github.com/switchyard-ros/switchyard/ros"
)

type settings struct {
	config                  core.Config
	poseError, maxPoseError float64
	abilities               protocol.Abilities
	name, supervisor        string
	mapFrame, baseFrame     string
	stamped, enters         bool
	odomTimeout, tfTimeout  time.Duration
	statusPeriod, takeover  time.Duration
}

// declare makes every setting read-only: the supervisor's guarantees rest on what
// the robot has told it.
func declare(n *ros.Node) settings {
	s := settings{
		config: core.DefaultConfig(), poseError: -1, maxPoseError: 10, supervisor: "/supervisor", mapFrame: "map", baseFrame: "base_link",
		odomTimeout: 250 * time.Millisecond, tfTimeout: 2 * time.Second, statusPeriod: 500 * time.Millisecond, takeover: 5 * time.Second,
	}
	c, fixed := &s.config, ros.ReadOnly()
	number := func(v *float64, name, unit, description string) {
		ros.Bind(n, v, name, description, ros.Unit(unit), ros.Range(0.001, 1000), fixed)
	}
	ros.Bind(n, &s.name, "robot_name", "The robot's name in the fleet; if empty, its namespace.", fixed)
	bodyparams.Bind(n, &c.Body, core.MaxDelay)
	number(&c.Margin, "margin", "m", "How far the robot may leave its route. Without pose_error, it must cover the error of localisation too.")
	ros.Bind(n, &s.poseError, "pose_error", "Least allowance for the error of localisation, which the supervisor adds to the margin. "+
		"The robot asks for more while amcl_pose says that it needs more. 0 takes poses as exact. "+
		"Below 0, it is what the localiser needs that publishes amcl_pose, or 0 if there is none.", ros.Unit("m"), ros.Range(-1, 10), fixed)
	ros.Bind(n, &s.maxPoseError, "max_pose_error", "Three standard deviations of amcl_pose at which the robot counts as lost, and stops.",
		ros.Unit("m"), ros.Range(0, 10), fixed)
	number(&c.GoalTolerance, "goal_tolerance", "m", "How near the robot must come to a goal.")
	number(&c.HeadingGain, "heading_gain", "1/s", "Samson's k3: how hard a heading error is corrected.")
	number(&c.ApproachGain, "approach_gain", "1/m", "Share of its offset that the robot makes good per metre.")
	ros.Bind(n, &c.WheelNoise, "wheel_noise", "Spread of a wheel's speed. It lowers the top speed where noise would use up the margin.",
		ros.Unit("share"), ros.Range(0, 1), fixed)
	ros.Bind(n, &c.Period, "odom_period", "Usual time between odometry messages.", ros.Range(0.001, 1), fixed)
	ros.Bind(n, &c.Latency, "grant_latency", "Time allowed for a request's round trip. More keeps full speed on a slow network, and holds more space.",
		ros.Range(0, 60), fixed)
	ros.Bind(n, &s.odomTimeout, "odom_timeout", "Silence of odometry after which the robot is stopped.", ros.Positive(), fixed)
	ros.Bind(n, &s.tfTimeout, "tf_timeout", "Age of the transform to the map at which the robot is stopped; 0 for any age.", fixed)
	ros.Bind(n, &s.statusPeriod, "status_period", "Time between status messages while the robot drives and nothing else changes.", fixed)
	ros.Bind(n, &s.takeover, "takeover_after", "How long its supervisor must fail to answer before the robot, at rest, obeys another; 0 for never.", fixed)
	ros.Bind(n, &s.enters, "enters", "The robot is off the floor, in nobody's way, until its first grant.", fixed)
	ros.Bind(n, &s.abilities.Roams, "roams", "Clients drive the robot, without routes. It never makes way, and missions queue behind it.", fixed)
	ros.Bind(n, &s.abilities.StaysPut, "stays_put", "The robot is never moved to make way.", fixed)
	s.abilities.Mapless = !ros.Declare(n, "use_map", true, "False has the robot's missions planned and judged without the map.", fixed).Get()
	ros.Bind(n, &s.stamped, "stamped", "Send TwistStamped in place of Twist.", fixed)
	ros.Bind(n, &s.mapFrame, "map_frame", "Frame of the map.", fixed)
	ros.Bind(n, &s.baseFrame, "base_frame", "Frame of stamped commands.", fixed)
	ros.Bind(n, &s.supervisor, "supervisor", "Full name of the supervisor's node.", fixed)
	s.name = Name(s.name, n.Namespace())
	return s
}

// Name returns a robot's name in the fleet, from the parameter robot_name and its
// namespace.
func Name(parameter, namespace string) string {
	return cmp.Or(parameter, strings.TrimPrefix(namespace, "/"), "robot")
}
