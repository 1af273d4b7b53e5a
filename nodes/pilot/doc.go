// Package pilot is the control law "path following". It maps what its robot senses, plans
// on that, and plans again when the path is blocked. Package control/local/pilot decides.
//
//	go_to_poses, goal_pose                         in   as package errand has them
//	scan, sonar, infrared, odom, /tf, /tf_static   in   it needs one range sensor at least
//	/map, /obstacles                               in   only with use_map
//	arbiter/envelope                               in   to know when that holds the robot
//	local_map    out  nav_msgs/OccupancyGrid, latched
//	~/state      out  std_msgs/String, latched: idle, following, waiting or blocked
//	~/status     out  std_msgs/String, latched: the same in words
//
// With the parameter manager, its goals, commands and plan are under its own name.
// Give it the robot's radius, max_speed, max_accel, max_turn_rate, max_turn_accel,
// command_delay, goal_tolerance, base_frame, and pose_error if it has a localiser.
//
// # Alone
//
// With fleet false it needs only the arbiter, whose client it is, as the navigator is.
// There is no follower and no supervisor, and envelope.grant has nothing to heed. It
// holds the robot at its last goal, and releases it after a cancel or a failure.
//
//	commands, decisions, emergency_stopped   as for every client
//	plan   out  nav_msgs/Path, latched
//
// # In a fleet
//
// With fleet true it sends no commands. It takes the place of the mission node, so the
// robot needs a follower and the supervisor, and it has a spotter inside. Give it the
// follower's robot_name and supervisor.
//
//	status   in   from the follower
//	sightings, SUPERVISOR/obstacles and clearings, as package spotter has them
//
// # Without a map
//
// Set use_map to false, on the follower too, and the arbiter's envelope.map.
package pilot
