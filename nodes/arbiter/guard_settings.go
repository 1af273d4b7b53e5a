package arbiter

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

type guardSettings struct {
	envelope.Config
	enabled, heedMap, heedSensors, heedGrant *ros.Param[bool]

	senses                 senses.Settings
	fleet                  bool
	mapFrame, follower     string
	odomTimeout, tfTimeout time.Duration
	sigmas, maxError       float64
}

// ofBody has the envelope take the robot's size and brakes where all its nodes are given them. A
// top speed is not taken: it may be one node's own, which no driver enforces.
func ofBody(name string) ros.ParamOption {
	switch name {
	case "radius", "max_accel", "max_turn_accel", "command_delay", "wheel_noise":
		return ros.Inherit(name)
	}
	return func(*ros.ParamInfo) {}
}

func declareGuard(n *ros.Node, enabled bool) *guardSettings {
	const prefix = "envelope."
	s := &guardSettings{
		Config: envelope.DefaultConfig(), mapFrame: "map", follower: "follower",
		odomTimeout: 500 * time.Millisecond, tfTimeout: 2 * time.Second, sigmas: 2, maxError: 0.25,
		enabled:     ros.Declare(n, prefix+"enabled", enabled, "Slow every command so that the robot can stop in time. Off by default in twist_mux mode."),
		heedMap:     ros.Declare(n, prefix+"map", true, "Stop before what is on /map and /obstacles."),
		heedSensors: ros.Declare(n, prefix+"sensors", true, "Stop before what scanners, sonars and infrareds find."),
		heedGrant:   ros.Declare(n, prefix+"grant", true, "Keep a supervised robot within the space that it is granted."),
	}
	fixed := ros.ReadOnly()
	number := func(v *float64, name, unit string, least, most float64, description string) {
		ros.Bind(n, v, prefix+name, description, ros.Unit(unit), ros.Range(least, most), fixed, ofBody(name))
	}
	period := func(v *time.Duration, name string, least, most float64, description string) {
		ros.Bind(n, v, prefix+name, description, ros.Range(least, most), fixed, ofBody(name))
	}
	number(&s.Radius, "radius", "m", 0.001, 1000, "Radius of a disc that covers the robot.")
	number(&s.MaxAccel, "max_accel", "m/s²", 0.001, 1000, "Braking that the base can be trusted with.")
	number(&s.MaxTurnAccel, "max_turn_accel", "rad/s²", 0.001, 1000, "Greatest change of the turn rate.")
	number(&s.MaxSpeed, "max_speed", "m/s", 0, 1000, "Speed that the driver cuts commands to; 0 if unknown.")
	number(&s.MaxTurnRate, "max_turn_rate", "rad/s", 0, 1000, "Turn rate that the driver cuts commands to; 0 if unknown.")
	n.LeaveToOthers("max_speed", "max_turn_rate") // See ofBody.
	period(&s.Delay, "command_delay", 0, 5, "Time from a command until the base acts on it.")
	period(&s.Period, "period", 0.005, 1, "Longest time for which a command is not judged again.")
	number(&s.Margin, "margin", "m", 0, 10, "Room to keep from things.")
	number(&s.Slack, "slack", "share", 0, 0.5, "Room to keep instead where that is more, as a share of the way to rest.")
	number(&s.WheelNoise, "wheel_noise", "share", 0, 1, "Spread of a wheel's speed. The robot brakes earlier for it.")
	number(&s.GrantMargin, "grant_margin", "m", 0, 1000, "How far the robot may leave its route; 0 for the follower's margin plus its pose_error.")
	n.LeaveToOthers("margin", "pose_error") // The follower's status brings them.
	number(&s.BlindSpeed, "blind_speed", "m/s", 0, 1000, "Top speed in a direction in which none of the robot's sensors looks.")
	number(&s.Memory, "memory", "m", 0, 100, "Distance within which what a scanner has found is remembered.")
	number(&s.Thinnest, "thinnest", "m", 0.001, 10, "Width of the thinnest thing that must not be forgotten between two beams.")
	number(&s.sigmas, "sigmas", "standard deviations", 0, 10, "How much of amcl_pose's error to allow for.")
	number(&s.maxError, "max_pose_error", "m", 0, 10, "The most that is allowed for amcl_pose's error.")
	period(&s.odomTimeout, "odom_timeout", 0.01, 60, "Age of odometry at which the robot is stopped.")
	period(&s.tfTimeout, "tf_timeout", 0, 3600, "Age of the transform to the map at which the robot is stopped; 0 for any age.")
	ros.Bind(n, &s.fleet, prefix+"fleet", "The robot shares its floor, so it stands until the supervisor has placed it.", fixed, ros.Inherit("fleet"))
	ros.Bind(n, &s.mapFrame, prefix+"map_frame", "Frame of the map.", fixed)
	ros.Bind(n, &s.follower, prefix+"follower", "The input that is trusted to steer along the route.", fixed)
	s.senses = senses.Declare(n, prefix, s.Radius)
	s.SensorTimeout, s.EchoMemory = s.senses.Timeout, s.senses.Memory
	return s
}
